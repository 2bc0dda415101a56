"""Operations that are written as codes, such as 1 and 2, whose meaning only `--ops` can give.

Nothing here chooses a reading. It only refuses one, and says which `--ops` fits the rows.
"""

import shlex
from collections.abc import Iterator
from itertools import islice, permutations

from matchaudit.errors import InputError
from matchaudit.trace.decoding import shown
from matchaudit.updates.formats.columns import LEADING, Layout
from matchaudit.updates.formats.deletions import Histories, Tally
from matchaudit.updates.formats.reading import FEW_CODES, Reading
from matchaudit.updates.formats.values import OPERATION_WORDS, UnknownOperation, is_numeric

_NO_CHANCE = 3  # deletions, all of which find their edge


def refuse_if_dropped(reading: Reading, read: Layout) -> None:
    """Refuse a reading with no operation, if a column has codes that it makes nothing of."""
    if found := _coded_column(reading, read):
        raise _refusal(reading, *found, f"If every row is an edge, pass --columns {read} instead")


def refuse_if_inverted(reading: Reading, read: Layout, absent: int) -> None:
    """Refuse 0 for deletion, if that missed `absent` edges and the reverse would miss few."""
    histories = Histories(reading.rows, read)
    missed = histories.tally({"0": True, "1": False}).missed
    if "0" in histories.codes and 10 * missed < min(absent, histories.tally().missed):
        cause = f"if 0 deletes, {absent:,} deletions find no edge; it seems to insert"
        advice = f"Pass {_columns(reading, read)}--ops 0,1 to read it so"
        raise InputError(f"{cause}. {advice}", None, reading.rows.sample[0][0])


def with_advice(reading: Reading, error: InputError) -> InputError:
    """The refusal of a list or table, with the `--ops` that would read it, if there is one."""
    if (read := reading.positions) and isinstance(error, UnknownOperation):
        histories = Histories(reading.rows, read)
        is_coded = len(histories.codes) <= min(FEW_CODES, histories.rows - 1)
        advice = f". {_advice(reading, read, histories)}" * is_coded
        return InputError(error.cause + advice, None, error.line)
    is_open = reading.detected and not (reading.columns or (read and read.op is not None))
    if is_open and (found := _coded_column(reading, read if reading.header else None)):
        offers = error.cause.partition(". Pass ")[2]
        if not ("op" in offers and found[1].tally().sound):  # then they are known, and offered
            return _refusal(reading, *found, f"Otherwise pass {offers or '--columns'}")
    return error


def _coded_column(reading: Reading, read: Layout | None) -> tuple[Layout, Histories] | None:
    """A column that seems to hold operations, beside the columns whose edges they act on."""
    dropped = None
    for layout, is_likely in _candidates(reading, read):
        rows = islice(reading.rows, len(reading.rows.sample[0][1]) < 3, None)  # less any counts
        histories = Histories(rows, layout)
        if _are_operations(histories, is_likely):
            return layout, histories
        is_dropped = read and layout == read._replace(op=0) and read.t is None and 0 not in read
        if is_dropped and not reading.header and 1 < len(histories.codes) <= 4:
            dropped = (layout, histories) if 2 * len(histories.codes) <= histories.rows else None
    return dropped


