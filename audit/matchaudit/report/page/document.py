"""The page's text: the template, filled in, with its style and script inlined."""

import base64
import hashlib
import re
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from itertools import groupby

import msgspec
from jinja2 import Environment, FunctionLoader, StrictUndefined, Template
from markupsafe import Markup
from msgspec.structs import replace

from matchaudit.replay.rules import RULES
from matchaudit.replay.verdict import Report
from matchaudit.report.page.charts import Chart
from matchaudit.report.page.film import Film
from matchaudit.report.page.wording import clip
from matchaudit.report.terminal import called, message_of, notes, plural
from matchaudit.updates.sequence import READ_AS_TRACE

_LINE = 600
_LINES = 40
_LOGGED = "Standard error: "
"""How `test` begins the notes that are lines of its program's log."""


def document(report: Report, film: Film | None, charts: Sequence[Chart]) -> str:
    """The whole page. Only the assets are trusted: all else is escaped, and clipped."""
    script = "\n".join(map(asset, ("layout.js", "picture.js", "stepper.js")))
    return template("page.html.j2").render(
        report=replace(report, source=called(report.source), message=message_of(report)),
        film=film and msgspec.to_builtins(film),
        charts=charts,
        figures=list(_figures(report)),
        notes=[note for note in notes(report) if not note.startswith((_LOGGED, READ_AS_TRACE))],
        log=[note.removeprefix(_LOGGED) for note in report.notes if note.startswith(_LOGGED)],
        rules={rule.id: rule for rule in RULES},
        style=Markup(asset("page.css") + asset("picture.css")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


@cache
def template(name: str) -> Template:
    environment = Environment(
        loader=FunctionLoader(asset),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        clip=clip, plural=plural, blocks=_blocks, prose=_prose, number="{:,}".format
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    return environment.get_template(name)


def asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text(encoding="utf-8")


def _blocks(message: str) -> list[tuple[bool, str]]:
    """A message as paragraphs, and blocks whose columns are aligned, such as a bill."""
    lines = message.split("\n")
    if len(lines) > _LINES:
        left_out = f"… {plural(len(lines) - _LINES + 1, 'line')} left out"
        lines[_LINES // 2 : 1 - _LINES // 2] = [left_out]
    runs = groupby((clip(line, _LINE) for line in lines), key=lambda line: "  " in line)
    return [(aligned, "\n".join(run)) for aligned, run in runs]


def _prose(text: str) -> Markup:
    """Text, with whatever stands between backticks set as code."""
    pieces = re.split(r"`([\w -]+)`", text)
    return Markup().join(
        Markup("<code>{}</code>").format(piece) if index % 2 else piece
        for index, piece in enumerate(pieces)
    )


def _figures(report: Report) -> Iterator[tuple[str, str]]:
    if not report.updates:
        return
    yield "insertion" + "s" * (report.insertions != 1), f"{report.insertions:,}"
    yield "deletion" + "s" * (report.deletions != 1), f"{report.deletions:,}"
    yield "edges at the end", f"{report.edges:,}"
    yield "of them matched", f"{report.matching_size:,}"
    if "highest_level" in report.reached:
        yield "highest level", str(report.reached["highest_level"])
    if "random_settle" in report.reached:
        yield "calls of random-settle", f"{report.reached['random_settle']:,}"
    for key, value in report.figures.items():
        yield key.replace("_", " "), f"{value:,}" if type(value) is int else f"{value:,.2f}"
