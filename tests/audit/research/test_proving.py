"""What `prove` concludes, of which class, and what a run of the code adds."""

import json
from pathlib import Path

import pytest

pytest.importorskip("z3", reason="needs the formal extra")

from matchaudit.cli import run
from matchaudit.errors import InputError
from matchaudit.research.proving import proof, witness
from matchspec.proofs import Outcome, Prover, arithmetic, statements, theorem
from matchspec.proofs.obligation import Obligation
from matchspec.proofs.source.program import installed
from tests.spec.proofs.editing import patched

NAMES = [
    *(*statements.OF_SOURCE, *statements.STATEMENTS, *statements.OF_CAPPED, *theorem.STATEMENTS),
    *(each.name for each in arithmetic.arithmetic_obligations() + theorem.arithmetic_obligations()),
]


@pytest.fixture
def prove(tmp_path, monkeypatch, capsys):
    """The command, with a prover that gives `status` to one obligation and proves the others."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(witness, "SECONDS", 0.5)
    monkeypatch.setattr(witness, "SHRINK_SECONDS", 0)
    monkeypatch.setattr(
        proof, "all_obligations", lambda _: [Obligation(n, "", "", []) for n in NAMES]
    )

    def prove(flags, text=None, status="proved"):
        def decide(_, obligation):
            return Outcome(obligation, status if obligation.name == "steps/pick" else "proved")

        monkeypatch.setattr(Prover, "decide", decide)
        if text is not None:
            Path("mine.py").write_text(text)
        code = run(["prove", *flags.split(), *["--source", "mine.py"] * (text is not None)])
        out = capsys.readouterr().out
        return code, json.loads(out) if "--json" in flags else out

    return prove


def prose(out):
    return " ".join(out.split())


def test_a_pass_fits_a_screen_and_names_each_family_and_what_is_not_proved(prove):
    code, out = prove("")
    assert code == 0 and sum(len(line) // 100 + 1 for line in out.splitlines()) <= 24
    assert {name.partition("/")[0] for name in NAMES} <= set(out.replace(",", "").split())
    assert "Not proved: the traced events" in out and "--run" not in out
    assert out.splitlines()[-1].startswith("Theorem: for MaximalMatching in matchref/solomon.py,")
    assert all(name in prove("--verbose")[1] for name in NAMES)


def test_without_the_flag_a_copy_is_not_run_and_the_flag_is_suggested(prove):
    code, out = prove("", installed("solomon").text + "open('ran', 'w')\n")
    assert (code, Path("ran").exists()) == (0, False)
    assert "--run" in out and "The capped variant was not read." in prose(out)
    assert "for MaximalMatching in mine.py," in out.splitlines()[-1]


def test_a_capped_copy_alone_does_not_get_the_plain_theorem(prove):
    code, report = prove("--json", installed("capped").text)
    assert (code, report["theorem"]["established"]) == (0, False)
    last = report["theorem"]["statement"]
    assert "CappedMatching in mine.py" in last and "676" not in last and "run" not in report


def test_a_proved_source_that_fails_when_run_shows_that_the_prover_is_wrong(prove):
    code, out = prove("--run", patched("wrong-library-none")[1])
    assert code == 1 and "the prover is wrong too" in out and "Theorem" not in out


def test_a_refuted_source_that_fails_gets_its_updates_and_a_trace(prove, monkeypatch):
    monkeypatch.setattr(witness, "SHRINK_SECONDS", 2)
    text = patched("wrong-library-none")[1]
    code, report = prove("--out run.jsonl --json", text, "refuted")
    updates = report["run"]["counterexample"]
    assert (code, report["run"]["verdict"], updates[-1]["op"]) == (1, "fail", "delete")
    assert len(Path("run.jsonl").read_text().splitlines()) == len(updates) + 2 <= 8
    assert run(["check", "run.jsonl"]) == 1


@pytest.mark.long
def test_a_refuted_source_with_no_failing_run_may_still_be_right(prove):
    code, out = prove("--out run.jsonl", patched("other-lazier-threshold")[1], "refuted")
    assert code == 1 and not Path("run.jsonl").exists()
    assert "no failing run was found" in prose(out) and "may still be right" in prose(out)


@pytest.mark.long
@pytest.mark.parametrize(
    ("module", "old", "new", "words"),
    [
        ("solomon", "base: int = 3", "base: int = 1", "ValueError: base must be"),
        ("solomon", "import random", "import absent", "ModuleNotFoundError"),
        ("solomon", "self._work = 0", "self._work = 0; assert n < 3000", "before any update"),
        ("solomon", "self._set_level(v, 0)", "self._set_level(v, 1)", "the state breaks"),
        ("solomon", "values() if v.mate)", "values())", "vertex_cover() is"),
        ("vertex", "self.level = -1", "self.level = 0", "maximality"),
        ("capped", "super().delete(u, v)", "pass", "CappedMatching("),
    ],
)
def test_a_run_uses_each_edited_module_and_the_defaults(prove, module, old, new, words):
    code, out = prove("--run", installed(module).text.replace(old, new, 1))
    assert code == 1 and words in out and "running_copy" not in out and "--max-" not in out


def test_a_run_that_cannot_be_judged_is_no_pass(prove, monkeypatch):
    def drive(*_):
        raise InputError("cannot start it")

    monkeypatch.setattr(witness, "drive", drive)
    code, out = prove("--run")
    assert code == 3 and "cannot start it" in out and "Theorem" not in out


@pytest.mark.long
def test_a_copy_that_prints_passes_a_run_in_both_classes(prove):
    Path("capped.py").write_text(installed("capped").text)
    code, report = prove("--run --json --source capped.py", patched("right-print-line")[1])
    assert (code, report["theorem"]["established"]) == (0, True)
    assert report["run"]["updates"] >= 6 * witness.LEAST_UPDATES
