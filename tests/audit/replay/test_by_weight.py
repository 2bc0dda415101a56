"""The promises `ratio` and `maximum` under `--weighted`, against a judge that tries everything."""

import random
from fractions import Fraction

import pytest

from matchaudit.errors import InputError
from matchaudit.replay import heaviest, maximum
from matchaudit.replay.auditor import Auditor
from matchaudit.replay.options import Options
from matchaudit.replay.promise import ONLY_SIZE
from matchaudit.replay.variants import by_weight, promised
from matchaudit.replay.weights import exact
from matchaudit.trace.records import EndBatch, Header, Match, Unmatch, Update
from matchref import WeightedMatching
from tests.audit.replay.playing import play, result, stored, update, written

DRAWS = [
    lambda chance: chance.randint(1, 3),
    lambda chance: 2**31 - chance.randint(1, 3),
    lambda chance: 2 ** chance.randrange(31),
    lambda chance: chance.randint(1, 9) / 8,
]


def best(weights, edges=None):
    edges = list(weights) if edges is None else edges
    if not edges:
        return set()
    first, *rest = edges
    taken = {first} | best(weights, [edge for edge in rest if not {*edge} & {*first}])
    return max(taken, best(weights, rest), key=lambda matching: weigh(weights, matching))


def weigh(weights, matching):
    return sum(weights[edge] for edge in matching)


def final(weights, matching, promise="maximum", **header):
    """The report on one batch that inserts the edges and lists the matching."""
    lines = [update("insert", u, v, weight=weight) for (u, v), weight in weights.items()]
    lines[-1] |= {"events": [["end-batch"]], "matching": matching}
    n, header = max(map(max, weights)) + 1, {"variant": "batched", **header}
    return play(n, "matching", lines, header=header, promise=promise, weighted=True)


def path(*weights):
    return {(v, v + 1): weight for v, weight in enumerate(weights)}


@pytest.mark.parametrize("batched", [False, True])
@pytest.mark.parametrize(("promise", "ratio"), [("maximum", 1), ("ratio=3/2", Fraction(3, 2))])
def test_the_verdict_is_that_of_brute_force_and_its_witness_is_heavier(promise, ratio, batched):
    failures = 0
    for seed in range(100):
        chance = random.Random(seed)
        header = Header(7, "matching", variant="batched" if batched else None)
        auditor = Auditor(header, "", Options(promise=promise, weighted=True))
        weights, matching = {}, set()
        for _ in range(25):
            edge = tuple(sorted(chance.sample(range(7), 2)))
            line = Update("delete", *edge[::-1])
            if not weights.pop(edge, None):
                weights[edge] = DRAWS[seed % 4](chance)
                line = Update("insert", *edge[::-1], weights[edge])
            if batched and chance.random() < 0.6:
                assert auditor.feed([line])
                continue
            before, most = matching, best(weights)
            matching = most if chance.random() < 0.8 else before & weights.keys()
            if chance.random() < 0.3:
                line.matching = sorted(matching)
            else:
                line.events = (
                    *(Match(*e) for e in matching - before),
                    *(Unmatch(*e) for e in before - matching),
                )
            line.events += (EndBatch(),) * batched
            allowed = ratio * Fraction(weigh(weights, matching))
            assert auditor.feed([line]) == (allowed >= weigh(weights, most))
            assert auditor.report().figures["weight"] == weigh(weights, matching)
            if auditor.violations:
                failures += 1
                ends = auditor.violations[0].vertices
                heavier = {tuple(sorted(ends[k : k + 2])) for k in range(0, len(ends), 2)}
                if promise == "maximum":
                    heavier |= {edge for edge in matching if not {*edge} & {*ends}}
                assert len({v for edge in heavier for v in edge}) == 2 * len(heavier)
                assert weigh(weights, heavier) > allowed
                break
    assert 10 < failures < 95


