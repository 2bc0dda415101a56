import gc
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.inputs import DATA, NO_DATA


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since many tests wait for a time-out."""
    return (os.cpu_count() or 1) + 1


def pytest_collection_finish():
    """Or each garbage collection would walk every test and every library."""
    gc.freeze()


@pytest.fixture
def real_data():
    """The folder of real update sequences, which is not part of the project."""
    if not DATA.is_dir():
        pytest.skip(NO_DATA)
    return DATA


@pytest.fixture
def matchaudit_json():
    """Runs the real program with --json. Gives its exit status, last report and standard error."""

    def run(*arguments, stdin=None):
        command = [sys.executable, "-m", "matchaudit", *map(str, arguments), "--json"]
        done = subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=300)
        assert "Traceback" not in done.stderr
        return done.returncode, json.loads(done.stdout.splitlines()[-1]), done.stderr

    return run


@pytest.fixture(scope="session")
def solomon_rs(tmp_path_factory):
    """A Rust implementation, written from the paper alone. Its source says how to run it."""
    if not shutil.which("rustc"):
        pytest.skip("rustc is not installed")
    binary = tmp_path_factory.mktemp("rust") / "solomon"
    source = Path(__file__).parent / "cases" / "solomon.rs"
    subprocess.run(["rustc", "--edition", "2021", "-O", "-o", binary, source], check=True)
    return binary
