"""What was written against a release, or by it, still works.

The folder named for a release's commit was written by that commit, and is never written again.
It pins what the release added to the one before.
"""

import json
import os
import shutil
from pathlib import Path

import pytest

import matchaudit
from matchaudit.cli import run
from tests.released.interface import call, defaults, digest, flags, parameters, resolve

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
PINNED = {f.parent.name: json.loads(f.read_text()) for f in sorted(HERE.glob("*/interface.json"))}


def marks(part, name):
    is_slow = part == "calls" and name.split()[0] in ("prove", "crosshair", "time")
    return [pytest.mark.long] * is_slow


def each_of(part):
    """Runs a test on every name in that part of every release, with what is pinned for it."""
    cases = [
        pytest.param(release, name, released, id=f"{release}-{name}", marks=marks(part, name))
        for release, parts in PINNED.items()
        for name, released in parts.get(part, {}).items()
    ]
    return pytest.mark.parametrize(("release", "name", "released"), cases)


@pytest.fixture
def folder(tmp_path, release):
    shutil.copytree(HERE / release, tmp_path, dirs_exist_ok=True)
    os.symlink(ROOT / "examples", tmp_path / "examples")
    return tmp_path


@each_of("names")
def test_a_name_imports_and_takes_the_same_calls(release, name, released):
    found = resolve(name)
    if released is None:
        assert found is not None
        return
    now = parameters(found)

    def positional(listed):
        return [each for each, kind, _ in listed if kind.startswith("POSITIONAL")]

    def required(listed):
        return {each for each, _, is_required in listed if is_required}

    assert positional(now)[: len(positional(released))] == positional(released)
    assert {each[0] for each in now} >= {each[0] for each in released}
    assert required(now) <= required(released)


@each_of("defaults")
def test_defaults_stay(release, name, released):
    assert defaults(resolve(name)).items() >= released.items()


@each_of("entries")
def test_a_catalogue_keeps_its_entries(release, name, released):
    assert set(resolve(name)) >= set(released)


@each_of("flags")
def test_a_command_keeps_its_flags(release, name, released):
    assert set(flags(name)) >= set(released)


@each_of("calls")
def test_a_call_keeps_its_exit_status_and_json_keys(folder, name, released):
    status, keys = call(name, folder)
    assert status == released["status"]
    assert keys >= set(released["keys"])


@each_of("traces")
def test_a_stored_trace_opens_whole(release, name, released):
    report = matchaudit.audit(HERE / release / "corpus" / name)
    assert {key: getattr(report, key) for key in released} == released


@each_of("recorded")
def test_the_same_seed_gives_the_same_trace(folder, name, released):
    status, _ = call(f"run {released} --trace again.jsonl", folder)
    assert status == 0
    assert (folder / "again.jsonl").read_bytes() == (folder / "corpus" / name).read_bytes()


@each_of("generated")
def test_the_same_seed_gives_the_same_workload(tmp_path, release, name, released):
    assert run(["generate", *name.split(), "--out", str(tmp_path / "updates.seq")]) == 0
    assert digest(tmp_path / "updates.seq") == released
