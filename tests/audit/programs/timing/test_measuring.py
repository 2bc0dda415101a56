"""What `time` counts and audits in real processes. CPU time is compared only with a known burn."""

import json
import sys
from contextlib import closing
from pathlib import Path

import pytest

from matchaudit.cli import run
from matchaudit.programs.talking.batch_run import WholeRun
from matchaudit.programs.talking.meter import Meter
from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.talking.trial import Case
from matchaudit.programs.timing import leaks, study, timed_batches
from matchaudit.programs.timing.timed_runs import LiveRuns
from matchaudit.replay.options import Options
from matchaudit.workloads.costly import timed_load
from matchaudit.workloads.restrictions import Accepts
from tests.audit.programs.calls import MOCK, awkward, outcome

CLASSES = """
import os, subprocess, sys, threading, time
from matchref import MaximalMatching

def burn(seconds=0.2):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass

def in_a_thread():
    (thread := threading.Thread(target=burn)).start()
    thread.join()

def in_a_child(ends=True):
    done, tell = os.pipe()
    if not (child := os.fork()):
        burn()
        os.write(tell, b".")
        time.sleep(0 if ends else 600)
        os._exit(0)
    os.read(done, 1)
    ends and os.waitpid(child, 0)

def once(act, method="delete"):
    class Acting(MaximalMatching):
        pass
    def acting(self, *arguments):
        original = getattr(MaximalMatching, method)(self, *arguments)
        if self._n == 64 and not hasattr(self, "acted"):
            self.acted = act()
        return original
    setattr(Acting, method, acting)
    return lambda n, seed: Acting(n, seed)

itself, thread, ended_child = once(burn), once(in_a_thread), once(in_a_child)
living_child = once(lambda: in_a_child(ends=False))
at_reset, at_matching = once(burn, "__init__"), once(burn, "matching")
lazy = once(burn, "insert")
reads = once(lambda: open("/dev/zero", "rb").read(10**6))
hungry = once(lambda: len(b"x" * 2**26))

class Wrong(MaximalMatching):
    def matching(self):
        return super().matching()[self._n == 128 :]

class StallsOnce(MaximalMatching):
    def insert(self, u, v):
        if self._n == 128 and not os.path.exists("stalled"):
            open("stalled", "w").close()
            time.sleep(60)
        super().insert(u, v)

class CrashesOnce(MaximalMatching):
    def insert(self, u, v):
        if self._n == 500 and not os.path.exists("crashed"):
            open("crashed", "w").close()
            os._exit(1)
        super().insert(u, v)

class Crashes(MaximalMatching):
    def insert(self, u, v):
        assert (self._n, u, v) != (128, 0, 10)
        super().insert(u, v)
"""

BATCH = "--batch", "--", sys.executable, "-I", "-S", MOCK.with_name("batch_program.py")


@pytest.fixture(autouse=True)
def classes(in_a_scratch_folder):
    Path("classes.py").write_text(CLASSES)


def hub(n):
    return Case("hub", n, 1, timed_load("hub", n, 1, Accepts()).changes)


def point_of(target):
    with closing(LiveRuns(target, Options(), Meter(), ahead=True)) as runs:
        changes = runs.first(hub(16), lambda: False)
        return changes, runs.timed(hub(64), lambda: False)


@pytest.fixture
def timing(capsys, monkeypatch):
    monkeypatch.setattr(study, "TIMED", ["hub"])
    monkeypatch.setattr(leaks, "LONGEST", 0)
    monkeypatch.setattr(study, "CLIMBS", 1)

    def call(*arguments):
        status = run(
            ["time", "--json", "--meter", "clock", "--max-vertices", "512", *map(str, arguments)]
        )
        result = json.loads(capsys.readouterr().out)
        assert ["pass", "fail", "error", "incomplete"][status] == result["verdict"]
        return result

    return call


@pytest.mark.parametrize(
    "factory", ["itself", "thread", "ended_child", "living_child", "at_reset", "at_matching"]
)
def test_all_work_counts_but_that_of_reset_and_matching(factory):
    _, point = point_of(Target(factory=f"classes:{factory}"))
    seconds = point.microseconds * point.updates / 1e6
    assert (seconds > 0.15) == (not factory.startswith("at_"))


@pytest.mark.parametrize("is_class", [True, False])
def test_setting_up_in_the_first_update_is_not_held_against_the_short_runs(is_class):
    target = Target(factory="classes:lazy")
    if not is_class:
        Path("lazy.py").write_text(
            "import sys, classes\n"
            "for op, a, b in map(str.split, sys.stdin):\n"
            "    if op == 'reset': m = classes.lazy(int(a), 1); print('ok', flush=True)\n"
            "    else:\n"
            "        getattr(m, op)(int(a), int(b))\n"
            "        print('matching', *sum(m.matching(), ()), flush=True)\n"
        )
        target = Target((sys.executable, "lazy.py"))
    changes = timed_load("branches", 64, 1, Accepts(), 600).changes
    with closing(LiveRuns(target, Options(), Meter(), ahead=True)) as runs:
        runs.first(hub(16), lambda: False)
        short, whole = (runs.timed(Case(name, 64, 1, changes), bool) for name in ("branches", ""))
    assert short.microseconds * short.updates < 150_000 < whole.microseconds * whole.updates


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells")
def test_the_bytes_that_the_kernel_moves_are_counted():
    _, point = point_of(Target(factory="classes:reads"))
    assert point.traffic * point.updates == pytest.approx(10**6, rel=0.01)


