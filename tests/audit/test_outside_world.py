"""What other tools and systems expect of the commands: compressed names, JSON, and Windows."""

import bz2
import gzip
import json
import lzma
import os
import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import zstandard

from matchaudit import cli
from matchaudit.errors import missing_extra
from tests.audit.regression.samples import BAD, GOOD, write

UNDO = {
    "gz": gzip.decompress,
    "bz2": bz2.decompress,
    "xz": lzma.decompress,
    "zst": lambda data: zstandard.ZstdDecompressor().decompressobj().decompress(data),
}
UNDO |= {"zstd": UNDO["zst"], "GZ": UNDO["gz"]}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("ending", UNDO)
def test_every_output_is_compressed_as_its_name_says(ending):
    outputs = "trace", "ledger", "matching", "cover", "html"
    for end in "", f".{ending}":
        assert cli.run(f"generate nested --n 30 --updates 99 --out updates{end}".split()) == 0
        assert cli.run(["run", "updates", *(f"--{each}={each}{end}" for each in outputs)]) == 0
        assert cli.run(["check", "trace", f"--save-baseline=baseline{end}"]) == 0
        assert cli.run(["check", "trace", f"--baseline=baseline{end}"]) == 0
    for name in "updates", "baseline", *outputs:
        assert UNDO[ending](Path(f"{name}.{ending}").read_bytes()) == Path(name).read_bytes()


@pytest.mark.parametrize(
    ("error", "message"),
    [(MemoryError(), "out of memory"), (OSError("no room"), "no room"), (KeyError(), "a bug in")],
)
def test_json_has_a_line_however_a_command_ends(error, message, monkeypatch, capsys):
    def fail(path):
        raise error

    monkeypatch.setattr(cli, "audit_path", fail)
    assert cli.run(["check", write("a.jsonl", GOOD), "--json"]) == 2
    line = json.loads(capsys.readouterr().out)
    assert line["verdict"] == "error" and message in line["message"]


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_json_has_a_line_when_memory_really_runs_out():
    program = """
import resource, sys
from matchaudit import cli
def fill(path):
    chain = []
    while True:
        chain = [chain, chain.append]
        chain.append(chain)
cli.audit_path = fill
resource.setrlimit(resource.RLIMIT_AS, (100 << 20, 100 << 20))
sys.exit(cli.run(["check", "a.jsonl", "--json"]))
"""
    write("a.jsonl", GOOD)
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, json.loads(done.stdout)["message"]) == (2, "out of memory")


@pytest.mark.parametrize("extra", ["formal", "plot", "dask"])
def test_the_hint_for_an_extra_names_its_packages_and_no_folder(extra):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    words = shlex.split(str(missing_extra("it", extra)).partition("run: ")[2])
    assert words[:4] == [sys.executable, "-m", "pip", "install"]
    named, wanted = (
        sorted(re.match(r"[\w-]+", package)[0] for package in packages)
        for packages in (words[4:], project["optional-dependencies"][extra])
    )
    assert named == wanted
    assert not any("extra" in word for word in words[4:])


def test_without_process_groups_jobs_run_in_one_process(monkeypatch, capsys):
    write("c/a.jsonl", GOOD)
    write("c/b.jsonl", BAD)
    monkeypatch.delattr(os, "killpg")
    monkeypatch.delattr(subprocess, "Popen")
    assert cli.run(["check", "c", "-j", "2"]) == 1
    out, err = capsys.readouterr()
    assert "1 pass, 1 fail" in out and "--jobs needs a POSIX system" in err


def test_on_windows_wildcards_are_expanded(monkeypatch, capsys):
    for name in "b.jsonl", "a.jsonl", "[a].jsonl":
        write(f"c/{name}", GOOD)
    monkeypatch.setattr(sys, "argv", ["matchaudit", "check", "c/?.jsonl", "c/[a].jsonl", "--json"])
    with monkeypatch.context() as windows, pytest.raises(SystemExit, match="0"):
        windows.setattr(sys, "platform", "win32")
        cli.main()
    sources = [json.loads(line)["source"] for line in capsys.readouterr().out.splitlines()]
    assert sources == ["c/a.jsonl", "c/b.jsonl", "c/[a].jsonl"]
    untouched = ["test", "absent*", "--", "c/*"]
    assert cli.with_wildcards_expanded(untouched) == untouched


def test_help_has_every_command_under_its_use_with_verify_first(capsys):
    modules = {path.stem for path in Path(cli.__path__[0], "commands").glob("[a-z]*.py")}
    assert cli.run(["--help"]) == 0
    shown = re.findall(r"^\W ([a-z]+)  ", capsys.readouterr().out, re.M)
    assert shown[0] == "verify" and set(shown) == modules
