"""What `time` makes of instruction counts, on programs whose counts are simulated."""

import json
import math
import random
import re
from pathlib import Path

import pytest

from matchaudit.cli import run
from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.timing import callgrind, conclusion, count_study
from matchaudit.programs.timing.callgrind import Place, Profile, read_profile
from matchaudit.programs.timing.conclusion import time_program
from matchaudit.programs.timing.growth import Point
from matchaudit.programs.timing.leaks import Leak
from matchaudit.programs.timing.plan import Plan, Promises, split_promises
from matchaudit.programs.timing.trend import trend
from matchaudit.workloads.costly import COSTLY, Load

SIZES = [64 << k for k in range(8)]
GROWS = Place("settle(int)", "erase(int, int)", "/src/matcher.cpp", 17)


class Simulated:
    """Stands for the meter and both processes. `extra(run)` is instructions beyond 2,000."""

    start_seconds = 0.5

    def __init__(self, extra, native):
        self.extra, self.native, self.clock, self.runs = extra, native, 0.0, 0

    def spent(self):
        return self.clock

    def compiles_code(self):
        return False

    def load(self, name, size, seed, accepts, stretch=1):
        self.workload, self.n, self.stretch = name, size, stretch
        return Load(size, [("insert", 0, 1, None)] * stretch)

    def count(self, load, seed, expired):
        self.runs += 1
        extra = self.extra(self)
        self.clock += 0.4 + extra / 100_000
        costs = {Place("main", "", "/src/matcher.cpp", 3): 2000, GROWS: extra}
        return None if expired() else Profile({p: k * self.stretch for p, k in costs.items()})

    def timed(self, case, expired):
        return Point(case.n, 2000, megabytes=10, **{"microseconds": 3} | self.native(self))

    def first(self, case, expired):
        pass

    def close(self):
        pass


@pytest.fixture
def simulate(monkeypatch):
    def simulated(extra, native=lambda run: {}, leak="level"):
        machine = Simulated(extra, native)
        monkeypatch.setattr(conclusion, "Meter", lambda: machine)
        monkeypatch.setattr(count_study, "start", lambda *_: machine)
        monkeypatch.setattr(count_study, "CountedRuns", lambda *_: machine)
        monkeypatch.setattr(count_study.costly, "counted_load", machine.load)
        found = Leak(leak, "it is unclear", 500, 1000, 8.0)
        monkeypatch.setattr(conclusion, "measure_leak", lambda *_: found)
        return machine

    monkeypatch.setattr(count_study, "COSTLY", {k: w for k, w in COSTLY.items() if w.script})
    monkeypatch.setattr(callgrind, "version", lambda: "valgrind-3.19.0")
    monkeypatch.setattr(conclusion.sys, "platform", "linux")
    return simulated


def counted(*promises, **plan):
    promised = split_promises(promises)[0]
    return time_program(Target(("program",)), Plan(promised, meter="instructions", **plan))


def status(flags):
    return run(["time", *flags.split(), "--", "program"])


def on(workload, extra):
    return lambda run: extra(run.n) * (run.workload == workload)


def shape(cost, is_flat=True):
    return trend([Point(n, 1, 1, 1, instructions=cost(n)) for n in SIZES], is_flat).shape


def once_in_a_run(run):
    return run.n / 10 / run.stretch * COSTLY[run.workload].is_flat


PROGRAMS = {
    "flat": (lambda run: 0, "pass", "pass", "pass"),
    "climbs to a constant": (lambda run: 900 - 7000 / run.n, "pass", "pass", "pass"),
    "small tables are scanned": (lambda run: min(run.n, 512), "pass", "pass", "pass"),
    "climbs with the levels": (on("siege", lambda n: 150 * math.log(n)), "pass", "pass", "pass"),
    "once in a run": (once_in_a_run, "pass", "pass", "pass"),
    "every level": (on("branches", lambda n: 25 * int(math.log(n, 3))), "fail", "pass", "pass"),
    "log squared": (on("hub", lambda n: 5 * math.log2(n) ** 2), "fail", "pass", "pass"),
    "sqrt": (on("dense", lambda n: 80 * n**0.5), "fail", "fail", "pass"),
    "linear and faint": (on("crowd", lambda n: n / 100), "fail", "fail", "fail"),
    "linear and late": (on("matched", lambda n: 4 * max(n - 600, 0)), "fail", "fail", "fail"),
    "sets in at the end": (on("long", lambda n: 4 * max(n - 100, 0)), "fail", "fail", "fail"),
    "steps up at the end": (on("long", lambda n: 600 * (n > 150)), "pass", "pass", "pass"),
    "linear on the last": (on("long", lambda n: 6 * n), "fail", "fail", "fail"),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_growth_gets_its_verdict_under_each_promise(simulate, name):
    extra, *expected = PROGRAMS[name]
    for promise, verdict in zip(("constant", "log", "sqrt"), expected, strict=True):
        simulate(extra)
        assert counted(promise).verdict == verdict, promise


def test_the_scatter_of_hash_tables_is_no_logarithm_and_hides_none_that_is_larger():
    chance = random.Random(1)
    assert all(shape(lambda n: chance.gauss(2000, 20)) == "flat" for _ in range(40))
    found = [shape(lambda n: chance.gauss(2000, 20) + 60 * math.log2(n)) for _ in range(10)]
    assert set(found) == {"logarithm"}


@pytest.mark.parametrize(
    ("extra", "expected"),
    [
        ((3, 20, 83, 180, 263, 309, 326, 325), "flat"),
        ((10, 10, 10, 28, 111, 158, 188, 196), "flat"),
        ((10, 10, 10, 28, 78, 128, 178, 228), "logarithm"),
        ((0, 25, 25, 50, 75, 75, 100, 100), "logarithm"),
    ],
)
def test_a_rise_that_levels_off_is_no_logarithm(extra, expected):
    assert shape(lambda n: 18_000 + extra[SIZES.index(n)]) == expected


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        ((29838, 29751, 35919, 35514, 60115, 58576, 156858, 150863), "power"),
        ((30000, 30000, 30060, 30060, 30300, 30300, 31260, 31260), "power"),
        ((30000, 30000, 30000, 30000, 30030, 30030, 90000, 90000), "unclear"),
        ((30000, 30000, 36000, 36000, 60000, 60000, 60000, 60000), "flat"),
    ],
)
def test_a_table_that_grows_fourfold_shows_as_a_power(counts, expected):
    assert shape(lambda n: counts[SIZES.index(n)]) == expected


