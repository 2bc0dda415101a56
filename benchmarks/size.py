"""Whether `test --max-vertices 1000000` catches the bugs that only size shows, and how soon.

Run as `python -m benchmarks.size [--seeds N] known|further|correct [NAME...]` on a quiet machine,
with rustc. It prints a Markdown table.
"""

import argparse
import json
import sys
from pathlib import Path
from subprocess import PIPE
from tempfile import TemporaryDirectory

from benchmarks.live_testing import TEST, timed
from benchmarks.planted import ROOT, Subject, further_size_bugs, known_size_bugs, rust


def correct(folder: Path) -> list[Subject]:
    binary = rust(folder, "solomon", [])
    optimised = "env", "OPT=tail_flat,lift_first,precheck", binary
    return [
        Subject("solomon.rs", (binary,)),
        Subject("solomon.rs, optimised", optimised, detail="steps"),
        Subject("the reference", factory="matchref:MaximalMatching"),
    ]


GROUPS = {"known": known_size_bugs, "further": further_size_bugs, "correct": correct}


def row(subject: Subject, seeds: int, folder: Path) -> str:
    results = []
    for seed in range(1, seeds + 1):
        flags = "--max-vertices", 10**6, "--seed", seed, "--out", folder
        seconds, output = timed(
            [*TEST, *flags, *subject.flags(subject.detail)], stdout=PIPE, cwd=ROOT
        )
        results.append((seconds, json.loads(output)))
    verdicts = [outcome["verdict"] for _, outcome in results]
    counts = ", ".join(f"{verdicts.count(each)} {each}" for each in dict.fromkeys(verdicts))
    notes = [
        note
        for note in results[0][1].get("notes", [])
        if "workload" in note or "runs" in note or "short" in note
    ]
    slowest = max(seconds for seconds, _ in results)
    return f"| {subject.name} | {subject.detail} | {counts} | {slowest:.0f} | {' '.join(notes)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", choices=GROUPS)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seeds", type=int, default=10)
    arguments = parser.parse_args()
    print("| program | detail | verdicts | most seconds | under seed 1 |\n" + "| --- " * 5 + "|")
    with TemporaryDirectory() as folder:
        for subject in GROUPS[arguments.group](Path(folder)):
            if subject.name in arguments.names or not arguments.names:
                print(row(subject, arguments.seeds, Path(folder)), flush=True)


if __name__ == "__main__":
    sys.exit(main())
