"""Finding the header of a table, and what its names say of the columns."""

from typing import NamedTuple

from matchaudit.errors import InputError
from matchaudit.files.label_cells import Verbatim
from matchaudit.trace.decoding import shown
from matchaudit.updates.formats import values
from matchaudit.updates.formats.column_names import are_two_sides, hint_of, named_pairs, role_of
from matchaudit.updates.formats.columns import Layout
from matchaudit.updates.formats.evidence import Evidence
from matchaudit.updates.formats.reading import Reading
from matchaudit.updates.formats.rows import TITLES, Row
from matchaudit.updates.formats.values import OPERATION_WORDS, OPERATIONS, SIGNS, is_numeric

_SURE_OPERATIONS = ("op", "operation")


class Header(NamedTuple):
    """`rows` counts the rows down to it, and is 0 for one in a comment."""

    rows: int
    line: int
    names: list[str]


def find_header(reading: Reading) -> Header | None:
    """A row whose names are known, else a comment with such names, else a row of other words."""
    rows = reading.rows
    sample = rows.sample
    if reading.own_csv:
        bare = (name for _, row in sample[1:] for name in row if not isinstance(name, Verbatim))
        if len(sample[0][1]) == 3 or {"u", "v"}.isdisjoint(bare):
            return Header(1, *sample[0])
    top = [fields for _, fields in sample[:3]]
    is_between_numbers = len(top) == 3 and all(map(str.isdecimal, top[0] + top[2][:2]))
    if is_between_numbers and not any(map(is_numeric, top[1])) and named_vertices(top[1]):
        return Header(2, *sample[1])  # below a line of counts
    found = []
    for index, (_, names) in enumerate(sample[:TITLES]):
        if all(map(is_numeric, names)) or names[0].lower() in OPERATION_WORDS:
            break
        if _is_header(sample, index):
            found.append(index)
            if index and index >= rows.titles():
                break
    for index in found:  # a title such as "Messages from A to B" has another width
        below = [fields for _, fields in sample[index + 1 :]]
        if index == found[-1] or any(len(row) == len(sample[index][1]) for row in below[1:]):
            return Header(index + 1, *sample[index])
    titles, body = rows.titles(), rows.body()
    for line, comment in reversed(rows.comments()[-5:] if body else []):
        names = comment.lstrip("#%/ ").rpartition(": ")[2].split()
        ends = named_vertices(names) if len(names) == len(body[0]) else None
        if ends and all(i in ends or role_of(names[i]) or hint_of(names[i]) for i in (0, 1)):
            if not titles or sample[titles - 1][0] < line:
                return Header(0, line, names)
            break
    if titles and len(names := sample[titles - 1][1]) == len(body[0]) >= max(2, len(body[-1])):
        typed = body[0][0].lower() in OPERATION_WORDS
        if not typed and not any(map(is_numeric, names)):
            return Header(titles, *sample[titles - 1])
    return None


def _is_header(sample: list[Row], index: int) -> bool:
    names = sample[index][1]
    if len(names) < 2 or any(is_numeric(n) or n.lower() in OPERATION_WORDS for n in names):
        return False
    roles = set(map(role_of, names)) - {None}
    others = [fields for _, fields in sample[index + 1 :] if fields != names]
    if len(names) == 2:  # it may be an edge between vertices that are called u and v
        pairs_above = [fields for _, fields in sample[:index] if len(fields) == 2]
        if any(set(names) & set(fields) for fields in pairs_above + others):
            return False
        if pairs_above and could_be_edge(names, others):
            return False
    if {"u", "v"} <= roles or ("feat" in names[-1] and named_pairs(names)):
        return True
    is_new = not any(name in fields for fields in others for name in names if name)
    if roles and is_new and len(names) > 2 and named_vertices(names):
        return True
    fits = all(len(fields) <= len(names) for fields in others[:5])
    if fits and not index and any(are_two_sides(names, *pair) for pair in named_pairs(names)):
        return True
    if not fits or not any(len(fields) == len(names) for fields in others[:5]):
        return False
    typed = all(fields[0].lower() in OPERATION_WORDS for fields in others)
    return len(names) > 2 and ("op" in roles if typed else bool(roles))


