"""Valgrind's Callgrind, from outside: running a program under it, and taking its counts.

`vgdb` makes a program that waits for input write its counts so far, and start again from zero. So a
stretch of updates can be counted by itself, with no help from the program. Until counting is
switched on, the program runs about five times as fast.
"""

import os
import re
import shutil
import subprocess
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

PATIENCE = 60
"""Seconds that `vgdb` may take."""

STEADY = {
    "PYTHONHASHSEED": "0",
    "GLIBC_TUNABLES": "glibc.cpu.x86_rep_movsb_threshold=576:glibc.cpu.x86_rep_stosb_threshold=576",
}
"""Settings that steady the counts. glibc copies and fills a long block with one instruction, which
Valgrind counts for each byte. Unless that starts early, the change looks like a steep growth."""

_NAMED = re.compile(r"(c?(?:fn|f[lie]|ob))=(\(\d+\))? ?(.*)")


class Uncountable(Exception):
    """Why a program's instructions cannot be counted. That is never its fault."""


class Place(NamedTuple):
    """A function, the one that called it, and a line in it. With no symbols, the line is 0."""

    function: str
    caller: str
    file: str
    line: int


Profile = Counter[Place]


def version() -> str | None:
    """As in `valgrind-3.19.0`, or None if it is not installed."""
    if not (shutil.which("valgrind") and shutil.which("vgdb")):
        return None
    done = subprocess.run(["valgrind", "--version"], capture_output=True, text=True)
    return done.stdout.strip() or None


class Callgrind:
    """For one program, whose command follows the words of `wrapper`. `close` it when done."""

    def __init__(self, counting: bool = False) -> None:
        self._folder = TemporaryDirectory(prefix="matchaudit-")
        self._path = Path(self._folder.name)
        self._pipes = f"--vgdb-prefix={self._path}/pipe"
        self._is_on = counting
        self._began: list[str] = []
        escaped = str(self._path).replace("%", "%%")
        self.wrapper: tuple[str, ...] = (
            *("env", *(f"{name}={os.environ.get(name, value)}" for name, value in STEADY.items())),
            *("valgrind", "--command-line-only=yes", "--tool=callgrind", "--quiet"),
            *(
                "--trace-children=yes",
                "--separate-recs=1",
                "--compress-pos=no",
                "--separate-callers=1",
            ),
            f"--instr-atstart={'yes' if counting else 'no'}",
            f"--callgrind-out-file={escaped}/counts.%p",
            self._pipes,
        )

    def close(self) -> None:
        self._folder.cleanup()

    def rest(self) -> None:
        """Let it run fast until the next `begin`, which has to translate its code again."""
        if self._is_on:
            self._tell("instrumentation off")
        self._is_on = False

    def begin(self) -> None:
        self._began = self._tell("dump" if self._is_on else "instrumentation on")
        self._is_on = True
        self.written()

    def end(self) -> Profile:
        """What all its processes ran since `begin`."""
        if any(self._dumps()) or self._tell("dump") != self._began:
            raise Uncountable("it starts or ends processes as it works")
        return self.written()

    def written(self) -> Profile:
        """The counts that have been written since the last call, as they are at a process's end."""
        profile = Profile()
        for path in self._dumps():
            with path.open(errors="replace") as lines:
                profile += read_profile(lines)
            path.unlink()
        return profile

    def _dumps(self) -> list[Path]:
        return [path for path in self._path.glob("counts.*") if path.stat().st_size]

    def _tell(self, command: str) -> list[str]:
        """Give each process a command. Returns their ids."""
        names = (path.name for path in self._path.glob("pipe-from-vgdb-to-*"))
        pids = sorted(name.split("-")[4] for name in names)
        pids = [pid for pid in pids if os.path.exists(f"/proc/{pid}")]
        if not pids:
            raise Uncountable("Valgrind cannot be reached through vgdb")
        for pid in pids:
            words = ["vgdb", self._pipes, f"--pid={pid}", "--max-invoke-ms=1", *command.split()]
            try:
                done = subprocess.run(
                    words, stdin=subprocess.DEVNULL, capture_output=True, timeout=PATIENCE
                )
            except subprocess.TimeoutExpired:
                raise Uncountable("vgdb got no answer, as where ptrace is forbidden") from None
            if done.returncode:
                said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
                raise Uncountable(f"vgdb failed: {said}")
        return pids


def read_profile(lines: Iterable[str]) -> Profile:
    """Each place's own instructions, from a file in Callgrind's format with whole line numbers."""
    profile = Profile()
    names: dict[tuple[str, str], str] = {}
    now = {"fn": "", "fl": "", "ob": ""}
    is_call = False
    for line in lines:
        if line[0].isdigit():
            number, _, count = line.partition(" ")
            if not is_call and count.strip():  # after a call comes the cost of the function called
                file = now["ob"] if now["fl"] == "???" else now["fl"]
                function, _, caller = now["fn"].partition("'")
                profile[Place(function, caller, file, int(number))] += int(count)
        elif named := _NAMED.match(line):
            key, number, name = named.groups()
            kind = key[-2:] if key[-2:] in now else "fl"
            if number:
                name = names.setdefault((kind, number), name)
            if not key.startswith("c"):
                now[kind] = name
        is_call = line.startswith("calls=")
    return profile
