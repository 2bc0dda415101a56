"""The command that a report gives for repeating a failure."""

import os
import shlex
from pathlib import Path

from matchaudit.programs.searching.settings import MAX_VERTICES, Settings
from matchaudit.programs.talking.protocol import START_TIMEOUT, TIMEOUT, Target
from matchaudit.replay.promise import MAXIMAL


def following(path: Path, seed: int, runs: int) -> list[str]:
    """The flags that run a stored trace again."""
    return ["--updates", str(path), "--seed", str(seed), *(["--runs", str(runs)] * (runs > 1))]


def printed_command(target: Target, settings: Settings, how: list[str]) -> str:
    """A `matchaudit test` with the flags in `how`, and each setting that is not the default."""
    words = ["matchaudit", "test", *how]
    searches = "--rounds" in how or settings.min_vertices > MAX_VERTICES
    for option, value, default in (
        ("--out", settings.out, Path()),
        ("--max-vertices", settings.max_vertices if searches else MAX_VERTICES, MAX_VERTICES),
        ("--min-vertices", settings.min_vertices, 2),
        ("--timeout", target.timeout, TIMEOUT),
        ("--start-timeout", target.start_timeout, START_TIMEOUT),
        ("--budget-scale", settings.options.budget_scale, 1),
        ("--promise", settings.options.promise, MAXIMAL),
        ("--interpreter", target.interpreter, None),
        ("--detail", target.detail, "matching"),
        ("--base", target.base, 3),
    ):
        if value != default:
            words += [option, str(value)]
    words += ["--oblivious"] * settings.options.oblivious
    words += ["--batch"] * target.batch
    words += [f"--{name.replace('_', '-')}" for name, on in target.accepts._asdict().items() if on]
    words += ["--one-at-a-time"] * (not settings.ahead)
    words += ["--python", target.factory] if target.factory else ["--", *target.command]
    path = f"PYTHONPATH={_quoted(os.pathsep.join(target.path))} " if target.path else ""
    return path + " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    """A word for the shell, on one line. A report would show a raw newline as a plain `\\n`."""
    if word.isprintable():
        return shlex.quote(word)
    plain = (
        chr(b) if 32 <= b < 127 and b not in b"'\\" else f"\\{b:03o}" for b in os.fsencode(word)
    )
    return "$'" + "".join(plain).replace("\\012", "\\n") + "'"
