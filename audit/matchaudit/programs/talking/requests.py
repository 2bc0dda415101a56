"""An update as a program is sent it."""

from matchaudit.errors import InputError
from matchaudit.trace.records import Op
from matchaudit.updates.sequence import Change
from matchaudit.workloads.restrictions import HEAVIEST


class Asking(tuple[Op, int, int, float | None]):
    """A change after which a Python class is to be asked for its matching."""

    __slots__ = ()


def request_of(change: Change) -> str:
    """The request of the live protocol, such as `insert 0 1`."""
    return f"{change[0]} {edge_words(change)}"


def edge_words(change: Change) -> str:
    """The two vertices, and the weight if there is one. A file's weight may raise `InputError`."""
    _, u, v, weight = change
    if weight is None:
        return f"{u} {v}"
    if not (1 <= weight <= HEAVIEST and weight == int(weight)):
        raise InputError(
            f"the weight {weight} cannot be sent to a program: it must be an integer from 1 to "
            f"{HEAVIEST:,}, so scale the weights first"
        )
    return f"{u} {v} {int(weight)}"


def line_of(change: Change) -> str:
    """The whole line that is written for a change."""
    return f"{change[0]} {edge_words(change)}{' ?' if type(change) is Asking else ''}\n"
