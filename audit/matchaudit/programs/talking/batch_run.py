"""Running a program that reads a whole sequence of updates, and prints one matching."""

import os
from collections.abc import Sequence
from io import BytesIO
from tempfile import TemporaryDirectory
from typing import NamedTuple

from matchaudit.errors import InputError
from matchaudit.files.limits import MIB
from matchaudit.files.lines import Text
from matchaudit.programs.talking import faults
from matchaudit.programs.talking.child_process import Child
from matchaudit.programs.talking.faults import Fault
from matchaudit.programs.talking.protocol import UPDATES_PER_TIMEOUT, Target
from matchaudit.programs.talking.requests import edge_words
from matchaudit.updates.matched_pairs import Pair, read_pairs
from matchaudit.updates.sequence import Change


class WholeRun(NamedTuple):
    """What a process printed, and what it took."""

    pairs: list[Pair]
    cpu_seconds: float
    peak_bytes: int


def run_once(target: Target, n: int, changes: Sequence[Change], seconds: float) -> WholeRun:
    """Give the updates to a new process. May raise `Fault`."""
    seconds *= max(len(changes) / UPDATES_PER_TIMEOUT, 1)
    with TemporaryDirectory(prefix="matchaudit-") as folder:
        path = os.path.join(folder, "updates.seq")
        with open(path, "w") as file:
            file.write(f"# {n} {len(changes)}\n")
            file.writelines(f"{int(c[0] == 'insert')} {edge_words(c)}\n" for c in changes)
        command = with_file(target.command, path)
        with open(path if command == target.command else os.devnull, "rb") as source:
            child = Child((*target.wrapper, *command), {}, source)
        try:
            pairs = _pairs(child.output(seconds, 16 * MIB + 256 * n), n)
            return WholeRun(pairs, child.cpu_seconds, child.peak_bytes)
        except Fault as fault:
            child.add_log(fault, n)
            raise
        finally:
            child.stop()


def with_file(command: Sequence[str], path: str) -> tuple[str, ...]:
    """The command, with the file of updates in the place of each `{}`."""
    return tuple(
        word[:-2] + path if word == "{}" or word.endswith("={}") else word for word in command
    )


def _pairs(output: bytes, n: int) -> list[Pair]:
    try:
        return [pair for _, pair in read_pairs(Text(BytesIO(output), "output"), n)]
    except InputError as error:
        message = (
            f"Line {error.line or 1} of the program's output cannot be read: {error.cause}.\n"
            "Standard output is for matched pairs alone; write anything else to standard error."
        )
        raise Fault(faults.BAD_RECORD, message) from None