@pytest.mark.parametrize("dearest", [maximum.DEAREST, 0])
def test_the_search_brackets_the_maximum_of_networkx(monkeypatch, dearest):
    networkx = pytest.importorskip("networkx")
    monkeypatch.setattr(maximum, "DEAREST", dearest)
    for seed in range(24):
        chance, graph = random.Random(seed), networkx.gnm_random_graph(40, 25 + 2 * seed, seed)
        weights = {edge: exact(DRAWS[seed % 4](chance)) for edge in graph.edges}
        networkx.set_edge_attributes(graph, {e: int(8 * w) for e, w in weights.items()}, "weight")
        most = weigh(weights, [tuple(sorted(e)) for e in networkx.max_weight_matching(graph)])
        found = heaviest.heaviest_matching({v: set(graph[v]) for v in graph if graph[v]}, weights)
        assert networkx.is_matching(graph, set(found.edges))
        weight = weigh(weights, found.edges)
        assert weight <= most <= found.bound <= (1 if dearest else 2) * weight


@pytest.mark.parametrize(
    ("weights", "matching", "promise", "vertices", "message"),
    [
        (
            path(1, 1000, 1),
            [[0, 1], [2, 3]],
            "maximum",
            [1, 2],
            "Matching b-c (weight 1,000) instead of a-b (weight 1), c-d (weight 1) gains 998.\n"
            "The matching weighs 2, and the maximum is 1,000.",
        ),
        (
            path(2, 1, 2) | {(0, 3): 1},
            [[1, 2], [0, 3]],
            "maximum",
            [0, 1, 2, 3],
            "Matching a-b (weight 2), c-d (weight 2) instead of a-d (weight 1), b-c (weight 1) "
            "gains 2.\nThe matching weighs 2, and the maximum is 4.",
        ),
        (
            path(0.1, 0.1, 0.2),
            [[1, 2]],
            "ratio=2",
            [0, 1, 2, 3],
            "The matching weighs 0.1, and the maximum is 0.3, which is more than 2 times as much.\n"
            "A matching of that weight is a-b (weight 0.1), c-d (weight 0.2).",
        ),
    ],
)
def test_what_is_said_of_a_light_matching(weights, matching, promise, vertices, message):
    (found,) = final(weights, matching, promise, labels=list("abcd")).violations
    assert (found.vertices, found.message) == (vertices, message)


@pytest.mark.parametrize("kind", [int, float])
def test_integers_are_judged_to_the_last_unit(kind):
    top = 2**31 - 1
    ring = path(*map(kind, [top] * 6 + [top - 1])) | {(0, 7): kind(top)}
    assert final(ring, [[0, 1], [2, 3], [4, 5], [6, 7]]).verdict == "fail"
    report = final(ring, [[1, 2], [3, 4], [5, 6], [0, 7]])
    assert (report.verdict, report.notes[-1]) == ("pass", "The promise was judged by weight.")


@pytest.mark.parametrize("scale", [1, 1e-300, 1e300])
def test_rounding_accuses_nobody_and_hides_no_real_loss(scale):
    for middle, verdict in (0.3, "pass"), (0.299999, "fail"):
        ring = path(0.1 * scale, middle * scale, 0.2 * scale) | {(0, 3): 1e-20 * scale}
        report = final(ring, [[1, 2]])
        assert report.verdict == verdict and "allowed for rounding" in report.notes[-1]


def test_the_witness_is_never_a_gain_of_rounding():
    weights = path(0.1, 0.3, 0.2) | {(v, v + 1): 1 for v in range(4, 9)}
    (found,) = final(weights, [[1, 2], [5, 6], [7, 8]]).violations
    assert found.vertices == [4, 5, 6, 7, 8, 9]


def test_an_edge_that_returns_within_a_batch_has_its_new_weight():
    lines = [
        written("insert 0 1: match 0 1", weight=5),
        written("insert 1 2: end-batch", weight=4),
        written("delete 0 1"),
        written("insert 0 1: end-batch", weight=3),
    ]
    header = {"variant": "batched"}
    report = play(3, "matching", lines, header=header, promise="maximum", weighted=True)
    assert [(found.update, found.vertices) for found in report.violations] == [(4, [1, 2])]


