"""One vertex of the network. It holds only its own state, and knows others only by their ids.

The procedures are Solomon's, run in their usual order: one vertex at a time has the turn, and the
rest only answer. A procedure is a generator, which yields where it must let a round go by. A call
to another vertex is a message, and so is its return. Both always join neighbours, because the
mate w that `random-settle(v)` picks runs lines 5 to 10 itself: it is next to v and to its own
former mate.

A vertex knows the levels of its incoming neighbours, who tell it whenever they move. It has to ask
for the levels of its outgoing ones.
"""

from collections.abc import Callable, Generator, Mapping
from enum import Enum, IntEnum
from typing import NamedTuple

from matchref.vertex import without
from matchspec.events import Event, Listener


class Kind(IntEnum):
    """What a message says. Those up to PICK carry the sender's level, and all that LEVEL means."""

    LEVEL = 0  # file our edge under this level
    LEAVE = 1  # and we are no longer mates
    TAKE = 2  # and we are mates, at level 0
    PICK = 3  # and run lines 5 to 10 of my random-settle, then RETURN
    HELLO = 4  # our edge is new, and this is my level
    ASK = 5  # what is your level?
    ANSWER = 6  # this
    ACCEPT = 7  # you picked me, and we are mates
    HANDLE = 8  # run handle-free unless you have a mate, then RETURN
    RETURN = 9
    TURN = 10  # as HANDLE, for the other end of the deleted edge, with no RETURN


Payload = tuple[int, ...]
"""A kind, and perhaps a level."""


class Message(NamedTuple):
    """`peer` is the recipient in an outbox, and the sender in an inbox."""

    peer: int
    payload: Payload


class Until(Enum):
    """What a procedure waits for."""

    NEXT_ROUND = 1
    REPLY = 2


Procedure = Generator[Until, None, None]


