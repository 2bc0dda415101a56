"""Checking a class, a function or a command from a test suite.

from matchaudit.testing import assert_maximal

def test_my_matcher():
    assert_maximal(MyMatcher)
"""

import os
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path

from matchaudit.errors import InputError
from matchaudit.programs.searching.driver import drive
from matchaudit.programs.searching.outcome import render
from matchaudit.programs.searching.settings import MAX_VERTICES, Settings, require_seconds
from matchaudit.programs.talking.protocol import START_TIMEOUT, TIMEOUT, Target
from matchaudit.programs.talking.python_adapter import MARK
from matchaudit.replay.options import Options
from matchaudit.replay.promise import MAXIMAL
from matchaudit.trace.records import Detail
from matchaudit.updates.formats import read_updates
from matchaudit.workloads.restrictions import Accepts

__all__ = ["assert_maximal"]

_STANDARD = "bin", "lib", sys.platlibdir


def assert_maximal(
    factory: Callable[..., object] | str | Sequence[str | os.PathLike[str]],
    *,
    seed: int = 1,
    seconds: float | None = None,
    updates: str | os.PathLike[str] | None = None,
    max_vertices: int = MAX_VERTICES,
    timeout: float = TIMEOUT,
    out: str | os.PathLike[str] | None = None,
    promise: str = MAXIMAL,
    interpreter: str | os.PathLike[str] | None = None,
    detail: Detail = "matching",
    base: int = 3,
    batch: bool = False,
    bipartite: bool = False,
    insert_only: bool = False,
    weighted: bool = False,
) -> None:
    """Raise `AssertionError`, with a shrunk failing input, unless the class keeps its `promise`.

    `factory` is a class or a function, in any shape that `matchaudit test --python` takes. It runs
    in a child process, so it is defined at the top level of a module, or named as MODULE:NAME.
    A list is a command, as after `--`.

    The search is one whole round, however long that takes, or lasts for `seconds`, with a warning
    if they end the first round. The rest is as for `matchaudit test`, but that `out` is by default
    a new temporary folder. A call that cannot be used raises `ValueError`.
    """
    __tracebackhide__ = True
    if MARK in os.environ:
        raise InputError('call assert_maximal in a test, or under `if __name__ == "__main__":`')
    require_seconds("timeout", timeout)
    python = None if interpreter is None else os.fspath(interpreter)
    accepts = Accepts(bipartite, insert_only, weighted)
    target = Target((), None, (), timeout, START_TIMEOUT, python, batch, accepts)
    target = replace(_naming(factory, target), detail=detail, base=base)
    rounds = 1 if seconds is None else None
    folder = None if out is None else Path(out)
    options = Options(promise=promise, weighted=weighted)
    settings = Settings(
        seed, seconds, rounds, max_vertices=max_vertices, options=options, out=folder
    )
    sequence = None if updates is None else read_updates(updates, weighted=weighted)
    outcome = drive(target, settings, sequence)
    if outcome.verdict != "pass":
        raise AssertionError(render(outcome))
    if outcome.cut_short and not outcome.searched.rounds:
        warnings.warn(render(outcome).partition("\n")[0], stacklevel=2)


def _naming(program: object, target: Target) -> Target:
    """The target, with its command or its factory filled in."""
    if not isinstance(program, list | tuple):
        spec, root = (program, None) if isinstance(program, str) else _locate(program)
        return replace(target, factory=spec, path=_own_folders(root))
    if not (program and program[0] and all(isinstance(w, str | os.PathLike) for w in program)):
        raise InputError(f"a command is a list of strings or paths, not {program!r}")
    if target.interpreter is not None:
        raise InputError("`interpreter` goes with a class or a function, not with a command")
    return replace(target, command=tuple(map(os.fspath, program)))


def _locate(factory: object) -> tuple[str, Path | None]:
    """The factory as MODULE:NAME, and the folder from which that module can be imported."""
    module = sys.modules.get(getattr(factory, "__module__", ""))
    members = vars(module) if module else {}
    names = [getattr(factory, "__qualname__", ""), *members]
    name = next((name for name in names if _member(module, name) is factory), None)
    if name is None and _member(module, names[0]) == factory:
        name = names[0]  # a class's method is a new object each time that it is looked up
    if module is None or name is None or not (members.get("__file__") or module.__spec__):
        raise InputError(
            f"{factory!r} has to be imported by a child process: define it with `class` or `def` "
            "at the top level of a module's file"
        )
    parts = module.__name__.split(".")
    if not str(members.get("__file__")).endswith(".py"):
        return f"{module.__name__}:{name}", None
    file = Path(members["__file__"]).absolute().with_suffix("")
    place = file.parent if file.name == "__init__" else file
    if list(place.parts[-len(parts) :]) != parts:  # a script, or a name that pytest made up
        parts = [place.name]
    return f"{'.'.join(parts)}:{name}", place.parents[len(parts) - 1]


def _member(module: object, dotted: str) -> object:
    return reduce(lambda owner, name: getattr(owner, name, None), dotted.split("."), module)


def _own_folders(root: Path | None) -> tuple[str, ...]:
    """The folders that this process imports from, less those that any Python here has."""
    standard = [Path(prefix, lib) for prefix in (sys.prefix, sys.base_prefix) for lib in _STANDARD]
    folders = dict.fromkeys(Path(entry).absolute() for entry in [root, *sys.path] if entry)
    return tuple(str(f) for f in folders if not any(map(f.is_relative_to, standard)))
