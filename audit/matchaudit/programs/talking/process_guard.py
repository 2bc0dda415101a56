"""A script that runs a program, and sees to it that none of its processes outlives its owner.

    python -I -S process_guard.py LIFELINE COMMAND...

LIFELINE is a socket to the owner. When it closes, as it does even if the owner is killed, or when
the program ends, the guard kills the program's process group. On Linux it also adopts and kills
descendants that have left the group. To the socket it writes a line with the program's id, and
last its status, negative for a signal, with its CPU seconds and its `ru_maxrss`. If the program
cannot be started it writes just the reason.

It is started for every run of a program that crashes, so it imports as little as it can.
"""

import os
import select
import signal
import sys
import time
from contextlib import suppress

_PR_SET_CHILD_SUBREAPER = 36


def keep(lifeline: int, command: list[str]) -> str:
    os.set_inheritable(lifeline, False)
    _adopt_orphans()
    signals, wake = os.pipe()
    os.set_blocking(wake, False)
    signal.set_wakeup_fd(wake)
    for number in signal.SIGCHLD, signal.SIGTERM, signal.SIGINT, signal.SIGHUP:
        signal.signal(number, lambda *_: None)
    try:
        ignored_by_python = signal.SIGPIPE, signal.SIGXFSZ
        pid = os.posix_spawnp(
            command[0], command, os.environ, setpgroup=0, setsigdef=ignored_by_python
        )
    except OSError as error:
        return error.strerror or "unknown error"
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in 0, 1, 2:  # the pipes must close when the program closes them
        os.dup2(nowhere, stream)
    try:
        with suppress(OSError):
            os.write(lifeline, b"%d\n" % pid)
        return _watch(pid, lifeline, signals)
    finally:
        _kill_all(pid)


def _adopt_orphans() -> None:
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _watch(pid: int, lifeline: int, signals: int) -> str:
    """The program's status and usage, once it has ended or is to be killed."""
    poller = select.poll()
    poller.register(lifeline, select.POLLIN)
    poller.register(signals, select.POLLIN)
    while True:
        while (ended := os.wait4(-1, os.WNOHANG))[0]:
            if ended[0] == pid:
                status, usage = os.waitstatus_to_exitcode(ended[1]), ended[2]
                return f"{status} {usage.ru_utime + usage.ru_stime} {usage.ru_maxrss}"
        if lifeline in dict(poller.poll()) or set(os.read(signals, 512)) != {signal.SIGCHLD}:
            return f"{-signal.SIGKILL} 0 0"


def _kill_all(group: int) -> None:
    with suppress(OSError):
        os.killpg(group, signal.SIGKILL)
    deadline = time.monotonic() + 5  # another user's process cannot be killed
    with suppress(ChildProcessError):
        while time.monotonic() < deadline:
            if not os.waitpid(-1, os.WNOHANG)[0]:
                for child in _children():
                    with suppress(OSError):
                        os.kill(child, signal.SIGKILL)
                time.sleep(0.001)


def _children() -> list[int]:
    found = []
    for name in filter(str.isdigit, os.listdir("/proc") if sys.platform == "linux" else []):
        with suppress(OSError, IndexError), open(f"/proc/{name}/stat", "rb") as file:
            if int(file.read().rpartition(b")")[2].split()[1]) == os.getpid():
                found.append(int(name))
    return found


if __name__ == "__main__":
    ending = keep(int(sys.argv[1]), sys.argv[2:])
    with suppress(OSError):
        os.write(int(sys.argv[1]), ending.encode())
