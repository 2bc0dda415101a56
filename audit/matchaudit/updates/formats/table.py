"""Tables and lists: a row for each update or contact, with the columns in any order."""

import re
from collections.abc import Iterator
from itertools import islice

from matchaudit.errors import InputError
from matchaudit.files.label_cells import Verbatim
from matchaudit.files.limits import COLUMNS
from matchaudit.trace.decoding import shown
from matchaudit.updates.formats import values
from matchaudit.updates.formats.column_names import are_two_sides, role_of
from matchaudit.updates.formats.columns import LEADING, Layout
from matchaudit.updates.formats.counts import skip_counts
from matchaudit.updates.formats.deletions import Histories
from matchaudit.updates.formats.evidence import Evidence
from matchaudit.updates.formats.header import (
    Header,
    could_be_edge,
    find_header,
    layout_under,
    named_vertices,
)
from matchaudit.updates.formats.konect import heed_structure
from matchaudit.updates.formats.lists import dynmatch_counts, wrong_shape
from matchaudit.updates.formats.reading import Entry, Reading
from matchaudit.updates.formats.rows import SAMPLE
from matchaudit.updates.formats.values import is_numeric

_HOLDS_OPERATION = re.compile(values.OPERATION_WORD, re.I)
_WORDS = {"t": "time", "w": "weight"}


def is_table(reading: Reading) -> bool:
    return find_header(reading) is not None


def read_table(reading: Reading) -> Iterator[Entry]:
    """A header, then the rows."""
    rows = reading.rows
    if not rows.sample:
        return iter(())
    index = max(rows.titles() - 1, 0)
    above, reading.line, names = find_header(reading) or Header(index + 1, *rows.sample[index])
    heed_structure(reading)
    rows.keeps_gaps = True
    if above:
        rows.skip(above - 1)
        if "" in rows.sample[0][1]:
            names = rows.sample[0][1]
        rows.skip(1, quietly=True)
    else:
        rows.skip(rows.titles())
    if not above or not any(map(role_of, names)):
        skip_counts(reading)
    body = [fields for _, fields in rows.sample]
    if reading.detected and above and not reading.own_csv and could_be_edge(names, body):
        reading.notes.append(
            f"Line {reading.line} was read as a header; --format edges reads it as an edge."
        )
    layout = reading.columns or layout_under(reading, names)
    if max(layout.u, layout.v) < len(names) and are_two_sides(names, layout.u, layout.v):
        reading.has_two_sides(
            f"The columns are {shown(names[layout.u])} and {shown(names[layout.v])}"
        )
    most = COLUMNS if "feat" in names[-1] else len(names)  # JODIE has one name for all features
    if reading.columns and body:
        most = max(most, len(body[0]))
    widths = range(max(layout.u, layout.v) + 1, most + 1)
    reading.header = names
    return _entries(reading, layout, widths, f"{len(names)} fields, as in the header, or --columns")


def read_list(reading: Reading) -> Iterator[Entry]:
    """Rows with no header, whose values tell what the columns are."""
    if (width := _start(reading)) is None:
        return iter(())
    rows = reading.rows
    heed_structure(reading)
    if rows.separator == "::":
        reading.has_two_sides("The fields are separated by :: as in MovieLens")
    top, *rest = (fields for _, fields in rows.sample)
    if rest and not any(is_numeric(name) or any(name in row for row in rest) for name in top):
        reading.notes.append(
            f"Line {reading.line} was read as an edge; --format csv makes it a header."
        )
    if reading.columns:
        return _list_entries(reading, reading.columns, width)
    is_typed = top[0].lower() in values.OPERATION_WORDS and width > 2
    if not is_typed and all(_HOLDS_OPERATION.match(" ".join(row)) for row in (top, *rest)):
        raise InputError(
            "each line seems to start with an operation, but its vertices cannot be told apart; "
            "write `insert a b`, or pass --format snap if these are names"
        )
    if width < 2:
        raise wrong_shape("two vertices on each line", top)
    if width == 2:
        return _list_entries(reading, Layout(0, 1), width)
    evidence = Evidence(reading, width, {})
    layout = evidence.layout((0, 1) if rows.separator == "::" else None)
    evidence.mention(layout)
    return _list_entries(reading, layout, width)


