"""How many planted bugs and slow programs `verify` catches at detail `matching`, beside Hypothesis.

Run as `python -m benchmarks.whole_verdict RESULTS.jsonl [--only NAME...]`. Each result is appended,
and one that is there already is skipped, so the experiment can be done in pieces. `verify` has its
default settings, and is promised constant time and no leak. The state machine then gets as long as
`verify` took. It knows nothing of cost, so it is not run on programs that are only slow.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.live_testing import timed
from benchmarks.planted import CASES, ROOT, Subject, further_size_bugs, known_size_bugs, switched_on
from benchmarks.slow_programs import HELD_OUT, KNOWN, UNSEEN
from benchmarks.timing_verdicts import Built

SMALL_BUGS = (
    *("stale_pos", "reset", "bucket", "off_by_one", "off_by_level", "no_line9", "as_printed"),
    *("mod8", "const_seed", "first"),
)
SLOW = "slow or leaking"


def subjects(folder: Path) -> Iterator[tuple[str, Subject]]:
    built = Built(folder)
    solomon = str(built["solomon-rs"])
    for subject in *known_size_bugs(folder), *further_size_bugs(folder):
        yield "wrong only at size", subject
    yield from (("other bugs of solomon.rs", switched_on(solomon, bug)) for bug in SMALL_BUGS)
    for bug in "clear_n", "clear_n32", "contains", "leak":
        yield SLOW, switched_on(solomon, bug)
    yield SLOW, Subject("Naive.java", ("java", str(CASES / "Naive.java")))
    yield SLOW, Subject("smaller-scan", (str(built["smaller-scan"]),))
    for name, slow in (KNOWN | UNSEEN | HELD_OUT).items():
        yield SLOW, Subject(name, (str(slow.build(folder / name, is_terse=True)),))


def by_hypothesis(subject: Subject, seconds: float) -> bool:
    named = [subject.factory] if subject.factory else subject.command
    command = sys.executable, "-m", "benchmarks.networkx_machine", *named
    try:
        how = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "cwd": ROOT}
        return bool(timed(command, timeout=seconds, check=True, **how)[1])
    except subprocess.TimeoutExpired as late:
        return bool(late.stdout)
    except subprocess.CalledProcessError as error:
        if not error.stdout:
            raise
        return True  # it met a failure, and could not repeat it


def result_of(group: str, subject: Subject, folder: str) -> dict[str, object]:
    flags = "--json", "--promise=constant", "--promise=no-leak", "--out", folder, *subject.flags()
    command = sys.executable, "-m", "matchaudit", "verify", *flags
    seconds, output = timed(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, cwd=ROOT)
    verification = json.loads(output)
    return {
        "name": subject.name,
        "group": group,
        "verdict": verification["verdict"],
        "failed": [row for row in verification["rows"] if row["status"] == "fail"],
        "detail": verification["small"]["detail"],
        "seconds": round(seconds),
        "hypothesis": group != SLOW and by_hypothesis(subject, seconds),
    }


def table(results: list[dict]) -> Iterator[str]:
    yield "| programs | how many | `verify` | its median time | Hypothesis | not caught |"
    yield "| --- " * 6 + "|"
    for group in dict.fromkeys(result["group"] for result in results):
        alike = [result for result in results if result["group"] == group]
        missed = [result["name"] for result in alike if result["verdict"] != "fail"]
        seconds = median(result["seconds"] for result in alike)
        theirs = sum(result["hypothesis"] for result in alike)
        cells = group, len(alike), len(alike) - len(missed), f"{seconds:.0f} s", theirs
        yield f"| {' | '.join(map(str, cells))} | {', '.join(missed)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("results", type=Path)
    parser.add_argument("--only", nargs="*", help="these programs or groups; none, for the table")
    wanted = parser.parse_args()
    wanted.results.touch()

    def so_far() -> list[dict]:
        return [json.loads(line) for line in wanted.results.read_text().splitlines()]

    with TemporaryDirectory() as folder:
        for group, subject in subjects(Path(folder)) if wanted.only != [] else ():
            is_wanted = wanted.only is None or {group, subject.name} & set(wanted.only)
            if is_wanted and subject.name not in [result["name"] for result in so_far()]:
                line = json.dumps(result_of(group, subject, folder))
                with wanted.results.open("a") as file:
                    print(line, file=file)
    print(*table(so_far()), sep="\n")


if __name__ == "__main__":
    main()
