"""Matrix Market: a banner, the matrix's size, then its entries, each of which is an edge."""

import re
from collections.abc import Iterator
from itertools import chain, starmap
from operator import gt

from matchaudit.errors import InputError
from matchaudit.trace.decoding import shown
from matchaudit.updates.formats import values
from matchaudit.updates.formats.columns import Layout
from matchaudit.updates.formats.lists import wrong_shape
from matchaudit.updates.formats.reading import Entry, Reading
from matchaudit.updates.formats.rows import TITLES

_BANNER = re.compile(r"%+ ?matrix ?market (.*)")  # Network Repository writes a single %
_KIND = re.compile(r"matrix (coordinate|array)(?: (\w+))?(?: ([\w-]+))?(?: .*)?")

_Cell = tuple[str, str, str | None]


def _banner(reading: Reading) -> tuple[int, str] | None:
    for line, raw in chain(reading.text.preamble, reading.lines.head(TITLES)):
        comment = " ".join(re.sub(r'[,;|"]', " ", raw[:1000].decode(errors="replace")).split())
        if found := _BANNER.fullmatch(comment.lower()):
            return line, found[1]
    return None


def is_matrix(reading: Reading) -> bool:
    return _banner(reading) is not None


def read_matrix(reading: Reading) -> Iterator[Entry]:
    """A square matrix is a graph's adjacency matrix. A rectangular one has two sides."""
    reading.line, banner = _banner(reading) or (None, "matrix coordinate")
    if not (kind := _KIND.fullmatch(banner)):
        raise InputError(f"expected `matrix coordinate` or `matrix array`; found {shown(banner)}")
    dense, field, symmetry = kind[1] == "array", kind[2], kind[3] or "general"
    if reading.weighted and field == "complex":
        raise InputError("a complex entry cannot be a weight")
    if not dense:
        reading.positions = Layout(0, 1, w=2 if reading.weighted else None)
    size = _size(reading, 2 if dense else 3, symmetry)
    height, width, *_ = size or (0, 0)
    if height != width:
        if symmetry != "general":
            raise InputError(f"a {shown(symmetry)} matrix must be square")
        reading.has_two_sides(f"The matrix has {height:,} rows and {width:,} columns")
    reading.declares(height + width if reading.bipartite else max(height, width))
    cells = _dense(reading, height, width, symmetry) if dense else _sparse(reading, size)
    for row, column, value in cells:
        is_edge = row != column or reading.bipartite
        weight = reading.weight(value) if is_edge else None
        yield None, reading.line or 0, True, row, column, weight
        if reading.bipartite and symmetry != "general" and row != column:
            yield None, reading.line or 0, True, column, row, weight


def _size(reading: Reading, count: int, symmetry: str) -> list[int]:
    """The numbers of the size line, which a sparse matrix may have in a comment, or not at all."""
    rows = reading.rows
    rows.skip(rows.titles())
    reading.line, fields = rows.sample[0] if rows.sample else (reading.line, [])
    size, below = _numbers(fields, count), [row for _, row in rows.sample[1:]]
    may_be_entry = count == 3 and len(fields) > 1 and all(len(row) == len(fields) for row in below)
    if size and may_be_entry and below:
        ends = ((values.whole(row[i]) or 0, size[i]) for row in below for i in (0, 1))
        is_odd = (symmetry != "general" and size[0] != size[1]) or any(starmap(gt, ends))
        may_be_entry = is_odd and sum(1 for _ in rows) != size[2] + 1
    if size and not (may_be_entry and below):
        rows.skip(1, quietly=True)
        return size
    if not may_be_entry:
        raise wrong_shape("`rows columns entries`" if count == 3 else "`rows columns`", fields)
    size = _numbers(rows.comments()[-1][1].lstrip("% ").split(), 3) if rows.comments() else []
    if size and size[2] == sum(1 for _ in rows):
        return size
    reading.notes.append(f"There is no size line, so line {reading.line} was read as an entry.")
    return []


def _numbers(fields: list[str], count: int) -> list[int]:
    numbers = [number for number in map(values.whole, fields) if number is not None]
    return numbers if len(numbers) == len(fields) == count else []


def _sparse(reading: Reading, size: list[int]) -> Iterator[_Cell]:
    rows, count, vertex = reading.rows, 0, values.Ids().vertex
    for reading.line, fields in rows:
        if not 2 <= len(fields) <= 4:
            raise wrong_shape("`row column` or `row column value`", fields)
        count += 1
        row, column = map(values.index, fields, size[:2]) if size else map(vertex, fields[:2])
        yield row, column, fields[2] if fields[2:] else None
    reading.compare(size[2] if size else count, count, "entries")


def _dense(reading: Reading, height: int, width: int, symmetry: str) -> Iterator[_Cell]:
    """The entries that are not zero. They stand column by column; if symmetric, the lower ones."""
    rows, below = reading.rows, symmetry.startswith("skew")
    places = (
        (row, column)
        for column in range(1, width + 1 if height else 0)
        for row in range(1 if symmetry == "general" else column + below, height + 1)
    )
    for reading.line, fields in rows:
        parts = list(map(values.number, fields))
        if None in parts or len(parts) > 2:
            raise wrong_shape("one value", fields)
        if not (place := next(places, None)):
            raise InputError("the matrix has more values than its size allows")
        if any(parts):
            yield str(place[0]), str(place[1]), fields[0]
    if next(places, None):
        raise InputError("the matrix has fewer values than its size needs")
