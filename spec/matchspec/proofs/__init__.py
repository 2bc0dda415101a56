"""Proofs, with Z3, for any number of vertices. Needs the `formal` extra.

`source` executes the reference's own Python on symbolic states, and `Model` is the same algorithm
in a form whose lines a subclass can replace. Either leaves paths of steps, as `execution` defines
them. `procedures`, `analysis` and `theorem` turn the paths into obligations, `arithmetic` adds the
ones about numbers alone, and `solving` decides them. docs/evidence/proofs.md says what is proved
and what is trusted.
"""

from collections.abc import Iterator
from dataclasses import replace

from matchspec.proofs import path_claims, theorem
from matchspec.proofs.arithmetic import arithmetic_obligations
from matchspec.proofs.execution import Run
from matchspec.proofs.model import Model
from matchspec.proofs.obligation import Obligation, gather
from matchspec.proofs.slips import SLIPS
from matchspec.proofs.solving import Outcome, Prover
from matchspec.proofs.source.obligations import by_procedure, whole
from matchspec.proofs.source.program import File
from matchspec.proofs.source.reference import Source
from matchspec.proofs.statements import STATEMENTS

__all__ = ["SLIPS", "Model", "Run", "outcomes_of_source", "refuted_obligations"]

_PROVER = Prover()


def all_obligations(model: Model) -> list[Obligation]:
    """Those of `model`, then those of arithmetic, which no model changes."""
    if isinstance(model, Source):
        found = whole(model)
    else:
        paths = list(path_claims.paths(model))
        found = gather(STATEMENTS, paths, path_claims.claims)
        found += theorem.obligations(paths, is_model=True)
    of_code = {each.name: each for each in found}
    of_numbers = []
    for each in arithmetic_obligations() + theorem.arithmetic_obligations():
        part = of_code.pop(each.name, None)  # theorem/space is about both
        of_numbers.append(replace(part, cases=part.cases + each.cases) if part else each)
    return [*of_code.values(), *of_numbers]


def refuted_obligations(slip_name: str) -> list[str]:
    """The obligations for which one of `SLIPS` has a countermodel."""
    if slip_name not in SLIPS:
        raise ValueError(f"there is no slip {slip_name!r}: choose from {', '.join(SLIPS)}")
    obligations = all_obligations(SLIPS[slip_name]())
    return [obligation.name for obligation in obligations if _PROVER.countermodel(obligation)]


def outcomes_of_source(**texts: str) -> Iterator[Outcome]:
    """Decide the reference with the given text for `solomon`, `vertex`, `arguments` or `capped`.

    It goes a procedure at a time, so a name may come several times, and the caller can stop at the
    first that is not proved. Refutations come first. The arithmetic is left out.
    """
    source = Source({module: File(f"{module}.py", text) for module, text in texts.items()})
    passed_over: list[Obligation] = []
    for obligation in by_procedure(source):
        outcome = _PROVER.refutation(obligation)
        if outcome:
            yield outcome
        else:
            passed_over.append(obligation)
    yield from map(_PROVER.decide, sorted(passed_over, key=lambda each: not each.unread))
