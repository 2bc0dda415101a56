"""What the picture is given to draw, checked against the reference and the findings."""

from pathlib import Path

import pytest

from matchaudit.errors import InputError
from matchaudit.reference.recording import Recording
from matchaudit.report.page import HISTORY
from matchaudit.report.page.film import LAST_EVENTS
from matchaudit.report.page.neighbourhood import DRAWN
from matchaudit.trace.reader import open_trace
from matchaudit.updates.sequence import UpdateSequence
from matchaudit.workloads.catalogue import workload
from tests.audit.report.cases import NINE, as_printed, film_in, hub, typed, write

TRACES = Path(__file__).parents[3] / "traces"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "page.html"


def state(film, scene=-1, frame=-1):
    """A frame as each vertex's row, and each drawn edge's letter, by name."""
    shown = film["scenes"][scene]
    cast, shown = film["casts"][shown["cast"]], shown["frames"][frame]
    names, edges = cast["names"], {}
    for (a, b), letter in zip(cast["edges"], shown["edges"], strict=True):
        if letter != "-":
            ends = (b, a) if letter in "bB" else (a, b)
            edges[names[ends[0]], names[ends[1]]] = letter.replace("b", "f").replace("B", "F")
    return dict(zip(names, shown["rows"], strict=True)), edges


def offenders(film):
    scene = film["scenes"][-1]
    return {film["casts"][scene["cast"]]["names"][v] for v in scene["offenders"]}


def test_the_printed_deletion_ends_matched_at_level_minus_one(path):
    write(as_printed(), path)
    film = film_in(path)
    rows, edges = state(film)
    assert (rows["1"], rows["3"], edges["3", "1"]) == ("-1", "1", "F")
    assert offenders(film) == {"1", "3"}
    assert ("0", "1") not in edges
    assert state(film, frame=0)[1]["0", "1"] == "F"
    assert [scene["failed"] for scene in film["scenes"]] == [False] * 8 + [True]
    assert film["rows"] == ["1", "0", "-1"]


@pytest.mark.parametrize("detail", ["steps", "levels", "matching"])
@pytest.mark.parametrize(("name", "n"), [("fill-empty", 12), ("skewed-churn", 90), ("nested", 60)])
def test_the_last_frame_is_the_state_of_the_reference(path, name, n, detail):
    sequence = workload(name, n, 1100 if name == "fill-empty" else 1500)
    recording = Recording(sequence, detail=detail)
    assert write(recording.trace, path).verdict == "pass"
    graph = set()
    for _, u, v, _ in sequence.changes:
        graph ^= {frozenset((str(u), str(v)))}
    film, matcher = film_in(path), recording.matcher
    rows, edges = state(film)

    assert edges and set(map(frozenset, edges)) == {edge for edge in graph if edge <= rows.keys()}
    for (u, v), letter in edges.items():
        assert letter.isupper() == (matcher.mate(int(u)) == int(v))
        assert letter.lower() == ("u" if detail == "matching" else "f")
        assert detail == "matching" or matcher.level(int(u)) >= matcher.level(int(v))
    for (v, row), hidden in zip(rows.items(), film["scenes"][-1]["hidden"], strict=True):
        status = "free" if matcher.mate(int(v)) is None else "matched"
        assert row == (status if detail == "matching" else str(matcher.level(int(v))))
        assert hidden == sum(v in edge and not edge <= rows.keys() for edge in graph)
    assert len(film["scenes"]) == HISTORY
    assert bool(film["scenes"][-1]["left_out"]) == (len(edges) < len(graph))


@pytest.mark.parametrize(
    "trace",
    sorted(p for p in TRACES.glob("*/*") if p.suffix in (".jsonl", ".yaml")),
    ids=lambda p: f"{p.parent.name}/{p.stem}",
)
def test_every_recorded_trace_shows_its_offenders_and_their_events(path, trace):
    try:
        with open_trace(trace) as opened:
            report = write(opened, path)
    except InputError:
        assert not path.exists()
        return
    film = film_in(path)
    scene = film["scenes"][-1]
    assert (scene["update"], scene["failed"]) == (report.updates, report.verdict == "fail")
    assert offenders(film) == {opened.header.name(v) for f in report.violations for v in f.vertices}
    blamed = {(r, f["event"]) for f in scene["frames"][:-1] for r in f.get("breaks", ())}
    assert blamed == {(v.rule, v.event) for v in report.violations if v.event}


