"""KONECT files: `% structure weights`, `% edges left right`, then `u v [weight [time]]`."""

import re
from collections.abc import Iterator

from matchaudit.errors import InputError
from matchaudit.trace.decoding import shown
from matchaudit.updates.formats import values
from matchaudit.updates.formats.columns import Layout
from matchaudit.updates.formats.lists import wrong_shape
from matchaudit.updates.formats.reading import Entry, Reading
from matchaudit.updates.formats.values import SIGNS

_KIND = re.compile(r"% ?(sym|asym|bip)(?: ([a-z]+))?(?: .*)?")
_COUNTS = re.compile(r"% ?([0-9]{1,30})(?: ([0-9]{1,30}) ([0-9]{1,30}))?")
_COUNTED = 1_000_000  # past so many vertices, the header's count of them is not checked
_MAY_BE_NEGATIVE = ("signed", "multisigned", "weighted", "multiweighted")


def _header(reading: Reading, pattern: re.Pattern[str]) -> re.Match[str] | None:
    matches = (pattern.fullmatch(comment.lower()) for _, comment in reading.rows.comments())
    return next(filter(None, matches), None)


def is_konect(reading: Reading) -> bool:
    return _header(reading, _KIND) is not None


def heed_structure(reading: Reading) -> None:
    """Take from a KONECT header, if there is one, whether there are two sides, or arcs."""
    if not (kind := _header(reading, _KIND)):
        return
    if kind[1] == "bip":
        reading.marks_sides = True
        reading.has_two_sides("The header says `bip`")
    elif kind[1] == "asym":
        reading.arcs = "declared" if kind[2] == "dynamic" else "assumed"


def read_konect(reading: Reading) -> Iterator[Entry]:
    """The header says whether -1 deletes. Where its weights cannot be negative, -1 must."""
    weights = kind[2] if (kind := _header(reading, _KIND)) else None
    if weights == "dynamic":
        return _entries(reading, dynamic=True)
    if not reading.detected:
        return _entries(reading, dynamic=False)
    return _entries(reading, dynamic=False if weights in _MAY_BE_NEGATIVE else None)


def read_dynamic(reading: Reading) -> Iterator[Entry]:
    """+1 inserts and -1 deletes, whatever the header says."""
    return _entries(reading, dynamic=True)


def _entries(reading: Reading, *, dynamic: bool | None) -> Iterator[Entry]:
    rows, notes = reading.rows, reading.notes
    counts = _header(reading, _COUNTS)
    heed_structure(reading)
    sizes = [int(size) for size in counts.group(2, 3)] if counts and counts[2] else []
    declared = sum(sizes) if reading.bipartite else max(sizes, default=0)
    reading.declares(declared)
    rows.skip(rows.titles())
    clock, vertex = values.Clock(notes), values.Ids().vertex
    timed = negative = other = None
    count = width = 0
    left: set[str] = set()
    right = set() if reading.bipartite else left
    for reading.line, fields in rows:
        if timed is None:
            timed = len(fields) == 4
        if not (4 if timed else 3 if dynamic else 2) <= len(fields) <= (4 if timed else 3):
            third = "+1|-1" if dynamic else "weight"
            raise wrong_shape(f"`u v {third} time`" if timed else f"`u v {third}`", fields)
        field = fields[2] if len(fields) > 2 else None
        sign = SIGNS.get(field or "1")
        if sign is None:
            other = reading.line
            if dynamic or not values.is_numeric(field or ""):
                wanted = "+1 or -1" if dynamic else "a weight"
                raise InputError(f"expected {wanted} in the third column; found {shown(field)}")
        elif not sign:
            negative = negative or reading.line
        if dynamic is None and negative and other:
            raise InputError(
                f"the -1 on line {negative} could be a deletion, but line {other} has a weight. "
                "Pass --format konect to read every line as an insertion"
            )
        inserts = sign is not False or dynamic is False
        if reading.weighted and (dynamic or not inserts):
            raise InputError("the third column says insert or delete, so the file has no weights")
        u, v = vertex(fields[0]), vertex(fields[1])
        count += 1
        if counts and len(left) + len(right) <= 2 * _COUNTED:
            left.add(u)
            right.add(v)
        time = clock.time(fields[3]) if timed else None
        yield time, reading.line, inserts, u, v, reading.weight(field) if inserts else None
        width = max(width, len(fields))
    deletes = dynamic or (dynamic is None and negative)
    if not negative or not deletes:
        reading.arcs = None
    roles = ["u", "v", "op" if deletes else "w", "t"][:width]
    reading.positions = Layout(**{role: i for i, role in enumerate(roles)}) if roles else None
    reading.has_weights = bool(other)
    if negative and not other and not dynamic and reading.detected:
        notes.append(
            "The header does not say `dynamic`, but -1 was read as a deletion; "
            "--format konect reads it as an edge's sign."
            if dynamic is None
            else "As the header says, -1 was read as an edge's sign; "
            "--format konect-dynamic reads it as a deletion."
        )
    if counts:
        reading.compare(int(counts[1]), count, "edges")
    if sizes and len(left) + len(right) <= 2 * _COUNTED:
        reading.compare(declared, len(left) + len(right) * (right is not left), "vertices")
