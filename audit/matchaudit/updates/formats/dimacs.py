"""DIMACS graphs: `c` comments, `p problem n m`, then `e u v` for an edge or `a u v` for an arc.

The PACE challenges use the same problem line, with bare `u v` below it.
"""

import re
from collections.abc import Iterator
from itertools import islice

from matchaudit.errors import InputError
from matchaudit.trace.decoding import shown
from matchaudit.updates.formats import values
from matchaudit.updates.formats.lists import wrong_shape
from matchaudit.updates.formats.reading import Entry, Reading
from matchaudit.updates.formats.rows import TITLES, text_lines

_PROBLEM = re.compile(r"p ([a-z]+) ([0-9]{1,30}) ([0-9]{1,30})")
_GRAPHS = ("edge", "edges", "col", "clq", "sp", "max", "min", "asn", "mat", "tw", "td", "ds", "cep")
_NO_GRAPHS = ("cnf", "wcnf", "hs")
_ABOUT_VERTICES = ("n", "d", "v", "x")


def _lines(reading: Reading) -> Iterator[tuple[int, list[str]]]:
    for number, line in text_lines(reading.lines):
        fields = re.sub(r'[,;|"]|\s[#%].*', " ", line.lower()).split()
        if fields and fields[0] != "c":
            yield number, fields


def is_dimacs(reading: Reading) -> bool:
    lines = [fields for _, fields in islice(_lines(reading), TITLES)]
    for fields, below in zip(lines, [*lines[1:], [""]], strict=False):
        if problem := _PROBLEM.fullmatch(" ".join(fields)):
            return problem[1] in _GRAPHS + _NO_GRAPHS or (
                below[0] in ("e", "a") and "".join(below[1:]).isdecimal()
            )
    return False


def read_dimacs(reading: Reading) -> Iterator[Entry]:
    lines = _lines(reading)
    for reading.line, fields in islice(lines, TITLES):
        if problem := _PROBLEM.fullmatch(" ".join(fields)):
            break
        reading.notes.append(
            f"Line {reading.line}, {shown(' '.join(fields))}, was skipped as a title."
        )
    else:
        raise InputError("a DIMACS graph starts with a line such as `p edge n m`")
    if problem[1] in _NO_GRAPHS:
        raise InputError(f"this is a DIMACS `{problem[1]}` problem, which is not a graph")
    if reading.weighted and problem[1] == "min":
        raise InputError("an arc of a `min` problem has two bounds and a cost, but no one weight")
    n, count = int(problem[2]), 0
    reading.declares(n)
    for reading.line, fields in lines:
        if fields[0] in _ABOUT_VERTICES:
            continue
        ends = fields[1:] if fields[0] in ("e", "a") else fields if fields[0].isdecimal() else []
        if len(ends) < 2:
            raise wrong_shape("`e u v` or `a u v`", fields)
        count += 1
        u, v = values.index(ends[0], n), values.index(ends[1], n)
        weight = reading.weight("".join(ends[2:3])) if u != v or reading.bipartite else None
        yield None, reading.line, True, u, v, weight
    if count != 2 * int(problem[3]):  # some list each edge in both directions
        reading.compare(int(problem[3]), count, "edges")