def test_five_sizes_are_enough_only_for_an_exact_fit():
    for scatter, expected in (0, "power"), (6000, "unclear"):
        costs = {n: 700_000 + 125 * n + scatter * (n == 256) for n in SIZES[:5]}
        points = [Point(n, 1, 1, 1, instructions=cost) for n, cost in costs.items()]
        assert trend(points, True).shape == expected


def test_a_jump_at_the_largest_size_is_neither_passed_nor_accused():
    assert shape(lambda n: 2000 + 3000 * (n == SIZES[-1])) == "unclear"


def test_one_unlucky_draw_is_tried_again_before_any_other_size(simulate):
    unlucky = [3000]
    simulate(
        lambda run: unlucky.pop() if unlucky and (run.workload, run.n) == ("spokes", 2048) else 0
    )
    (spokes,) = (growth for growth in counted("constant").workloads if growth.workload == "spokes")
    assert spokes.result == "within" and [p.n for p in spokes.points] == [32, 128, 512, 2048, 2048]


def test_a_late_rise_that_cannot_be_followed_is_no_pass(simulate):
    simulate(on("churn", lambda n: 600 * (n > 300)))
    assert counted("constant").verdict == "pass"
    simulate(on("churn", lambda n: 600 * (n > 300)))
    assert counted("constant", max_vertices=600).verdict == "incomplete"


@pytest.mark.parametrize("seconds", [1, 4, 10, 20])
def test_too_little_time_is_kept_and_passes_nothing(simulate, seconds):
    machine = simulate(on("long", lambda n: 40 * n))
    assert counted("constant", seconds=seconds).verdict == "incomplete"
    assert machine.clock < seconds + 1


def test_a_logarithm_is_given_its_size_and_its_place(simulate, capsys):
    simulate(on("hub", lambda n: 53 * math.log10(n)))
    assert status("--promise constant --html page.html") == 1
    text = capsys.readouterr().out
    assert "53 instructions more for each tenfold n" in text and "promise `log`" in text
    assert "settle (matcher.cpp:17), called by erase: 96 to 207 instructions" in text
    assert "main" not in text and Path("slow.seq").exists()
    page = Path("page.html").read_text()
    assert re.findall(r'<figure id="chart-(\S+)"', page) == ["hub"]
    assert "n = 8,192: the program 2,207.4" in page and "per tenfold n" in page


def test_a_pass_fits_on_a_screen_and_the_table_is_behind_verbose(simulate, capsys):
    simulate(lambda run: 0)
    assert status("--promise constant --promise no-leak") == 0
    assert len(capsys.readouterr().out.splitlines()) <= 12
    assert status("--promise constant -v") == 0
    assert re.search(r"^  hub +within .* 2,000 to 2,000 ", capsys.readouterr().out, re.M)


@pytest.mark.parametrize(
    ("promises", "leak", "verdicts"),
    [
        ([], "grows", ["pass", "not promised", "not promised"]),
        (["no-leak"], "level", ["pass", "not promised", "pass"]),
        (["no-leak"], "grows", ["fail", "not promised", "fail"]),
        (["no-leak"], "unsettled", ["incomplete", "not promised", "incomplete"]),
        (["sqrt", "no-leak"], "unsettled", ["fail", "fail", "incomplete"]),
    ],
)
def test_only_what_is_promised_is_judged_and_all_is_reported(simulate, promises, leak, verdicts):
    simulate(on("hub", lambda n: n), leak=leak)
    timing = counted(*promises)
    assert [timing.verdict, timing.time.verdict, timing.memory.verdict] == verdicts
    assert "n^1.00" in timing.time.summary and timing.growth == 1
    assert ("8.0 bytes" in timing.memory.summary) == (leak != "level")


