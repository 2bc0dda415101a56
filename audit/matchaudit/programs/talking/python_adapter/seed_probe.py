"""Finding out whether a parameter of an unknown name is a seed, from what the class does with it.

No list of names is complete, and a seed that is taken for a threshold or a size can hide a bug or
make one. So the class is first given a stand-in for the number, which stops at the first use that
tells.
"""

from __future__ import annotations

import linecache
import re
import signal
import sys
import traceback
from collections.abc import Callable
from typing import Any, NoReturn

SEED = "seeds a generator"
_SIZE = "takes it for a size or a place"

CPU_SECONDS = 2.0
"""A class that hangs is left to hang in a real run, where the update is known."""

_HUGE = 2**30


class _Used(BaseException):
    """The probe is over. No `except Exception` of the class takes it."""


def _stop(use: str | None) -> NoReturn:
    raise _Used(use)


def _comparison(result: bool) -> Callable[[Any, Any], bool]:
    """Only a check of its range compares a seed, and then with the least or the greatest."""
    return lambda self, other: (
        result == (other <= 1)
        if type(other) is int and self._is_checked_by(other)
        else _stop(f"compares it with {other!r}")
    )


class _StandIn:
    """It stays one through plain arithmetic, which a generator and a threshold both may do."""

    __class__: Any = int  # so that it gets past `isinstance(x, int)`

    def __init__(self, value: int) -> None:
        self._value = value
        self.is_flag = False

    def __bool__(self) -> bool:
        self.is_flag = self.is_flag or not _is_of_coins(_line(1))
        return True

    def __int__(self) -> int:
        _stop(
            SEED if _is_of_coins(_line(1)) else "keeps it as a number, for a use that is not known"
        )

    def _is_checked_by(self, bound: int) -> bool:
        line = _line(2)
        return abs(bound) >= _HUGE or (
            bound <= 1 and bool(re.search(r"[<>]=? *-?[01]\b|[01] *<", line))
        )

    def __eq__(self, other: object) -> bool:
        return _stop(f"compares it with {other!r}") if type(other) is str else self._value == other

    def __index__(self) -> int:
        _stop(SEED if _is_of_coins(_line(1)) else _SIZE)

    def _arithmetic(self, other: object) -> _StandIn:
        if isinstance(other, (list, tuple, bytes, bytearray)):
            _stop("takes it for a size")
        return self if isinstance(other, (int, _StandIn)) else self._quantity()

    def _quantity(self, *_: object) -> NoReturn:
        _stop("computes with it as no generator does")

    def __truediv__(self, other: object) -> NoReturn:
        """A division by a huge number puts a seed between 0 and 1."""
        if isinstance(other, (int, float)) and other >= _HUGE:
            _stop(SEED)
        self._quantity()

    def _bits(self, *_: object) -> NoReturn:
        _stop(SEED)

    def _unknown(self, *_: object) -> NoReturn:
        _stop(SEED if _is_of_coins(_line(1)) else None)

    def __rmod__(self, other: object) -> NoReturn:
        _stop("takes it for a period")

    __gt__ = __ge__ = _comparison(True)
    __lt__ = __le__ = _comparison(False)
    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __floordiv__ = _arithmetic
    __float__ = __rtruediv__ = __rfloordiv__ = __pow__ = __rpow__ = __rlshift__ = _quantity
    __xor__ = __rxor__ = __lshift__ = __rshift__ = _bits
    __mod__ = __and__ = __rand__ = __or__ = __ror__ = __hash__ = _unknown


def _is_of_coins(line: str) -> bool:
    return bool(re.search("(?i)seed|rng|rand|entropy|uint", line)) and "range(" not in line


def _line(depth: int) -> str:
    """The source of the line that is using the stand-in."""
    frame = sys._getframe(depth + 1)
    return linecache.getline(frame.f_code.co_filename, frame.f_lineno or 0)


def use_of(exercise: Callable[[Any], object], seed: int) -> str | None:
    """`SEED`, or in words what else `exercise` does with its argument, or None if nothing tells."""
    before = signal.signal(signal.SIGVTALRM, lambda *_: _stop(None))
    signal.setitimer(signal.ITIMER_VIRTUAL, CPU_SECONDS)
    stand_in = _StandIn(seed)
    try:
        exercise(stand_in)
    except _Used as used:
        frames = traceback.extract_tb(used.__traceback__)
        return SEED if any(frame.name == "seed" for frame in frames) else used.args[0]
    except Exception as error:
        said = str(error).lower() if isinstance(error, TypeError) else ""
        line = traceback.extract_tb(error.__traceback__)[-1].line or ""
        if "integer is required" in said and not _is_of_coins(line):  # by code written in C
            return _SIZE
        return SEED if "seed" in said else None
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    return "takes it for a flag" if stand_in.is_flag else None
