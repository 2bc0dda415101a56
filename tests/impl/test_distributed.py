"""What no trace can show: that a vertex acts on its own state and its messages alone."""

import random
from collections import defaultdict

import pytest

from matchaudit.workloads.catalogue import workload
from matchref import DistributedMatching
from matchref.distributed.node import Kind, Node


def drive(matcher, name="fill-empty", n=60, updates=2400):
    for op, u, v, _ in workload(name, n, updates).changes:
        getattr(matcher, op)(u, v)
        yield u, v


def lives(node_type):
    """Run a network, and return all that went into and came out of each of its vertices."""
    logs = []

    class Logged(node_type):
        def __init__(self, id, base, coin, trace):
            self.log, self.coins = [], []
            super().__init__(id, base, lambda: self.coins.append(coin()) or self.coins[-1], trace)
            logs.append((id, self.coins, self.log))

    def logging(name):
        def method(self, argument):
            sent = getattr(node_type, name)(self, argument)
            self.log.append((name, argument, sent, self.level, self.mate))
            return sent

        return method

    for name in "link_up", "link_down", "act":
        setattr(Logged, name, logging(name))
    matcher = DistributedMatching(60)
    matcher._node_type = Logged
    for _ in drive(matcher):
        pass
    return logs


def does_the_same_alone(node_type, id, coins, log):
    node = node_type(id, 3, iter(coins).__next__, None)
    return all(
        (getattr(node, name)(argument), node.level, node.mate) == (sent, level, mate)
        for name, argument, sent, level, mate in log
    )


def test_each_vertex_does_the_same_when_its_life_is_replayed_alone():
    logs = lives(Node)
    assert all(does_the_same_alone(Node, *life) for life in logs)
    payloads = [m.payload for _, _, log in logs for _, _, sent, _, _ in log for m in sent]
    assert {payload[0] for payload in payloads} == set(Kind)
    assert {type(number) for payload in payloads for number in payload} == {int}


def test_a_vertex_that_reads_its_neighbours_levels_for_free_does_not():
    everyone = {}

    class Peeks(Node):
        def link_up(self, other):
            everyone[self.id] = self
            return super().link_up(other)

        def _ask_levels(self):
            yield from ()
            return {w: everyone[w].level for w in self.out}

    assert not all(does_the_same_alone(Peeks, *life) for life in lives(Peeks))


@pytest.mark.parametrize("name", ["fill-empty", "nested"])
def test_the_order_of_acting_within_a_round_does_not_matter(name):
    shuffle = random.Random(1).shuffle

    class Shuffled(DistributedMatching):
        def _run(self, outboxes):
            while outboxes:
                inboxes = defaultdict(list, {v: [] for v in outboxes if self._nodes[v].is_busy})
                for sender, outbox in outboxes.items():
                    for recipient, payload in outbox:
                        inboxes[recipient].append((sender, payload))
                shuffle(order := list(inboxes))
                # One vertex's inbox stays in order of sender, so that the two runs draw alike.
                outboxes = {v: self._nodes[v].act(sorted(inboxes[v])) for v in order}

    plain, shuffled = DistributedMatching(60), Shuffled(60)
    for _ in zip(drive(plain, name), drive(shuffled, name), strict=True):
        assert plain.matching() == shuffled.matching()


def test_both_ends_of_each_edge_agree_once_the_network_is_quiet():
    matcher = DistributedMatching(30)
    for _ in drive(matcher, n=30, updates=900):
        nodes = matcher._nodes
        arcs = {(v, w, node.level) for v, node in nodes.items() for w in node.out}
        assert arcs == {(v, w, level) for w in nodes for v, level in nodes[w].filed.items()}
        assert {(min(v, w), max(v, w)) for v, w, _ in arcs} == set(matcher._links)
        for v, node in nodes.items():
            assert node.mate is None or nodes[node.mate].mate == v
            assert matcher.level(v) == node.level
            assert (node.out or node.filed) and not (node._stack or node.is_busy)


def test_only_the_hand_over_uses_a_deleted_link():
    events, kinds = [], set()
    matcher = DistributedMatching(60, trace=events.append)
    for u, v in drive(matcher):
        if (min(u, v), max(u, v)) not in matcher._links:
            kinds |= {e[4][0] for e in events if e[0] == "send" and {e[2], e[3]} == {u, v}}
        events.clear()
    assert kinds == {Kind.TURN}
