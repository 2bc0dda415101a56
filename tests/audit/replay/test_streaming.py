"""Replay keeps only the live graph, and does not rescan a hub. Counted, never timed."""

import gc
import sys
from functools import cache

import pytest

from matchaudit.reference.recording import Recording
from matchaudit.replay import matching
from matchaudit.replay.auditor import Auditor
from matchaudit.replay.base import Replay
from matchaudit.replay.tables import is_bloated
from matchaudit.trace.records import DETAILS, Header
from matchaudit.updates.sequence import UpdateSequence
from matchaudit.workloads.catalogue import workload
from tests.audit.replay.playing import typed, update


def bytes_held(auditor):
    seen, stack, total = set(), [auditor._replay], 0
    while stack:
        item = stack.pop()
        if id(item) not in seen and not callable(item):
            seen.add(id(item))
            total += sys.getsizeof(item)
            stack += gc.get_referents(item)
    return total


def recorded(sequence, detail, algorithm="solomon"):
    trace = Recording(sequence, algorithm, detail=detail, list_cover=algorithm == "naive").trace
    return trace.header, list(trace.batches)


def audited(header, batches):
    auditor = Auditor(header)
    for line, updates in batches:
        assert auditor.feed(updates, line)
    return auditor


@cache
def grown_and_shrunk(detail, algorithm, size):
    """A hub that draws a mate, and edges by the side, half of which touch a heavier one.

    All go but a few, and those few then go on changing.
    """
    side = range(10**6, 10**6 + 3 * size, 3)
    grow = [(0, 1, 1), *((0, v, 1) for v in range(2, 2 + size))]
    grow += [edge for v in side for edge in ((v, v + 1, 4), (v + 2, v, 1))]
    changes = [("insert", *edge) for edge in grow]
    kept = {*grow[1:3], *grow[-2:]}
    changes += [("delete", u, v, None) for u, v, w in grow if (u, v, w) not in kept]
    changes += [("insert", 5, 6, 1), ("delete", 5, 6, None)] * 256  # a batch ends among these
    changes += [("delete", *edge[:2], None) for edge in (grow[1], grow[-2])]
    return recorded(UpdateSequence("hub", 10**12, len(changes), changes), detail, algorithm)


@pytest.mark.parametrize(
    "how",
    [*((detail, "solomon") for detail in DETAILS), ("matching", "naive"), ("matching", "weighted")],
)
def test_a_graph_that_shrinks_is_given_back(how):
    after, never = (audited(*grown_and_shrunk(*how, size)) for size in (400, 4))
    assert bytes_held(after) < bytes_held(never) + 6000


def test_a_table_is_copied_only_when_most_of_it_has_gone():
    table = dict.fromkeys(range(1000))
    assert not any(is_bloated(dict.fromkeys(range(size))) for size in (0, 5, 100, 1000))
    for key in range(990):
        del table[key]
    assert is_bloated(table)


@pytest.mark.parametrize("detail", DETAILS)
def test_a_longer_trace_takes_no_more_room(detail):
    short, long = (audited(*recorded(workload("window", 100, t), detail)) for t in (1500, 15000))
    assert bytes_held(long) < 1.3 * bytes_held(short)


def test_a_long_broken_update_is_walked_a_fixed_number_of_times(monkeypatch):
    walks = []
    monkeypatch.setattr(Replay, "require_usable", lambda *_: walks.append(1))
    auditor = Auditor(Header(2, "steps"))
    assert not auditor.feed(typed([update("delete", 0, 1, *[("return",)] * 500)]))
    assert len(walks) <= 3


def test_a_hub_that_is_freed_again_and_again_is_scanned_once(monkeypatch):
    looks = []
    monkeypatch.setattr(matching, "edge_is_covered", lambda a, b: not looks.append(1) and (a or b))
    free_hub = [update("insert", 0, 1, ("match", 0, 1)), update("delete", 0, 1, ("unmatch", 0, 1))]
    spokes = [
        one
        for v in range(2, 1002, 2)
        for one in (update("insert", v, v + 1, ("match", v, v + 1)), update("insert", 0, v))
    ]
    auditor = Auditor(Header(1002, "matching"))
    assert auditor.feed(typed([free_hub[0], *spokes, free_hub[1], *free_hub * 500]))
    assert len(looks) == 500
