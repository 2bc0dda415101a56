"""Answering the live protocol for a Python class.

There are some more requests. After `mute` or `sparse`, and until the next `reset`, an update is
only made, and its answer is empty. `mute` is for measuring time, so many answers share one write,
and `matching` then asks for the whole matching as a plain answer. An update that ends in `?` asks
for the matching too: it ends a batch of a sparse run, and is listed beside a class's own events.
"""

from __future__ import annotations

import dis
import faulthandler
import gc
import json
import linecache
import operator
import os
import signal
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from types import FrameType
from typing import Any

from ....files.python_objects import find
from . import DETECTED, MARK, UNUSABLE, Flags, forms
from .class_methods import Calls, Misfit
from .forms import Answers, Unreadable
from .functions import FunctionCalls, require_kind

_HEADER = b'{"format":"matchaudit-trace","version":1,"n":%d,"detail":"%s","implementation":%s'

_OWN = os.path.dirname(__file__), "<string>"
_OF_STEPS = "call", "return", "sample"

VERTICES_PER_UPDATE = 16
"""A class that tells its own events is asked for its matching once in n over so many updates."""


class Server:
    """Each answer is written at once, so that a crash or a hang is seen at its own update."""

    def __init__(self, calls: Calls, output: int) -> None:
        self._calls = calls
        self._output = output
        self._is_muted = self._is_sparse = False
        self._unlisted = 0
        self._threshold = gc.get_threshold()[0]
        self._form: str | None = None
        self._said = ""
        self._n = self._seed = 0
        self._first: tuple[int, int] | None = None
        self._updates: dict[bytes, Callable[..., object]] = {}
        self._matching: Any = None
        self._so_far = bytearray()

    def serve(self, reads: Iterable[list[bytes]]) -> None:
        """Answer each request, or say why that cannot be done. The class's own errors go on up."""
        try:
            for requests in reads:
                self._serve(requests)
        except Exception as error:
            doubt = self._doubt(error)
            if not doubt:
                raise
            _refuse(self._output, doubt)

    def _serve(self, requests: list[bytes]) -> None:
        if self._is_muted and requests[-1][:1] in b"id" and b"reset" not in b"".join(requests):
            self._serve_muted(requests)
            return
        for request in requests:
            op, *numbers = request.split()
            if op == b"insert" or op == b"delete":
                is_asked = numbers[-1] == b"?" and bool(numbers.pop())
                answer = self._update(op, list(map(int, numbers)), is_asked)
            elif op == b"reset":
                answer = self._reset(*map(int, numbers))
            elif op == b"mute":
                gc.collect()  # or the cycles of earlier runs would be billed to this one
                answer, self._is_muted = b"\n", True
            elif op == b"sparse":
                # Or the cycle collector takes most of a large run's time, to walk live objects.
                gc.set_threshold(max(self._threshold, self._n))
                answer, self._is_sparse = b"\n", True
            else:
                answer = self._whole_matching()
            _write(self._output, answer)

    def _serve_muted(self, requests: list[bytes]) -> None:
        """Here one write answers them all, since the cost of a write would hide the class's."""
        words = b" ".join(requests).split()
        done = 0
        try:
            if len(words) > 3 * len(requests):  # with weights
                for op, *numbers in map(bytes.split, requests):
                    self._updates[op](*map(int, numbers))
                    done += 1
                return
            calls = map(self._updates.__getitem__, words[::3])
            for call, u, v in zip(calls, map(int, words[1::3]), map(int, words[2::3])):  # noqa: B905
                call(u, v)
                done += 1
        finally:
            self._calls.events.clear()
            _write(self._output, b"\n" * done)

    def _reset(self, n: int, seed: int) -> bytes:
        self._updates, self._matching = {}, None  # the last object goes before the next one comes
        if self._is_sparse and self._n > self._threshold:
            gc.set_threshold(self._threshold)
            gc.collect()
        self._n, self._seed, self._first, self._is_muted = n, seed, None, False
        self._is_sparse, self._unlisted = False, 0
        self._so_far.clear()
        self._make()
        self._answers = self._new_answers()
        self._is_first = True
        flags = self._calls.flags
        header = _HEADER % (n, flags.detail.encode(), json.dumps(self._calls.spec).encode())
        return header + b',"base":%d' % flags.base + self._news() + b"}\n"

    def _make(self) -> None:
        insert, delete, self._matching = self._calls.make(self._n, self._seed)
        self._updates = {b"insert": insert, b"delete": delete}

    def _update_on_trial(self, op: bytes, numbers: list[int]) -> None:
        """If the class turns out to want something else for the seed, redo the run without it."""
        self._so_far += b" ".join([op, *(b"%d" % number for number in numbers)]) + b"\n"
        try:
            self._updates[op](*numbers)
            return
        except (AttributeError, TypeError) as error:
            if not _wants_an_object(error, self._seed):
                raise
        self._calls.drop_seed()
        self._make()
        for name, *words in map(bytes.split, bytes(self._so_far).splitlines()):
            self._calls.events.clear()
            self._updates[name](*map(int, words))

    def _new_answers(self) -> Answers:
        of_mates = "mate" in self._calls.source["matching"].lower()
        return Answers(self._n, lambda: self._calls.make(self._n, self._seed)[2](), of_mates)

    def _update(self, op: bytes, numbers: list[int], is_asked: bool) -> bytes:
        u, v = numbers[:2]
        self._calls.events.clear()
        if self._is_first:
            self._first, self._is_first = (u, v), False
        if self._calls.may_drop_seed:
            self._update_on_trial(op, numbers)
        else:
            self._updates[op](*numbers)
        self._first = None
        if self._is_muted or (self._is_sparse and not is_asked):
            return b"\n"
        told = self._changes() if self._calls.flags.detail == "matching" else self._told(is_asked)
        if self._answers.form not in (None, self._form):
            self._form = self._answers.form
            told += self._news()
        return b'{"op":"%s","u":%d,"v":%d%s}\n' % (op, u, v, told)

    def _changes(self) -> bytes:
        """The events that lead from the class's last matching to its present one."""
        events = [f'["{name}",{a},{b}]' for name, a, b in self._answers.events(self._matching())]
        if self._is_sparse:
            events.append('["end-batch"]')
        return b',"events":[%s]' % ",".join(events).encode() if events else b""

    def _told(self, is_asked: bool) -> bytes:
        """The class's own events, and now and then its matching, which must agree with them."""
        events = self._calls.events
        if self._calls.flags.detail == "levels":
            events = [
                e for e in events if not (isinstance(e, (tuple, list)) and e and e[0] in _OF_STEPS)
            ]
        told = b',"events":' + _as_json(events).encode() if events else b""
        self._unlisted += VERTICES_PER_UPDATE
        if is_asked or self._unlisted >= self._n:
            self._unlisted = 0
            self._answers = self._new_answers()
            listed = self._answers.events(self._matching())
            if listed and listed[0][0] == "mate":
                return b',"events":' + _as_json(listed).encode()
            told += b',"matching":' + _as_json([(u, v) for _, u, v in listed]).encode()
        return told

    def _whole_matching(self) -> bytes:
        events = self._new_answers().events(self._matching())
        if events and events[0][0] == "mate":
            return " ".join(f"mate {v} {w}" for _, v, w in events).encode() + b"\n"
        return " ".join(["matching", *(f"{u} {v}" for _, u, v in events)]).encode() + b"\n"

    def _news(self) -> bytes:
        before, self._said = self._said, self._calls.describe(self._form)
        return b"" if self._said == before else b"," + DETECTED + json.dumps(self._said).encode()

    def _doubt(self, error: Exception) -> str | None:
        """Why an exception may come from how the class was called, and be no crash of its own."""
        calls, raised = self._calls, f"{type(error).__name__}: {error}"
        if isinstance(error, Misfit):
            return _advice(calls, str(error), calls.adapter())
        if isinstance(error, Unreadable):
            why = f"{calls.source['matching']} gave {error}"
            return _advice(calls, why, calls.adapter(error.recipe), error.is_mended)
        frames = traceback.extract_tb(error.__traceback__)
        is_in_reading = frames[-1].filename == forms.__file__
        if not _users(frames) and (isinstance(error, TypeError) or is_in_reading):
            return _advice(calls, f"a call does not fit it: {raised}", calls.adapter())
        refuses = isinstance(error, (LookupError, ValueError, AssertionError))
        if refuses and self._first and 0 in self._first and self._takes(self._n, 1, self._n):
            why = f"it seems to count from 1: it takes vertex {self._n}, and 0 raised {raised}"
            recipe = "[(u - 1, v - 1) for u, v in answer]"
            return _advice(calls, why, calls.adapter(recipe, " + 1"), is_whole=True)
        if calls.flags.batch:
            if calls.guess and isinstance(error, (TypeError, AttributeError, LookupError)):
                why = (
                    f"it was called with {calls.guess}, which may not be meant, and raised {raised}"
                )
                return _advice(calls, why, calls.adapter())
            return None
        guessed = f"it was called with {calls.guess}, which may not be meant, and raised {raised}"
        if calls.guess and (_wants_an_object(error, self._seed) or not self._takes(2, 0, 1)):
            calls.drop_seed()
            if calls.guess or self._takes(2, 0, 1):  # or else it crashes with no guess made
                return _advice(calls, guessed, calls.adapter())
        if calls.gap and refuses and not self._takes(2, 0, 1):
            return _advice(calls, f"{calls.gap}, and it raised {raised}", calls.adapter())
        return None

    def _takes(self, n: int, u: int, v: int) -> bool:
        """Whether a new object gets through one insertion."""
        try:
            insert, _, matching = self._calls.make(n, self._seed)
            insert(u, v, *[1] * self._calls.flags.weighted)
            matching()
        except Exception:
            return False
        return True


