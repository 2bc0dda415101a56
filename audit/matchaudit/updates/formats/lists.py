"""Lists whose rows start with an operation: DynMatch sequences and typed lists."""

import re
from collections.abc import Iterator

from matchaudit.errors import InputError
from matchaudit.trace.decoding import shown
from matchaudit.updates.formats import values
from matchaudit.updates.formats.columns import LEADING
from matchaudit.updates.formats.counts import skip_counts
from matchaudit.updates.formats.reading import Entry, Reading
from matchaudit.updates.formats.values import OPERATION_WORDS, OPERATIONS, is_numeric

_COUNTS = re.compile(r"# ?([0-9]{1,30}) ([0-9]{1,30})( [01])?")


def wrong_shape(form: str, fields: list[str]) -> InputError:
    """The error for a row with too few or too many fields."""
    count = "1 field" if len(fields) == 1 else f"{len(fields)} fields"
    return InputError(f"expected {form}; found {count}: {shown(' '.join(fields))}")


def dynmatch_counts(reading: Reading) -> tuple[int, int] | None:
    """n and m. A third number, 1, announces a line for each vertex with its weight."""
    body = reading.rows.body()
    for _, comment in reading.rows.comments():
        counts = _COUNTS.fullmatch(comment)
        if counts and (not counts[3] or all(len(r) == 1 or r[0] in ("0", "1") for r in body)):
            return int(counts[1]), int(counts[2])
    return None


def _has_bare_counts(body: list[list[str]]) -> bool:
    """Whether the first row is DynMatch's header without its `#`."""
    if len(body) < 2 or len(body[0]) != 2 or not _COUNTS.fullmatch("# " + " ".join(body[0])):
        return False
    if body[1][0] != "1" or not all(len(row) == 3 and row[0] in ("0", "1") for row in body[1:]):
        return False
    second, third = ([values.whole(row[i]) or 0 for row in body[1:]] for i in (1, 2))
    return not max(second) <= int(body[0][0]) < max(third)  # as in `u v weight`


def is_dynmatch(reading: Reading) -> bool:
    body = reading.rows.body()
    if not dynmatch_counts(reading):
        return _has_bare_counts(body)
    are_pairs = bool(body) and all(len(row) == 2 for row in body)
    return not are_pairs or (len(body) == 1 and body[0][0] in ("0", "1"))  # an update, cut short


def read_dynmatch(reading: Reading) -> Iterator[Entry]:
    """`# n m`, then `1 u v` to insert and `0 u v` to delete."""
    rows, counts, body = reading.rows, dynmatch_counts(reading), reading.rows.body()
    rows.skip(rows.titles())
    if not counts and _has_bare_counts(body):
        counts = int(body[0][0]), int(body[0][1])
        rows.skip(1, quietly=True)
    reading.n = counts[0] if counts else None
    reading.positions = LEADING._replace(w=3 if reading.weighted else None)
    vertex, count, weights = values.Ids().vertex, 0, 0
    for reading.line, fields in rows:
        if not 3 <= len(fields) <= 4:
            if count or len(fields) > 1 or weights == (reading.n or 0) or not is_numeric(fields[0]):
                raise wrong_shape("`1 u v` or `0 u v`", fields)
            weights += 1
            continue
        op = fields[0]
        if op != "1" and op != "0" and op.lower() not in OPERATION_WORDS:
            raise values.UnknownOperation(
                f"a DynMatch line starts with 1 to insert or 0 to delete; found {shown(op)}. "
                "Lines of `u v time` need --format snap or --columns u,v,t"
            )
        inserts = op == "1" or OPERATIONS[op.lower()]
        weight = _last_field(reading, fields, inserts) if reading.weighted or fields[3:] else None
        count += 1
        yield None, reading.line, inserts, vertex(fields[1]), vertex(fields[2]), weight
    if counts and weights:
        if weights != counts[0]:
            raise InputError(f"{counts[0]:,} vertices need as many weights; found {weights:,}")
        reading.notes.append("The weights of the vertices were not used.")
    if counts:
        reading.compare(counts[1], count, "updates")


def is_typed(reading: Reading) -> bool:
    """Whether rows start with an operation. A full fourth column leaves the others in doubt."""
    body = reading.rows.body()
    usual = body[1:] if body[1:] and all(map(str.isdecimal, body[0])) else body
    if not usual or all(len(row) > 3 for row in usual):
        return False
    if 2 * sum(row[0].lower() in OPERATION_WORDS for row in body) >= len(body):
        return True
    return (
        OPERATIONS.get(usual[0][0].lower(), False)
        and all(  # before two names, 1 is no vertex
            row[0].lower() in OPERATIONS
            and len(row) > 2
            and not any(is_numeric(name) or name.lower() in OPERATION_WORDS for name in row[1:3])
            for row in usual
        )
    )


def read_typed(reading: Reading) -> Iterator[Entry]:
    """`+ a b` or `insert a b`, and `- a b` or `delete a b`. A weight may follow."""
    rows = reading.rows
    rows.skip(rows.titles())
    skip_counts(reading)
    reading.positions = LEADING._replace(w=3 if reading.weighted else None)
    for reading.line, fields in rows:
        yield typed_entry(reading, reading.line, fields)


def typed_entry(reading: Reading, line: int, fields: list[str]) -> Entry:
    if not 3 <= len(fields) <= 4:
        raise wrong_shape("an operation, two vertices and perhaps a weight", fields)
    inserts = values.operation(fields[0])
    return None, line, inserts, fields[1], fields[2], _last_field(reading, fields, inserts)


def _last_field(reading: Reading, fields: list[str], inserts: bool) -> float | None:
    field = fields[3] if len(fields) == 4 else None
    if field and not is_numeric(field) and not (reading.weighted and inserts):
        raise InputError(
            f"only a weight may follow the two vertices; found {shown(field)}. "
            "Put a name with spaces in double quotes"
        )
    return reading.weight(field) if inserts else None
