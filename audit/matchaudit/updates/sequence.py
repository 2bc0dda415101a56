"""An update sequence: what the reference, or a program under test, is run on."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from matchaudit.trace.records import Op

Change = tuple[Op, int, int, float | None]
"""The operation, its two vertices, and an insertion's weight if weights were asked for."""

READ_AS_TRACE = "Read as trace, on one side."
"""A trace can be read in only one way, so this `read_as` is kept for JSON and never shown."""

_Update = TypeVar("_Update", bound=tuple[Any, ...])


def standing(changes: Iterable[_Update]) -> list[_Update]:
    """The insertions of the edges that these changes leave, oldest first."""
    present: dict[tuple[int, int], _Update] = {}
    for change in changes:
        u, v = change[1], change[2]
        if present.pop(edge := (u, v) if u < v else (v, u), None) is None:
            present[edge] = change
    return list(present.values())


@dataclass
class UpdateSequence:
    """Changes to a graph on vertices 0 to n-1 that starts empty. Each one does change it.

    `changes` may be walked more than once, and need not be held in memory. `length` counts them.
    `ignored` counts what the input held that would have changed nothing, under the keys "loops",
    "repeated_insertions", "absent_deletions" and, with `--ops`, "other_codes". `notes` are
    sentences for the user, and so is `read_as`, which says how a file was read. `has_weights` says
    that the file has a column that is or may be weights, whether or not they were asked for.
    """

    source: str
    n: int
    length: int
    changes: Iterable[Change]
    labels: list[str] | None = None
    ignored: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    read_as: str | None = None
    has_weights: bool = False