def test_the_peak_memory_is_kept_after_it_is_given_back():
    _, point = point_of(Target(factory="classes:hungry"))
    assert 64 < point.megabytes < 128


def test_changes_to_the_matching_are_counted():
    changes, point = point_of(Target(tuple(map(str, awkward("plain")[1:]))))
    assert (changes, point.changes, point.listed) == ((8 + 33) / 48, (32 + 129) / 192, 0)


def test_whole_matchings_in_the_answers_are_counted():
    Path("lists.py").write_text(
        "import sys, matchref\n"
        "for op, a, b in map(str.split, sys.stdin):\n"
        "    if op == 'reset': m = matchref.MaximalMatching(int(a)); print('ok', flush=True)\n"
        "    else:\n"
        "        getattr(m, op)(int(a), int(b))\n"
        "        print('matching', *sum(m.matching(), ()), flush=True)\n"
    )
    assert point_of(Target((sys.executable, "lists.py")))[1].listed > 16


@pytest.mark.parametrize(
    ("program", "rule"),
    [
        (("--python", "classes:Wrong"), "maximality"),
        (("--python", "classes:Crashes"), "program/crash"),
        (awkward("exits-at=500"), "program/crash"),
        ((*BATCH, "exits"), "program/crash"),
        ((*BATCH, "counts-from-1"), "matching/edge"),
    ],
)
@pytest.mark.long
def test_a_wrong_program_is_not_timed_and_test_repeats_its_failure(timing, program, rule):
    result = timing(*program)
    assert (result["verdict"], result["growth"]) == ("fail", None)
    assert result["violations"][0]["rule"] == rule
    again = outcome("--shrink-seconds", 0, "--updates", result["update_file"], *program)
    assert again["violations"][0]["rule"] == rule


@pytest.mark.long
def test_a_time_out_that_does_not_come_again_is_no_failure(timing):
    result = timing("--timeout", 2, "--python", "classes:StallsOnce")
    assert (result["verdict"], result["violations"]) == ("incomplete", [])
    assert "timed out once" in result["message"] and result["time"]["verdict"] == "incomplete"


def test_a_crash_in_the_long_run_that_does_not_come_again_is_no_pass(timing, monkeypatch):
    monkeypatch.setattr(leaks, "LONGEST", leaks.FIRST)
    result = timing("--python", "classes:CrashesOnce")
    assert (result["verdict"], result["memory"]["verdict"]) == ("incomplete", "incomplete")
    assert "program/crash once" in result["message"]


def test_a_weaker_promise_of_the_matching_is_kept(timing):
    result = timing("--answers", "matching", "--python", "classes:Wrong")
    assert result["verdict"] == "pass" and result["workloads"][0]["n"] == 512


def test_a_program_that_cannot_take_requests_ahead_is_sent_one_at_a_time(timing):
    result = timing(*awkward("reads=first"))
    assert result["violations"] == [] and any("one at a time" in n for n in result["notes"])


@pytest.mark.parametrize(("whole", "microseconds"), [(0.15, 0), (0.35, 10_000)])
def test_the_start_up_of_a_batch_is_taken_off(monkeypatch, whole, microseconds):
    def run_once(target, n, changes, seconds):
        pairs = [(v, v + 1) for v in range(0, 2 if len(changes) == 1 else n, 2)]
        return WholeRun(pairs, 0.1 if len(changes) == 1 else whole, 0)

    monkeypatch.setattr(timed_batches, "run_once", run_once)
    case = Case("hub", 8, 1, timed_load("hub", 8, 1, Accepts(), 25).changes)
    point = timed_batches.BatchRuns(Target(), Options()).timed(case, lambda: False)
    assert point.microseconds == pytest.approx(microseconds)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--promise", "maximal"], "--answers"),
        (["--answers", "sqrt"], "must be one of"),
        (["--seconds", "nan"], "--seconds"),
        (["--min-vertices", "100"], "--max-vertices must be 800"),
        (["--html", "-"], "--json"),
        (["--html", "nowhere/page.html"], "not a writable folder"),
        (["--batch"], "no time per update"),
        (["--meter", "cycles"], "--meter"),
        (["--save-baseline", "counts.json"], "clock"),
        (["--tolerance", "nan"], "--tolerance"),
    ],
)
def test_a_call_that_cannot_be_used(timing, flags, cause):
    result = timing(*flags, "--python", "classes:Wrong")
    assert result["verdict"] == "error" and cause in result["message"]


def test_a_reference_that_cannot_run_is_not_held_against_the_program(timing, monkeypatch):
    monkeypatch.setattr(study, "REFERENCE", "classes:Crashes")
    result = timing("--python", "matchref:MaximalMatching")
    assert result["verdict"] == "pass" and result["reference"][0]["exponent"] is None
