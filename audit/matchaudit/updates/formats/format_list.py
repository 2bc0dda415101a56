"""The formats of update sequences. A new one is one entry in `FORMATS`."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from matchaudit.errors import InputError
from matchaudit.trace.decoding import shown
from matchaudit.updates.formats import (
    dimacs,
    documents,
    edgelist,
    freehand,
    konect,
    lists,
    matrix_market,
    metis,
    table,
)
from matchaudit.updates.formats.reading import Entry, Reading
from matchaudit.updates.formats.unread_formats import refuse_if_adjacency_matrix, refuse_if_unread


class Format(NamedTuple):
    """`--columns` is taken by a format, or overrides it as a mere guess, or is refused by it."""

    recognises: Callable[[Reading], bool] | None
    read: Callable[[Reading], Iterator[Entry]]
    columns: Literal["taken", "overrides", "refused"] = "overrides"


FORMATS = {  # the first that recognises an input reads it
    "trace": Format(documents.is_trace, documents.read_trace, "refused"),
    "yaml": Format(documents.is_yaml, documents.read_yaml, "refused"),
    "matrix-market": Format(matrix_market.is_matrix, matrix_market.read_matrix, "refused"),
    "metis": Format(metis.is_metis, metis.read_metis),
    "dimacs": Format(dimacs.is_dimacs, dimacs.read_dimacs, "refused"),
    "networkx": Format(edgelist.is_edgelist, edgelist.read_edgelist),
    "freehand": Format(freehand.is_freehand, freehand.read_freehand),
    "konect": Format(konect.is_konect, konect.read_konect),
    "konect-dynamic": Format(None, konect.read_dynamic),
    "dynmatch": Format(lists.is_dynmatch, lists.read_dynmatch),
    "csv": Format(table.is_table, table.read_table, "taken"),
    "typed": Format(lists.is_typed, lists.read_typed),
    "edges": Format(None, table.read_edges, "taken"),
    "snap": Format(None, table.read_snap, "taken"),
    "list": Format(lambda _: True, table.read_list, "taken"),
}
_ALIASES = {"seq": "dynmatch", "tsv": "csv", "yml": "yaml", "json": "yaml", "jsonl": "trace"}
_ALIASES |= {"mtx": "matrix-market", "matrixmarket": "matrix-market"}


def named(name: str) -> str:
    """The format that the user asked for."""
    key = _ALIASES.get(name.lower(), name.lower())
    if key not in FORMATS:
        raise InputError(f"unknown format {shown(name)}; --format takes {', '.join(FORMATS)}")
    return key


def detect(reading: Reading) -> str:
    """The format of an input, going by its content."""
    if reading.own_csv and table.is_table(reading):
        return "csv"
    if not reading.own_csv:
        refuse_if_unread(reading.text)
    found = next(
        name
        for name, format in FORMATS.items()
        if not ((reading.columns or reading.ops) and format.columns == "overrides")
        and not (reading.own_csv and format.columns == "refused")
        and format.recognises
        and format.recognises(reading)
    )
    if found in ("csv", "list") and not (reading.columns or reading.ops):
        refuse_if_adjacency_matrix(reading)
    return found


def read(name: str, reading: Reading) -> Iterator[Entry]:
    """The entries of an input in the format of this name."""
    format = FORMATS[name]
    if reading.ops and name in ("dynmatch", "typed", "list"):
        return table.read_coded(reading)
    if (reading.columns or reading.ops) and format.columns != "taken":
        flag = "--columns" if reading.columns else "--ops"
        raise InputError(f"{flag} is for lists and tables, not for the format {name}")
    return format.read(reading)