@pytest.mark.parametrize(
    ("extra", "native", "why"),
    [
        (lambda run: 1000 / run.runs, lambda run: {}, "do not repeat"),
        (lambda run: 0, lambda run: {"waiting": 60}, "sleeps"),
        (lambda run: 0, lambda run: {"microseconds": 3 + run.n / 20_000}, "kernel"),
        (lambda run: 0, lambda run: {"traffic": 40 + run.n / 10}, "kernel"),
        (lambda run: 0, lambda run: {"pauses": 0.1}, "keeps sleeping"),
        (lambda run: run.n, lambda run: {"listed": run.n}, "do not settle"),
    ],
)
def test_counts_that_mislead_decide_nothing(simulate, extra, native, why):
    simulate(extra, native)
    timing = counted("constant")
    assert timing.verdict == "incomplete" and why in timing.message


def test_time_in_the_kernel_does_not_pass_by_the_clock_either(simulate, monkeypatch):
    simulate(lambda run: 0, lambda run: {"microseconds": 3 + run.n / 20_000})
    monkeypatch.setattr(conclusion.Study, "run", lambda *_: None)
    monkeypatch.setattr(conclusion.findings, "time_answer", lambda _: conclusion.Answer("pass"))
    timing = time_program(Target(("program",)), Plan(Promises("constant")))
    assert (timing.verdict, timing.meter) == ("incomplete", "clock") and "kernel" in timing.message


@pytest.mark.parametrize(("seconds", "meter"), [(None, "instructions"), (100, "clock")])
def test_a_heavy_program_is_counted_unless_time_is_short(simulate, monkeypatch, seconds, meter):
    simulate(lambda run: 90_000)
    monkeypatch.setattr(conclusion.Study, "run", lambda *_: None)
    assert time_program(Target(("program",)), Plan(seconds=seconds)).meter == meter


def test_the_clock_is_used_without_valgrind_and_that_is_said(simulate, monkeypatch, capsys):
    simulate(lambda run: 0)
    monkeypatch.setattr(callgrind, "version", lambda: None)
    monkeypatch.setattr(conclusion.Study, "run", lambda *_: None)
    assert status("--promise log") == 3
    assert "The clock was used, since Valgrind is not installed" in capsys.readouterr().out
    assert status("--meter instructions") == 2


def test_the_strictest_growth_stands_and_other_promises_are_handed_back():
    found = split_promises(["sqrt", "ratio=2", "no-leak", "log"])
    assert found == (Promises("log", no_leak=True), ["ratio=2"])


@pytest.fixture
def against(simulate, capsys):
    simulate(lambda run: 0)
    assert status("--save-baseline counts.json") == 0

    def call(extra, *flags, **changed):
        path = Path("counts.json")
        path.write_text(json.dumps(json.loads(path.read_text()) | changed))
        simulate(extra)
        capsys.readouterr()
        run(["time", "--json", "--baseline", "counts.json", *flags, "--", "program"])
        return json.loads(capsys.readouterr().out)

    return call


def test_a_baseline_holds_each_workload_to_its_counts(against):
    assert against(lambda run: 90)["verdict"] == "pass"
    slower = against(on("crowd", lambda n: 120), "--save-baseline", "counts.json")
    assert slower["verdict"] == "fail" and "`crowd` takes 6.0% more" in slower["message"]
    assert against(on("crowd", lambda n: 120))["verdict"] == "fail"
    assert against(on("crowd", lambda n: 120), "--tolerance", "7")["verdict"] == "pass"
    assert against(lambda run: 0, "--seconds", "5")["verdict"] == "incomplete"


def test_a_baseline_says_where_it_came_from(against):
    assert "another" not in against(lambda run: 0)["baseline"]["summary"]
    said = against(lambda run: 0, machine="an abacus", valgrind="valgrind-2")["baseline"]["summary"]
    assert "an abacus, not" in said and "valgrind-2, not valgrind-3.19.0" in said


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ({"version": 2}, "version 2"),
        ({"format": "matchaudit-baseline"}, "matchaudit-counts"),
        ({"counts": {"hub": {"64": 0}}}, "damaged"),
        ({"counts": {"hub": {"many": 1}}}, "damaged"),
        ({"settings": {"--seed": 2}}, "--seed 2, and not 1"),
    ],
)
def test_a_baseline_that_cannot_be_used(against, changed, cause):
    result = against(lambda run: 0, **changed)
    assert result["verdict"] == "error" and cause in result["message"]


def test_a_profile_has_each_functions_own_cost():
    text = """events: Ir
ob=(1) /bin/matcher
fl=(1) a.cpp
fn=(1) settle'main
7 10
cob=(2) /lib/libc.so
cfi=(2) ???
cfn=(2) memset'settle
calls=1 0
8 500
fi=(3) vector.h
90 3
fe=(1)
7 1

ob=(2)
fl=(2)
fn=(2)
0 500
"""
    assert read_profile(text.splitlines(keepends=True)) == {
        Place("settle", "main", "a.cpp", 7): 11,
        Place("settle", "main", "vector.h", 90): 3,
        Place("memset", "settle", "/lib/libc.so", 0): 500,
    }
