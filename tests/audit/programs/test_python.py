"""`--python`, and the helper for test suites."""

import os
import shlex
import subprocess
import sys
import time
from pathlib import Path

import pytest

from examples.buggy import Matcher
from matchaudit.testing import assert_maximal
from tests.audit.programs.calls import EXAMPLES, mock, outcome, rule

CLASSES = """
import os, sys
from matchref import MaximalMatching

print("imported")

class Noisy(MaximalMatching):
    def insert(self, u, v):
        print("inserting", sys.stdin.read())
        os.write(1, b"from C\\n")
        super().insert(u, v)

class Index:
    def __init__(self, value): self.value = value
    def __index__(self): return self.value

class Exotic(MaximalMatching):
    def matching(self): return (map(Index, pair) for pair in super().matching())

class Raises(MaximalMatching):
    def delete(self, u, v): raise KeyError("lost it")

class Stuck(MaximalMatching):
    def delete(self, u, v): pass

def no_methods(n, seed): return []
number = 3
"""


@pytest.fixture(autouse=True)
def classes(in_a_scratch_folder):
    Path("mine.py").write_text(CLASSES)
    Path("broken.py").write_text("def (")


@pytest.mark.parametrize("name", ["Noisy", "Exotic"])
def test_printing_and_other_integers_do_no_harm(name, two_updates):
    assert outcome(*two_updates, "--python", f"mine:{name}")["verdict"] == "pass"


def test_an_exception_is_a_crash_with_its_traceback(two_updates):
    Path("two.seq").rename("counterexample.jsonl")
    result = outcome("--updates", "counterexample.jsonl", "--python", "mine:Raises")
    assert rule(result) == "program/crash" and result["stderr"][-1] == "KeyError: 'lost it'"


def test_a_large_matching_that_should_have_changed_is_caught():
    inserts = "".join(f"1 {v} {v + 1}\n" for v in range(0, 60, 2))
    Path("counterexample.jsonl").write_text(f"# 60 31\n{inserts}0 0 1\n")
    result = outcome("--updates", "counterexample.jsonl", "--python", "mine:Stuck")
    assert (rule(result), result["updates"]) == ("matching/edge", 31)


@pytest.mark.parametrize(
    "spec, words",
    [
        ("absent:Matcher", "cannot import absent"),
        ("broken:Matcher", "SyntaxError"),
        ("mine:Absent", "has no Absent"),
        ("mine:number", "cannot be called"),
        ("mine:no_methods", "no method matching()"),
    ],
)
def test_a_factory_that_cannot_be_used_is_an_error(spec, words):
    result = outcome("--python", spec)
    assert result["verdict"] == "error" and words in result["message"]


class Mended(Matcher):
    def rematch(self, v):
        super().rematch(v)


class Sleepy(Mended):
    def matching(self):
        time.sleep(0.005)
        return super().matching()


def test_the_helper_passes_a_class_of_the_test_module_and_warns_of_a_short_search():
    with pytest.warns(match="cut short by time in the first round"):
        assert assert_maximal(Sleepy, seconds=1) is None


def test_the_helper_fails_with_a_command_that_works_anywhere(tmp_path):
    with pytest.raises(AssertionError, match="after 4 updates on 4 vertices") as failure:
        assert_maximal(Matcher, out=tmp_path / "out")
    setting, _, *words = shlex.split(str(failure.value).splitlines()[-1])
    name, _, value = setting.partition("=")
    command = [sys.executable, "-m", "matchaudit", *words]
    done = subprocess.run(command, env={**os.environ, name: value}, capture_output=True, text=True)
    assert done.returncode == 1 and "breaks maximality" in done.stdout
    assert_maximal(Mended, updates=tmp_path / "out" / "counterexample.jsonl")


def test_the_helper_takes_a_detail_and_a_command(two_updates):
    assert_maximal("matchref:MaximalMatching", detail="steps", base=2, updates="two.seq")
    with pytest.raises(ValueError, match="named `trace`"):
        assert_maximal(Mended, detail="steps", updates="two.seq")
    assert_maximal([sys.executable, EXAMPLES / "reference.py"], updates="two.seq")
    Path("two.seq").rename("counterexample.jsonl")  # so it is not run again
    with pytest.raises(AssertionError, match="exit status 7"):
        assert_maximal(mock("exits")[1:], updates="counterexample.jsonl", out=".")
    with pytest.raises(ValueError, match="list of strings"):
        assert_maximal([])


def test_the_helper_says_what_a_child_cannot_import():
    with pytest.raises(ValueError, match="top level"):
        assert_maximal(lambda n, seed: Mended(n, seed))


def test_a_script_that_tests_itself_on_import_is_stopped():
    Path("script.py").write_text(
        "from matchaudit.testing import assert_maximal\nclass A: pass\nassert_maximal(A)\n"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, timeout=60)
    assert done.returncode == 1 and "or under `if __name__" in done.stderr
