"""`matchaudit crosshair`, as a user calls it."""

import inspect
import json
import sys

import pytest

pytest.importorskip("crosshair", reason="needs the formal extra")


from matchaudit.cli import run
from matchaudit.research.contracts import crosshair_runner
from matchref import solomon
from matchspec.wrong_variants import VARIANTS

OWN_CLASSES = """
from matchref import MaximalMatching

print("a message of the module's own")

class Forgetful:
    pass

class NeverRises(MaximalMatching):
    def _must_rise_past(self, level, neighbours):
        return False

class NoOptions(MaximalMatching):
    def __init__(self, n):
        super().__init__(n)
"""


@pytest.fixture(autouse=True)
def own_module(tmp_path, monkeypatch):
    (tmp_path / "my_variants.py").write_text(OWN_CLASSES)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    sys.modules.pop("my_variants", None)


@pytest.fixture
def call(capsys):
    def call(line):
        status = run(line.split())
        out, err = capsys.readouterr()
        return status, json.loads(out) if "--json" in line else out, err

    return call


def test_crosshair_gives_each_of_its_three_answers(call):
    status, out, _ = call("crosshair --only cap/excess")
    assert (status, out.split("  ")[0]) == (0, "confirmed over all paths")
    status, out, _ = call("crosshair --only procedure/deletion --vertices 7 --seconds 0.05")
    assert (status, out.split("  ")[0]) == (3, "searched without a finding")
    status, report, _ = call(
        "crosshair --python my_variants:NeverRises --only threshold/rise --json"
    )
    assert (status, report["verdict"], report["contracts"][0]["status"]) == (1, "fail", "refuted")


def test_crosshair_takes_an_edited_copy(call, tmp_path):
    source = inspect.getsource(solomon)
    (tmp_path / "right.py").write_text(source.replace("former_mate", "rival"))
    (tmp_path / "wrong.py").write_text(VARIANTS["line-9-stale-degree"].applied(source))
    assert call("crosshair --source right.py --only procedure/update")[0] == 0
    status, out, _ = call("crosshair --source wrong.py --only procedure/recursion")
    assert status == 1
    assert "line 9" in out


def test_crosshair_lists_its_scopes(call):
    scopes = call("crosshair --list --vertices 5 --json")[1]["contracts"]
    assert "any state on 5 vertices" in scopes["procedure/deletion"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("crosshair --python absent:Class", "absent"),
        ("crosshair --python my_variants:Forgetful", "not a subclass of MaximalMatching"),
        ("crosshair --python my_variants:NoOptions", "unexpected keyword"),
        ("crosshair --seconds 0", "positive number"),
    ],
)
def test_bad_input_is_an_error(call, line, message):
    status, report, err = call(f"{line} --json")
    assert (status, report["verdict"]) == (2, "error")
    assert message in err


def test_a_missing_extra_is_named(call, monkeypatch):
    monkeypatch.setitem(sys.modules, "matchaudit.research.contracts.crosshair_runner", None)
    status, _, err = call("crosshair")
    assert status == 2
    assert "`formal` extra" in err


def test_many_contracts_get_a_row_for_each_family_with_its_worst_status(call, monkeypatch):
    def search(contract, _):
        status = "searched" if contract.name == "cap/excess" else "confirmed"
        return crosshair_runner.Finding(contract, status, 1, [])

    monkeypatch.setattr(crosshair_runner, "search", search)
    _, out, _ = call("crosshair")
    (row,) = [line for line in out.splitlines() if "cap/*" in line]
    assert row.startswith("searched without") and "cap/excess: " in out
    assert out.count(" paths\n") == 7 < call("crosshair --verbose")[1].count(" paths\n")