def _candidates(reading: Reading, read: Layout | None) -> Iterator[tuple[Layout, bool]]:
    """The readings with a column of few values as the operation, and whether each is likely."""
    rows = [row for row in reading.rows.spread() if len(row) > 2]
    used = read.roles() if read else {}
    for op in range(min(len(rows[0]), 12) if rows else 0):
        cells = [row[op] for row in rows if len(row) > op]
        is_vertex, codes = used.get(op) in ("u", "v"), set(cells)
        are_words, are_short = not is_numeric(cells[0]), max(map(len, codes)) == 1
        are_snapshots = op > 0 and not (are_words or reading.header) and cells == sorted(cells)
        if len(codes) > FEW_CODES // (1 + is_vertex) or are_snapshots:
            continue
        is_likely = reading.window is None and are_short
        if read and not is_vertex and not (op in used and reading.header):
            others = {role: i for role, i in read._asdict().items() if i != op}
            are_verbs = are_words and (len(codes) == 2 or op == 0 or bool(reading.header))
            yield Layout(**others | {"op": op}), op not in used and (is_likely or are_verbs)
        ends = (op + 1, op + 2) if op + 2 < len(rows[0]) else (0, 1)
        is_new = {*ends} != {*read[:2]} if read else True
        if is_new and op not in ends and not reading.header and not (op and is_vertex):
            is_varied = len({row[ends[1]] for row in rows if len(row) > ends[1]}) > 1
            are_verbs = are_words and (not read or all(is_numeric(rows[0][i]) for i in ends))
            yield Layout(*ends, op), is_varied and (is_likely or are_verbs)


def _are_operations(histories: Histories, is_likely: bool) -> bool:
    """Whether the codes say so themselves, or two of them fit the rows throughout.

    One deletion is enough where operations are likely, and the first row inserts.
    """
    codes = [*histories.codes]
    if not 1 < len(codes) <= FEW_CODES:
        return False
    if {"v", "e"} <= {*codes} or any(OPERATION_WORDS.get(c) is False and c[1:] for c in codes):
        return True
    is_likely = is_likely and len(codes) < min(histories.rows, 4)
    for (inserts, _), tally in _fits(histories).items():
        needed = 1 if is_likely and inserts == codes[0] else max(_NO_CHANCE, len(codes))
        if (tally.sound or 0) >= max(needed, 20 * tally.missed):
            return True
    return False


def _fits(histories: Histories) -> dict[tuple[str, str], Tally]:
    """The codes to insert and delete under which most deletions find their edge, best first."""
    fits = [
        ((a, b), tally)
        for a, b in permutations(islice(histories.codes, FEW_CODES), 2)
        if OPERATION_WORDS.get(a, True) and not OPERATION_WORDS.get(b)
        if 2 * (tally := histories.tally({a: True, b: False})).missed < tally.deletions
    ]
    return dict(sorted(fits, key=lambda f: 3 * f[1].missed + f[1].repeated - f[1].deletions))


def _refusal(reading: Reading, layout: Layout, histories: Histories, other: str) -> InputError:
    codes = ", ".join(map(shown, histories.codes))
    cause = f"column {(layout.op or 0) + 1} seems to hold operations, as the codes {codes}. "
    for code in [code for code, width in histories.codes.items() if width == 2][:1]:
        cause += f"Rows with {shown(code)} name one vertex, and such operations are not read. "
    advice = _advice(reading, layout, histories)
    return InputError(f"{cause}{advice}. {other}", None, reading.rows.sample[0][0])


def _advice(reading: Reading, layout: Layout, histories: Histories) -> str:
    fits, codes = _fits(histories), histories.codes
    pairs = [pair for k, pair in enumerate(fits) if k == 0 or (k < 3 and not fits[pair].missed)]
    if not pairs:  # then no other code deletes edges of this graph
        inserts = min(codes, key=lambda code: (code != "e", not OPERATION_WORDS.get(code)))
        pairs = [(inserts, "none" if "delete" in codes else "delete")]
    offers = [
        f"{_columns(reading, layout)}--ops {shlex.quote(f'{a},{b}')} if {shown(a)} inserts and "
        + (f"{shown(b)} deletes" if b in codes else "nothing deletes")
        for a, b in pairs
    ]
    others = ", which skips rows with any other code" * bool(codes.keys() - {*pairs[0]})
    return f"Pass {'; or '.join(offers)}{others}"


def _columns(reading: Reading, layout: Layout) -> str:
    """The `--columns` that `--ops` needs beside it, if any."""
    found = reading.positions if reading.header else LEADING._replace(w=layout.w)
    return f"--columns {layout} " * bool(reading.columns or layout != found)
