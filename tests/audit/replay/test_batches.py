"""A matching that is due only at the end of each batch."""

import pytest

from matchaudit.errors import InputError
from tests.audit.replay.playing import play, result, written


def batched(*updates, **options):
    lines = [written(one) if isinstance(one, str) else one for one in updates]
    return play(6, "matching", lines, header={"variant": "batched"}, **options)


def findings(report):
    return [(one.rule, one.update, one.vertices) for one in report.violations]


@pytest.mark.parametrize(
    ("rest", "found"),
    [
        (["insert 2 3: match 2 3, end-batch"], [("matching/edge", 3, [0, 1])]),
        (["insert 2 3: match 2 3, unmatch 0 1, end-batch"], []),
        (["insert 0 1: end-batch"], []),
    ],
)
@pytest.mark.parametrize("deletion", ["delete 0 1", "delete 1 0"])
def test_a_deleted_edge_is_unmatched_or_back_when_its_batch_ends(deletion, rest, found):
    assert findings(batched("insert 0 1: match 0 1, end-batch", deletion, *rest)) == found


def test_a_matched_edge_may_not_leave_on_the_last_line_of_a_batch_either():
    report = batched("insert 0 1: match 0 1, end-batch", "delete 0 1: end-batch")
    assert findings(report) == [("matching/edge", 2, [0, 1])]


@pytest.mark.parametrize(
    ("listed", "found"),
    [([[0, 1], [2, 3]], []), ([[2, 3]], [("matching/snapshot", 2, [0, 1])])],
)
def test_a_listed_matching_must_be_what_the_events_of_the_batch_lead_to(listed, found):
    last = written("insert 2 3: match 2 3, end-batch", matching=listed)
    report = batched("insert 0 1: match 0 1", last)
    assert findings(report) == found
    assert result(report, "matching/snapshot").exercised == 1


def listing(text, *pairs):
    return written(text, matching=[list(pair) for pair in pairs])


END = listing("insert 1 2: end-batch", (0, 1))


@pytest.mark.parametrize(
    ("lines", "found"),
    [
        (["insert 0 1: unmatch 1 2", END], ("matching/unmatch", 2, [1, 2])),
        (["insert 0 1: match 0 1, match 1 0", END], ("matching/disjoint", 2, [0, 1])),
        (["insert 0 1: match 0 1, match 1 2", END], ("matching/disjoint", 2, [1, 0, 2])),
        (["insert 0 1: match 2 3", END], ("matching/edge", 2, [2, 3])),
        (["insert 2 2: match 2 2", "insert 0 1", END], ("matching/edge", 3, [2])),
        ([listing("insert 0 1", (2, 3)), END], ("matching/edge", 2, [2, 3])),
        ([listing("insert 0 1", (0, 1), (1, 2)), END], ("matching/disjoint", 1, [1, 0, 2])),
        ([listing("insert 0 1", (0, 1), (0, 1)), END], ("matching/disjoint", 1, [0, 1])),
        ([listing("insert 0 1: match 0 1"), END], ("matching/snapshot", 1, [0, 1])),
        (
            ["insert 0 1: match 0 1", listing("insert 2 3: match 2 3", (2, 3)), END],
            ("matching/snapshot", 2, [0, 1]),
        ),
        ([listing("insert 0 1", (0, 1)), "delete 0 1: end-batch"], ("matching/edge", 2, [0, 1])),
        (
            ["insert 0 1: match 0 1", listing("delete 0 1", (0, 1)), "insert 2 2: end-batch"],
            ("matching/edge", 3, [0, 1]),
        ),
    ],
)
def test_a_listed_matching_erases_nothing_that_came_before_it(lines, found):
    assert findings(batched(*lines)) == [found]


@pytest.mark.parametrize(
    ("lines", "differs"),
    [
        (["insert 0 1: match 0 1", END], False),
        ([listing("insert 0 1"), END], False),
        ([listing("insert 0 1: match 1 2", (1, 2)), END], False),
        ([listing("insert 2 3", (2, 3)), listing("delete 2 3", (2, 3)), "insert 0 1", END], False),
        (["insert 0 1: match 1 2", END], True),
        (["insert 2 3: match 2 3", "delete 2 3", "insert 0 1", END], True),
    ],
)
def test_within_a_batch_the_matching_need_not_fit_the_graph_of_the_moment(lines, differs):
    report = batched(*lines)
    assert (report.verdict, "stands for further changes" in report.notes[0]) == ("pass", differs)


def test_a_listed_matching_in_mid_batch_hides_no_augmenting_path():
    first = "insert 0 1: match 0 1", "insert 1 2", "insert 2 3: match 2 3, end-batch"
    rest = listing("insert 0 0", (1, 2)), listing("insert 0 0: end-batch", (1, 2))
    report = batched(*first, *rest, promise="no-3-augmenting")
    assert findings(report) == [("promise/no-3-augmenting", 5, [0, 1, 2, 3])]


def test_a_listed_matching_that_stands_for_events_is_counted_once():
    report = batched("insert 0 1", written("insert 2 3: end-batch", matching=[[0, 1], [2, 3]]))
    assert (report.verdict, report.matching_changes) == ("pass", 2)
    assert result(report, "matching/snapshot").exercised == 1


def test_a_pass_says_how_seldom_it_judged():
    first = "insert 0 1: match 0 1, end-batch"
    report = batched(first, "insert 1 2", "insert 1 3: end-batch", "insert 1 4: end-batch")
    assert report.figures == {"batches": 3, "longest_batch": 2}
    assert result(report, "maximality").exercised == 3
    assert report.notes == [
        "The matching was judged only at the end of each batch: after 3 of the 4 updates."
    ]


def test_one_batch_is_only_the_final_matching():
    report = batched("insert 0 1: match 0 1, end-batch")
    assert report.figures == {"batches": 1, "longest_batch": 1}
    assert (report.verdict, report.notes) == ("pass", ["Only the final matching was judged."])


@pytest.mark.parametrize("promise", ["maximal", "no-3-augmenting", "maximum"])
def test_a_batch_that_is_left_open_is_no_pass(promise):
    report = batched("insert 0 1: match 0 1, end-batch", "insert 2 3", promise=promise)
    assert (report.verdict, report.line) == ("incomplete", 3)
    assert report.message == (
        "test:3: no `end-batch` event ends the batch that begins with update 2, "
        "so its matching was not judged"
    )
    assert "after 1 of the 2 updates" in report.notes[0]


def test_no_batch_at_all_exercises_nothing():
    report = batched("insert 0 1")
    assert (report.verdict, report.figures) == ("incomplete", {"batches": 0, "longest_batch": 0})
    assert result(report, "maximality").status == "not exercised"


def test_a_cover_is_refused():
    with pytest.raises(InputError, match=r"^test:1: a batched trace can list no cover$"):
        play(2, "matching", [], header={"variant": "batched", "lists_cover": True})
