"""Answers in words, from a program that writes no JSON. A bad one raises `InputError`."""

import re
from typing import NoReturn

from matchaudit.errors import InputError
from matchaudit.trace.decoding import REFUSALS, decode_update, shown, to_header, to_update
from matchaudit.trace.records import FIRST_DETAIL, FORMAT, VERSION, Header, Op, Update

_NUMBER = re.compile(rb"[-+]?[0-9]{1,20}")
_NAMES = {name.encode() for name in FIRST_DETAIL}
_PLAIN = b"abcdefghijklmnopqrstuvwxyz0123456789- \t\r\n"

# The words of a sound line of the common events, as pieces of its JSON.
_AS_JSON = {name: b'],["%s"' % name for name in _NAMES} | {
    name: b',"%s"' % name for name in (b"deterministic-settle", b"random-settle")
}


def plain_header(line: bytes, n: int) -> Header | None:
    """The header that `ok [DETAIL [BASE]]` stands for, or None if the line is something else."""
    words = line.removeprefix(b"\xef\xbb\xbf").lower().split()
    if words[:1] != [b"ok"]:
        return None
    if len(words) > 3:
        raise InputError(f"it must be `ok`, or `ok DETAIL [BASE]`; found {_quoted(line)}")
    record = {"format": FORMAT, "version": VERSION, "n": n, "detail": "matching"}
    return to_header(record | dict(zip(("detail", "base"), map(_value, words[1:]), strict=False)))


def plain_update(line: bytes, op: Op, u: int, v: int) -> Update:
    """The update whose answer is `line`: its events, then perhaps `matching` and all the pairs."""
    words = line.split()
    if not words:
        return Update(op, u, v)
    if words[0] in _NAMES and not line.translate(None, _PLAIN):
        events = b"".join([_AS_JSON.get(word) or b"," + word for word in words])[2:]
        try:
            update = decode_update(b'{"op":"insert","u":0,"v":0,"events":[%s]]}' % events)
        except REFUSALS:
            pass
        else:
            return Update(op, u, v, None, update.events)
    return _word_by_word(line.lower().split(), Update(op, u, v))


def _word_by_word(words: list[bytes], update: Update) -> Update:
    if b"matching" in words:
        start = words.index(b"matching")
        words, listed = words[:start], words[start + 1 :]
        for word in listed:
            if not _NUMBER.fullmatch(word):
                _refuse(word, "only vertices may follow `matching`")
        if len(listed) % 2:
            raise InputError(f"`matching` must be followed by pairs; found {len(listed)} vertices")
        vertices = map(int, listed)
        update.matching = list(zip(vertices, vertices, strict=True))
    events: list[list[object]] = []
    for word in words:
        if word in _NAMES:
            events.append([])
        elif not events:
            _refuse(word, "an answer must start with an event, such as `match`, or with `matching`")
        elif not (_NUMBER.fullmatch(word) or events[-1] == ["call"]):
            _refuse(word, "a word must be the name of an event, or an integer")
        events[-1].append(_value(word))
    update.events = to_update({"op": update.op, "u": 0, "v": 0, "events": events}).events
    return update


def _value(word: bytes) -> int | str:
    return int(word) if _NUMBER.fullmatch(word) else word.decode(errors="replace")


def _quoted(text: bytes) -> str:
    return shown(text[:99].decode(errors="replace"))


def _refuse(word: bytes, rule: str) -> NoReturn:
    raise InputError(f"{rule}; found {_quoted(word)}")
