"""Labels, events and counts in words, of bounded length and free of control characters."""

import unicodedata
from collections.abc import Callable, Sequence

from msgspec.structs import asdict

from matchaudit.report.page.mirror import Stage
from matchaudit.report.terminal import plural, printable
from matchaudit.trace.records import (
    Call,
    ClassMatch,
    ClassUnmatch,
    Cover,
    EndBatch,
    Event,
    Header,
    Level,
    Match,
    Mate,
    Orient,
    Return,
    Sample,
    Send,
    Unmatch,
    Update,
    Work,
    name_of,
)

_NAME = 28
_LISTED = 4


def clip(text: str, limit: int) -> str:
    """`text` made printable, less its middle if it is too long: names often differ at the end."""
    if len(text) > 2 * limit:
        text = text[:limit] + text[-limit:]
    text = printable(text)
    if len(text) <= limit:
        return text
    tail = (limit - 1) // 2
    return f"{text[: limit - 1 - tail]}…{text[-tail:]}"


def name(header: Header, v: int) -> str:
    """A label within a sentence. One written right to left must not turn `a → b` around."""
    text = clip(header.name(v), _NAME)
    if any(unicodedata.bidirectional(c) in ("R", "AL", "AN") for c in text):
        return f"\N{FIRST STRONG ISOLATE}{text}\N{POP DIRECTIONAL ISOLATE}"
    return text


def action(header: Header, update: Update) -> str:
    """As in `delete 0-1`."""
    return f"{update.op} {name(header, update.u)}-{name(header, update.v)}"


def change_in_words(stage: Stage, update: Update) -> str:
    """What an update is about to do to the graph."""
    edge = f"{name(stage.header, update.u)}-{name(stage.header, update.v)}"
    if update.u == update.v:
        return f"{edge} is a loop, so the graph stays as it is."
    if stage.has_edge(update.u, update.v) == (update.op == "insert"):
        state = "already there" if update.op == "insert" else "not there"
        return f"Edge {edge} is {state}, so the graph stays as it is."
    if update.op == "insert":
        weight = "" if update.weight is None else f", of weight {clip(str(update.weight), _NAME)},"
        return f"Edge {edge}{weight} joins the graph."
    kind = "Matched edge" if stage.is_matched(update.u, update.v) else "Edge"
    return f"{kind} {edge} leaves the graph."


def event_in_words(stage: Stage, event: Event, inside: Call | None) -> tuple[str, str]:
    """An event that is about to be played, as an entry of a list and as a sentence."""

    def named(v: int) -> str:
        return name(stage.header, v)

    match event:
        case Match(u, v):
            edge = f"{named(u)}-{named(v)}"
            return f"match {edge}", f"Edge {edge} joins the matching."
        case Unmatch(u, v):
            edge = f"{named(u)}-{named(v)}"
            return f"unmatch {edge}", f"Edge {edge} leaves the matching."
        case Orient(u, v) if not stage.has_levels:
            says = f"In its weight class, the edge points from {named(u)} to {named(v)}."
            return f"orient {named(u)} → {named(v)}", says
        case Level(v, level) if not stage.has_levels:
            says = f"In this update's weight class, {named(v)} is now at level {level}."
            return f"vertex {named(v)} goes to level {level}", says
        case Orient(u, v):
            entry = f"orient {named(u)} → {named(v)}"
            if not stage.has_edge(u, v):
                return entry, "There is no such edge to point."
            flips = stage.points(v, u) and stage.undirected not in ((u, v), (v, u))
            verb = "flips, to point" if flips else "points"
            return entry, f"The edge {verb} from {named(u)} to {named(v)}."
        case Level(v, level):
            old = stage.level(v)
            move = "stays at" if old == level else f"goes from level {old} to"
            entry = f"vertex {named(v)} {'stays at' if old == level else 'goes to'} level {level}"
            return entry, f"Vertex {named(v)} {move} level {level}."
        case Call(procedure, v):
            call = f"{procedure}({named(v)})"
            return call, f"{call} begins."
        case Return():
            call = f"{inside.name}({named(inside.v)})" if inside else "A call that never began"
            return "return", f"{call} returns."
        case Work(units):
            return f"work {units:,}", f"The program reports {plural(units, 'unit')} of work."
    return _remark(event, named)


def _remark(event: Event, named: Callable[[int], str]) -> tuple[str, str]:
    """An event that changes nothing in the picture."""
    kind = name_of(event)
    match event:
        case ClassMatch(u, v) | ClassUnmatch(u, v):
            edge, verb = f"{named(u)}-{named(v)}", "joins" if kind == "class-match" else "leaves"
            return f"{kind} {edge}", f"Edge {edge} {verb} the matching of its weight class."
        case Send(number, u, v, payload):
            words = clip(_some(payload, str), 4 * _NAME)
            says = f"In round {number:,}, {named(u)} sends [{words}] to {named(v)}."
            return f"send {named(u)} → {named(v)}", says
        case Sample(v, neighbours):
            count = plural(len(neighbours), "neighbour")
            says = f"Vertex {named(v)} samples {count}: [{_some(neighbours, named)}]."
            return f"sample {named(v)}", says
        case Mate(v, mate):
            whom = "no mate" if mate == -1 else f"the mate {named(mate)}"
            return f"mate of {named(v)}", f"The program says that {named(v)} has {whom}."
        case EndBatch():
            return "end of the batch", "The batch ends, so the matching is due."
        case Cover(vertices):
            count = plural(len(vertices), "vertex", "vertices")
            return f"cover of {count}", f"The listed cover is [{_some(vertices, named)}]."
    fields = ", ".join(
        f"{field} = {named(value) if field in ('u', 'v') else clip(str(value), _NAME)}"
        for field, value in asdict(event).items()
    )
    return kind, f"The program reports {kind}({fields})."


def _some(items: Sequence[int], show: Callable[[int], str]) -> str:
    more = [f"and {len(items) - _LISTED:,} more"] if len(items) > _LISTED else []
    return ", ".join([*map(show, items[:_LISTED]), *more])