class Node:
    """`out` is O_v. I_v is `incoming`, from level to tails, and `filed`, from tail to level."""

    __slots__ = (
        *("_answers", "_base", "_coin", "_outbox", "_stack", "_trace"),
        *("filed", "id", "incoming", "is_busy", "level", "mate", "out"),
    )

    def __init__(
        self, id: int, base: int, coin: Callable[[], float], trace: Listener | None
    ) -> None:
        self.id = id
        self.level = -1
        self.mate: int | None = None
        self.out: dict[int, None] = {}
        self.incoming: dict[int, dict[int, None]] = {}
        self.filed: dict[int, int] = {}
        self.is_busy = False  # it goes on in the next round, message or none
        self._base, self._coin, self._trace = base, coin, trace
        self._stack: list[Procedure] = []
        self._answers: dict[int, int] = {}
        self._outbox: list[Message] = []

    # What the network calls. Each returns the messages that the vertex sends in that round.

    def link_up(self, other: int) -> list[Message]:
        """Figure 1 starts at the smaller end."""
        if self.id < other:
            self._send(other, Kind.HELLO, self.level)
        return self._post()

    def link_down(self, other: int) -> list[Message]:
        """Figure 2. The smaller end is handled first."""
        self._forget(other)
        if self.mate == other:
            self.mate = None
            if self.id < other:
                self._tell(("unmatch", self.id, other))
                self._stack.append(self._settle_and_hand_over(other))
                self._resume()
        return self._post()

    def act(self, inbox: list[Message]) -> list[Message]:
        """Read the last round's messages, and go on if it is this vertex's turn."""
        has_turn = self.is_busy
        for sender, (kind, *values) in inbox:
            has_turn |= self._receive(sender, kind, *values)
        if has_turn:
            self._resume()
        return self._post()

    def _receive(self, sender: int, kind: int, level: int = -1) -> bool:
        """Act on one message. Returns whether it gives this vertex the turn."""
        if kind <= Kind.PICK:
            self._file(sender, level)
        match kind:
            case Kind.LEAVE:
                self.mate = None
            case Kind.TAKE:  # a free vertex points at no one, so this set-level sends nothing
                self.mate = sender
                self._rise(0)
            case Kind.PICK:
                self._stack.append(self._be_picked(sender, level))
            case Kind.HELLO:
                self._handle_insertion(sender, level)
            case Kind.ASK:
                self._send(sender, Kind.ANSWER, self.level)
            case Kind.ANSWER:
                self._answers[sender] = level
            case Kind.ACCEPT:
                self.mate = sender
            case Kind.HANDLE:
                self._stack.append(self._settle_and_return(sender))
            case Kind.TURN:
                self._stack.append(self._handle_free())
        return kind in (Kind.PICK, Kind.ANSWER, Kind.HANDLE, Kind.RETURN, Kind.TURN)

    def _resume(self) -> None:
        """Run the innermost procedure until it waits or ends. Those below it await a RETURN."""
        waits_for = next(self._stack[-1], None)
        if waits_for is None:
            self._stack.pop()
        self.is_busy = waits_for is Until.NEXT_ROUND

    # The figures

    def _handle_insertion(self, other: int, its_level: int) -> None:
        """Figure 1, at the larger end. Between equal levels, the edge points from that end."""
        if self.level >= its_level:
            self.out[other] = None
            self._tell(("orient", self.id, other))
        else:
            self._file(other, its_level)
            self._tell(("orient", other, self.id))
        if self.level == its_level == -1:
            self._match(other)
            self._rise(0, {other: Kind.TAKE})
        else:
            self._send(other, Kind.LEVEL, self.level)

    def _settle_and_hand_over(self, other: int) -> Procedure:
        """Figure 2, lines 5(b) and 5(c). TURN is the one message that needs the deleted link."""
        yield from self._handle_free()
        self._send(other, Kind.TURN)

    def _settle_and_return(self, caller: int) -> Procedure:
        yield from self._handle_free()
        self._send(caller, Kind.RETURN)

    def _handle_free(self) -> Procedure:
        """Figure 4, with its callers' guard: only the vertex itself knows if it has a mate."""
        if self.mate is None:
            if self._has_outgrown(len(self.out), self.level):
                yield from self._random_settle()
            else:
                yield from self._deterministic_settle()

    def _deterministic_settle(self) -> Procedure:
        """Figure 5."""
        self._tell(("call", "deterministic-settle", self.id))
        levels = yield from self._ask_levels()
        free = next((w for w in self.out if levels[w] == -1), None)
        if free is None:
            self._fall(-1, levels, {})
        else:
            self._match(free)
            self._fall(0, levels, {free: Kind.TAKE})
        if self._outbox:
            yield Until.NEXT_ROUND
        self._tell(("return",))

    def _ask_levels(self) -> Generator[Until, None, dict[int, int]]:
        """The levels of the outgoing neighbours. They all answer in the same round."""
        for w in self.out:
            self._send(w, Kind.ASK)
        if self.out:
            yield Until.REPLY
        levels, self._answers = self._answers, {}
        return levels

    def _random_settle(self) -> Procedure:
        """Figure 6, lines 1 to 4. The mate is drawn before the rise is announced."""
        self._tell(("call", "random-settle", self.id))
        level = self.level
        phi = len(self.out) + len(self.incoming.get(level, ()))
        while self._has_outgrown(phi, level):  # 2
            level += 1
            phi += len(self.incoming.get(level, ()))
        self._flip_incoming(level)  # 3
        w = list(self.out)[int(self._coin() * len(self.out))]  # 4
        self._move(level, {w: Kind.PICK})
        yield Until.REPLY
        self._tell(("return",))

    def _be_picked(self, v: int, level: int) -> Procedure:
        """Figure 6, lines 5 to 10, at w. Under line 9, v need never hear that it was matched."""
        former_mate = self.mate  # 5
        if former_mate is not None:  # 6
            self._tell(("unmatch", self.id, former_mate))
        self.mate = None
        self._rise(level, {} if former_mate is None else {former_mate: Kind.LEAVE})  # 7
        self._tell(("match", v, self.id))  # 8
        if self._has_outgrown(len(self.out), level):  # 9
            self._tell(("unmatch", v, self.id))
            yield Until.NEXT_ROUND
            yield from self._random_settle()
            yield from self._have_handled(v)
        else:
            self.mate = v
            self._send(v, Kind.ACCEPT)
            yield Until.NEXT_ROUND
        if former_mate is not None:  # 10
            yield from self._have_handled(former_mate)
        self._send(v, Kind.RETURN)

    def _have_handled(self, neighbour: int) -> Procedure:
        self._send(neighbour, Kind.HANDLE)
        yield Until.REPLY

    def _has_outgrown(self, neighbours: int, level: int) -> bool:
        ceiling: int = self._base ** (level + 1)
        return neighbours >= ceiling

    # Figure 3. `kinds` names the neighbours who are to hear more than LEVEL.

    def _rise(self, level: int, kinds: Mapping[int, Kind] = {}) -> None:
        self._flip_incoming(level)
        self._move(level, kinds)

    def _flip_incoming(self, level: int) -> None:
        """Line 3."""
        for lower in range(self.level, level):
            for w in list(self.incoming.get(lower, ())):
                self._forget(w)
                self.out[w] = None
                self._tell(("orient", self.id, w))

    def _fall(self, level: int, levels: Mapping[int, int], kinds: Mapping[int, Kind]) -> None:
        """Line 2. The level may also stay as it is."""
        for w in [w for w in self.out if levels[w] > level]:
            self._file(w, levels[w], own_level=level)
            self._send(w, Kind.LEVEL, level)
            self._tell(("orient", w, self.id))
        self._move(level, kinds)

    def _move(self, level: int, kinds: Mapping[int, Kind]) -> None:
        """Lines 1 and 4."""
        for w in self.out if level != self.level else kinds:
            self._send(w, kinds.get(w, Kind.LEVEL), level)
        self.level = level
        self._tell(("level", self.id, level))

    def _file(self, w: int, its_level: int, own_level: int | None = None) -> None:
        """The edge points at w if w is lower, and otherwise goes in I_v under w's level."""
        self._forget(w)
        if its_level < (self.level if own_level is None else own_level):
            self.out[w] = None
        else:
            self.filed[w] = its_level
            self.incoming.setdefault(its_level, {})[w] = None

    def _forget(self, w: int) -> None:
        if w in self.out:
            self.out = without(self.out, w)
        elif w in self.filed:
            level = self.filed[w]
            self.filed = without(self.filed, w)
            self.incoming[level] = without(self.incoming[level], w)
            if not self.incoming[level]:
                self.incoming = without(self.incoming, level)

    # Small steps

    def _match(self, w: int) -> None:
        self.mate = w
        self._tell(("match", self.id, w))

    def _send(self, to: int, kind: Kind, *values: int) -> None:
        self._outbox.append(Message(to, (int(kind), *values)))

    def _post(self) -> list[Message]:
        outbox, self._outbox = self._outbox, []
        return outbox

    def _tell(self, event: Event) -> None:
        if self._trace:
            self._trace(event)
