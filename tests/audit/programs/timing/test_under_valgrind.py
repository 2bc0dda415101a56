"""Counts, Python's lines and memory, read from real processes."""

from contextlib import closing
from pathlib import Path

import pytest

from benchmarks.slow_programs import ALL
from matchaudit.programs.talking.meter import Meter
from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.timing import callgrind, conclusion, count_study, leaks
from matchaudit.programs.timing.budget import Budget
from matchaudit.programs.timing.callgrind import Place, Profile, Uncountable
from matchaudit.programs.timing.counted_runs import CountedRuns
from matchaudit.programs.timing.counted_series import Sample
from matchaudit.programs.timing.culprits import python_culprits
from matchaudit.programs.timing.plan import Plan, Promises
from matchaudit.workloads.costly import COSTLY, counted_load, of_one_length
from matchaudit.workloads.restrictions import Accepts

needs_valgrind = pytest.mark.skipif(not callgrind.version(), reason="Valgrind is not installed")

CLASSES = """
from matchref import MaximalMatching
from matchref.naive import NaiveMatching

class Copies(MaximalMatching):
    def __init__(self, n, seed):
        super().__init__(n, seed)
        self.table = [None] * (10 * n)

    def delete(self, u, v):
        self.table = self.table.copy()
        super().delete(u, v)
"""


def budget():
    return Budget(Meter(), 600, None)


def hub(n):
    return of_one_length(counted_load("hub", n, 1, Accepts()), Accepts())


def planted(solomon_rs, bug):
    return Target(("env", f"BUG={bug}", str(solomon_rs)))


@needs_valgrind
def test_start_up_building_and_longer_ids_are_not_counted(solomon_rs):
    with closing(CountedRuns(planted(solomon_rs, ""), budget(), True, 2)) as runs:
        small, large = (
            Sample(hub(n), 1, runs.count(hub(n), 1, lambda: False)).cost for n in (64, 4096)
        )
    assert 200 < small < 5000 and large == pytest.approx(small, abs=2)


@needs_valgrind
def test_a_program_that_fails_under_valgrind_is_not_accused():
    runs = CountedRuns(Target(("false",)), budget(), True, 2)
    with closing(runs), pytest.raises(Uncountable, match="does not run under Valgrind"):
        runs.count(hub(64), 1, lambda: False)


@needs_valgrind
@pytest.mark.long
def test_a_predictable_draw_is_exposed_by_the_replay(solomon_rs, monkeypatch):
    attack = COSTLY["attack"]._replace(sizes=(8, 512))
    monkeypatch.setattr(count_study, "COSTLY", {"attack": attack})
    monkeypatch.setattr(count_study, "QUICK_START", 0)
    monkeypatch.setattr(leaks, "LONGEST", 0)
    plan = Plan(Promises("constant"), 600, meter="instructions")
    assert conclusion.time_program(planted(solomon_rs, ""), plan).verdict == "pass"
    timing = conclusion.time_program(planted(solomon_rs, "const_seed"), plan)
    assert timing.verdict == "fail" and timing.growth > 0.75
    assert any("solomon::S::" in culprit.function for culprit in timing.culprits)


@pytest.mark.parametrize(
    ("name", "function", "unit"),
    [("NaiveMatching", "_settle", "lines"), ("Copies", "delete", "ns")],
)
def test_the_python_function_that_grows_is_named(name, function, unit):
    Path("classes.py").write_text(CLASSES)
    small, large = (
        Sample(load, 1, Profile({Place("python", "", "", 0): cost * len(load.changes)}))
        for load, cost in [(counted_load("hub", n, 1, Accepts()), 100 * n) for n in (16, 256)]
    )
    large = Sample(large.load._replace(n=20_000), 1, large.profile)
    first, *_ = python_culprits(Target(factory=f"classes:{name}"), small, large, budget())
    assert first.function.endswith(function) and first.unit == unit and first.line


@pytest.mark.long
@pytest.mark.parametrize(("bug", "result"), [("", "level"), ("leak", "grows")])
def test_a_leak_shows_in_a_long_run(solomon_rs, monkeypatch, bug, result):
    monkeypatch.setattr(leaks, "LONGEST", leaks.ENOUGH)
    leak = leaks.measure_leak(planted(solomon_rs, bug), Plan(), budget(), 600, True)
    assert leak.result == result
    assert leak.bytes_per_update == pytest.approx(10 if bug else 0, abs=3)


@pytest.mark.parametrize(
    ("megabytes", "reserved", "result"),
    [
        ([10, 20, 40, 40, 40], [], "level"),
        ([10, 11, 13, 17, 25], [], "grows"),
        ([10, 11, 13, 17, 25], [400, 400], "unsettled"),
        ([10, 40, 100, 220, 460], [400, 800], "grows"),
        ([10, 10, 10, 10, 20], [], "unsettled"),
        ([0, 0, 0, 0, 0], [], "unsettled"),
        ([10, 10, 10], [], "unsettled"),
    ],
)
def test_a_heap_that_is_still_filling_is_no_leak(megabytes, reserved, result):
    readings = [(leaks.FIRST << k, size << 20) for k, size in enumerate(megabytes)]
    leak = leaks._judged(leaks.Leak(readings=readings), [size << 20 for size in reserved])
    assert leak.result == result


def test_the_edits_of_the_slow_programs_still_apply():
    assert len({slow.source() for slow in ALL.values()}) == len(ALL)
