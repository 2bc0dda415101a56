"""Auditing updates that a test holds as plain dicts."""

import json
from pathlib import Path

import msgspec

from matchaudit.checking import check_trace
from matchaudit.reference.recording import Recording
from matchaudit.replay.auditor import Auditor
from matchaudit.replay.options import Options
from matchaudit.trace.records import Header, Update, events_at
from matchaudit.workloads.catalogue import workload

TRACES = Path(__file__).parents[3] / "traces"


def stored(name):
    """The updates of a trace in traces/."""
    return [json.loads(line) for line in (TRACES / name).read_text().splitlines()[1:-1]]


def typed(updates):
    return msgspec.convert(updates, list[Update])


def play(n, detail, updates, base=3, header=None, **options):
    auditor = Auditor(Header(n, detail, base, **(header or {})), "test", Options(**options))
    auditor.feed(typed(updates))
    return auditor.finish()


def run(name, n, updates, seed=1, base=3, algorithm="solomon", detail=None, **options):
    sequence = workload(name, n, updates, seed, base)
    recording = Recording(sequence, algorithm, detail=detail, seed=seed, base=base)
    return check_trace(recording.trace, Options(**options))


def update(op, u, v, *events, **more):
    return {"op": op, "u": u, "v": v, "events": [list(event) for event in events], **more}


def written(text, **more):
    """An update from a line such as `delete 0 1: unmatch 0 1, level 0 -1`."""

    def fields(words):
        return [word if word[0].isalpha() else json.loads(word) for word in words.split()]

    head, _, events = text.partition(":")
    return update(*fields(head), *map(fields, events.split(", ") if events else ()), **more)


def pair(u, v):
    """The insertion that matches two free vertices, at `levels` or `steps`."""
    return written(f"insert {u} {v}: orient {u} {v}, match {u} {v}, level {u} 0, level {v} 0")


def spokes(hub, leaves):
    """Insertions that only point an edge away from `hub`."""
    return [update("insert", hub, leaf, ("orient", hub, leaf)) for leaf in leaves]


def reduced(one, detail):
    shown = events_at(detail) - {"work"}
    return one | {"events": [event for event in one["events"] if event[0] in shown]}


def rules(report):
    return [violation.rule for violation in report.violations]


def result(report, rule):
    return next(result for result in report.rules if result.rule == rule)