def test_a_weighted_trace_shows_the_chosen_edges_and_no_mix_of_its_classes_levels(path):
    changes = [(op, u, v, 1.0 + 3 * u * v) for op, u, v, _ in NINE]
    recording = Recording(UpdateSequence("weighted", 6, len(changes), changes), "weighted")
    write(recording.trace, path)
    film = film_in(path)
    edges = state(film)[1]
    assert film["rows"] == ["matched", "free"] and set(edges.values()) == {"u", "U"}
    chosen = {frozenset(map(str, edge)) for edge in recording.matcher.matching()}
    assert {frozenset(edge) for edge, letter in edges.items() if letter == "U"} == chosen


def test_a_new_edge_has_no_arrow_until_it_is_oriented(path):
    events = [["orient", 1, 0], ["level", 0, 0], ["level", 1, 0], ["match", 0, 1]]
    write(typed(2, "levels", ("insert", 0, 1, events)), path)
    edges = [state(film_in(path), frame=step)[1] for step in (0, 1, 2, -1)]
    assert edges == [{}, {("0", "1"): "u"}, {("1", "0"): "f"}, {("1", "0"): "F"}]


@pytest.mark.parametrize("later", [0, 2 * HISTORY])
@pytest.mark.parametrize(
    "told", [([["match", 1, 2], ["unmatch", 1, 0]],), ([], [[2, 1]])], ids=["any-order", "listed"]
)
def test_the_matching_follows_unordered_events_and_snapshots(path, told, later):
    updates = [("insert", 0, 1, [["match", 0, 1]]), ("insert", 1, 2, *told)]
    idle = [("insert", 1, 1), ("insert", 1, 0), ("delete", 0, 2), ("insert", 2, 1)] * later
    assert write(typed(3, "matching", *updates, *idle, batch=1), path).verdict == "pass"
    rows, edges = state(film_in(path))
    assert rows == {"0": "free", "1": "matched", "2": "matched"}
    assert edges == {("0", "1"): "u", ("1", "2"): "U"}


def test_a_snapshot_beside_events_does_not_override_them(path):
    write(typed(3, "matching", ("insert", 0, 1, [["match", 0, 1]], [[1, 2]])), path)
    film = film_in(path)
    assert state(film)[1] == {("0", "1"): "U"}
    assert "differs from the one drawn in 2 edges" in film["scenes"][0]["frames"][-2]["says"]


def test_a_matched_pair_that_is_no_edge_is_drawn_as_such(path):
    write(typed(3, "matching", ("insert", 0, 1, [["match", 0, 2]])), path)
    assert state(film_in(path))[1] == {("0", "1"): "u", ("0", "2"): "X"}


def test_a_level_far_out_of_bounds_takes_one_row(path):
    write(typed(2, "levels", ("insert", 0, 1, [["orient", 0, 1], ["level", 0, 2**62 + 1]])), path)
    assert film_in(path)["rows"][:2] == [str(2**62 + 1), "4"]


@pytest.mark.long
def test_a_hub_with_a_huge_update_is_cut_down_and_says_so(path):
    report = write(hub(100_000, flips=99_999), path)
    film = film_in(path)
    scene = film["scenes"][-1]
    rows, edges = state(film)
    assert offenders(film) == {"0", "100001"} and edges["100001", "0"] == "f"
    assert len(rows) == DRAWN
    assert max(scene["hidden"]) == 100_000 - len(edges)
    assert len(scene["frames"]) < LAST_EVENTS
    assert any(frame.get("event") == report.violations[0].event for frame in scene["frames"])
    assert "graph's 100,000 edges" in scene["left_out"]
    assert "update's 100,005 events" in scene["left_out"]
    assert path.stat().st_size < 200_000


def test_events_that_are_not_listed_still_take_effect(path):
    work = [["work", 1]] * LAST_EVENTS
    write(typed(2, "matching", ("insert", 0, 1, [*work, ["match", 0, 1], *work])), path)
    film = film_in(path)
    frames = film["scenes"][0]["frames"]
    gap = next(step for step, frame in enumerate(frames) if frame["kind"] == "gap")
    assert (frames[gap - 1]["edges"], frames[gap]["edges"]) == ("u", "U")
    skipped = int(frames[gap]["entry"].split()[1])
    assert skipped + sum(frame["kind"] == "event" for frame in frames) == 2 * LAST_EVENTS + 1
