"""What is said of levels that stay at 0, and of levels that suit another base."""

import pytest

from matchaudit.replay.levels import never_rose
from tests.audit.replay.playing import pair, play, reduced, stored, written

FREED = ", ".join(f"call deterministic-settle {v}, level {v} -1, return" for v in (0, 1))
NEED_A_RISE = [
    *("invariant-1/points-up", "invariant-2/same-level", "invariant-2/constant-level"),
    "level-bounds",
]


@pytest.mark.parametrize("detail", ["levels", "steps"])
@pytest.mark.parametrize("rises", [False, True])
def test_the_levels_are_exercised_only_by_a_rise(detail, rises):
    updates = stored("good/line-9.jsonl")
    updates[:0] = [pair(0, 1), written(f"delete 0 1: unmatch 0 1, {FREED}")]
    updates = [reduced(one, detail) for one in updates]
    report = play(14, detail, updates if rises else updates[:-1])
    idle = [r.rule for r in report.rules if r.status != "held" and r.rule[:5] in ("invar", "level")]
    assert (report.verdict, idle) == ("pass", [] if rises else NEED_A_RISE)
    assert (never_rose(detail) in report.notes) != rises


@pytest.mark.parametrize(
    ("level", "header", "is_offered"),
    [
        (3, {}, True),
        (4, {}, True),
        (5, {}, False),
        (-2, {}, False),
        (3, {"variant": "capped", "horizon": 15}, True),
        (4, {"variant": "capped", "horizon": 15}, False),
    ],
)
def test_base_2_is_offered_just_if_the_trace_would_pass_with_it(level, header, is_offered):
    line = written(f"insert 0 1: orient 0 1, match 0 1, level 0 {level}, level 1 {level}")
    (found,) = play(17, "levels", [line], 3, header).violations
    assert (found.rule, "`ok levels 2`" in found.message) == ("level-bounds", is_offered)
    assert (play(17, "levels", [line], 2, header).verdict == "pass") == is_offered
