"""The layers of evidence, each asked whether it catches a wrong variant."""

import sys
from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, NamedTuple

from msgspec import Struct

from matchaudit.errors import missing_extra
from matchaudit.programs.searching.driver import drive
from matchaudit.programs.searching.settings import MAX_VERTICES, Settings
from matchaudit.programs.talking.protocol import Target
from matchaudit.research.searches.boundary_runs import IDS, boundary_runs
from matchaudit.research.searches.failures import Failure, Run
from matchaudit.research.searches.subject import Move, watchdog
from matchaudit.research.wrong_variants import SLIPS, SOURCE
from matchaudit.trace.records import Header
from matchaudit.workloads.catalogue import workload
from matchref import MaximalMatching
from matchspec.wrong_variants import VARIANTS, Kind

CROSSHAIR_SECONDS = 3.0
FUZZ_EXAMPLES = 150
SCENE_UPDATES = 750

EXPLORED = ((5, 2, 7), (6, 2, 8))
"""Vertices, base, and the longest trace tried."""

WORKLOADS = (("fill-empty", 60, 4_000), ("nested", 16, 6_000), ("skewed-churn", 20, 30_000))
"""Name, vertices, and updates."""


class Outcome(Struct, omit_defaults=True):
    """`by` is the rule, obligation or contract that is broken, and `where` how it was found."""

    status: Literal["caught", "not found", "undecided", "not applicable"]
    by: str | None = None
    where: str | None = None
    draws: int | None = None


NOT_FOUND, NOT_APPLICABLE = Outcome("not found"), Outcome("not applicable")


def _caught(failure: Failure, where: str, draws: int | None = None) -> Outcome:
    return Outcome("caught", failure.rule, f"{where}, update {len(failure.moves)}", draws)


def _prove(name: str) -> Outcome:
    try:
        from matchspec.proofs import outcomes_of_source
    except ModuleNotFoundError:
        raise missing_extra("the layer `prove`", "formal") from None
    if name not in VARIANTS:
        return NOT_APPLICABLE
    for found in outcomes_of_source(solomon=VARIANTS[name].applied(SOURCE)):
        where = None if found.place is None else str(found.place)
        if found.status == "refuted":
            return Outcome("caught", found.obligation.name, where)
        if found.status == "undecided":  # any refutation would have come first
            return Outcome("undecided", where=where)
    return NOT_FOUND


def _crosshair(name: str) -> Outcome:
    from matchaudit.research.contracts.first_refuted import refuted_contracts

    try:
        refuted = refuted_contracts(SLIPS[name].cls, CROSSHAIR_SECONDS)
    except ModuleNotFoundError:
        raise missing_extra("the layer `crosshair`", "formal") from None
    return Outcome("caught", refuted[0]) if refuted else NOT_FOUND


def _explore(name: str) -> Outcome:
    from matchaudit.research.searches.explore import Limits, explore

    for n, base, depth in EXPLORED:
        if failure := explore(SLIPS[name].cls, n, base, Limits(depth=depth)).failure:
            return _caught(failure, f"{n} vertices, base {base}")
    return NOT_FOUND


def _fuzz(name: str) -> Outcome:
    from matchaudit.research.searches.fuzz import fuzz

    found = fuzz(SLIPS[name].cls, None, examples=FUZZ_EXAMPLES, shrinks=False)
    where = "at a boundary" if found.boundary_runs else f"example {found.examples}"
    return _caught(found.failure, where) if found.failure else NOT_FOUND


def _random_runs(seed: int) -> Iterator[tuple[str, int, list[Move]]]:
    for name, n, updates in WORKLOADS:
        yield name, n, [Move(op, u, v) for op, u, v, _ in workload(name, n, updates, seed).changes]


def audit_on_workloads(cls: type[MaximalMatching], seed: int = 1) -> Outcome:
    """Every rule of the auditor, on oblivious workloads, with the class making its own draws."""
    with watchdog():
        for name, n, moves in chain(_random_runs(seed), boundary_runs(3, SCENE_UPDATES, seed)):
            run = Run(cls, Header(n, "steps"), seed)
            if failure := next(filter(None, map(run.play, moves)), None):
                return _caught(failure, name, run.auditor.reached.get("random_settle", 0))
    return NOT_FOUND


def _test(name: str) -> Outcome:
    """One round of `matchaudit test`, and if that finds nothing, one with ids past 2^16."""
    target = Target(command=(sys.executable, "-P", "-m", __package__, name))
    for n in MAX_VERTICES, IDS:
        with TemporaryDirectory() as out:
            settings = Settings(rounds=1, max_vertices=n, shrink_seconds=0, out=Path(out))
            found = drive(target, settings)
        if found.origin is not None:
            where = f"{found.origin.workload}, run {found.origin.run}, --max-vertices {n}"
            return Outcome("caught", found.violations[0].rule, where)
    return NOT_FOUND


class Layer(NamedTuple):
    """A way of checking, and the kinds of variant that it cannot see, however long it looks."""

    attempt: Callable[[str], Outcome]
    blind_to: tuple[Kind, ...] = ()


LAYERS = {
    "prove": Layer(_prove),
    "crosshair": Layer(_crosshair, ("bias", "coins")),
    "explore": Layer(_explore, ("bias", "coins")),
    "fuzz": Layer(_fuzz, ("bias", "coins")),
    "audit": Layer(lambda name: audit_on_workloads(SLIPS[name].cls), ("coins", "answers")),
    "test": Layer(_test, ("answers",)),
}


def can_see(layer: str, name: str) -> bool:
    return SLIPS[name].kind not in LAYERS[layer].blind_to


def try_layers(layers: list[str], name: str) -> dict[str, Outcome]:
    """What each of the layers makes of one slip."""
    return {
        layer: LAYERS[layer].attempt(name) if can_see(layer, name) else NOT_APPLICABLE
        for layer in layers
    }
