"""The live protocol, from the side that asks.

To wait for each answer costs far more than the answer does. So requests go ahead in windows: one
write of whole lines, made only when the window before it is answered. The program then works on one
window while the last is audited. The protocol does not oblige a program to cope with that, so what
goes wrong after a window proves nothing until it is repeated one line at a time.
"""

import os
import re
import shlex
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NoReturn, Self

from matchaudit.errors import InputError
from matchaudit.files.limits import LINE_BYTES, MIB
from matchaudit.programs.talking import faults, python_adapter
from matchaudit.programs.talking.answer_lines import AnswerLines, bad_record, quoted, wrong_answer
from matchaudit.programs.talking.child_process import FLOOD_LINES, Child
from matchaudit.programs.talking.faults import Fault
from matchaudit.programs.talking.requests import Asking, line_of, request_of
from matchaudit.programs.talking.stack_overflow import OVERFLOW
from matchaudit.trace.decoding import parse_json
from matchaudit.trace.records import DETAILS, Detail, Header, Update
from matchaudit.updates.sequence import Change
from matchaudit.workloads.restrictions import HEAVIEST, Accepts

TIMEOUT = 10.0
START_TIMEOUT = 30.0

GRACE = 1.0
"""Seconds that a program has to exit, or to give up what it has not flushed, once input ends."""

FLUSH_PROBES = 2.0, 10.0
"""Seconds to wait for the first header, at two starts, before seeing if ending the input helps."""

BRIEF = 0.2
"""Seconds to wait for a program that is known to hang, beyond ten times its slowest answer."""

WINDOW_BYTES = 4000
"""The most that is sent at once. A pipe takes it whole, and so does a usual buffer."""

ANSWER_BYTES = 4 * LINE_BYTES
"""The longest answer at any n. One update may set off a chain of draws through the whole graph."""

UPDATES_PER_TIMEOUT = 10_000
"""A batch program has the time of one answer for so many updates."""

LISTED_VERTICES = 100_000
"""A class that is asked for its matching has the time of one more answer for so many vertices."""

SINGLY = 300
"""The first updates go one line at a time, since a later answer would hide a forgotten flush."""

UNTRIED_SECONDS = 0.5
"""Silence after which a window of a size that is new to the program is taken to be dropped."""


@dataclass(frozen=True)
class Target:
    """What to test: a command, or a factory as MODULE:NAME with more folders to find it in.

    A `batch` command does not speak the protocol, but is run whole for each sequence, and a `batch`
    factory is a function of a whole graph. `detail` and `base` are for a class, which has no other
    way to say them. `wrapper` is words to put before the command that starts either.
    """

    command: tuple[str, ...] = ()
    factory: str | None = None
    path: tuple[str, ...] = ()
    timeout: float = TIMEOUT
    start_timeout: float = START_TIMEOUT
    interpreter: str | None = None
    batch: bool = False
    accepts: Accepts = Accepts()  # noqa: RUF009
    detail: Detail = "matching"
    base: int = 3
    wrapper: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.detail not in DETAILS:
            raise InputError(f"--detail must be one of {', '.join(DETAILS)}, not {self.detail}")
        if self.detail != "matching" and self.batch:
            raise InputError("--batch judges only a final matching, so it cannot go with --detail")
        if self.detail != "matching" and not self.factory:
            raise InputError(
                "--detail goes with --python; a command names its detail in its answer to "
                f"`reset`, as in `ok {self.detail} {self.base}`"
            )
        if self.base != 3 and self.detail == "matching":
            raise InputError("--base goes with --python and --detail levels or steps")
        if not 2 <= self.base < 2**63:
            raise InputError(f"--base must be from 2 to 2^63 - 1, not {self.base}")

    def __str__(self) -> str:
        return self.factory or shlex.join(self.command)

    def start(self) -> Child:
        if self.factory is None:
            return Child((*self.wrapper, *self.command), {})
        path = os.pathsep.join(filter(None, [*self.path, os.environ.get("PYTHONPATH")]))
        flags = python_adapter.Flags(self.detail, self.base, self.batch, *self.accepts)
        command = python_adapter.command(self.factory, self.interpreter, flags)
        return Child((*self.wrapper, *command), {"PYTHONPATH": path} if path else {})


