"""NetworkX's edges, as it writes them, `u v {'weight': 4}`, or prints them, `(u, v)`."""

import re
from collections.abc import Iterator

from matchaudit.errors import InputError
from matchaudit.trace.decoding import shown
from matchaudit.updates.formats.reading import Entry, Reading
from matchaudit.updates.formats.rows import sample_lines, text_lines

_TUPLE = r"\([^()]*\)"
_NAME = r"""\s*('[^']*'|"[^"]*"|[^\s,()]+)\s*"""
_PRINTED = re.compile(rf"\({_NAME},{_NAME}((?:, ?\{{.*\}})?)\),?")
_OF_A_GRID = re.compile(rf"({_TUPLE}) ({_TUPLE})((?: \{{.*\}})?)")
_WRITTEN = re.compile(r"([^\s,]+)[\s,]+([^\s,]+)[\s,]+(\{.*\})")
_WEIGHT = re.compile(r"'weight': (?:np\.\w+\()?([^,)}]+)")


def _fields(line: str) -> re.Match[str] | None:
    return _PRINTED.fullmatch(line) or _OF_A_GRID.fullmatch(line) or _WRITTEN.fullmatch(line)


def is_edgelist(reading: Reading) -> bool:
    lines = sample_lines(reading.lines)
    fitting = sum(bool(_fields(line) or re.fullmatch(_TUPLE + ",?", line)) for line in lines)
    return 2 * fitting > len(lines) or any(map(_PRINTED.fullmatch, lines[-1:]))


def read_edgelist(reading: Reading) -> Iterator[Entry]:
    lines = text_lines(reading.lines)
    for reading.line, line in lines:
        if not (fields := _fields(line)):
            raise InputError(f"expected `u v {{attributes}}` or `(u, v)`; found {shown(line)}")
        found = _WEIGHT.search(fields[3])
        weight = reading.weight(found and found[1])
        u, v = fields.group(1, 2)
        if fields.re is _PRINTED:
            u, v = (name[1:-1] if name[0] in "'\"" else name for name in (u, v))
        yield None, reading.line, True, u, v, weight