def _integer_or_words(value: Any) -> int | str:
    return operator.index(value) if hasattr(value, "__index__") else repr(value)


_as_json = json.JSONEncoder(separators=(",", ":"), default=_integer_or_words).encode


def _advice(calls: Calls, why: str, adapter: str, is_whole: bool = False) -> str:
    """An adapter that is not whole cannot be imported, or its crash would be held against it."""
    if not is_whole:
        stop = 'raise NotImplementedError("correct the calls below, and then delete this line")'
        adapter = adapter.replace("\n", f"\n\n{stop}\n", 1)
    return (
        f"cannot tell how to test {calls.spec}: {why}.\n"
        "Save this as adapter.py, correct the calls so that it returns each matched edge once,\n"
        f"as a pair of integers, and test adapter:Adapter instead.\n\n{adapter}"
    )


def _wants_an_object(error: Exception, seed: int) -> bool:
    """Whether the seed was taken for one, as in `rng.choice(...)` or `rng()`."""
    words = "'int' object has no attribute", "'int' object is not callable"
    return str(error).startswith(words) and getattr(error, "obj", seed) == seed


def _users(frames: traceback.StackSummary) -> list[traceback.FrameSummary]:
    """The frames from the first that is the user's."""
    ours = [frame.filename.startswith(_OWN) for frame in frames]
    return list(frames)[ours.index(False) :] if False in ours else []


