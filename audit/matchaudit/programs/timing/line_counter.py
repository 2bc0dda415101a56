"""A script that runs `python -u -c CODE ARGUMENT...` in its own process, and counts Python's lines.

    python line_counter.py FOLDER python -u -c CODE ARGUMENT...

It writes its id to FOLDER/pid. Each SIGUSR2 makes it write FOLDER/lines, and count afresh. That is
a JSON list with the function, file and number of each line that ran, how often it did, and its
nanoseconds of CPU time. It runs in the user's interpreter, so it keeps to Python 3.7.
"""

from __future__ import annotations

import json
import os
import signal
import sys
from collections import Counter
from time import thread_time_ns
from types import CodeType, FrameType
from typing import Any

_OWN = "<string>", os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


class LineCounter:
    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._runs: Counter[tuple[CodeType, int] | None] = Counter()
        self._nanoseconds: Counter[tuple[CodeType, int] | None] = Counter()
        self._line: tuple[CodeType, int] | None = None
        self._since = 0

    def trace(self, frame: FrameType, event: str, _: object) -> Any:
        """The time since the last event goes to the line that was then under way."""
        self._nanoseconds[self._line] += thread_time_ns() - self._since
        at = frame.f_back if event == "return" else frame
        if at is None or at.f_code.co_filename.startswith(_OWN):
            self._line = None
        else:
            self._line = at.f_code, at.f_lineno
            self._runs[self._line] += event == "line"
        self._since = thread_time_ns()
        return self.trace if self._line or event == "return" else None

    def write(self, *_: object) -> None:
        sys.settrace(None)
        rows = []
        for line in filter(None, self._runs):
            code, number = line
            name = getattr(code, "co_qualname", code.co_name)
            rows.append([name, code.co_filename, number, self._runs[line], self._nanoseconds[line]])
        draft = os.path.join(self._folder, "draft")
        with open(draft, "w") as file:
            json.dump(rows, file)
        self._runs.clear()
        self._nanoseconds.clear()
        os.replace(draft, os.path.join(self._folder, "lines"))
        sys.settrace(self.trace)


def main() -> None:
    folder, code = sys.argv[1], sys.argv[sys.argv.index("-c") + 1]
    sys.argv[:] = ["-c", *sys.argv[sys.argv.index("-c") + 2 :]]
    sys.path[0] = ""
    signal.signal(signal.SIGUSR2, LineCounter(folder).write)
    with open(os.path.join(folder, "pid"), "w") as file:
        file.write(str(os.getpid()))
    exec(code, {"__name__": "__main__"})


if __name__ == "__main__":
    main()
