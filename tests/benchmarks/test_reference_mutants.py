"""The mutation run on the reference tells each fate from the others."""

import pytest

for package in "z3", "crosshair", "mutmut":
    pytest.importorskip(package, reason="needs the `formal` and `mutants` extras")

from benchmarks import reference_mutants as run  # noqa: E402
from benchmarks.mutation.making import file_text, mutants_of  # noqa: E402


@pytest.fixture(scope="module")
def mutants(tmp_path_factory):
    return list(mutants_of("matchref.vertex", tmp_path_factory.mktemp("mutants"), drops=True))


def named(mutants, change):
    [mutant] = [each for each in mutants if change in each.key]
    return mutant


def test_each_mutant_is_a_file_of_its_own(mutants):
    assert len({file_text(mutant) for mutant in mutants}) == len(mutants) > 25
    dropped = file_text(named(mutants, "«del table[key] → pass»"))
    assert '"""\n    pass\n    return compact(table)' in dropped


def test_the_prover_reads_the_mutant(mutants):
    assert run.by_prover(named(mutants, "self.level = -«1 → 2»"))[0] == "refuted"


@pytest.mark.filterwarnings("ignore:.*multi-threaded")
def test_the_contracts_run_the_mutant(mutants):
    assert run.by_contracts(named(mutants, "or True")) == ("refuted", "tables/without")


def test_only_a_harmless_mutant_is_spared_the_contracts(mutants, monkeypatch, tmp_path):
    harmless, wrong = named(mutants, "«512 → 513»"), named(mutants, "or True")
    monkeypatch.setattr(
        run, "mutants_of", lambda module, *_: [harmless, wrong] * ("vertex" in module)
    )
    checkers = {
        "prove": (lambda mutant: run.PASSED, tmp_path),
        "crosshair": (lambda mutant: ("undecided", "") if mutant else run.PASSED, tmp_path),
    }
    monkeypatch.setattr(run, "CHECKERS", checkers)
    fates = run.fates_of("", tmp_path)
    assert fates == {harmless.key: "survived", wrong.key: "undecided by crosshair"}
