"""The schedule and the statistics of `time`, on programs whose clock is simulated."""

import json
import math
import random
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from matchaudit.cli import run
from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.timing import conclusion, study
from matchaudit.programs.timing.conclusion import time_program
from matchaudit.programs.timing.growth import Point, fit
from matchaudit.programs.timing.leaks import Leak
from matchaudit.programs.timing.plan import Plan, Promises
from matchaudit.updates.formats import read_updates
from matchaudit.workloads.costly import Load, timed_load


class Machine:
    """Stands for the meter and for each process. `cost(run)` is microseconds, or more fields."""

    is_jit = False

    def __init__(self, cost, noise, seed):
        self.cost, self.noise, self.chance = cost, noise, random.Random(seed)
        self.clock, self.process = 0.0, 0

    def spent(self):
        return self.clock

    def compiles_code(self):
        return self.is_jit

    def start(self, target, *_, **__):
        self.is_reference = target.factory == study.REFERENCE
        self.process += 1
        self.clock += 0.1
        return self

    def first(self, case, expired):
        return 0.5

    def timed(self, case, expired, whole=True):
        self.workload, self.n = case.source, case.n
        cost = 3 if self.is_reference else self.cost(self)
        point = Point(case.n, 4920 if case.source == "branches" and whole else 3 * case.n, 0, 10)
        for key, value in (cost if isinstance(cost, dict) else {"microseconds": cost}).items():
            setattr(point, key, value)
        point.microseconds *= self.chance.lognormvariate(0, self.noise)
        for _ in range(20):
            self.clock += point.updates * (point.microseconds + point.waiting + 3) / 20e6
            if expired() and whole:
                return None
        return point

    def close(self):
        pass


@pytest.fixture
def simulate(monkeypatch):
    def simulated(cost, noise=0.03, seed=1):
        machine = Machine(cost, noise, seed)
        monkeypatch.setattr(conclusion, "Meter", lambda: machine)
        monkeypatch.setattr(study, "LiveRuns", machine.start)
        return machine

    monkeypatch.setattr(study, "timed_load", lambda name, n, *_: Load(n, []))
    monkeypatch.setattr(study, "idle_load", lambda *_: Load(4, []))
    monkeypatch.setattr(conclusion, "measure_leak", lambda *_: Leak("level"))
    return simulated


def timed(promise, **plan):
    return time_program(Target(("program",)), Plan(Promises(promise), meter="clock", **plan))


def on(workload, cost):
    return lambda run: 3 + cost(run.n) * (run.workload == workload)


def misses(run):
    """1.8 times for each tenfold n, where all of the graph is in use."""
    return 3 * max(run.n / 1000, 1) ** (0.26 * (run.workload in ("matched", "churn")))