def read_coded(reading: Reading) -> Iterator[Entry]:
    """Rows with the codes of `--ops`, which come first unless `--columns` says otherwise."""
    rows, ops = reading.rows, reading.ops or {}
    layout = reading.columns or LEADING._replace(w=3 if reading.weighted else None)
    coded = (pair for pair in rows if values.code(pair[1], layout.op) in ops)
    sample = list(islice(coded, SAMPLE))
    if not rows.sample:
        return iter(())
    rows.skip(min(rows.titles(), sum(line < sample[0][0] for line, _ in rows.sample if sample)))
    if sample and (rows.sample[0] != sample[0] or len(sample[0][1]) < 3):
        skip_counts(reading)
    reading.n, _ = dynmatch_counts(reading) or (None, None)
    reading.line, top = max(sample or rows.sample, key=lambda pair: len(pair[1]))
    if len(top) > 3 and not reading.columns:
        reading.has_weights = len(top) == 4
        if 2 * (tally := Histories(rows, layout).tally(ops)).missed > tally.deletions:
            raise InputError(
                f"most deletions find no edge if the columns are {layout}; name them with --columns"
            )
    return _list_entries(reading, layout, len(top))


def read_edges(reading: Reading) -> Iterator[Entry]:
    """`u v` or `u v weight`, inserted in the order of the file."""
    return _read_fixed(reading, Layout(0, 1, w=2), Layout(0, 1, w=2))


def read_snap(reading: Reading) -> Iterator[Entry]:
    """`u v`, `u v time` or `u v weight time`."""
    return _read_fixed(reading, Layout(0, 1, t=2), Layout(0, 1, w=2, t=3))


def _read_fixed(reading: Reading, three: Layout, four: Layout) -> Iterator[Entry]:
    rows = reading.rows
    for line, names in [] if reading.columns else rows.sample[: rows.titles()][-1:]:
        if len(names) == len(rows.body()[0]) and {*(named_vertices(names) or (0, 1))} != {0, 1}:
            cause = "the header has the vertices in other columns; leave out --format"
            raise InputError(cause, None, line)
    if (width := _start(reading)) is None:
        return iter(())
    if not (layout := reading.columns or {2: Layout(0, 1), 3: three, 4: four}.get(width)):
        raise wrong_shape("two to four fields, or --columns", reading.rows.sample[0][1])
    return _list_entries(reading, layout, width)


def _start(reading: Reading) -> int | None:
    """Go past titles and counts to the first row, and give its width."""
    rows = reading.rows
    rows.skip(rows.titles())
    skip_counts(reading)
    if not rows.sample:
        return None
    reading.line, top = rows.sample[0]
    return len(top)


def _list_entries(reading: Reading, layout: Layout, width: int) -> Iterator[Entry]:
    roles = layout.roles()
    if max(roles) >= width:
        raise wrong_shape(f"the columns {layout}", reading.rows.sample[0][1])
    needed = max(i for i, role in roles.items() if role != "w" or layout.op is None) + 1
    ragged = layout.op is not None or reading.rows.separator or reading.columns
    form = " ".join(_WORDS.get(role := roles.get(i, "_"), role) for i in range(min(width, 12)))
    widths = range(needed if ragged else width, width + 1)
    return _entries(reading, layout, widths, f"`{form}`, as on line {reading.line}")


def _entries(reading: Reading, layout: Layout, widths: range, form: str) -> Iterator[Entry]:
    reading.positions, names, ops = layout, reading.header, reading.ops
    u, v, op, t, w, hour = layout
    clock, full = values.Clock(reading.notes), max(layout.roles()) + 1
    if op is None:
        reading.arcs = None
        if ops:
            raise InputError("--ops needs a column of operations; name it, as in --columns op,u,v")

    def entries() -> Iterator[Entry]:
        rows, time, weight = reading.rows, None, None
        for reading.line, fields in rows:
            if fields == names and not isinstance(fields[0], Verbatim):  # files joined end to end
                continue
            if ops and (code := values.code(fields, op)) not in ops:
                reading.skip(code)
                continue
            if (width := len(fields)) not in widths:
                raise wrong_shape(form, fields)
            if width < full:
                fields += [""] * (full - width)
            inserts = op is None or (ops[code] if ops else values.operation(fields[op]))
            if t is not None:
                time = clock.time(fields[t] if hour is None else f"{fields[t]} {fields[hour]}")
            if w is not None or reading.weighted:
                weight = reading.weight(None if w is None else fields[w]) if inserts else None
            if w is not None and names is None and fields[w] and not is_numeric(fields[w]):
                raise InputError(f"expected a weight in column {w + 1}; found {shown(fields[w])}")
            yield time, reading.line, inserts, fields[u], fields[v], weight

    return entries()
