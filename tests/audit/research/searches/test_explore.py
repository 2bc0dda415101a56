import json
import subprocess
import sys
from itertools import permutations, product

import pytest

from matchaudit import cli
from matchaudit.checking import audit
from matchaudit.research.searches import canonical_form as forms
from matchaudit.research.searches.canonical_form import canonical_form
from matchaudit.research.searches.explore import Limits, explore
from matchaudit.research.searches.snapshot import Snapshot, members, restore, take
from matchaudit.research.searches.subject import Move, Subject
from matchaudit.research.wrong_variants import SLIPS
from matchaudit.trace.records import Header
from matchaudit.workloads.catalogue import workload
from matchref import MaximalMatching


def renamed(snapshot, name):
    old = sorted(range(len(name)), key=name.__getitem__)
    levels, mates, out, _ = snapshot
    return Snapshot(
        tuple(levels[v] for v in old),
        tuple(-1 if mates[v] is None else name[mates[v]] for v in old),
        tuple(sum(1 << name[w] for w in members(out[v])) for v in old),
    )


def run_script(path):
    """Whether the last update had a real choice to make, and the state that it ends in."""
    script, asked = [], []

    def pick(v, candidates):
        if len(candidates) == 1:
            return candidates[0]
        asked.append(v)
        return sorted(candidates)[script.pop() % len(candidates)]

    matcher = MaximalMatching(4, base=2, pick_mate=pick, pick_free=pick)
    for op, u, v, picks in path:
        script[:], asked[:] = picks, ()
        getattr(matcher, op)(u, v)
    return bool(asked), take(matcher, 4)


@pytest.fixture(scope="module")
def states_by_brute_force():
    """4 vertices at base 2: no restoring, no nauty, and every script of two picks."""
    paths = {take(MaximalMatching(4), 4): []}
    queue = list(paths)
    for before in queue:
        for u, v in permutations(range(4), 2):
            op = "delete" if before.points(u, v) or before.points(v, u) else "insert"
            for picks in product(range(3), repeat=2):
                asked, after = run_script([*paths[before], (op, u, v, picks)])
                if after not in paths:
                    paths[after] = [*paths[before], (op, u, v, picks)]
                    queue.append(after)
                if not asked:
                    break
    return queue


@pytest.mark.parametrize("library", [forms.pynauty, None], ids=["as installed", "no pynauty"])
def test_the_counts_agree_with_brute_force(states_by_brute_force, library, monkeypatch):
    monkeypatch.setattr(forms, "pynauty", library)
    classes = {}
    for state in states_by_brute_force:
        least = min(renamed(state, name) for name in permutations(range(4)))
        assert classes.setdefault(canonical_form(state), least) == least
    assert len(set(classes.values())) == len(classes)
    found = explore(MaximalMatching, 4, 2)
    assert "handle-free/random" in found.coverage.reached
    assert found.states == len(classes)


@pytest.mark.long
def test_a_labelled_search_counts_every_state(states_by_brute_force):
    assert explore(MaximalMatching, 4, 2, labelled=True).states == len(states_by_brute_force)


def test_the_command_works_where_pynauty_cannot_be_imported():
    program = "import sys; sys.modules['pynauty'] = None; from matchaudit.cli import main; main()"
    command = [sys.executable, "-c", program, "explore", "--n", "3"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout[:15]) == (0, "pass: exhausted")
    assert "Without pynauty" in done.stderr


def test_a_restored_instance_does_what_the_original_does():
    header = Header(12, "steps", 2)
    original, copy = Subject(MaximalMatching, header), Subject(MaximalMatching, header)
    for op, u, v, _ in workload("fill-empty", 12, 600).changes:
        restore(copy.matcher, take(original.matcher, 12))
        assert copy.play(Move(op, u, v)).offers == original.play(Move(op, u, v)).offers
        assert take(copy.matcher, 12) == take(original.matcher, 12)


def test_lists_that_disagree_are_part_of_the_state():
    matcher, copy = MaximalMatching(2), MaximalMatching(2)
    matcher.insert(0, 1)
    sound = take(matcher, 2)
    head = matcher._vertices[1]
    head.incoming[1] = head.incoming.pop(0)
    stale = take(matcher, 2)
    assert canonical_form(stale) != canonical_form(sound)
    restore(copy, stale)
    assert take(copy, 2) == stale


