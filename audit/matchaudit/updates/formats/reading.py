"""What every reader of update sequences is given, and what it gives back."""

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Literal

from matchaudit.errors import InputError
from matchaudit.files.limits import VERTICES
from matchaudit.files.lines import Text
from matchaudit.updates.formats import values
from matchaudit.updates.formats.columns import Layout
from matchaudit.updates.formats.kept_lines import KeptLines
from matchaudit.updates.formats.rows import Rows, is_own_csv

FEW_CODES = 8
"""A column with more values than this does not hold operations."""

_MANY_CODES = 100  # in a column that the user or a header has named

Time = int | Decimal

Entry = tuple[Time | None, int, bool, str, str, float | None]
"""One update as the file has it: time, line, whether it inserts, its two vertices, weight."""


@dataclass
class Reading:
    """One input being read. A reader adds what the file says of itself as it learns it.

    An `InputError` that a reader raises without a place is given the current `line`.
    """

    text: Text
    window: Time | None
    weighted: bool
    detected: bool
    """Whether the format was detected, and so may be in doubt, or was given by the user."""
    columns: Layout | None = None
    """What each column is, if the user has said."""
    bipartite: bool | None = None
    """Whether the two vertex columns have ids of their own. None until user or file says."""
    ops: dict[str, bool] | None = None
    """Whether each of two codes inserts, if the user has said. Rows with others are `skipped`."""
    skipped: Counter[str] = field(default_factory=Counter)
    marks_sides: bool = False
    """Whether labels say their side even if no id is on both."""
    arcs: Literal["declared", "assumed"] | None = None
    """Set where an entry is an arc, and an edge lasts while either of its arcs does."""
    positions: Layout | None = None
    """The columns as they were read, and `header` their names if they have any."""
    header: list[str] | None = None
    has_weights: bool = False
    thousands: values.Thousands = field(default_factory=values.Thousands)
    n: int | None = None
    """The vertex count in the file's header, where its ids count from 0."""
    labels: list[str] | None = None
    notes: list[str] = field(default_factory=list)
    line: int | None = None
    own_csv: bool = field(init=False)

    def __post_init__(self) -> None:
        self.own_csv = is_own_csv(self.text)

    @cached_property
    def lines(self) -> KeptLines:
        """The lines, to look through at will. Once this is used, `text` has none left to give."""
        return KeptLines(self.text)

    @cached_property
    def rows(self) -> Rows:
        return Rows(self.lines, self.notes, own_csv=self.own_csv)

    def weight(self, field: str | None) -> float | None:
        """An insertion's weight, if weights were asked for."""
        if self.weighted:
            self.thousands.see(field or "")
            return values.weight(field)
        if field and field != "1":
            self.has_weights = True
        return None

    def skip(self, code: str) -> None:
        """Count a row whose code `--ops` does not name."""
        if not code or values.SPREADSHEET_ERROR.fullmatch(code.upper()):
            raise InputError("the row's operation is missing")
        self.skipped[code] += 1
        if len(self.skipped) > (_MANY_CODES if self.columns or self.header else FEW_CODES):
            raise InputError("the column has too many values to be codes; name it with --columns")

    def has_two_sides(self, since: str) -> None:
        """Take the file's word that it is bipartite, unless the user has spoken."""
        if self.bipartite is None:
            self.bipartite = True
            self.notes.append(
                f"{since}, so the graph was read as bipartite: an id that occurs on both sides is "
                "two vertices, such as L1 and R1. --no-bipartite makes it one."
            )

    def declares(self, n: int) -> None:
        """Refuse a header's count past the limit at once, if there are the lines to bear it out."""
        lengths = (first + len(lines) for first, lines in self.lines.blocks())
        if n > VERTICES and any(2 * length > VERTICES for length in lengths):
            raise InputError(
                f"the header declares {n:,} vertices, more than the limit of {VERTICES:,}; "
                "correct it if the file holds only a part of the graph"
            )

    def compare(self, promised: int, found: int, things: str) -> None:
        """Mention a header's count if it is wrong, as it often is in published files."""
        if promised != found:
            self.notes.append(f"The header promises {promised:,} {things}; the file has {found:,}.")
