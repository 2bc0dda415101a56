"""What a program promises of its matching."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from matchaudit.errors import InputError

if TYPE_CHECKING:
    from fractions import Fraction

MAXIMAL = "maximal"
NO_3_AUGMENTING = "promise/no-3-augmenting"
ONLY_SIZE = "Any weights were ignored, and only size was judged; --weighted judges weight."


class Promise(NamedTuple):
    """Whether it includes maximality, its own rule, and the factor within which the maximum is."""

    is_maximal: bool
    rule: str | None = None
    ratio: "Fraction | int | None" = None


_NAMED = {
    "matching": Promise(False),
    MAXIMAL: Promise(True),
    "no-3-augmenting": Promise(True, NO_3_AUGMENTING),
    "maximum": Promise(False, "promise/maximum", 1),
}
_RATIO = re.compile(r"ratio=([0-9]{1,18}(\.[0-9]{0,30}|/0{0,9}[1-9][0-9]{0,17})?)")


@lru_cache
def promise_of(text: str) -> Promise:
    """The promise that `--promise` names, or an `InputError`."""
    if text in _NAMED:
        return _NAMED[text]
    if not text.startswith("ratio"):
        raise InputError(f"the promise must be one of {', '.join(_NAMED)} or ratio=R, not {text!r}")
    from fractions import Fraction  # late, to keep start-up short

    found = _RATIO.fullmatch(text)
    if not found or Fraction(found[1]) < 1:
        raise InputError(
            "in the promise ratio=R, R is 1 or more: for 2/3 of the maximum, write ratio=1.5 or "
            f"ratio=3/2, not {text!r}"
        )
    return Promise(False, "promise/ratio", Fraction(found[1]))
