"""How large a number can be, from the form of its term. Only small ones take constant time."""

import math
from collections.abc import Collection

import z3

from matchspec.proofs.symbolic_state import Term, per_term

WORD = 64
"""The bits that a symbol is taken to need: n, an id, a count, a counter or a power of the base."""
MOST_BITS = 16 * WORD


@per_term
def bits(term: Term) -> int:
    """With at most MOST_BITS, a number is below a fixed power of the largest of its symbols."""
    if z3.is_int_value(term):
        return int(term.as_long()).bit_length()
    parts: list[int] = [bits(part) for part in _operands(term)]
    if z3.is_mul(term):
        return sum(parts)
    is_sum: bool = z3.is_add(term) or z3.is_sub(term)
    return max(parts, default=WORD) + is_sum * (len(parts) - 1)


def multiple(term: Term, names: Collection[str]) -> float:
    """A k such that `term` is at most k times the largest symbol of `names`, plus a term without.

    It is infinite if such a symbol is multiplied by anything but a constant.
    """
    if z3.is_const(term):
        return float(str(term) in names)
    operands = _operands(term)
    parts = [multiple(part, names) for part in operands]
    if z3.is_mul(term) and any(parts):
        constants = [abs(part.as_long()) for part in operands if z3.is_int_value(part)]
        is_linear = len(constants) == len(operands) - 1 and all(constants)
        return math.prod(constants) * sum(parts) if is_linear else math.inf
    return sum(parts) if z3.is_add(term) or z3.is_sub(term) else max(parts, default=0)


def _operands(term: Term) -> list[Term]:
    """The parts that a number's size depends on. A level, say, does not depend on its vertex."""
    if term.decl().kind() == z3.Z3_OP_UNINTERPRETED:
        return []
    return [part for part in term.children() if z3.is_int(part)]