def could_be_edge(names: list[str], body: list[list[str]]) -> bool:
    """Whether a header such as `u v` or `node1 node2` is like the rows below it."""
    terse = all(len(name) == 1 or name[-1:].isdigit() for name in names)
    return len(names) == 2 and terse and not (body and all(is_numeric(row[0]) for row in body))


def _roles(names: list[str]) -> list[str | None]:
    roles = list(map(role_of, names))
    lowered = [name.lower() for name in names]
    if "u" not in roles and "v" in lowered and lowered[lowered.index("v") :][1:2] == ["w"]:
        v = lowered.index("v")
        if all(roles[i] or hint_of(names[i]) or not names[i] for i in range(v)):
            roles[v : v + 2] = "u", "v"  # as pathpy names them
    return roles


def named_vertices(names: list[str]) -> tuple[int, int] | None:
    roles = _roles(names)
    if "u" in roles and "v" in roles:
        return roles.index("u"), roles.index("v")
    known = {i for i, role in enumerate(roles) if role in ("u", "v")}
    pairs = [
        pair
        for pair in named_pairs(names)
        if known <= set(pair) and all(i in known or not roles[i] for i in pair)
    ]
    letters = [pair for pair in pairs if len(names[pair[0]]) == 1]  # `i j` before `Ci Cj`
    return (letters or pairs)[0] if len(letters or pairs) == 1 else None


def layout_under(reading: Reading, names: list[str]) -> Layout:
    """What each column is. The values decide what the names leave open."""
    roles = _roles(names)
    if reading.ops and "op" not in roles and not roles[0]:
        roles[0] = "op"
    hints = {i: hint for i, name in enumerate(names) if not roles[i] and (hint := hint_of(name))}
    reading.has_weights = "weight" in hints.values()
    if not any(roles) and reading.rows.sample and len(names) > 2:
        if not reading.rows.separator and not all(map(str.islower, names)):
            hints = {}  # it may be a title, such as "Year end report"
        hints |= {i: "other" for i, name in enumerate(names) if not name}
        layout = Evidence(reading, len(names), hints).layout(named_vertices(names))
    else:
        layout = _named_layout(reading, names, roles, hints)
    if named_vertices(names) != layout[:2]:
        ends = " and ".join(shown(names[i]) for i in (layout.u, layout.v))
        advice = "; if each has ids of its own, pass --bipartite" * (reading.bipartite is None)
        reading.notes.append(f"The columns {ends} were read as the two vertices{advice}.")
    if unused := [shown(name) for i, name in enumerate(names) if name and i not in layout]:
        reading.notes.append(f"Columns not used: {', '.join(unused[:10])}.")
    return layout