class Program:
    """A target at work. After a `Fault` it is gone, and the next `reset` starts it again.

    `start_seconds` is how long its latest start took, and `slowest` the longest wait for an answer.
    With `ahead`, updates go in windows, once `singly` more have gone alone. `sent_ahead` says that
    the latest process was sent a window, and `untried` that it has yet to answer one so large.
    `detected` says in what shape a Python class was found. `makes_weights` says that the program is
    sent no weights, but gives its own for a weighted trace. `batch_peak` is the bytes of memory
    that the latest process of a batch command took.
    """

    def __init__(self, target: Target, *, probe: bool = False, ahead: bool = False) -> None:
        self.target = target
        self.timeout = target.timeout
        self.grace = GRACE
        self.start_seconds = 0.0
        self.slowest = 0.0
        self.batch_peak = 0
        self.ahead = ahead
        self.singly = 0 if target.factory else SINGLY
        self.sent_ahead = self.untried = False
        self._size_sent = self._size_answered = 0  # in powers of two, as the sizes of buffers are
        self._owed: Sequence[Change] = ()
        self._window_size = 1
        self.detected: str | None = None
        self.is_plain = self.makes_weights = False
        self._probe = probe and target.factory is None
        self._child: Child | None = None
        self._limit = LINE_BYTES
        self._n = self._sent = 0
        self._lines: AnswerLines

    @property
    def is_running(self) -> bool:
        return self._child is not None

    @property
    def pid(self) -> int | None:
        """The id of its process, and of its process group."""
        return self._child.pid if self._child else None

    @property
    def room(self) -> int:
        """How many updates the next window may hold."""
        return self._window_size if self.ahead and self.singly <= 0 else 1

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error is None:
            self.close()
        self._stop()

    def close(self) -> None:
        """Let it exit by itself, so that it can write its coverage or its leak report."""
        try:
            if self._child is not None:
                self._child.finish(GRACE)
        finally:
            self._stop()

    def reset(self, n: int, seed: int, sparse: bool = False) -> Header:
        """Start a run. In a `sparse` one, a class gives its matching only where it is asked to."""
        request, weighted = f"reset {n} {seed}", self.target.accepts.weighted
        self._limit = min(16 * MIB + 1024 * n, ANSWER_BYTES)
        self._n, self._sent = n, 0
        longest: Change = "insert", n - 1, n - 1, HEAVIEST if weighted else None
        self._window_size = WINDOW_BYTES // len(line_of(longest))
        line = self.ask(request) if self._child else self._start(request)
        self._note_shape([line])
        try:
            self._lines = AnswerLines(request, line, n, sparse, weighted)
        except Fault as fault:
            self._bad_line(request, fault, line)
        self.is_plain, self.makes_weights = self._lines.is_plain, self._lines.makes_weights
        if sparse:
            self.ask("sparse")
        return self._lines.header

    def require_in_step(self, n: int, seed: int) -> None:
        """A plain answer does not name its request, so only a `reset` can show a line too many."""
        request = f"reset {n} {seed}"
        if (line := self.ask(request)).lower().split()[:1] != [b"ok"]:
            found = f"{quoted(line)}, so by then it had written a line too many"
            self._bad_line(request, wrong_answer(request, found))

    def answers(self, windows: Iterable[Sequence[Change]]) -> Iterator[list[bytes]]:
        """The lines that answer the windows, in batches. Call `settle` if not all are taken.

        The next window is sent before a window's last batch is given, unless it is empty. So an
        empty one waits until all that came before it is dealt with, and the last must be empty.
        """
        for window in windows:
            lines: list[bytes] = []
            while self._owed:
                if lines:
                    yield lines
                lines = self._collect()
            if window:
                self._send(window)
            if lines:
                yield lines

    def parse(self, change: Change, line: bytes) -> Update:
        """An answer of the latest run as an update."""
        try:
            return self._lines.update(change, line)
        except Fault as fault:
            self._bad_line(request_of(change), fault, line)

    def parse_all(self, changes: Sequence[Change], lines: Sequence[bytes]) -> Iterable[Update]:
        """As `parse` for each line, but quicker if all are as usual."""
        is_telling = self.target.detail != "matching"  # and so may give mates that disagree
        usual = None if is_telling else self._lines.usual(changes, lines)
        return usual or map(self.parse, changes, lines)

    def settle(self, wait: bool) -> None:
        """Be rid of the answers that are still due: `wait` briefly for them, or else stop it."""
        deadline = time.monotonic() + GRACE
        with suppress(Fault):
            while self._owed and wait and self._child and time.monotonic() < deadline:
                self._child.line("", GRACE / 4, 0, self._limit)
                self._owed = self._owed[1 + len(self._child.more_lines(len(self._owed) - 1)) :]
        if self._owed:
            self._stop()

    def hurry(self, patience: float, slowest: float, grace: float) -> None:
        """Wait only briefly from now on, where a silence would tell nothing new."""
        self.timeout = min(self.target.timeout, patience + 10 * slowest)
        self.grace = grace

    def ask(self, request: str) -> bytes:
        """Send a running program one line, and get one back."""
        began = time.monotonic()
        line = self._ask(request, self.timeout)
        self.slowest = max(self.slowest, time.monotonic() - began)
        return line

    def refuse(self, request: str, error: InputError) -> NoReturn:
        """Give up on a program whose answer has no place in a trace."""
        if self.target.factory and "needs a header with" in error.cause:
            self._stop()
            raise InputError(
                f"cannot audit {self.target} with --detail: {error.cause}, which only a command "
                "can give"
            )
        self._bad_line(request, bad_record(request, error))

    def _start(self, request: str) -> bytes:
        """Start the program, and get its first answer.

        A forgotten flush looks like a slow start until the input ends. So that it need not take the
        whole time limit, the program is first given two short waits. Only an answer that comes
        right after the end of input both times is held against it.
        """
        began = time.monotonic()
        waits = [wait for wait in FLUSH_PROBES if self._probe and wait < self.target.start_timeout]
        self._probe = self.sent_ahead = self.untried = False
        try:
            for wait in waits:
                self._child = self.target.start()
                try:
                    return self._ask(request, wait)
                except Fault as fault:
                    if fault.rule in (faults.HANG, faults.LOG_FLOOD):
                        break
                    if fault.rule not in faults.SILENCES or wait == FLUSH_PROBES[-1]:
                        raise
            self._child = self.target.start()
            return self._ask(request, self.target.start_timeout)
        finally:
            self.start_seconds = time.monotonic() - began

    def _send(self, window: Sequence[Change]) -> None:
        assert self._child is not None
        requests = "".join(map(line_of, window)).encode()
        self._child.send(requests)
        self._owed = window
        self.singly -= len(window)
        self._sent += len(window)
        if len(window) > 1:
            self.sent_ahead, self._size_sent = True, len(requests).bit_length()
            self.untried = self._size_sent > self._size_answered and not self.target.factory

    def _collect(self) -> list[bytes]:
        """At least one of the answers that are due."""
        assert self._child is not None
        owed, seconds, grace = self._owed, self.timeout, self.grace
        if type(owed[0]) is Asking:
            whole_graph = self._sent // UPDATES_PER_TIMEOUT if self.target.batch else 0
            seconds *= 1 + max(self._n // LISTED_VERTICES, whole_graph)
        if self.sent_ahead and not self.target.factory:
            grace = 0  # why it is silent will show one line at a time
            if self.untried:
                seconds = min(seconds, UNTRIED_SECONDS + 10 * self.slowest)
        began = time.monotonic()
        lines = [self._line(request_of(owed[0]), seconds, grace)]
        self.slowest = max(self.slowest, time.monotonic() - began)
        if len(owed) > 1:
            lines += self._child.more_lines(len(owed) - 1)
        self._owed = owed[len(lines) :]
        self._note_shape(lines)
        if self.untried and not self._owed:
            self.untried, self._size_answered = False, self._size_sent
        return lines

    def _ask(self, request: str, seconds: float) -> bytes:
        assert self._child is not None
        self._child.send(f"{request}\n".encode())
        return self._line(request, seconds, self.grace)

    def _line(self, request: str, seconds: float, grace: float) -> bytes:
        assert self._child is not None
        is_class = self.target.factory is not None  # whose adapter never forgets to flush
        try:
            return self._child.line(request, seconds, 0 if is_class else grace, self._limit)
        except Fault as fault:
            if is_class and fault.rule == faults.HANG and grace:
                self._child.ask_for_stack(b"It stood at", grace)
            self._fail(fault)

    def _note_shape(self, lines: list[bytes]) -> None:
        if self.target.factory:
            self.detected = python_adapter.detected(b"\n".join(lines)) or self.detected

    def _bad_line(self, request: str, fault: Fault, line: bytes = b"") -> NoReturn:
        if self.target.factory and line.startswith(python_adapter.UNUSABLE):
            self._stop()
            raise InputError(parse_json(line.removeprefix(python_adapter.UNUSABLE))) from None
        if self._child is None:  # a later line of the same batch was unusable too
            raise fault from None
        self._child.finish(GRACE)
        if self._child.is_flooding() and not self.sent_ahead:
            fault = Fault(
                faults.FLOOD,
                f"The program flooded its standard output: it answered `{request}` with over "
                f"{FLOOD_LINES:,} lines or 1 MiB.\n{fault.message}",
            )
        self._fail(fault)

    def _fail(self, fault: Fault) -> NoReturn:
        assert self._child is not None
        self._child.add_log(fault, self._n)
        if self.target.factory and fault.rule == faults.HANG:
            fault.log = python_adapter.without_own_frames(fault.log)
        if self.target.factory and fault.rule == faults.CRASH and fault.cause != OVERFLOW:
            fault.cause = _exception(fault.log) or fault.cause
        self._stop()
        raise fault from None

    def _stop(self) -> None:
        child, self._child, self._owed = self._child, None, ()
        if child is not None:
            child.stop()


def _exception(log: list[str]) -> str | None:
    """The place and the type of the exception that ends a Python traceback."""
    found = re.findall(r'^  File (".*", line \d+).*\n(?: .*\n)*([\w.]+)', "\n".join(log), re.M)
    return " ".join(found[-1]) if found else None
