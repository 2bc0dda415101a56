"""How quick `matchaudit test` is, by wall time. Prints Markdown tables.

Run as `python -m benchmarks.live_testing [speed] [counterexamples [VARIANT...]]` on a quiet
machine, with g++ and the `test` extra.
"""

import compileall
import json
import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from matchaudit.programs.searching.plan import shapes
from matchaudit.programs.searching.settings import MAX_VERTICES
from matchaudit.programs.talking import python_adapter
from matchaudit.replay.auditor import Auditor
from matchaudit.slips import SLIPS
from matchaudit.trace.records import Header, Match, Unmatch, Update

ROOT = Path(__file__).parent.parent
TEST = sys.executable, "-m", "matchaudit", "test", "--json"
TURNS, TARGET = 3, 6
LIMIT = 10
"""Seconds that each tool has for one wrong variant."""


def timed(command: Sequence[object], **how: object) -> tuple[float, bytes]:
    began = time.perf_counter()
    done = subprocess.run([str(word) for word in command], **how)
    return time.perf_counter() - began, done.stdout


def speed(folder: Path) -> Iterator[str]:
    """The default search, against the program alone on a file of the same requests.

    The target is for the program writing into a pipe, as it must. Writing to nowhere is quicker.
    """
    binary, factory = folder / "solomon", "matchref:MaximalMatching"
    compiler = "g++", "-std=c++17", "-O2", "-o", binary, ROOT / "examples" / "solomon.cpp"
    subprocess.run(compiler, check=True)
    yield "| default search of | updates | `test` | alone | ratio | | into /dev/null | ratio |"
    yield "| --- " * 8 + "|"
    for name, flags, alone in (
        ("`examples/solomon.cpp`", ["--", binary], [str(binary)]),
        ("the reference, with `--python`", ["--python", factory], python_adapter.command(factory)),
    ):
        requests = folder / "requests"
        requests.write_bytes(b"")
        copying = f"tee -a {shlex.quote(str(requests))} | {shlex.join(alone)}"
        timed([*TEST, "--", "sh", "-c", copying], stdout=subprocess.DEVNULL, check=True)
        reading = f"{shlex.join(alone)} < {shlex.quote(str(requests))}"
        commands = (
            [*TEST, *flags],
            *(["sh", "-c", f"{reading} {into} > /dev/null"] for into in ("| cat", "")),
        )
        turns = [
            [timed(c, stdout=subprocess.PIPE, check=True) for c in commands] for _ in range(TURNS)
        ]
        (ours, output), (piped, _), (bare, _) = map(min, zip(*turns, strict=True))
        updates = json.loads(output)["updates"]
        result = "met" if ours <= TARGET * piped else "**missed**"
        lines = requests.read_bytes().splitlines()
        assert updates == sum(not line.startswith(b"reset") for line in lines)
        yield (
            f"| {name} | {updates:,} | {ours:.2f} s | {piped:.2f} s | {ours / piped:.1f} | "
            f"{result} | {bare:.2f} s | {ours / bare:.1f} |"
        )


def shows_at_matching(name: str) -> bool:
    """Whether a round of the search makes a variant raise, or lose a maximal matching."""
    for index, shape in enumerate(shapes(0, Header(2, "matching"), MAX_VERTICES)):
        case, events = shape.case(f"screen {index}", 3), []
        auditor = Auditor(Header(case.n, "matching"))
        matcher, updates = SLIPS[name].cls(case.n, case.seed, trace=events.append), []
        try:
            for op, u, v, _ in case.changes:
                getattr(matcher, op)(u, v)
                kinds = {"match": Match, "unmatch": Unmatch}
                told = tuple(kinds[event[0]](*event[1:]) for event in events if event[0] in kinds)
                updates.append(Update(op, u, v, events=told))
                events.clear()
        except Exception:
            return True
        if not auditor.feed(updates):
            return True
    return False


def by_test(name: str, folder: Path) -> tuple[float, int | None]:
    (folder / "variant.py").write_text(
        f"from matchaudit.slips import SLIPS\nMatcher = SLIPS[{name!r}].cls\n"
    )
    flags = "--python", "variant:Matcher", "--shrink-seconds", LIMIT / 2, "--seconds", LIMIT / 2
    seconds, output = timed([*TEST, *flags], stdout=subprocess.PIPE, cwd=folder)
    outcome = json.loads(output)
    assert outcome["verdict"] in ("pass", "fail"), outcome
    return seconds, outcome["updates"] if outcome["verdict"] == "fail" else None


def by_hypothesis(name: str, folder: Path) -> tuple[float, int | None]:
    command = sys.executable, ROOT / "benchmarks" / "networkx_machine.py", name
    try:
        seconds, output = timed(
            command, stdout=subprocess.PIPE, cwd=folder, timeout=LIMIT, check=True
        )
    except subprocess.TimeoutExpired as late:
        seconds, output = LIMIT, late.stdout or b""
    return seconds, min(map(int, output.split()), default=None)


def counterexamples(folder: Path, names: Sequence[str]) -> Iterator[str]:
    """Seconds from the start of each tool to its shortest failing sequence, and that length."""
    names = names or [
        name for name, slip in SLIPS.items() if slip.kind == "steps" and shows_at_matching(name)
    ]
    tools: tuple[Callable[[str, Path], tuple[float, int | None]], ...] = by_test, by_hypothesis
    yield "| wrong variant | `test`: seconds | updates | Hypothesis: seconds | updates |"
    yield "| --- " * 5 + "|"
    rows = []
    for name in names:
        rows.append([tool(name, folder) for tool in tools])
        cells = (f"{seconds:.1f} | {length or 'not found'}" for seconds, length in rows[-1])
        yield f"| `{name}` | {' | '.join(cells)} |"
    columns = list(zip(*rows, strict=True))
    found = (f"| {sum(bool(length) for _, length in column)}" for column in columns)
    yield f"| found, of {len(rows)} | {' | '.join(found)} |"
    if both := [row for row in rows if all(length for _, length in row)]:
        medians = (
            f"{median(seconds for seconds, _ in column):.1f} | {median(k for _, k in column):g}"
            for column in zip(*both, strict=True)
        )
        yield f"| median of the {len(both)} that both found | {' | '.join(medians)} |"


def main(words: Sequence[str]) -> None:
    parts = {"speed", "counterexamples"}
    if unknown := set(words) - parts - set(SLIPS):
        sys.exit(f"neither a part nor a wrong variant: {', '.join(sorted(unknown))}")
    for package in "audit", "spec", "impl":
        compileall.compile_dir(ROOT / package, quiet=1)
    with TemporaryDirectory() as name:
        folder = Path(name)
        tables = {
            "speed": speed(folder),
            "counterexamples": counterexamples(folder, [word for word in words if word in SLIPS]),
        }
        for part, table in tables.items():
            if part in words or not words:
                for line in table:
                    print(line, flush=True)
                print()


if __name__ == "__main__":
    main(sys.argv[1:])