def test_a_repeated_insertion_changes_no_weight_and_is_mentioned():
    lines = [written("insert 0 1: match 0 1", weight=5), written("insert 1 0")]
    lines += [written("insert 0 1", weight=weight) for weight in (5, 1)]
    report = play(2, "matching", lines, promise="maximum", weighted=True)
    assert report.figures["weight"] == 5 and report.notes[-1].endswith("gave another: 1.")


@pytest.mark.parametrize(
    ("matching", "promise", "verdict"),
    [([[0, 1]], "ratio=2", "pass"), ([[0, 1]], "maximum", "incomplete"), ([], "ratio=2", "fail")],
)
def test_a_graph_too_large_to_solve_is_judged_only_where_bounds_decide(
    monkeypatch, matching, promise, verdict
):
    monkeypatch.setattr(maximum, "DEAREST", 0)
    report = final(path(4, 3) | {(0, 2): 3}, matching, promise)
    assert report.verdict == verdict
    assert all("the maximum is at least 4" in found.message for found in report.violations)


def test_a_large_graph_counts_only_the_updates_that_were_judged(monkeypatch):
    for name in "SMALL", "FIRST_CREDIT", "CREDIT":
        monkeypatch.setattr(promised, name, 0)
    star = [update("insert", 0, v, *[("match", 0, 1)] * (v == 1), weight=2) for v in range(1, 9)]
    report = play(10, "matching", star, promise="maximum", weighted=True)
    assert (report.verdict, result(report, "promise/maximum").exercised) == ("pass", 3)
    star.append(update("insert", 0, 9, weight=3))
    assert play(10, "matching", star, promise="maximum", weighted=True).verdict == "fail"


@pytest.mark.parametrize("edges", [[(0, 1), (1, 2)], [(0, 2)]])
def test_a_solver_that_gives_no_matching_accuses_nobody(monkeypatch, edges):
    monkeypatch.setattr(by_weight, "heaviest_matching", lambda *_: heaviest.Search(edges, 0, 1))
    report = final(path(1, 1), [[0, 1]])
    assert report.verdict == "incomplete" and "is not a matching" in report.message


@pytest.mark.parametrize("promise", ["maximal", "maximum"])
@pytest.mark.parametrize("weight", [None, 0, -1, "3", True, float("nan"), float("inf")])
def test_an_insertion_needs_a_usable_weight(weight, promise):
    with pytest.raises(InputError, match=r'^test:2: .*"weight"'):
        play(2, "matching", [written("insert 0 1", weight=weight)], promise=promise, weighted=True)


def test_a_report_says_when_weights_were_not_judged():
    line = written("insert 0 1: match 0 1", weight=2)
    assert play(2, "matching", [line], promise="maximum").notes == [ONLY_SIZE]
    assert play(2, "matching", [line | {"weight": None}], promise="maximum").notes == []
    assert "play no part" in play(2, "matching", [line], weighted=True).notes[0]


def test_a_weighted_trace_is_held_to_a_promise_by_weight():
    lines, header = stored("weighted/good.jsonl"), {"variant": "weighted"}
    report = play(9, "matching", lines, header=header, promise="ratio=8", weighted=True)
    assert (report.verdict, result(report, "promise/ratio").exercised) == ("pass", len(lines))


@pytest.mark.parametrize(("promise", "verdict"), [("ratio=8", "pass"), ("ratio=3/2", "fail")])
def test_the_papers_weighted_matching_is_within_a_factor_of_8(promise, verdict):
    chance, program, edges = random.Random(1), WeightedMatching(10, seed=1), set()
    auditor = Auditor(Header(10, "matching"), "", Options(promise=promise, weighted=True))
    for _ in range(1500):
        edge = tuple(sorted(chance.sample(range(10), 2)))
        if edge in edges or len(edges) > 8:
            line = Update("delete", *chance.choice(sorted(edges)))
            program.delete(line.u, line.v)
        else:
            line = Update("insert", *edge, int(2 ** chance.uniform(0, 6)))
            program.insert(*edge, line.weight)
        edges ^= {(line.u, line.v)}
        line.matching = list(program.matching())
        auditor.feed([line])
    assert auditor.finish().verdict == verdict
