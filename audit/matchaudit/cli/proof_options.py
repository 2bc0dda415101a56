"""The arguments that `prove` and `crosshair` share: a variant, a selection, a time limit."""

import ast
import math
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from importlib.util import decode_source
from pathlib import Path
from typing import TypeVar

from matchaudit.errors import InputError
from matchaudit.files.python_objects import load
from matchaudit.research.families import family_of

T = TypeVar("T")

_MODULE_OF_CLASS = {"MaximalMatching": "solomon", "CappedMatching": "capped", "Vertex": "vertex"}
_MOST_SOURCE_BYTES = 1_000_000


def edited_modules(paths: Sequence[Path]) -> dict[str, tuple[str, str]]:
    """Each file's name and text, under the module of the reference that it is a copy of."""
    found: dict[str, tuple[str, str]] = {}
    for path in paths:
        text, tree = _parsed(path)
        classes = [node.name for node in tree.body if isinstance(node, ast.ClassDef)]
        module = next((m for name, m in _MODULE_OF_CLASS.items() if name in classes), None)
        if module is None:
            raise InputError(f"it defines none of {', '.join(_MODULE_OF_CLASS)}", str(path))
        if module in found:
            raise InputError(f"this is a second copy of {module}.py", str(path))
        found[module] = str(path), text
    return found


def _parsed(path: Path) -> tuple[str, ast.Module]:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_SOURCE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read this file: {error.strerror}", str(path)) from error
    if len(data) > _MOST_SOURCE_BYTES:
        raise InputError("this file is too large to be a copy of the reference", str(path))
    try:
        text = decode_source(data)
        return text, ast.parse(text)
    except SyntaxError as error:
        raise InputError(f"this is not Python: {error.msg}", str(path), error.lineno) from error
    except (ValueError, LookupError, RecursionError, MemoryError) as error:
        raise InputError(f"this is not Python: {error}", str(path)) from error


def load_subclass(target: str, parent: type[T]) -> type[T]:
    """The class that `MODULE:NAME` names."""
    with redirect_stdout(sys.stderr):
        found = load(target)
    if not (isinstance(found, type) and issubclass(found, parent)):
        raise InputError(f"{target} is not a subclass of {parent.__name__}")
    return found


@contextmanager
def blaming(module_name: str) -> Iterator[None]:
    """Run a user's code. What it prints goes to standard error, and what it raises is placed."""
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
            if frame.f_globals.get("__name__") == module_name:
                raise InputError(cause, frame.f_code.co_filename, line) from error
        raise InputError(cause, module_name) from error


def select(names: Sequence[str], wanted: Sequence[str] | None, kind: str) -> list[str]:
    """The `names` that are wanted, in full or by the family before their slash. None is all."""

    def answers_to(name: str, word: str) -> bool:
        return word in (name, family_of(name))

    for word in wanted or ():
        if not any(answers_to(name, word) for name in names):
            raise InputError(f"no {kind} is called {word!r}: --list shows the names")
    return [name for name in names if not wanted or any(answers_to(name, w) for w in wanted)]


def check_seconds(seconds: float) -> None:
    if not (math.isfinite(seconds) and seconds > 0):
        raise InputError(f"--seconds must be a positive number, not {seconds}")
