"""The programs with planted bugs in tests/cases, built and ready to run."""

import subprocess
import tomllib
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"


class Subject(NamedTuple):
    """A command, or a class as MODULE:NAME. `detail` is the least that shows its bug."""

    name: str
    command: tuple[str, ...] = ()
    factory: str | None = None
    detail: str = "matching"

    def flags(self, detail: str = "matching") -> list[str]:
        """How `test` and `verify` are told of it. The Rust programs take a detail as a word."""
        if self.factory:
            return ["--python", self.factory, "--detail", detail]
        return ["--", *self.command, *[detail] * (detail != "matching")]


def rust(folder: Path, name: str, edits: list[list[str]]) -> str:
    """solomon.rs with these edits, built."""
    source, binary = (CASES / "solomon.rs").read_text(), folder / name.replace("-", "_")
    for old, new in edits:
        assert source.count(old) == 1, old
        source = source.replace(old, new)
    binary.with_suffix(".rs").write_text(source)
    build = "rustc", "--edition", "2021", "-O", "-Awarnings", "-o", binary
    subprocess.run([*build, binary.with_suffix(".rs")], check=True)
    return str(binary)


def switched_on(binary: str, bug: str, detail: str = "matching") -> Subject:
    return Subject(bug, ("env", f"BUG={bug}", binary), detail=detail)


def known_size_bugs(folder: Path) -> list[Subject]:
    """Those that the large runs were built for."""
    binary = rust(folder, "solomon", [])
    return [
        Subject("recursive.py", factory="tests.cases.recursive:Solomon"),
        *(switched_on(binary, bug) for bug in ("recursion", "u16_key", "u16_pos")),
        switched_on(binary, "mod15", "steps"),
    ]


def further_size_bugs(folder: Path) -> list[Subject]:
    """Those of size_bugs.toml, which a model wrote without seeing the workloads."""
    bugs = tomllib.loads((CASES / "size_bugs.toml").read_text())
    return [
        Subject(name, (rust(folder, name, bug["edits"]),), detail=bug["detail"])
        for name, bug in bugs.items()
    ]
