"""The program that stands for a Python class, and how to start it.

`serving` answers the protocol, `class_methods` or `functions` finds what to call, and `forms` reads
the matching that it gives. These files run in the user's interpreter, so they keep to Python 3.7
and its standard library, and import each other by relative names.
"""

from __future__ import annotations

import json
import os
import sys
from typing import NamedTuple

MARK = "MATCHAUDIT_SERVING"
"""Set in the adapter's environment, so that a module which tests itself on import can be told."""

UNUSABLE = b"unusable "
"""How the answer begins that says, in a JSON string, why the class cannot be tested."""

DETECTED = b'"detected":'
"""The last key of an answer that says how the class is called and read, whenever that is news."""

# matchaudit's folder becomes a package of another name, so that its __init__.py is not run.
_START = """
import sys, types
if sys.version_info < (3, 7):
    print('unusable "the interpreter is Python %d.%d; it must be 3.7 or later"'
          % sys.version_info[:2])
    sys.exit()
sys.path[:] = [folder for folder in sys.path if folder]
sys.modules["_matchaudit"] = types.ModuleType("_matchaudit")
sys.modules["_matchaudit"].__path__ = [sys.argv.pop()]
from _matchaudit.programs.talking.python_adapter.serving import main
main(sys.argv.pop(), sys.argv.pop())
"""

_pythons = {sys.executable}


class Flags(NamedTuple):
    """What the command line says of the class or function."""

    detail: str = "matching"
    base: int = 3
    batch: bool = False
    bipartite: bool = False
    insert_only: bool = False
    weighted: bool = False


NO_FLAGS = Flags()


def command(factory: str, interpreter: str | None = None, flags: Flags = NO_FLAGS) -> list[str]:
    """The command that serves MODULE:FACTORY. Raises `InputError` if `interpreter` is no Python."""
    python = interpreter or sys.executable
    if python not in _pythons:
        _require_python(python)
        _pythons.add(python)
    package = os.path.abspath(os.path.join(__file__, *[os.pardir] * 4))
    return [python, "-u", "-c", _START, json.dumps(flags), factory, package]


def detected(answers: bytes) -> str | None:
    """What the last of these whole lines to mention it says of the class's shape."""
    _, found, rest = answers.rpartition(DETECTED)
    return str(json.loads(rest.partition(b"\n")[0][:-1])) if found else None


def without_own_frames(log: list[str]) -> list[str]:
    """A log that holds the stack of a hang, less the adapter's part of it."""
    own = '  File "<string>"', f'  File "{os.path.dirname(os.path.abspath(__file__))}'
    kept = (line for line in log if not line.startswith(own))
    return [
        line.replace(", line ??? in ", ", in ").replace(", line -1 in ", ", in ") for line in kept
    ]


def _require_python(interpreter: str) -> None:
    """Or its exit would be taken for a crash of the class."""
    import subprocess

    from matchaudit.errors import InputError

    try:
        words = [interpreter, "-c", "print(6 * 7)"]
        done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
    except (OSError, ValueError, subprocess.TimeoutExpired) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot start the interpreter {interpreter}: {cause}") from None
    if done.stdout.strip() != b"42":
        said = (done.stderr or done.stdout).decode(errors="replace").strip()[:200]
        raise InputError(f"{interpreter} does not run as a Python interpreter. {said}".strip())
