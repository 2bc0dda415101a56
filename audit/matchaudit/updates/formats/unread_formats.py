"""Graph formats that are not read. Each is refused by name, lest it be taken for a list."""

import re
import shlex
from itertools import groupby, islice

from matchaudit.errors import InputError
from matchaudit.files.lines import Text
from matchaudit.updates.formats.column_names import role_of
from matchaudit.updates.formats.reading import FEW_CODES, Reading
from matchaudit.updates.formats.rows import SAMPLE

_FORMATS = (  # its name, how it starts, and how NetworkX reads it
    ("GraphML", rb"(?s)<(.*<)?graphml\b", "read_graphml(f)"),
    ("GEXF", rb"(?s)<(.*<)?gexf\b", "read_gexf(f)"),
    ("XML", rb"<\?xml|<!doctype", None),
    ("GML", rb"((creator|version)\s.*\n\s*)*graph\s*\[", "read_gml(f,label=None)"),
    ("Pajek", rb"\*(network\b|vertices\s)", "read_pajek(f)"),
    ("LEDA", rb"leda\.graph\b", "read_leda(f)"),
    ("GraphStream's DGS", rb"dgs00\d\s*\n", None),
    ("Graphviz's DOT", rb"""(strict\s+)?(di)?graph\s*(\w+|".*")?\s*\{""", None),
    ("UCINET's DL", rb"dl[\s,]+n[rcm]?\s*=", None),
    ("Ligra's adjacency format", rb"(weighted)?adjacencygraph\s*\n", None),
    ("GDF", rb"nodedef>", None),
)


def refuse_if_adjacency_matrix(reading: Reading) -> None:
    """A square of numbers, perhaps with a line above it and a name before each row."""
    sample = reading.rows.sample
    if not sample or {"u", "v"} <= set(map(role_of, sample[0][1])):
        return
    for above, before in (0, 0), (1, 0), (1, 1):
        rows = [fields[before:] for _, fields in sample[above:]]
        if _starts_a_matrix(rows) and sum(1 for _ in reading.rows) == above + len(rows[0]):
            cause = (
                "this looks like an adjacency matrix, which is not read. Save it as Matrix "
                "Market, as scipy.io.mmwrite does, or pass --columns if it is a list"
            )
            raise InputError(cause, None, sample[0][0])


def _starts_a_matrix(rows: list[list[str]]) -> bool:
    """Whether the diagonal is zero, and the rest is symmetric or has only one other value."""
    if len(rows) < 3 or not all(len(rows) <= len(row) == len(rows[0]) for row in rows):
        return False
    if any(row[i].strip("0.e+") for i, row in enumerate(rows)):
        return False
    square = [tuple(row[: len(rows)]) for row in rows]
    return square == list(zip(*square, strict=True)) or len(set().union(*square)) == 2


def unread_shape(reading: Reading) -> InputError | None:
    """Why a list was refused, if its rows differ in length in a way that has a name."""
    first, body = reading.rows.sample[0][0], reading.rows.body()
    by_length = groupby((row for _, row in islice(reading.rows, 1, None)), len)
    runs = [(n, {row[0] for row in islice(run, SAMPLE)}) for n, run in islice(by_length, 3)]
    if len(body[0]) < 3 and runs and runs[-1][1] == {"e"}:
        cause = "the lines `e u v` are DIMACS edges, but the counts above them are not `p edge n m`"
    elif [length for length, _ in runs] == [2, 3] and len(runs[1][1]) <= FEW_CODES:
        cause = (
            "this looks like a list of edges and then a list of updates, which is not read. "
            "Put the code that inserts before each edge, and name the codes with --ops"
        )
    elif len({*map(len, body)}) > 2 and len({row[0] for row in body}) == len(body):
        cause = (
            "the rows differ in length and each starts with another vertex, as in an adjacency "
            "list, which is not read. Save it as lines of `u v`"
        )
    else:
        return None
    return InputError(cause, None, first)


def refuse_if_unread(text: Text) -> None:
    start = b"\n".join(line[:1000].strip() for line in text.peek(50)) + b"\n"
    for name, pattern, read in _FORMATS:
        if not re.match(pattern, start, re.I):
            continue
        advice = "Save it as lines of `u v`, or of `insert u v` and `delete u v`"
        if read:
            file = text.source if text.source != "-" and text.source.isprintable() else "FILE"
            program = (
                "import csv,sys,networkx;f=sys.argv[1];csv.writer(sys.stdout,quoting=2).writerows("
                f"[('source','target','weight'),*networkx.{read}.edges(data='weight')])"
            )
            advice = (
                "NetworkX converts its edges, without any times: "
                f'python -c "{program}" {shlex.quote(file)} > edges.csv'
            )
        raise InputError(f"this is {name}, which is not read. {advice}", None, text.next_line)
