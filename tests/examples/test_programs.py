import shutil
import subprocess

import pytest

from matchaudit.updates.formats import write_updates
from matchaudit.workloads import scenes
from matchaudit.workloads.scaling import staged
from tests.audit.programs.calls import EXAMPLES, as_text, outcome, reference


def tool(name):
    return shutil.which(name) or pytest.skip(f"needs {name}")


@pytest.fixture(scope="module")
def solomon(tmp_path_factory):
    binary = tmp_path_factory.mktemp("cpp") / "solomon"
    flags = "-std=c++17", "-Wall", "-Wextra", "-Werror"
    subprocess.run([tool("g++"), *flags, "-o", binary, EXAMPLES / "solomon.cpp"], check=True)
    return binary


@pytest.mark.parametrize("base", [3, 5])
@pytest.mark.long
def test_the_cpp_program_passes_a_round_that_reaches_every_branch(solomon, base):
    result = outcome("--rounds", 1, "--", solomon, base)
    assert (result["verdict"], result["detail"], result["base"]) == ("pass", "steps", base)
    searched = result["searched"]
    idle = [entry["rule"] for entry in searched["rules"] if entry["status"] != "held"]
    assert idle == ["matching/snapshot"]
    assert all(searched["reached"].values()) and searched["reached"]["line_9_depth"] >= 2


@pytest.mark.long
def test_the_cpp_program_takes_a_long_chain_on_a_small_stack(solomon, tmp_path):
    chain, path = staged(scenes.chain, links=5000), tmp_path / "chain.seq"
    write_updates(path, chain.n, chain.steps, length=len(chain.steps))
    command = "sh", "-c", f"ulimit -s 128; exec {solomon}"
    assert outcome("--updates", path, "--shrink-seconds", 0, "--", *command)["verdict"] == "pass"


def test_the_plain_cpp_program_passes_and_fails_with_a_slip():
    source = (EXAMPLES / "plain.cpp").read_text()
    for text, verdict in (source, "pass"), (source.replace("{u, v}", "{u}"), "fail"):
        flags = "-Wall", "-Wextra", "-Werror", "-x", "c++", "-", "-o", "plain"
        subprocess.run([tool("g++"), *flags], input=text.encode(), check=True)
        result = outcome("--rounds", 1, "--max-vertices", 12, "--", "./plain")
        assert result["verdict"] == verdict
    assert (result["violations"][0]["rule"], result["updates"]) == ("maximality", 3)


def test_the_plain_java_program_passes():
    tool("javac")  # without it, `java` cannot run a source file
    result = outcome("--rounds", 1, "--max-vertices", 12, "--", tool("java"), "examples/Plain.java")
    assert result["verdict"] == "pass"


def test_the_javascript_program_passes():
    result = outcome("--seconds", 1, "--", tool("node"), "examples/naive.js")
    assert (result["verdict"], result["detail"]) == ("pass", "matching")


def test_the_reference_passes_at_another_base():
    result = outcome("--seconds", 0.5, *reference("--base", 2))
    assert (result["verdict"], result["detail"], result["base"]) == ("pass", "steps", 2)


def test_the_buggy_matcher_is_caught():
    status, text = as_text("--python", "examples.buggy:Matcher")
    assert status == 1 and "after 4 updates on 4 vertices" in text