def _say_where(_: int, frame: FrameType | None) -> None:
    """After faulthandler's stack, which comes even from compiled code, but has no source."""
    while frame and frame.f_code.co_filename.startswith(_OWN):
        frame = frame.f_back
    if frame:
        code = frame.f_code
        number = frame.f_lineno or _line_before(frame)
        source = linecache.getline(code.co_filename, number).strip()
        where = f"{code.co_filename}:{number}, in {code.co_name}"
        print(f"It stood at {where}{source and ': '}{source}", file=sys.stderr)


def _line_before(frame: FrameType) -> int:
    """The jump at the end of a loop, where signals are taken, may belong to no line."""
    starts = dis.findlinestarts(frame.f_code)
    earlier = [line for offset, line in starts if line and offset <= frame.f_lasti]
    return earlier[-1] if earlier else frame.f_code.co_firstlineno


def _write(output: int, data: bytes) -> None:
    while data:
        data = data[os.write(output, data) :]


def _requests(source: int) -> Iterator[list[bytes]]:
    """The whole lines of each read."""
    rest = b""
    for data in iter(lambda: os.read(source, 1 << 16), b""):
        *lines, rest = (rest + data).split(b"\n")
        if lines:
            yield lines


def _refuse(output: int, why: str) -> None:
    _write(output, UNUSABLE + json.dumps(why).encode() + b"\n")


def calls_for(spec: str, factory: Any, flags: Flags) -> Calls:
    """Raises `ImportError` if `--batch` is missing, or is given for a class."""
    require_kind(spec, factory, flags.batch)
    return (FunctionCalls if flags.batch else Calls)(spec, factory, flags)


def main(spec: str, flags: str) -> None:
    # The protocol moves to descriptors of its own, so that neither print nor printf can reach it.
    source, output = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    os.environ[MARK] = "1"
    faulthandler.enable()
    signal.signal(signal.SIGUSR1, _say_where)
    faulthandler.register(signal.SIGUSR1, all_threads=False, chain=True)
    try:
        calls = calls_for(spec, find(spec), Flags(*json.loads(flags)))
    except ImportError as error:
        _refuse(output, str(error))
        return
    try:
        Server(calls, output).serve(_requests(source))
    except Exception as error:
        depth = len(_users(traceback.extract_tb(error.__traceback__)))
        traceback.print_exc(-depth or None)
        sys.exit(1)
