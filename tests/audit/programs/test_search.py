import json
import re
from contextlib import closing
from pathlib import Path

import pytest

from matchaudit import audit
from matchaudit.programs.searching import round_runs
from matchaudit.programs.searching.plan import Shape, shapes
from matchaudit.programs.talking import trial
from matchaudit.replay.auditor import Auditor
from matchaudit.replay.verdict import Violation
from matchaudit.trace.records import Header
from matchaudit.updates.reductions import valid
from tests.audit.programs.calls import as_text, mock, outcome, reference, reproduced, rule
from tests.audit.test_parallel import Cluster


def assert_stands(result):
    """`check` rejects the counterexample in the same way, and so does the printed command."""
    report = audit(result["counterexample"])
    assert (report.violations[0].rule, report.updates) == (rule(result), result["updates"])
    assert not any(report.ignored.values())
    last = json.loads(Path(result["counterexample"]).read_text().splitlines()[-1])
    assert last == {"op": "end", "updates": result["updates"]}
    assert rule(reproduced(result)) == rule(result)


@pytest.mark.long
def test_deletion_as_printed_at_steps():
    result = outcome("--out", "a folder", *reference("--slip", "deletion-as-printed"))
    assert rule(result) == "procedure/vertex" and result["updates"] <= 15
    assert result["counterexample"] == "a folder/counterexample.jsonl"
    assert_stands(result)


@pytest.mark.long
def test_deletion_as_printed_when_only_the_matching_shows():
    Path("printed.py").write_text(
        "from matchaudit.slips import SLIPS\nMatcher = SLIPS['deletion-as-printed'].cls\n"
    )
    result = outcome("--seed", 3, "--python", "printed:Matcher")
    assert result["detail"] == "matching" and result["updates"] <= 15
    assert_stands(result)


@pytest.mark.parametrize("mode", ["forgets", "forgets-by-seed", "forgets-at-random"])
def test_coins_do_not_stop_shrinking(mode):
    result = outcome(*mock(mode))
    assert rule(result) == "maximality"
    ignores_seed = mode == "forgets-at-random"
    assert result["updates"] <= (5 if ignores_seed else 3)
    assert ("--runs" in result["reproduce"]) == ignores_seed
    assert_stands(result)


def test_vertices_that_the_failure_needs_are_kept():
    result = outcome(*mock("forgets-large-ids"))
    assert (result["updates"], result["n"]) == (3, 13)


def test_state_that_survives_a_reset_is_named_and_reproduced():
    result = outcome(*mock("keeps-state"))
    assert "`reset` leaves state behind" in result["notes"][0]
    assert_stands(result)


def test_a_scan_of_all_neighbours_is_caught():
    result = outcome("--shrink-seconds", 0, *reference("--slip", "scan-all-neighbours"))
    assert rule(result).startswith("charging/")
    assert_stands(result)


def test_a_bias_is_caught_and_not_shrunk():
    result = outcome(*reference("--slip", "first-neighbour"))
    assert rule(result).startswith("randomness/")
    assert result["origin"]["updates"] == result["updates"]
    assert_stands(result)


@pytest.fixture
def false_alarms(monkeypatch):
    """The runs whose numbers are put in this set fail a test of randomness."""
    chosen, finished = set(), []

    class Unlucky(Auditor):
        def finish(self):
            finished.append(self)
            if len(finished) in chosen:
                self.violations.append(Violation("randomness/level", 1, 2, [], "by chance"))
            return super().finish()

    monkeypatch.setattr(trial, "Auditor", Unlucky)
    monkeypatch.setattr(round_runs, "shapes", lambda *_: [Shape("dense", 4, 10)] * 3)
    return chosen


@pytest.mark.parametrize("unlucky, verdict", [({2}, "pass"), ({2, 3}, "pass"), ({2, 3, 6}, "fail")])
@pytest.mark.long
def test_a_search_accuses_only_after_two_more_alarms(false_alarms, unlucky, verdict):
    false_alarms |= unlucky
    result = outcome("--rounds", 1, *mock("correct"))
    assert result["verdict"] == verdict
    assert ("not confirmed: randomness/level" in str(result["notes"])) == (verdict == "pass")


@pytest.mark.parametrize(
    "runs, unlucky, verdict", [(1, {1}, "fail"), (5, {1}, "pass"), (5, {1, 4}, "fail")]
)
def test_many_runs_need_more_alarms(false_alarms, two_updates, runs, unlucky, verdict):
    false_alarms |= unlucky
    assert outcome(*two_updates, "--runs", runs, *mock("correct"))["verdict"] == verdict


def test_jobs_give_the_failure_of_a_serial_run():
    serial = outcome(*mock("forgets-by-seed"))
    written = Path("counterexample.jsonl").read_bytes()
    assert outcome("--jobs", 2, *mock("forgets-by-seed")) == serial
    assert Path("counterexample.jsonl").read_bytes() == written


@pytest.mark.long
def test_a_scheduler_gives_the_failure_of_a_serial_run(tmp_path):
    pytest.importorskip("distributed", reason="needs the `dask` extra")
    with closing(Cluster(tmp_path)) as cluster:
        remote = outcome("--scheduler", cluster.with_workers(1), *mock("forgets"))
    assert remote == outcome(*mock("forgets"))


def test_a_short_search_says_what_it_did_not_reach():
    status, text = as_text("--seconds", 0.2, "--max-vertices", 3, *reference())
    assert status == 0 and not Path("counterexample.jsonl").exists()
    assert "Never reached: " in text and "line 9" in text
    assert re.search(r"^  randomness +not exercised$", text, re.M)
    assert "Left out: " in text and "--max-vertices 1000000" in text


def test_rounds_that_do_not_fit_the_time_are_incomplete():
    assert outcome("--seconds", 0.1, "--rounds", 1000, *mock("correct"))["verdict"] == "incomplete"


@pytest.mark.parametrize("base, largest", [(2, 2000), (3, 2), (3, 5), (40, 300)])
def test_every_planned_update_changes_the_graph(base, largest):
    for shape in set(shapes(0, Header(2, "steps", base), largest)):
        case = shape._replace(updates=min(shape.updates, 400)).case("key", base)
        changes = tuple(case.changes)
        assert changes and valid(case.n, changes).changes == changes
        assert max(max(change[1:3]) for change in changes) < case.n <= largest
