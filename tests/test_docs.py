"""The README's examples and the guide run as they stand, and the docs' links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for folder in "examples", "traces":
        os.symlink(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


def run_session(block):
    """Three dots stand for any text on their line, and alone or at the very end for any lines."""
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
        words = [sys.executable if word == "python" else word for word in shlex.split(command)]
        done = subprocess.run([sys.executable, "-m", *words], capture_output=True, text=True)
        pattern = "".join(
            "(?:.*\n)*" if line == "...\n" else ".*".join(map(re.escape, line.split("...")))
            for line in (shown + "...\n" * shown.endswith("...\n")).splitlines(keepends=True)
        )
        printed = done.stdout.replace(sys.executable, "python")
        assert re.fullmatch(pattern, printed), done.stdout + done.stderr
        assert done.returncode == (1 if " breaks " in shown else 0)


@pytest.mark.parametrize("block", blocks("README.md", "console"), ids=lambda block: block[13:40])
@pytest.mark.long
def test_a_session_prints_what_the_readme_shows(clone, block):
    run_session(block)


@pytest.mark.long
def test_the_guide_can_be_followed_from_start_to_end(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples" / "guide", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    program = Path("matcher.py")
    for block in blocks("docs/guide/your-program.md", "(?:console|diff)"):
        if block.startswith("$"):
            run_session(block)
            continue
        lines = block.splitlines(keepends=True)
        old, new = ("".join(line[1:] for line in lines if line[0] != sign) for sign in "+-")
        assert program.read_text().count(old) == 1
        program.write_text(program.read_text().replace(old, new))
    (job,) = blocks("docs/guide/your-program.md", "yaml")
    *_, verify, record, compare = (
        s.get("run") for s in yaml.safe_load(job)["jobs"]["verify"]["steps"]
    )
    run_session(
        f"$ {verify} --seconds 2 --max-vertices 64\n...\n$ {record}\n...\n"
        f"$ {compare}\nas expected: ...\n...\n"
    )
    assert Path("report.xml").exists()


@pytest.mark.parametrize("page", ["README.md", "docs/reference/commands.md"])
def test_the_python_examples_hold(clone, page):
    examples = blocks(page, "python")
    assert examples and all("assert " in example for example in examples)
    for example in examples:
        exec(example, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
