"""The flags that name a live program, for the commands that run one."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from typer import Argument, Option

from matchaudit.errors import InputError
from matchaudit.programs.searching.settings import require_seconds
from matchaudit.programs.talking.protocol import Target
from matchaudit.trace.records import Detail
from matchaudit.workloads.restrictions import Accepts

Command = Annotated[
    list[str] | None,
    Argument(metavar="-- COMMAND", help="A program that speaks the live protocol."),
]
Python = Annotated[
    str | None, Option(metavar="MODULE:FACTORY", help="A Python class or factory instead.")
]
Interpreter = Annotated[
    str | None,
    Option(metavar="PATH", help="With --python: the Python that has the class's dependencies."),
]
Batch = Annotated[
    bool,
    Option(
        "--batch",
        help="The command reads a whole DynMatch sequence, on standard input or as the file "
        "that an argument {} stands for, and prints its final matching, a pair on each line. "
        "With --python, it is a function f(n, edges), f(edges), or f(G) of a NetworkX graph.",
    ),
]
Bipartite = Annotated[
    bool,
    Option("--bipartite", help="Send an even N, and only edges from below N/2 to the other half."),
]
InsertOnly = Annotated[bool, Option("--insert-only", help="Send no deletions.")]
Weighted = Annotated[
    bool,
    Option("--weighted", help="Send weights; the promises ratio and maximum then judge weight."),
]
ClassDetail = Annotated[
    Detail, Option("--detail", help="With --python: audit the events that the class gives `trace`.")
]
Base = Annotated[int, Option("--base", metavar="B", help="With --detail: the base of its levels.")]
MinVertices = Annotated[
    int, Option(metavar="N", help="Never reset the program to fewer vertices than this.")
]
OneAtATime = Annotated[
    bool, Option("--one-at-a-time", help="Wait for each answer before the next request.")
]
Timeout = Annotated[float, Option(metavar="T", help="Seconds that an answer may take.")]
StartTimeout = Annotated[float, Option(metavar="T", help="Seconds that the first answer may take.")]


def target_of(
    command: list[str] | None,
    python: str | None,
    timeout: float,
    start_timeout: float,
    interpreter: str | None = None,
    batch: bool = False,
    *,
    bipartite: bool = False,
    insert_only: bool = False,
    weighted: bool = False,
    detail: Detail = "matching",
    base: int = 3,
) -> Target:
    """The program that the flags name, or an `InputError`."""
    if bool(command) == (python is not None):
        raise InputError("give either a command, after --, or --python MODULE:FACTORY")
    if not (python or (command and command[0])):
        raise InputError("the name of the program is empty")
    if interpreter is not None and not (python and interpreter):
        raise InputError("--interpreter names a Python, and goes with --python")
    require_seconds("--timeout", timeout)
    require_seconds("--start-timeout", start_timeout)
    words, accepts = tuple(command or ()), Accepts(bipartite, insert_only, weighted)
    return Target(
        words, python, (), timeout, start_timeout, interpreter, batch, accepts, detail, base
    )


@contextmanager
def exiting_on_sigterm() -> Iterator[None]:
    """Leave as on Ctrl-C, so that the program is gone by the time that we are."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