def _named_layout(
    reading: Reading, names: list[str], roles: list[str | None], hints: dict[int, str]
) -> Layout:
    body = [fields for _, fields in reading.rows.sample if fields != names]
    cells = [{row[i].lower() for row in body if i < len(row)} for i in range(len(names))]
    lowered = [name.lower() for name in names]
    columns: dict[str, list[int]] = {role: [] for role in ("u", "v", "op", "time", "weight")}
    for index, role in enumerate(roles):
        if role is None and cells[index] and cells[index] <= OPERATION_WORDS.keys():
            role = None if "op" in roles or lowered[index] == "sign" else "op"
        elif role == "op" and lowered[index] not in _SURE_OPERATIONS:
            role = _doubtful_operation(reading, names[index], cells[index])
        if role:
            columns[role].append(index)
    hour = None
    if {"date", "time"} <= set(lowered) and not _hold_times(body, lowered.index("time")):
        columns["time"].remove(hour := lowered.index("time"))
    if len(columns["time"]) > 1:
        columns["time"] = [i for i in columns["time"] if _hold_times(body, i)] or columns["time"]
    spare = [i for i, name in enumerate(names) if name and i != hour]
    spare = [i for i in spare if not any(i in taken for taken in columns.values())]
    if not (columns["u"] and columns["v"]):
        u, v = _vertices(reading, names, columns, spare, hints)
        columns["u"], columns["v"] = [u], [v]
        spare = [i for i in spare if i not in (u, v)]
    op, t, w = (next(iter(columns[role]), None) for role in ("op", "time", "weight"))
    layout = Layout(columns["u"][0], columns["v"][0], op, t, w, hour)
    fields = dict(zip(columns, Layout._fields, strict=False))
    for role, needed, by_hint in (
        ("time", reading.window is not None, ("time", "period")),
        ("weight", reading.weighted, ("weight",)),
    ):
        for hint in by_hint if needed else ():
            columns[role] = columns[role] or [i for i in spare if hints.get(i) == hint]
        if len(columns[role]) == 1:
            layout = layout._replace(**{fields[role]: columns[role][0]})
        elif needed and not columns[role]:
            numeric = [i for i in spare if i not in layout and _hold_times(body, i)]
            offers = [f"--columns {layout._replace(**{fields[role]: i})}" for i in numeric[:4]]
            needs = "--window" if role == "time" else "a weighted matching"
            cause = f"the header has no `{role}` column, which {needs} needs"
            raise InputError(cause + (f". Pass {' or '.join(offers)}" if offers else ""))
    for role, found in columns.items():
        if len(found) > 1:
            offers = [f"--columns {layout._replace(**{fields[role]: i})}" for i in found[:4]]
            raise InputError(
                f"the columns {shown(names[found[0]])} and {shown(names[found[1]])} could both be "
                f"`{role}`. Pass {' or '.join(offers)}"
            )
    if layout.op is None and layout.w is not None:
        weights = cells[layout.w]
        if weights <= SIGNS.keys() and not all(SIGNS[sign] for sign in weights):
            reading.notes.append("A weight of -1 deletes nothing; name the column `op` if it does.")
    return layout


def _vertices(
    reading: Reading,
    names: list[str],
    columns: dict[str, list[int]],
    spare: list[int],
    hints: dict[int, str],
) -> tuple[int, int]:
    """The two vertex columns, where at most one has a name that settles it."""
    known = columns["u"] + columns["v"]
    if (pair := named_vertices(names)) and set(pair) <= {*known, *spare}:
        return pair
    if len(known) + len(unhinted := [i for i in spare if i not in hints]) >= 2:
        spare = unhinted
    ends = sorted(known + spare)
    pairs = [(a, b) for a in ends for b in ends if a < b and set(known) <= {a, b}]
    if len(pairs) > 1 and reading.rows.sample:
        taken = {i: role for role in ("op", "time", "weight") for i in columns[role]}
        pairs = [Evidence(reading, len(names), hints | taken).vertices(pairs)]
    if len(pairs) != 1:
        raise InputError(
            f"cannot tell which columns of {shown(', '.join(names))} are the two vertices. "
            "Pass --columns, as in t,u,v"
        )
    a, b = pairs[0]
    return (b, a) if a in columns["v"] or b in columns["u"] else (a, b)


def _hold_times(body: list[list[str]], index: int) -> bool:
    try:
        for row in body[:5]:
            values.Clock([]).time(row[index] if index < len(row) else "")
    except InputError:
        return False
    return True


def _doubtful_operation(reading: Reading, name: str, cells: set[str]) -> str | None:
    """A column such as `type` holds operations only if its values look like them."""
    if reading.ops or cells & OPERATION_WORDS.keys():
        return "op"
    if cells <= OPERATIONS.keys():
        reading.notes.append(
            f"The column {shown(name)} was read as insert or delete; rename it if it is not that."
        )
        return "op"
    return None
