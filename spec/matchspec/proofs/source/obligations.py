"""What is proved of the source: a model's obligations, and those that only real code has."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product

from matchspec.proofs import analysis, path_claims, theorem
from matchspec.proofs.contracts import HANDLE_FREE, RANDOM_SETTLE
from matchspec.proofs.execution import Check, Run
from matchspec.proofs.obligation import Claim, Obligation, Path, gather
from matchspec.proofs.source.capped import CappedSource, capped_draw
from matchspec.proofs.source.heap import EMPTY_LIST
from matchspec.proofs.source.interface import UPDATES
from matchspec.proofs.source.objects import FIGURES, LIST_METHODS
from matchspec.proofs.source.reference import PROCEDURES, Source
from matchspec.proofs.statements import OF_CAPPED, OF_SOURCE, STATEMENTS
from matchspec.proofs.symbolic_state import V
from matchspec.proofs.theorem.every_run import OF_SPACE, SPACE

_TAKE_ROOM = ("structures/compact", "structures/keys", "interface/space", "source/numbers")


def whole(source: Source) -> list[Obligation]:
    """All of them. If any part cannot be read, none is proved."""
    sources = _with_capped(source)
    return [*(each for s in sources for each in of_procedures(s, PROCEDURES)), _reading(sources)]


def by_procedure(source: Source) -> Iterator[Obligation]:
    """The same, in parts, each made only when it is asked for."""
    sources = _with_capped(source)
    for each, procedure in product(sources, PROCEDURES):
        yield from (found for found in of_procedures(each, [procedure]) if found.cases)
    yield _reading(sources)


def _with_capped(source: Source) -> list[Source]:
    """An edited solomon.py need not suit the installed capped.py."""
    has_capped = not source.edited or "capped" in source.edited
    return [source, CappedSource(source.edited)] if has_capped else [source]


def of_procedures(source: Source, names: Sequence[str]) -> list[Obligation]:
    paths = [path for procedure in names for path in source.paths_of(procedure)]
    if isinstance(source, CappedSource):
        statements, found = OF_CAPPED, gather(OF_CAPPED, paths, _claims_with_cap)
    else:
        statements = OF_SOURCE | STATEMENTS | {SPACE: OF_SPACE}
        found = gather(statements, paths, _claims)
        ended = [path for path in paths if path.procedure in FIGURES and not path.run.is_cut]
        found += theorem.obligations(ended, is_model=False)
        statements |= theorem.STATEMENTS
    if not source.unread:
        return found
    cases = {obligation.name: obligation.cases for obligation in found}
    return [
        Obligation(name, *statements[name], cases.get(name, []), [*source.unread])
        for name in statements
    ]


def _reading(sources: list[Source]) -> Obligation:
    unread = [reason for source in sources for reason in source.unread]
    unread = unread or [reason for source in sources for reason in source.never_read()]
    statement = "Every function is read with all its constructs, or only reads the state."
    return Obligation("source/read", "the source", statement, [], [*dict.fromkeys(unread)])


def _plain_draw(run: Run) -> Iterator[Claim]:
    return analysis.uniform_draw(run, V)


def _claims(
    path: Path, draw: Callable[[Run], Iterator[Claim]] = _plain_draw
) -> Iterator[Claim | Check]:
    yield from path.run.checks
    yield from _on_space(path.run.checks)
    if path.procedure in (*FIGURES, "start"):
        yield from path_claims.claims(path)
    run = path.run
    if path.procedure == RANDOM_SETTLE and not run.is_cut:
        yield from draw(run)
    if path.procedure in (HANDLE_FREE, *LIST_METHODS, *UPDATES) and not run.is_cut:
        yield "budget/loops", len(run.steps), {"it has a loop or a copy": run.walked() == 0}


def _on_space(checks: list[Check]) -> Iterator[Check]:
    """All that the sum of the entries assumes: each takes O(1) words, and nothing else is kept."""
    for check in checks:
        if check.name in _TAKE_ROOM:
            yield replace(check, name=SPACE)
        elif EMPTY_LIST in check.goals:
            yield replace(check, name=SPACE, goals={EMPTY_LIST: check.goals[EMPTY_LIST]})


def _claims_with_cap(path: Path) -> Iterator[Claim | Check]:
    for claim in _claims(path, capped_draw):
        name = claim.name if isinstance(claim, Check) else claim[0]
        if group := _capped_group(name):
            yield replace(claim, name=group) if isinstance(claim, Check) else (group, *claim[1:])


def _capped_group(name: str) -> str | None:
    """None for the analysis of time, which is another at the cap."""
    family, _, part = name.partition("/")
    if family == "draw":
        return "capped/draw"
    if family in ("lemma-3.1", "budget", "epochs", "theorem") and part != "constant-level":
        return None
    if family == "capped":
        return name
    if family in ("update", "termination", "interface"):
        return f"capped/{family}"
    is_of_python = family in ("structures", "loops", "source", "tracer")
    return "capped/structures" if is_of_python else "capped/contracts"
