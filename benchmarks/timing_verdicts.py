"""How often `matchaudit time` is right about programs of known growth.

    python -m benchmarks.timing_verdicts RESULTS.jsonl             10 runs each, half of them busy
    python -m benchmarks.timing_verdicts RESULTS.jsonl --unseen --runs 1

Each run appends a line to the results, and a seed that is there already is skipped, so the
experiment can be done in pieces. The table at the end counts the whole file. The exit status is 1
if any verdict is not the expected one.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.slow_programs import ALL, AMORTISED, HELD_OUT, KNOWN, SOURCE, UNSEEN

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"


class Entry(NamedTuple):
    """The verdict that is due. `{NAME}` among the words stands for a program that is built."""

    verdict: str
    words: str
    promises: str = "constant"


PROGRAMS = {
    "reference": Entry("pass", "--python matchref:MaximalMatching", "constant no-leak"),
    "solomon.cpp": Entry("pass", "-- {solomon-cpp}", "constant no-leak"),
    "solomon.rs": Entry("pass", "-- {solomon-rs}", "constant no-leak"),
    **{
        f"BUG={bug}": Entry("fail", f"-- env BUG={bug} {{solomon-rs}}")
        for bug in ("clear_n", "clear_n32", "contains", "const_seed")
    },
    "BUG=leak": Entry("fail", "-- env BUG=leak {solomon-rs}", "no-leak"),
    "smaller_scan.cpp": Entry("fail", "-- {smaller-scan}"),
    "recursive.py": Entry("fail", "--python tests.cases.recursive:Solomon"),
    "naive": Entry("fail", "--python matchref.naive:NaiveMatching"),
    **{name: Entry("fail", f"-- {{{name}}}") for name in KNOWN},
    "ordered-maps, log": Entry("pass", "-- {ordered-maps}", "log"),
    "Naive.java": Entry("fail", "-- java tests/cases/Naive.java"),
    "naive.js": Entry("fail", "-- node examples/naive.js"),
}
OTHERS = {
    name: Entry("pass" if name in AMORTISED else "fail", f"-- {{{name}}}")
    for name in UNSEEN | HELD_OUT | AMORTISED
}


class Built(dict[str, Path]):
    """Programs in a folder, each compiled when it is first asked for."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def __missing__(self, name: str) -> Path:
        binary = self[name] = self.folder / name
        if slow := ALL.get(name):
            return slow.build(binary)
        if name == "solomon-rs":
            words = ["rustc", "--edition", "2021", "-O", "-Awarnings", str(CASES / "solomon.rs")]
        else:
            source = SOURCE if name == "solomon-cpp" else CASES / "smaller_scan.cpp"
            words = ["g++", "-std=c++17", "-O2", str(source)]
        subprocess.check_call([*words, "-o", binary])
        return binary


@contextmanager
def busy_process(wanted: bool) -> Iterator[None]:
    """One that keeps a core and the shared cache busy, and ends when this process does."""
    if not wanted:
        yield
        return
    loop = "import os\nx, p = bytearray(2**25), os.getppid()\nwhile os.getppid() == p: x.copy()"
    with subprocess.Popen([sys.executable, "-c", loop]) as process:
        try:
            yield
        finally:
            process.kill()


def run(program: str, seed: int, meter: str | None, busy: bool, built: Built) -> dict[str, Any]:
    entry = (PROGRAMS | OTHERS)[program]
    flags = [f"--promise={promise}" for promise in entry.promises.split()]
    flags += [f"--seed={seed}", f"--out={built.folder}", *([f"--meter={meter}"] if meter else [])]
    named = [word.format_map(built) for word in entry.words.split()]
    command = [sys.executable, "-m", "matchaudit", "time", "--json", *flags, *named]
    before = sum(os.times()[2:4])
    with busy_process(busy):
        timing = json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE).stdout)
        cpu = sum(os.times()[2:4]) - before
    if timing["verdict"] == "error" or timing["violations"]:
        sys.exit(f"{program}: {timing['message']}")
    return {"program": program, "seed": seed, "meter": meter, "cpu": round(cpu), "timing": timing}


def table(results: Sequence[dict[str, Any]]) -> Iterator[str]:
    yield "| program | meter | due | pass | incomplete | fail | mean CPU time |"
    yield "| --- " * 7 + "|"
    for key in dict.fromkeys(map(_setting, results)):
        alike = [result for result in results if _setting(result) == key]
        counts = Counter(result["timing"]["verdict"] for result in alike)
        cells = (
            *key,
            (PROGRAMS | OTHERS)[key[0]].verdict,
            *(counts[verdict] for verdict in ("pass", "incomplete", "fail")),
            f"{sum(result['cpu'] for result in alike) / len(alike):.0f} s",
        )
        yield f"| {' | '.join(map(str, cells))} |"


def _setting(result: dict[str, Any]) -> tuple[str, str]:
    return result["program"], result["timing"]["meter"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("results", type=Path)
    parser.add_argument("--runs", type=int, default=10, help="of each program; 0 for the table")
    parser.add_argument("--already-busy", action="store_true", help="start no busy process")
    parser.add_argument("--meter", choices=["instructions", "clock"])
    parser.add_argument("--programs", nargs="+", choices=PROGRAMS | OTHERS)
    parser.add_argument("--unseen", action="store_true", help="those that it was not built on")
    wanted = parser.parse_args()
    wanted.results.touch()
    results = [json.loads(line) for line in wanted.results.read_text().splitlines()]
    done = {(result["program"], result["seed"], result["meter"]) for result in results}
    with tempfile.TemporaryDirectory() as folder:
        built = Built(Path(folder))
        for seed in range(1, wanted.runs + 1):
            for program in wanted.programs or (OTHERS if wanted.unseen else PROGRAMS):
                if (program, seed, wanted.meter) not in done:
                    busy = seed % 2 == 0 and not wanted.already_busy
                    results.append(run(program, seed, wanted.meter, busy, built))
                    with wanted.results.open("a") as file:
                        print(json.dumps(results[-1]), file=file)
                    print(f"{program}: {results[-1]['timing']['message']}", file=sys.stderr)
    print("\n".join(table(results)))
    due = {name: entry.verdict for name, entry in (PROGRAMS | OTHERS).items()}
    sys.exit(any(result["timing"]["verdict"] != due[result["program"]] for result in results))


if __name__ == "__main__":
    main()
