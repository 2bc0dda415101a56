"""Reading the lines that answer one run. A line that cannot be used raises `Fault`."""

from collections.abc import Sequence
from contextlib import suppress
from operator import attrgetter

from matchaudit.errors import InputError
from matchaudit.programs.talking import faults
from matchaudit.programs.talking.faults import Fault
from matchaudit.programs.talking.plain_answers import plain_header, plain_update
from matchaudit.programs.talking.requests import request_of
from matchaudit.trace.decoding import (
    REFUSALS,
    decode_update,
    parse_json,
    parse_update,
    shown,
    to_header,
)
from matchaudit.trace.records import Header, Mate, Update
from matchaudit.updates.sequence import Change

_as_change = attrgetter("op", "u", "v", "weight")
_listing = attrgetter("matching")


class AnswerLines:
    """It starts from the `line` that answers `reset`, and knows if the run is sparse or weighted.

    `makes_weights` says that the program is sent no weights, but gives its own in a weighted trace.
    """

    def __init__(self, request: str, line: bytes, n: int, sparse: bool, weighted: bool) -> None:
        try:
            plain = plain_header(line, n)
        except InputError as error:
            raise bad_record(request, error) from None
        self.header = header = plain or _json_header(request, line, n)
        if sparse:
            header.variant = "batched"
        self.is_plain = plain is not None
        self.makes_weights = header.variant == "weighted" and not weighted
        self._is_sparse = sparse
        self._takes_mates = header.detail == "matching" and header.variant is None
        self._lists_both_ways: bool | None = None

    def update(self, change: Change, line: bytes) -> Update:
        """An answer as an update, with the weight that was sent."""
        op, u, v, weight = change
        if self._is_sparse and not line:
            return Update(op, u, v, weight)
        try:
            update = plain_update(line, op, u, v) if self.is_plain else _json_update(change, line)
        except InputError as error:
            raise bad_record(request_of(change), error) from None
        if update.matching and self._lists_both_ways is not False:
            self._list_once(update)
        if not self._takes_mates and (message := _disagreement(update)):
            raise Fault("matching/mates", message)
        if weight is not None or not self.makes_weights:
            update.weight = weight
        return update

    def usual(self, changes: Sequence[Change], lines: Sequence[bytes]) -> list[Update] | None:
        """The updates, far more quickly, if no line needs more than decoding."""
        if self.is_plain or self._is_sparse:
            return None
        with suppress(*REFUSALS):
            updates = list(map(decode_update, lines))
            is_listed_once = self._lists_both_ways is False or not any(map(_listing, updates))
            if is_listed_once and list(map(_as_change, updates)) == changes[: len(lines)]:
                return updates
        return None

    def _list_once(self, update: Update) -> None:
        """The first listing of a run decides whether its pairs stand in both directions."""
        pairs = update.matching or []
        listed = set(pairs)
        lone = [(u, v) for u, v in pairs if u == v or (v, u) not in listed]
        if self._lists_both_ways is None:
            self._lists_both_ways = not lone
        if self._lists_both_ways and len(listed) == len(pairs):  # a repeat is for the auditor
            update.matching = [(u, v) for u, v in pairs if u < v]
            for u, v in lone[:1]:
                other = min((w for x, w in pairs if x == v), default=-1)
                update.events = Mate(u, v), Mate(v, other), *update.events


def bad_record(request: str, error: InputError) -> Fault:
    message = f"The answer to `{request}` is not a valid record: {error.cause}."
    return Fault(faults.BAD_RECORD, message)


def wrong_answer(request: str, found: str) -> Fault:
    message = (
        f"The program answered `{request}` with {found}.\n"
        "Each line of input needs exactly one line back, and it must be about that line."
    )
    return Fault(faults.WRONG_ANSWER, message)


def quoted(line: bytes) -> str:
    return shown(line[:50].decode(errors="replace"))


def _disagreement(update: Update) -> str | None:
    """In words, the two mates that an answer starts with, where a trace has no place for them."""
    match update.events:
        case (Mate(v, w), Mate(other, x), *_) if other == w and (x != v or v == w):
            has = "none" if x == -1 else f"the mate {x}"
            itself = f"Vertex {v} has itself as its mate."
            return itself if v == w else f"Vertex {v} has the mate {w}, but {w} has {has}."
    return None


def _json_header(request: str, line: bytes, n: int) -> Header:
    record = _json(request, line)
    if isinstance(record, dict) and "op" in record and "format" not in record:
        raise wrong_answer(request, "an update's line, not a header")
    try:
        header = to_header(record)
    except InputError as error:
        raise bad_record(request, error) from None
    if header.n != n:
        raise wrong_answer(request, f"a header whose n is {header.n}, not {n}")
    return header


def _json_update(change: Change, line: bytes) -> Update:
    """The edge's ends may come back in either order. A bad record raises `InputError`."""
    op, u, v, _ = change
    try:
        update = parse_update(line)
    except InputError:
        record = _json(request_of(change), line)
        if isinstance(record, dict) and "format" in record and "op" not in record:
            raise wrong_answer(request_of(change), "a header") from None
        raise
    if update.u != u or update.v != v or update.op != op:
        if (update.op, update.v, update.u) != (op, u, v):
            other = f"the line of the wrong update, `{update.op} {update.u} {update.v}`"
            raise wrong_answer(request_of(change), other)
        update.u, update.v = u, v
    return update


def _json(request: str, line: bytes) -> object:
    try:
        return parse_json(line)
    except InputError as error:
        message = (
            f"The answer to `{request}` is not JSON: {quoted(line)}.\n"
            f"{error.cause[0].upper()}{error.cause[1:]}.\n"
            "Standard output is for answers alone; write anything else to standard error."
        )
        if request.startswith("reset"):
            message += "\nTo do without JSON, answer `reset` with `ok`."
        raise Fault(faults.NOT_JSON, message) from None
