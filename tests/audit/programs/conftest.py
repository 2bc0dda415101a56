import pytest

from matchaudit.programs.searching import round_runs
from matchaudit.programs.searching.plan import Shape
from matchaudit.updates.formats import write_updates
from matchaudit.workloads.catalogue import workload


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def churn():
    changes = [change[:3] for change in workload("churn", 300, 3000).changes]
    write_updates("churn.seq", 300, changes, length=3000)
    return "--updates", "churn.seq"


@pytest.fixture
def short_rounds(monkeypatch):
    monkeypatch.setattr(round_runs, "shapes", lambda *_: [Shape("dense", n, 10) for n in (3, 4, 5)])


@pytest.fixture
def two_updates(tmp_path):
    """The shortest file that deletes a matched edge."""
    (tmp_path / "two.seq").write_text("# 2 2\n1 0 1\n0 0 1\n")
    return "--updates", "two.seq"
