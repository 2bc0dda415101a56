"""Updates from a trace, or from YAML."""

import re
from collections.abc import Iterator
from typing import Any

from matchaudit.errors import InputError
from matchaudit.trace import reader
from matchaudit.trace.decoding import shown
from matchaudit.updates.formats import values
from matchaudit.updates.formats.column_names import role_of
from matchaudit.updates.formats.lists import typed_entry
from matchaudit.updates.formats.reading import Entry, Reading

_YAML_LIST = re.compile(
    rb"""(?i)\s*(\[\s*($|[\[\]{"'])|-\s*$|-\s+([\[{]|\w+\s*:\s|["']?(\+|insert|add)\s+\S+\s+\S))"""
)


def is_trace(reading: Reading) -> bool:
    return reader.is_json_lines(reading.text)


def read_trace(reading: Reading) -> Iterator[Entry]:
    """A trace's own updates, on its own vertices."""
    return _trace_entries(reading, reader.read_trace(reading.text))


def _trace_entries(reading: Reading, opened: reader.Trace) -> Iterator[Entry]:
    header = opened.header
    if reading.bipartite:
        raise InputError("--bipartite is not for a trace, whose vertices are numbered as one set")
    reading.n = header.n
    reading.labels = [str(label) for label in header.labels] if header.labels else None
    for first, updates in _with_the_unanswered(opened):
        for reading.line, update in enumerate(updates, first):
            _check_range(update.u, header.n)
            _check_range(update.v, header.n)
            inserts, weight = update.op == "insert", None
            if inserts:
                weight = reading.weight(None if update.weight is None else shown(update.weight))
            yield None, reading.line, inserts, str(update.u), str(update.v), weight


def _with_the_unanswered(opened: reader.Trace) -> reader.Batches:
    try:
        yield from opened.batches
    except reader.Unanswered as last:
        yield last.line or 0, [last.update]


def _check_range(vertex: int, n: int) -> None:
    if not 0 <= vertex < n:
        hint = "; the ids look 1-based, but must count from 0" if vertex == n > 0 else ""
        raise InputError(f"vertex {shown(vertex)} is out of range for n = {n}{hint}")


def is_yaml(reading: Reading) -> bool:
    first = b"".join(reading.text.peek(1))
    return bool(_YAML_LIST.match(first)) or reader.is_yaml(reading.text)


def read_yaml(reading: Reading) -> Iterator[Entry]:
    """A YAML trace, a list of updates, or a mapping with such a list under `updates`."""
    from matchaudit.trace.yaml_document import Items, Keys, load, typed

    reading.line = first = reading.text.next_line
    items = document = load(reading.text)
    if isinstance(document, Keys):
        if "format" in document:
            opened = reader.yaml_trace(document, reading.text.source, first)
            yield from _trace_entries(reading, opened)
            return
        reading.line = document.lines.get("n")
        reading.n = n = typed(document.get("n", ""))
        if n is not None and (type(n) is not int or n < 0):
            raise InputError(f'"n" must be a whole number; found {shown(n)}')
        if "labels" in document:
            reading.notes.append('"labels" was not used, since the file has no trace header.')
        items, reading.line = document.get("updates"), document.lines.get("updates", first)
    if not isinstance(items, Items):
        raise InputError('expected a list of updates, alone or under the key "updates"')
    clock = values.Clock(reading.notes)
    timed = None
    for reading.line, item in zip(items.lines, items, strict=True):
        entry = _item(reading, reading.line, item, clock)
        if timed is not None and timed != (entry[0] is not None):
            raise InputError("some updates have a time and some have none")
        timed = entry[0] is not None
        yield entry


def _item(reading: Reading, line: int, item: Any, clock: values.Clock) -> Entry:
    """`{op: insert, u: a, v: b}`, `[insert, a, b]`, `insert: [a, b]` or `insert a b`."""
    if isinstance(item, dict) and len(item) == 1 and item.keys() <= values.OPERATION_WORDS.keys():
        [(op, rest)] = item.items()
        item = [op, *(rest.split() if isinstance(rest, str) else rest)]
    if not isinstance(item, dict):
        fields = item.split() if isinstance(item, str) else [_scalar(field) for field in item]
        return typed_entry(reading, line, fields)
    named: dict[str, str] = {}
    for key, value in item.items():
        if role := role_of(key):
            if role in named and key != role:
                continue
            named[role] = _scalar(value)
    for role in ("u", "v") if "time" in named else ("op", "u", "v"):
        if role not in named:
            raise InputError(f'the update has no "{role}"')
    inserts = values.operation(named.get("op", "+"))
    time = clock.time(named["time"]) if "time" in named else None
    weight = reading.weight(named.get("weight")) if inserts else None
    return time, line, inserts, named["u"], named["v"], weight


def _scalar(node: Any) -> str:
    if not isinstance(node, str):
        raise InputError(f"expected a name or a number; found {shown(node)}")
    return "" if type(node) is str and node in ("~", "null") else str(node)
