"""METIS graphs: `n m [fmt [ncon]]`, then a line for each vertex from 1 to n with its neighbours.

The digits of `fmt` say whether a line starts with the vertex's size, then with its `ncon` weights,
and whether each neighbour is followed by the edge's weight. A blank line is a vertex with no edge.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from matchaudit.errors import InputError
from matchaudit.files.lines import is_remark
from matchaudit.trace.decoding import shown
from matchaudit.updates.formats import values
from matchaudit.updates.formats.reading import Entry, Reading
from matchaudit.updates.formats.rows import TITLES

_HEADER = re.compile(r"([0-9]{1,30}) ([0-9]{1,30})(?: ([01]{1,3})(?: ([0-9]{1,9}))?)?")
_SEPARATORS = bytes.maketrans(b',;|"\x1a', b"     ")
_BY_NO_CHANCE = 10  # edges that are listed at both ends


class _Shape(NamedTuple):
    n: int
    m: int
    skip: int
    """The fields before the first neighbour."""
    step: int


def _lines(reading: Reading) -> Iterator[tuple[int, list[str]]]:
    for number, raw in reading.lines:
        line = raw.translate(_SEPARATORS).replace(b"\xc2\xa0", b" ")
        if not (line.strip() and is_remark(line)):
            yield number, re.split(rb"\s[%#]", line)[0].decode(errors="replace").split()


def _shape(lines: Iterator[tuple[int, list[str]]]) -> _Shape | None:
    """Read up to and including the header, which a title may come before."""
    for _, fields in islice(lines, TITLES):
        if fields and fields[0].isdecimal():
            if not (header := _HEADER.fullmatch(" ".join(fields[:5]))):
                return None
            sized, weighed, weighs_edges = map(int, (header[3] or "").zfill(3))
            skip = sized + weighed * (int(header[4] or 1) or 1)
            return _Shape(int(header[1]), int(header[2]), skip, 1 + weighs_edges)
    return None


def is_metis(reading: Reading) -> bool:
    """Nothing marks the format, and a regular graph looks like a list, so every line must fit."""
    lines = _lines(reading)
    if not (shape := _shape(lines)) or not shape.m:
        return False
    n, m, skip, step = shape
    vertex = filled = arcs = mirrored = 0
    widths = set()
    waiting: set[tuple[int, int]] = set()  # arcs to one of the first vertices, not yet mirrored
    symmetric = True
    for vertex, (_, fields) in enumerate(lines, 1):
        if not fields:
            continue
        filled += 1
        neighbours = list(map(values.whole, fields[skip::step]))
        if filled > n or any(other is None or other > n for other in neighbours):
            return False
        widths.add(len(fields))
        arcs += len(neighbours)
        for other in neighbours if symmetric and vertex <= 100_000 else ():
            assert other is not None
            if other > vertex:
                waiting.add((vertex, other))
            elif (other, vertex) in waiting:
                mirrored += 1
            else:
                symmetric = False
        if symmetric and mirrored > 100 * _BY_NO_CHANCE:
            return True
        if filled > 200 and not symmetric and widths == {2}:
            return False  # a list of edges below its counts
    ragged = len(widths) > 1
    is_whole = symmetric and mirrored == len(waiting) and (vertex >= n or widths != {2})
    if is_whole and (mirrored == m or mirrored > 2 or (mirrored and 1 in widths)):
        return True
    if symmetric and mirrored >= (_BY_NO_CHANCE if widths == {2} else 3):
        return True  # perhaps cut short, which reading it will say
    is_damaged = arcs == 2 * m or (ragged and (mirrored > 0 or arcs == m))
    return is_damaged and n in (vertex, filled) and n > 3 and widths != {2}


def read_metis(reading: Reading) -> Iterator[Entry]:
    """Each edge is inserted where its lower end lists it."""
    lines = _lines(reading)
    reading.line = reading.lines.first
    if not (shape := _shape(lines)):
        raise InputError("a METIS graph starts with `n m`, `n m fmt` or `n m fmt ncon`")
    n, m, skip, step = shape
    if reading.bipartite:
        raise InputError("--bipartite is not for METIS, whose vertices are numbered as one set")
    if reading.weighted and step == 1:
        raise InputError("the header's format code gives the edges no weights")
    reading.declares(n)
    vertex = edges = balance = 0
    for vertex, (reading.line, fields) in enumerate(lines, 1):
        if fields and vertex > n:
            raise InputError(f"the header has {n:,} vertices, and a blank line counts as one")
        if fields and (len(fields) < skip or (len(fields) - skip) % step):
            raise InputError(
                f"the line does not fit the header's format: {shown(' '.join(fields))}"
            )
        for at in range(skip, len(fields), step):
            other = int(name := values.index(fields[at], n))
            if other != vertex:
                code = hash(f"{min(vertex, other)} {max(vertex, other)}")
                balance += code if other > vertex else -code
            if other >= vertex:
                edges += 1
                weight = reading.weight(fields[at + 1]) if step > 1 else None
                yield None, reading.line, True, str(vertex), name, weight
    if balance:
        cut = f"; the file stops at vertex {vertex:,} of {n:,}" if vertex < n else ""
        raise InputError(f"in a METIS graph both ends list each edge, but here some do not{cut}")
    reading.compare(m, edges, "edges")
