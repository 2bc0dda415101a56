"""A baseline: the verdicts and figures of one run, to hold later runs to.

Every later release must read versions 1 and 2. Keys may be added, since unknown ones are ignored.
"""

import json
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct

from matchaudit.errors import InputError
from matchaudit.files.atomic import atomic_output
from matchaudit.files.baseline_json import read_baseline_json
from matchaudit.regression.figures import figures_of
from matchaudit.regression.manifest import Expected
from matchaudit.regression.trace_folders import Input, place
from matchaudit.replay.promise import MAXIMAL
from matchaudit.replay.verdict import Report, Verdict
from matchaudit.trace.records import Detail

FORMAT = "matchaudit-baseline"
VERSION = 2

Count = Annotated[int, Meta(ge=0)]
Figure = Annotated[int, Meta(ge=-1)] | Annotated[float, Meta(ge=-1, le=sys.float_info.max)]

_ITEM = re.compile(r"\n +(?=[-\d\]])")
"""A line break within a list of numbers."""


class Entry(Struct):
    """One trace. `updates` counts those that changed the graph, and `update` is where it failed.

    `stretches` has each cost by stretch of the trace, and `rules` how often each rule that was in
    force had something to judge. Version 1 had neither. Each key is required, if only as null, so
    that a damaged file cannot switch a check off.
    """

    verdict: Verdict
    rule: str | None
    update: Count | None
    detail: Detail | None
    updates: Count
    figures: dict[str, Figure]
    stretches: dict[str, list[Figure]] | None
    rules: dict[str, Count] | None

    @staticmethod
    def of(report: Report, stretches: dict[str, list[float]]) -> "Entry":
        found = Expected.of(report)
        return Entry(
            report.verdict,
            found.rule,
            found.update,
            report.detail,
            report.insertions + report.deletions,
            figures_of(report),
            stretches,
            {each.rule: each.exercised for each in report.rules if each.status != "cannot show"},
        )


class _Entry1(Struct):
    """An entry of version 1."""

    verdict: Verdict
    rule: str | None
    detail: Detail | None
    updates: Count
    matching_changes: Count
    work: Count | None
    reported_work: Count | None

    def migrated(self) -> Entry:
        totals = {name: getattr(self, name) for name in self.__struct_fields__[-3:]}
        figures = {name: total for name, total in totals.items() if total is not None}
        return Entry(self.verdict, self.rule, None, self.detail, self.updates, figures, None, None)


class Baseline(Struct):
    """The traces are named from the top of the corpus, with `/`, so the corpus can move."""

    budget_scale: float
    oblivious: bool
    promise: str
    traces: dict[str, Entry]
    weighted: bool = False


def top_folder(arguments: Iterable[str]) -> str:
    """The deepest folder that holds all the arguments."""
    paths = [os.path.abspath(argument) for argument in arguments]
    return os.path.commonpath([p if os.path.isdir(p) else os.path.dirname(p) for p in paths])


def name_in(top: str, path: str) -> str:
    return Path(os.path.relpath(path, top)).as_posix()


def located(baseline: Baseline, top: str, inputs: list[Input]) -> dict[str, Entry]:
    """The entries by path. A run may cover part of a corpus, whose top is then above `top`."""
    places = {place(item.path) for item in inputs}

    def fit(folder: Path) -> tuple[int, int]:
        paths = [os.path.join(folder, name) for name in baseline.traces]
        if not any(place(path) in places for path in paths):
            return 0, 0
        return sum(place(path) in places for path in paths), sum(map(os.path.exists, paths))

    best = max([Path(top), *Path(top).parents], key=fit)
    return {os.path.relpath(best / name): entry for name, entry in baseline.traces.items()}


def write_baseline(path: str | os.PathLike[str], baseline: Baseline) -> None:
    document = {"format": FORMAT, "version": VERSION, **msgspec.to_builtins(baseline)}
    document["traces"] = dict(sorted(document["traces"].items()))
    with atomic_output(path) as file:
        file.write(_ITEM.sub("", json.dumps(document, indent=2)).encode() + b"\n")


def read_baseline(path: str) -> Baseline:
    document = read_baseline_json(path, FORMAT)
    if (version := document.get("version")) not in (1, VERSION):
        cause = f"the baseline has version {version!r}, and this release reads 1 to {VERSION}"
        raise InputError(cause, path)
    try:
        baseline = msgspec.convert(_migrated(document) if version == 1 else document, Baseline)
        if not baseline.traces or any(b"\0" in os.fsencode(name) for name in baseline.traces):
            raise ValueError("`traces` must name one file or more")
    except (msgspec.ValidationError, ValueError) as error:
        raise InputError(f"the baseline is damaged: {error}", path) from None
    return baseline


def _migrated(document: dict[str, Any]) -> dict[str, Any]:
    entries = msgspec.convert(document.get("traces"), dict[str, _Entry1])
    traces = {name: entry.migrated() for name, entry in entries.items()}
    return document | {"promise": MAXIMAL, "traces": traces}
