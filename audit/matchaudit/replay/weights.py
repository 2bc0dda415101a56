"""The weight of an insertion, and exact sums of weights."""

from fractions import Fraction

from matchaudit.errors import InputError

Weight = int | Fraction
"""Only a weight that no program need round is an `int`: a whole number under 2^53."""

_BITS = 1024


def usable_weight(weight: object) -> float:
    """An insertion's weight, or an `InputError` with just a cause."""
    if weight is None:
        raise InputError('the insertion has no "weight", and a weighted trace needs one for each')
    if isinstance(weight, bool) or not isinstance(weight, int | float):
        raise InputError(f'"weight" must be a number; found {weight!r:.60}')
    if abs(weight) >= 2**_BITS:
        raise InputError(f'"weight" must be positive and finite, under 2^{_BITS}')
    if not weight > 0:
        raise InputError(f'"weight" must be positive and finite; found {weight!r:.60}')
    return weight


def exact(weight: float) -> Weight:
    """The same number, in a type that adds without rounding."""
    return int(weight) if weight < 2**53 and weight == int(weight) else Fraction(weight)


def as_figure(total: Weight) -> float:
    """A sum of weights as a report holds it."""
    return float(total) if total != int(total) and total < 2**53 else int(total)


def in_words(total: Weight) -> str:
    """A sum of weights, to more digits than a finding depends on."""
    figure = as_figure(total)
    return f"{figure:,}" if isinstance(figure, int) else f"{figure:,.12g}"