PROGRAMS = {
    "flat": (lambda run: 3, "pass", "pass"),
    "cache misses": (misses, "pass", "pass"),
    "logarithm": (lambda run: math.log2(run.n) / 3, "pass", "pass"),
    "slow to compile": (lambda run: 3 + 3000 / run.n, "pass", "pass"),
    "small tables are scanned": (lambda run: 3 + min(run.n, 512) / 100, "pass", "pass"),
    "sqrt": (lambda run: 3 + run.n**0.5 / 5, "fail", "pass"),
    "linear and light": (on("hub", lambda n: n / 2000), "fail", "fail"),
    "linear on the last": (on("churn", lambda n: n / 200), "fail", "fail"),
    "170 µs at 250": (lambda run: 170 * (run.n / 250) ** 1.1, "fail", "fail"),
    "too slow to tell": (lambda run: 1000, "incomplete", "incomplete"),
    "too slow for four sizes": (lambda run: 100_000, "incomplete", "incomplete"),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_growth_gets_its_verdict_within_the_time(simulate, name):
    cost, *expected = PROGRAMS[name]
    for promise, verdict in zip(("constant", "sqrt"), expected, strict=True):
        machine = simulate(cost)
        assert timed(promise).verdict == verdict, promise
        assert machine.clock < 70, promise


@pytest.mark.parametrize("seconds", [0.1, 1, 2, 4, 8, 16])
@pytest.mark.parametrize("promise", ["constant", "sqrt"])
def test_too_little_time_never_passes_a_scan(simulate, promise, seconds):
    simulate(on("hub", lambda n: n / 1500))
    assert timed(promise, seconds=seconds).verdict != "pass"


def test_a_noisy_machine_accuses_nobody(simulate):
    for seed in range(50):
        for promise, cost in ("constant", misses), ("sqrt", PROGRAMS["sqrt"][0]):
            simulate(cost, noise=0.2, seed=seed)
            assert timed(promise, seconds=20).verdict != "fail", (promise, seed)


def test_a_growth_in_one_process_alone_is_no_accusation(simulate):
    simulate(lambda run: 3 + run.n / 100 * (run.process == 1))
    assert timed("constant").verdict != "fail"


@pytest.mark.parametrize(
    ("cost", "why"),
    [
        (lambda run: {"microseconds": run.n / 50, "listed": run.n / 4}, "list the whole matching"),
        (lambda run: {"microseconds": 3, "waiting": 20 + run.n / 100}, "outside its own processes"),
        (lambda run: 300, "could hide"),
    ],
)
def test_what_hides_the_cost_is_named(simulate, cost, why):
    simulate(cost)
    timing = timed("constant")
    assert timing.verdict == "incomplete" and why in timing.workloads[0].reason


def test_the_cache_misses_of_a_very_quick_program_are_no_accusation(simulate):
    simulate(lambda run: 0.2 * min(max(run.n / 4096, 1), 8))
    assert timed("constant").verdict != "fail"


def test_a_time_that_keeps_falling_is_not_within(simulate):
    simulate(lambda run: 400 / run.n**0.5)
    hub = timed("constant").workloads[0]
    assert hub.result == "unsettled" and "warming up" in hub.reason


def test_a_scan_behind_a_warm_up_is_found(simulate):
    simulate(lambda run: 1 + 20_000 / run.n + run.n / 4000 * (run.workload == "hub"))
    assert timed("constant", seconds=20).verdict != "pass"
    simulate(lambda run: 1 + 20_000 / run.n + run.n / 4000 * (run.workload == "hub"))
    assert timed("constant").verdict == "fail"


def test_a_compiler_keeps_its_process_until_a_growth_is_to_be_repeated(simulate):
    for cost, verdict, processes in (lambda n: 0, "pass", 1), (lambda n: n / 200, "fail", 2):
        simulate(on("matched", cost)).is_jit = True
        timing = timed("constant")
        assert timing.verdict == verdict
        assert len({p.process for g in timing.workloads for p in g.points}) == processes


def test_the_interval_that_is_shown_is_the_one_that_was_judged(simulate):
    for seed in range(10):
        simulate(lambda run: 3 + run.n**0.5 / 60, noise=0.05, seed=seed)
        for growth in timed("sqrt", seconds=20).workloads:
            dots = [p for p in growth.points if p.n >= growth.n / 8]
            assert fit(dots, growth.fixed)[1:] == pytest.approx((growth.low, growth.high), abs=1e-3)
            assert growth.result != "within" or growth.high <= 0.75
            assert growth.fixed or growth.result != "within" or growth.high <= 0.35


def test_a_large_least_n_does_not_make_a_root_look_linear(simulate):
    simulate(lambda run: run.n**0.5)
    timing = timed("sqrt", min_vertices=1000, max_vertices=8000)
    assert timing.verdict == "pass" and timing.growth == pytest.approx(0.5, abs=0.06)


def test_n_stops_growing_when_memory_does(simulate):
    simulate(lambda run: {"microseconds": 3, "megabytes": run.n**2 / 2**17})
    assert max(growth.n for growth in timed(None).workloads) == 2**14


def test_without_a_promise_every_workload_is_measured(simulate):
    simulate(on("dense", lambda n: n / 100))
    timing = timed(None)
    assert (timing.verdict, timing.workload, timing.update_file) == ("pass", "dense", None)
    assert timing.growth == pytest.approx(1, abs=0.1)
    assert [g.workload for g in timing.workloads if g.result != "within"] == ["dense"]
    assert [g.workload for g in timing.reference if g.exponent is not None] == study.TIMED


def test_the_interval_holds_the_exponent_19_times_in_20():
    chance, held = random.Random(1), 0
    for _ in range(1000):
        sizes = 1000, 2000, 4000, 8000, 1000
        found = fit([Point(n, n, n**0.5 * chance.lognormvariate(0, 0.1), 0) for n in sizes])
        held += found.low <= 0.5 <= found.high
    assert 930 <= held <= 970


def test_a_failure_names_the_workload_and_leaves_its_updates(simulate, monkeypatch, capsys):
    simulate(on("hub", lambda n: n / 10))
    monkeypatch.setattr(study, "timed_load", timed_load)
    flags = "time -v --meter clock --promise sqrt --max-vertices 1024 --out slow --html page.html"
    assert run([*flags.split(), "--json", "--", "./<program>"]) == 1
    timing = json.loads(capsys.readouterr().out)
    assert timing["workload"] == "hub" and timing["growth"] == pytest.approx(1, abs=0.1)
    sequence = read_updates(timing["update_file"])
    reset, *requests = Path("slow/slow.requests").read_text().splitlines()
    assert reset.startswith("reset 1024 ") and sequence.length == 3072
    assert requests == [f"{op} {u} {v}" for op, u, v, _ in sequence.changes]
    assert shlex.split(timing["command"])[:3] == ["./<program>", "<", "slow/slow.requests"]
    page = Path("page.html").read_text()
    assert re.findall(r'<figure id="chart-(\S+)"', page) == ["hub", "memory"]
    assert "the reference 3." in page and "<program>" not in page

    simulate(on("hub", lambda n: n / 10))
    assert run([*flags.split(), "--", "program"]) == 1
    assert re.search(r"^  hub +beyond +1\.0\d .* 1,024 ", capsys.readouterr().out, re.M)


def test_the_printed_command_profiles_a_slow_class(simulate, monkeypatch):
    simulate(on("hub", lambda n: n / 10))
    monkeypatch.setattr(study, "timed_load", timed_load)
    target = Target(factory="matchref.naive:NaiveMatching")
    timing = time_program(target, Plan(Promises("constant"), meter="clock", max_vertices=512))
    done = subprocess.run(timing.command, shell=True, capture_output=True, text=True)
    assert re.search(r"^ +102\d .*_settle", done.stderr, re.M), done.stderr
