"""What a program is sent, and when a class is asked: weights, sparse runs and its own events."""

import sys
from dataclasses import replace
from pathlib import Path

import pytest

from matchaudit import audit
from matchaudit.errors import InputError
from matchaudit.programs.searching.result_files import write_trace
from matchaudit.programs.talking.protocol import Program, Target
from matchaudit.programs.talking.trial import Case, run_case
from matchaudit.replay.options import Options
from matchaudit.workloads.catalogue import workload
from matchaudit.workloads.restrictions import Accepts

CLASSES = """
import os
from matchref import MaximalMatching

class Counting(MaximalMatching):
    def matching(self):
        open("asked", "a").write("x")
        return super().matching()

class Forgets(MaximalMatching):
    def matching(self): return [pair for pair in super().matching() if 7 not in pair]

class OneSided(MaximalMatching):
    def matching(self): return [None if v == 7 else self.mate(v) for v in range(400)]

class Dies(MaximalMatching):
    def insert(self, u, v): os.abort() if u == 100 else super().insert(u, v)
"""

APART = [("insert", v, v + 1, None) for v in range(0, 400, 2)]
WEIGHTED = Accepts(weighted=True)
PATH = [("insert", 1, 2, 5), ("insert", 0, 1, 2), ("insert", 2, 3, 2.0), ("delete", 2, 3, None)]


@pytest.fixture(autouse=True)
def classes(in_a_scratch_folder):
    Path("mine.py").write_text(CLASSES)


def ran(target, case, **options):
    with Program(target, ahead=True) as program:
        return run_case(program, case, Options(**options), keep=True)


def sparse(name, *changes):
    return ran(Target(factory=f"mine:{name}"), Case("", 400, 1, changes or APART, sparse=True))


def test_a_sparse_run_asks_only_at_each_wait_and_at_the_end():
    run = sparse("Counting", None, *APART[:50], None, None, *APART[50:])
    assert (run.report.verdict, run.sparse, run.report.matching_size) == ("pass", True, 200)
    assert Path("asked").read_text() == "xx"


def test_a_sparse_failure_is_repeated_by_its_case_and_by_its_trace():
    run = sparse("Forgets", *APART[:2], None, *APART[2:9], None, *APART[9:])
    assert (run.rule, len(run.updates)) == ("maximality", 9)
    assert ran(Target(factory="mine:Forgets"), run.case()).updates == run.updates
    write_trace(Path("trace.jsonl"), run)
    assert audit("trace.jsonl").violations[0].update == 9


def test_a_sparse_run_pins_a_crash_on_its_update_and_sees_mates_disagree():
    run = sparse("Dies")
    assert (run.rule, run.changes()[-1]) == ("program/crash", APART[50])
    assert sparse("OneSided").rule == "matching/mates"


@pytest.mark.parametrize("detail", ["levels", "steps"])
def test_a_class_tells_its_events_in_the_base_that_is_given(detail):
    target = Target(factory="matchref:MaximalMatching", detail=detail, base=2)
    run = ran(target, Case("", 20, 1, workload("churn", 20, 600).changes, sparse=True))
    assert (run.report.verdict, run.report.detail, run.report.base) == ("pass", detail, 2)
    assert run.report.reached["highest_level"] > 1 and not run.sparse


@pytest.mark.parametrize("length, seen_at", [(200, 25), (5, 5)])
def test_its_matching_is_compared_with_its_events_now_and_then_and_at_the_end(length, seen_at):
    run = ran(Target(factory="mine:Forgets", detail="steps"), Case("", 400, 1, APART[:length]))
    assert (run.rule, len(run.updates)) == ("matching/snapshot", seen_at)


@pytest.mark.parametrize(
    "flags, words",
    [
        ({"command": ("cat",), "detail": "steps"}, "`ok steps 3`"),
        ({"factory": "a:b", "base": 2}, "--base goes with"),
        ({"factory": "a:b", "detail": "steps", "base": 1}, "from 2"),
        ({"factory": "a:b", "detail": "steps", "batch": True}, "cannot go with --detail"),
        ({"factory": "a:b", "detail": "all"}, "must be one of"),
    ],
)
def test_flags_that_do_not_fit_are_refused(flags, words):
    with pytest.raises(InputError, match=words):
        Target(**flags)


BOASTS = """
import json, sys
for line in sys.stdin:
    open("sent", "a").write(line)
    op, u, v = line.split()[:3]
    header = {"format": "matchaudit-trace", "version": 1, "n": int(u), "detail": "matching"}
    update = {"op": op, "u": int(u), "v": int(v), "weight": 9, "matching": [[1, 2]]}
    print(json.dumps(header if op == "reset" else update), flush=True)
"""


def test_the_weight_that_counts_is_the_one_that_was_sent():
    target = Target((sys.executable, "-S", "-c", BOASTS), accepts=WEIGHTED)
    run = ran(target, Case("", 4, 1, PATH), promise="maximum", weighted=True)
    assert (run.report.verdict, run.changes()) == ("pass", PATH)
    assert Path("sent").read_text().endswith("insert 0 1 2\ninsert 2 3 2\ndelete 2 3\n")
    assert ran(target, Case("", 4, 1, [("insert", 1, 2, None)])).changes()[0][3] is None
    with pytest.raises(InputError, match=r"weight 0\.5 cannot be sent"):
        ran(target, Case("", 4, 1, [("insert", 1, 2, 0.5)]))


def test_a_batch_command_gets_a_fourth_column():
    target = Target(("sh", "-c", "cat > sent; echo 1 2"), batch=True, accepts=WEIGHTED)
    run = ran(target, Case("", 4, 1, PATH), promise="maximum", weighted=True)
    assert (run.report.verdict, run.changes()) == ("pass", PATH)
    assert Path("sent").read_text() == "# 4 4\n1 1 2 5\n1 0 1 2\n1 2 3 2\n0 2 3\n"


def test_a_class_gets_the_weight():
    target = Target(factory="matchref:WeightedMatching", accepts=WEIGHTED)
    case = Case("", 3, 1, [("insert", 0, 1, 1), ("insert", 1, 2, 1000)])
    for each in case, replace(case, sparse=True):
        run = ran(target, each, promise="ratio=8", weighted=True)
        assert (run.report.verdict, run.report.figures["weight"]) == ("pass", 1000)


def test_the_events_of_a_variant_are_not_held_against_a_class():
    target = Target(factory="matchref:WeightedMatching", accepts=WEIGHTED, detail="steps")
    with pytest.raises(InputError, match="only a command"):
        ran(target, Case("", 4, 1, PATH), promise="ratio=8", weighted=True)
