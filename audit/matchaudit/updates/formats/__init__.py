"""Update sequences, read from the files that people have and written as DynMatch sequences.

Data flows one way: lines, rows of fields, a format's entries, changes to a graph.
"""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

from matchaudit.errors import InputError
from matchaudit.files.atomic import atomic_output
from matchaudit.files.lines import open_text
from matchaudit.trace.decoding import shown
from matchaudit.updates.formats import codes, format_list
from matchaudit.updates.formats.changes import to_sequence
from matchaudit.updates.formats.columns import parse_columns, parse_ops
from matchaudit.updates.formats.reading import Reading, Time
from matchaudit.updates.formats.unread_formats import unread_shape
from matchaudit.updates.sequence import UpdateSequence

__all__ = ["read_updates", "write_updates"]


def read_updates(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    window: float | None = None,
    weighted: bool = False,
    columns: str | None = None,
    bipartite: bool | None = None,
    ops: str | None = None,
) -> UpdateSequence:
    """The update sequence in the file at `path`, or on standard input for `-`.

    `format` overrides detection. `window` turns timed contacts into updates. With `weighted`,
    every insertion must have a weight, and carries it. `columns` names the columns, as in `t,u,v`,
    `bipartite` says whether the two vertex columns have ids of their own, and `ops` gives the
    codes that insert and delete, as in `1,2`.
    """
    chosen = None if format is None else format_list.named(format)
    span = None if window is None else _exact(window)
    layout = None if columns is None else parse_columns(columns)
    meanings = None if ops is None else parse_ops(ops)
    with open_text(path) as text:
        reading = Reading(text, span, weighted, chosen is None, layout, bipartite, meanings)
        try:
            chosen = chosen or format_list.detect(reading)
            sequence = _read(chosen, reading)
        except InputError as error:  # a cut input is an error here: nothing of it is run
            raise InputError(error.cause, text.source, error.line or reading.line) from None
        except MemoryError:
            cause = "the graph is too large for the memory available"
            raise InputError(cause, text.source, reading.line) from None
    if reading.skipped and not (sequence.length or any(sequence.ignored.values())):
        raise InputError("no row has a code of --ops as its operation", text.source)
    if not (sequence.length or any(sequence.ignored.values()) or reading.n is not None):
        raise InputError("the input holds no updates", text.source)
    is_open = chosen in ("csv", "list") and reading.bipartite is None
    if is_open and sequence.ignored["loops"] and "--bipartite" not in " ".join(sequence.notes):
        sequence.notes.append(
            "Rows with the same vertex twice were dropped as loops. If the two columns have ids of "
            "their own, as users and items do, pass --bipartite."
        )
    if reading.ops:
        sequence.ignored["other_codes"] = reading.skipped.total()
    if reading.skipped:
        sequence.notes.append(f"The codes skipped: {', '.join(map(shown, reading.skipped))}.")
    sequence.has_weights = weighted or reading.has_weights
    sides = "two sides" if reading.bipartite else "one side"
    sequence.read_as = f"Read as {chosen}{_in_columns(reading)}, on {sides}."
    return sequence


def _read(format: str, reading: Reading) -> UpdateSequence:
    """Read it all. Rows whose meaning the user has not given are then looked over for codes."""
    is_open = format in ("dynmatch", "typed", "csv", "list") and not reading.ops
    try:
        sequence = to_sequence(reading, format_list.read(format, reading))
    except InputError as error:
        with suppress(InputError):  # a fault further down, which must not hide this one
            if is_open and reading.rows.sample:
                is_list = format == "list" and not reading.columns
                error = (is_list and unread_shape(reading)) or codes.with_advice(reading, error)
        raise error from None
    if is_open and reading.detected and (read := reading.positions):
        if read.op is None and not reading.columns:
            codes.refuse_if_dropped(reading, read)
        elif read.op is not None and (absent := sequence.ignored["absent_deletions"]) > 1:
            codes.refuse_if_inverted(reading, read, absent)
    return sequence


def _in_columns(reading: Reading) -> str:
    if not (layout := reading.positions):
        return ""
    names = reading.header or []
    used = [shown(names[i])[1:-1] for i in layout.roles() if i < len(names)]
    named = f" ({', '.join(used)})" if names and ",".join(used) != str(layout) else ""
    return f", with the columns {layout}{named}"


def _exact(window: float) -> Time:
    """The window as it was typed, so that 0.3 - 0.1 is 0.2."""
    if not 0 < window < math.inf:
        raise InputError(f"--window must be a positive number of seconds; found {window}")
    return int(window) if window == int(window) else Decimal(str(window))


def write_updates(
    path: str | os.PathLike[str], n: int, changes: Iterable[tuple[str, int, int]], *, length: int
) -> None:
    """Write `length` changes (op, u, v) as a DynMatch sequence. `-` is standard output."""
    codes = {"insert": 1, "delete": 0}
    with atomic_output(path) as file:
        file.write(b"# %d %d\n" % (n, length))
        file.writelines(b"%d %d %d\n" % (codes[op], u, v) for op, u, v in changes)