def test_five_vertices_are_exhausted(matchaudit_json):
    status, report, _ = matchaudit_json("explore", "--n", 5)
    assert (status, report["verdict"]) == (0, "pass")
    assert (report["states"], report["transitions"]) == (951, 19_786)
    assert "random-settle/line-10" in report["reached"]
    assert "random-settle/line-9" in report["unreached"]


@pytest.mark.long
def test_the_printed_deletion_is_found_unaided_on_six_vertices(tmp_path, capsys):
    out = tmp_path / "printed.jsonl"
    arguments = ["explore", "--n", "6", "--slip", "deletion-as-printed", "--out", str(out)]
    assert cli.run([*arguments, "--json"]) == 1
    report, checked = json.loads(capsys.readouterr().out), audit(out)
    assert len(report["counterexample"]) == checked.updates == 9
    assert report["violations"][0]["rule"] == checked.violations[0].rule == "procedure/vertex"


def test_no_shorter_trace_fails():
    cls = SLIPS["skip-line-10"].cls
    length = len(explore(cls, 5, 2).failure.moves)
    assert explore(cls, 5, 2, Limits(depth=length - 1)).failure is None
    assert explore(cls, 5, 2, Limits(depth=length)).failure is not None


@pytest.mark.parametrize("limit", ["--max-states=20", "--max-updates=3", "--seconds=0"])
def test_a_limit_is_never_a_pass(limit, capsys):
    assert cli.run(["explore", "--n", "5", limit]) == 3
    shown = capsys.readouterr().out
    assert shown.startswith("incomplete: ")
    assert "stopped at its limit" in shown


def test_a_limit_that_is_not_passed_changes_nothing():
    whole = explore(MaximalMatching, 3)
    assert explore(MaximalMatching, 3, limits=Limits(states=whole.states)).gaps == []


def test_the_freedoms_of_the_contract_are_no_failure():
    class OtherWayRound(MaximalMatching):
        def _handle_insertion(self, u, v):
            super()._handle_insertion(v, u)

        def _handle_deletion(self, u, v):
            super()._handle_deletion(v, u)

        def _set_level(self, v, level):
            if level != v.level:
                super()._set_level(v, level)

    found = explore(OtherWayRound, 4, 2)
    assert (found.failure, found.gaps) == (None, [])
    assert found.states == explore(MaximalMatching, 4, 2).states


def test_choices_of_its_own_are_never_a_pass():
    class TossesForDirection(MaximalMatching):
        def _handle_insertion(self, u, v):
            super()._handle_insertion(*self._random.sample([u, v], 2))

    for cls in SLIPS["first-neighbour"].cls, SLIPS["prefer-free"].cls, TossesForDirection:
        found = explore(cls, 4, 2)
        assert found.failure is None
        assert "choice" in found.gaps[0]


class Counts(MaximalMatching):
    fails_at = None
    insertions = 0

    def _handle_insertion(self, u, v):
        self.insertions += 1
        assert self.insertions != self.fails_at
        super()._handle_insertion(u, v)


def test_memory_of_its_own_is_never_a_pass_nor_a_false_failure():
    class FailsLate(Counts):
        fails_at = 10

    class FailsEarly(Counts):
        fails_at = 3

    found = explore(FailsLate, 3)
    assert found.failure is None
    assert "keeps state of its own" in found.gaps[0]
    assert len(explore(FailsEarly, 3).failure.moves) == 3


@pytest.mark.parametrize("n", ["1", "2", "4"])
def test_a_pass_fits_a_screen_and_names_what_was_not_reached(n, capsys):
    assert cli.run(["explore", "--n", n]) == 0
    out = capsys.readouterr().out
    assert len(out.splitlines()) <= 24 and "handle-insertion" in out
    assert n == "1" or "is already matched" in " ".join(out.split())
    assert cli.run(["explore", "--n", n, "--verbose"]) == 0
    assert "random-settle line 9: the recursion\n" in capsys.readouterr().out
