"""A child process that answers each line with a line, and what to say when it does not."""

import os
import select
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import IO

from matchaudit.errors import InputError
from matchaudit.files.limits import MIB
from matchaudit.programs.talking import faults
from matchaudit.programs.talking.faults import Fault
from matchaudit.programs.talking.stack_overflow import name_overflow
from matchaudit.trace.decoding import shown

LOG_BYTES = 64 * MIB
"""Standard error that a program may write for one answer."""

LONG_BYTES = 16 * MIB

TAIL_BYTES, TAIL_LINES = 4096, 20

RECENT_BYTES = MIB
"""How much of the log is searched for the cause of a crash, which may precede 1,000 frames."""

FLOOD_BYTES, FLOOD_LINES = MIB, 1000
"""When there is no good answer anyway, this much output makes a flood the better explanation."""

BATCH, NAP = 24, 0.0002
"""With fewer answers in hand than this, and as many still due, sleep so long before going on. To be
woken by each line would slow the program down."""

_GUARD = os.path.join(os.path.dirname(os.path.abspath(__file__)), "process_guard.py")


class Child:
    """A running command. `stop` it when done; its guard sees to it if this process dies first.

    Given a `source`, it reads that file, and is sent nothing.
    """

    def __init__(
        self,
        command: Sequence[str],
        environment: Mapping[str, str],
        source: IO[bytes] | None = None,
    ) -> None:
        if os.name != "posix":
            raise InputError("testing a live program needs Linux, macOS or another POSIX system")
        self.status: int | None = None
        self.pid: int | None = None
        self.cpu_seconds, self.peak_bytes = 0.0, 0  # known once it has a status
        self._name = command[0]
        self._output = bytearray()
        self._tail = b""
        self._recent = bytearray()
        self._logged = 0
        self._lifeline, theirs = socket.socketpair()
        with theirs:
            self._guard = subprocess.Popen(
                [sys.executable, "-I", "-S", _GUARD, str(theirs.fileno()), *command],
                bufsize=0,
                stdin=source or subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env={**os.environ, **environment},
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl-C is for us, and must not read as a crash
            )
        assert self._guard.stdout and self._guard.stderr
        self._stdout, self._stderr = self._guard.stdout.fileno(), self._guard.stderr.fileno()
        if self._guard.stdin:
            os.set_blocking(self._guard.stdin.fileno(), False)
        self._open = {self._stdout, self._stderr, self._lifeline.fileno()}
        self._poller = select.poll()
        for stream in self._open:
            self._poller.register(stream, select.POLLIN)

    def send(self, requests: bytes) -> None:
        """Write a few thousand bytes at most, once all earlier lines have their answers."""
        assert self._guard.stdin
        self._recent.clear()
        with suppress(BrokenPipeError):  # its status, or its silence if the pipe is full, will tell
            self._guard.stdin.write(requests)

    def line(self, request: str, seconds: float, grace: float, limit: int) -> bytes:
        """The answer to a request that was sent, of at most `limit` bytes, or a `Fault`.

        After `seconds` of silence its input is closed, and it has `grace` to show why. A very long
        answer gets as much time again for each `LONG_BYTES`.
        """
        deadline = time.monotonic() + seconds
        output, searched, self._logged, late = self._output, 0, 0, False
        while (end := output.find(b"\n", searched)) < 0:
            searched = len(output)
            if searched > limit or self._logged > LOG_BYTES:
                raise self._flood(request)
            if late:
                raise self._silence(request, seconds, grace)
            left = deadline + searched // LONG_BYTES * seconds - time.monotonic()
            late = left < 0  # one more look, in case it was this process that stood still
            if self.status is None:
                self._receive(left)
            elif not self._receive(0):
                raise self._crash(request, self.status)
        line = bytes(output[:end])
        del output[: end + 1]
        return line

    def more_lines(self, most: int) -> list[bytes]:
        """Up to so many further answers, if they have come. It is for `line` to find a fault."""
        output = self._output
        if most > BATCH > output.count(b"\n"):
            time.sleep(NAP)
            self._receive(0)
        *lines, rest = bytes(output).split(b"\n", most)
        del output[: len(output) - len(rest)]
        return lines

    def output(self, seconds: float, limit: int) -> bytes:
        """All that it writes, if that is at most `limit` bytes and it ends well. Else a `Fault`."""
        self._wind_down(seconds, lambda: len(self._output) > limit or self._logged > LOG_BYTES)
        if len(self._output) > limit:
            raise Fault(faults.FLOOD, "The program flooded its standard output.")
        if self._logged > LOG_BYTES:
            raise Fault(faults.LOG_FLOOD, "The program flooded its standard error.")
        self._wind_down(1, lambda: self.status is None)  # what it left in the pipes
        if self.status is None:
            raise Fault(
                faults.HANG,
                f"The program hung: it did not end within {seconds:g} s.\n"
                "If it is only slow, raise --timeout, or --start-timeout for its first run.",
            )
        if self.status:
            fault = Fault(faults.CRASH, f"The program {ending(self.status)}.")
            fault.cause = self.status
            raise fault
        return bytes(self._output)

    def ask_for_stack(self, last_words: bytes, seconds: float) -> None:
        """Send SIGUSR1, and read its log until these words have come in a whole line."""
        if self.pid and self.status is None:
            with suppress(OSError):
                os.kill(self.pid, signal.SIGUSR1)
            self._wind_down(seconds, lambda: b"\n" in self._tail.partition(last_words)[2])

    def finish(self, grace: float) -> None:
        """Close its input, and read on until it exits, floods or runs out of time."""
        self._wind_down(grace, self.is_flooding)

    def is_flooding(self) -> bool:
        """Whether much has been written that answers nothing."""
        return len(self._output) >= FLOOD_BYTES or self._output.count(b"\n") >= FLOOD_LINES

    def add_log(self, fault: Fault, n: int) -> None:
        """Give a fault on n vertices the last lines of standard error, and what they show."""
        fault.log = self._tail.decode(errors="replace").rstrip().splitlines()[-TAIL_LINES:]
        if fault.rule == faults.CRASH:
            name_overflow(fault, self._recent.decode(errors="replace"), n, TAIL_LINES)

    def stop(self) -> None:
        """Kill it and all that it started, and wait until they are gone."""
        self._lifeline.close()
        self._guard.wait()
        for pipe in filter(None, [self._guard.stdin, self._guard.stdout, self._guard.stderr]):
            pipe.close()

    def _receive(self, seconds: float) -> bool:
        """Take in what is ready, waiting so long for something to be. Returns whether it was."""
        ready = self._poller.poll(min(max(seconds, 0), 3600) * 1000)
        for stream, _ in ready:
            data = os.read(stream, 1 << 16)
            if stream == self._stdout:
                self._output += data
            elif stream == self._stderr:
                self._logged += len(data)
                self._tail = (self._tail + data)[-TAIL_BYTES:]
                self._recent += data
                del self._recent[:-RECENT_BYTES]
            elif self.status is None:
                pid, newline, word = data.decode().rpartition("\n")
                if newline:
                    self.pid = int(pid)
                if word or not newline:
                    self.status = self._ending(word)
            if not data:
                self._open.remove(stream)
                self._poller.unregister(stream)
        return bool(ready)

    def _ending(self, word: str) -> int:
        """The status in the guard's last word."""
        if word.lstrip("-")[:1].isdigit():
            status, seconds, peak = word.split()
            self.cpu_seconds = float(seconds)
            self.peak_bytes = int(peak) * (1 if sys.platform == "darwin" else 1024)
            return int(status)
        hint = ""
        if os.sep not in self._name and os.path.isfile(self._name):
            hint = f"; for the file in this folder, write ./{self._name}"
        elif os.path.isfile(self._name):
            hint = "; a script needs its interpreter named, or a #! line and permission to execute"
        elif " " in self._name:
            hint = "; no shell is used, so give the command as separate words, without quotes"
        raise InputError(f"cannot start {self._name}: {word or 'its guard was killed'}{hint}")

    def _wind_down(self, grace: float, enough: Callable[[], bool]) -> None:
        if self._guard.stdin:
            self._guard.stdin.close()
        deadline = time.monotonic() + grace
        while not enough() and (left := deadline - time.monotonic()) > 0:
            if not self._receive(left if self.status is None else 0):
                break

    def _flood(self, request: str) -> Fault:
        if len(self._output) >= FLOOD_BYTES:
            return Fault(
                faults.FLOOD,
                f"The program flooded its standard output: its answer to `{request}` is a line "
                f"with no end.\nIt starts {self._excerpt()}.",
            )
        return Fault(
            faults.LOG_FLOOD,
            f"The program flooded its standard error, and did not answer `{request}`.",
        )

    def _crash(self, request: str, status: int) -> Fault:
        message = f"The program {ending(status)} before it answered `{request}`."
        if self._output:
            message += f"\nIts last output, with no newline, was {self._excerpt()}."
        elif status == 0:
            message += "\nIt must keep answering until the end of its input."
        fault = Fault(faults.CRASH, message)
        fault.cause = status
        return fault

    def _silence(self, request: str, seconds: float, grace: float) -> Fault:
        if max(len(self._output), self._logged) >= FLOOD_BYTES:
            return self._flood(request)
        unanswered = f"gave no answer to `{request}` within {seconds:g} s"
        if self._stdout not in self._open:
            return Fault(faults.HANG, f"The program closed its standard output, and {unanswered}.")
        self._wind_down(grace, lambda: b"\n" in self._output or self.is_flooding())
        if b"\n" in self._output:
            return Fault(
                faults.UNFLUSHED,
                f"The program {unanswered}, but did once its input was closed.\n"
                "It must flush its standard output after every line, and not read ahead.",
            )
        if self._output:
            return Fault(
                faults.NO_NEWLINE,
                f"The program's answer to `{request}` did not end within {seconds:g} s: "
                f"{self._excerpt()}.\nEnd each answer with a newline, and flush.",
            )
        if self.status == 0:
            return Fault(
                faults.HANG,
                f"The program {unanswered}: it hung waiting for more input.\n"
                "Every line needs an answer on standard output, even if nothing changed.",
            )
        return Fault(
            faults.HANG,
            f"The program hung: it {unanswered}.\n"
            "If it is only slow, raise --timeout, or --start-timeout for its first answer.",
        )

    def _excerpt(self) -> str:
        return shown(self._output[:50].decode(errors="replace"))


def ending(status: int) -> str:
    """How a process ended, as in "the program ..."."""
    if status >= 0:
        return f"crashed with exit status {status}" if status else "exited with status 0"
    try:
        return f"crashed with {signal.Signals(-status).name} ({signal.strsignal(-status)})"
    except ValueError:
        return f"crashed with signal {-status}"
