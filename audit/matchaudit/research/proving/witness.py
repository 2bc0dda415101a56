"""A run of the code that `prove` has read, as a witness that owes nothing to that reading.

The search, the child process and the shrinking are those of `matchaudit test`.
"""

import json
import re
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec
from msgspec import Struct

from matchaudit.errors import InputError
from matchaudit.files.atomic import atomic_output
from matchaudit.programs.searching.driver import drive
from matchaudit.programs.searching.outcome import Outcome
from matchaudit.programs.searching.settings import MAX_VERTICES, Settings
from matchaudit.programs.talking.protocol import Target
from matchaudit.replay.verdict import Verdict, Violation

SECONDS = 3.0
"""For each class and search. On a busy machine it is doubled, until the search is long enough."""
LEAST_UPDATES = 1000
SHRINK_SECONDS = 10.0

_SEARCHES: tuple[tuple[dict[str, int], int], ...] = (
    ({}, MAX_VERTICES),
    ({"base": 2}, MAX_VERTICES),  # here the fewest vertices reach line 9
    ({}, 100_000),
)
"""The constructor's options, and the most vertices. A large number is also the least."""

_MODULE = """\
from matchaudit.research.proving.running_copy import RunningCopy

class Copy(RunningCopy):
    edited, class_name, options, keeps_invariants = {!r}
"""


class Change(Struct):
    op: str
    u: int
    v: int


class Witness(Struct):
    """`updates` counts those that were searched. The other fields are a failure's.

    `call` makes the object that fails on the `counterexample`, and `trace` is the file written.
    """

    verdict: Verdict
    updates: int
    call: str | None = None
    counterexample: list[Change] = []
    violations: list[Violation] = []
    stderr: list[str] = []
    trace: str | None = None


def run_source(
    edited: Mapping[str, tuple[str, str]], classes: Sequence[str], is_proved: bool, out: Path | None
) -> Witness:
    """Search the `classes`, with the `edited` files' names and texts in place of the modules."""
    witness = Witness("pass", 0)
    for name, (options, vertices) in product(classes, _SEARCHES):
        with TemporaryDirectory() as folder:
            module = _MODULE.format((dict(edited), name, options, is_proved))
            Path(folder, "copy_to_run.py").write_text(module, encoding="utf-8")
            try:
                found = _search(folder, vertices)
            except InputError as error:  # what was proved is still worth reporting
                return Witness("incomplete", witness.updates, stderr=error.cause.split("\n")[:1])
            witness.updates += found.searched.updates
            if found.verdict == "fail":
                more = "".join(f", {option}={value}" for option, value in options.items())
                more += ", horizon=..." * (name == "CappedMatching")
                witness.call = f"{name}({found.n}, seed={found.seed}{more})"
                return _failed(witness, found, out)
            if found.verdict != "pass" or found.searched.updates < LEAST_UPDATES:
                witness.verdict = "incomplete"
    return witness


def _search(folder: str, vertices: int) -> Outcome:
    target = Target(factory="copy_to_run:Copy", path=(folder,))
    for doublings in range(5):
        settings = Settings(
            seconds=SECONDS * 2**doublings,
            max_vertices=vertices,
            min_vertices=vertices if vertices > MAX_VERTICES else 2,
            shrink_seconds=SHRINK_SECONDS,
            out=Path(folder),
        )
        found = drive(target, settings)
        if found.verdict == "fail" or found.searched.updates >= LEAST_UPDATES:
            break
    return found


def _failed(witness: Witness, found: Outcome, out: Path | None) -> Witness:
    assert found.counterexample
    header, *records = map(json.loads, Path(found.counterexample).read_bytes().splitlines())
    changes = [Change(r["op"], r["u"], r["v"]) for r in records if "u" in r]
    witness.counterexample = changes[: found.violations[0].update]
    for violation in found.violations:  # `prove` has no such flag
        violation.message = re.sub(r"\n.*--max-vertices.*", "", violation.message)
    witness.verdict, witness.violations = "fail", found.violations
    witness.stderr = _without_own_frames(found.stderr) if found.message else []
    if out is not None:
        with atomic_output(out) as file:
            for record in (header | {"implementation": witness.call}, *records):
                file.write(msgspec.json.encode(record) + b"\n")
        witness.trace = str(out)
    return witness


def _without_own_frames(stderr: list[str]) -> list[str]:
    kept, is_own = [], False
    for line in stderr:
        if not line.startswith("    "):
            is_own = line.startswith(f'  File "{Path(__file__).parent}')
        if not is_own:
            kept.append(line)
    return kept
