"""A proof's outcome as text: a row for each kind of obligation, and what was not proved."""

from collections import Counter
from collections.abc import Iterator, Sequence
from textwrap import wrap

from matchaudit.report.terminal import plural, table
from matchaudit.research.families import FEW, family_of
from matchaudit.research.proving.proof import Proof
from matchaudit.research.proving.witness import Witness
from matchspec.proofs.solving import Outcome

WIDTH = 100
MOST_LISTED = 200

_FAMILIES = {
    "the Python": "source structures loops tracer",
    "the public methods": "interface",
    "the updates": "start handle-insertion handle-deletion set-level steps",
    "the settling": "handle-free deterministic-settle random-settle",
    "the invariants": "update",
    "the lemmas": "lemma-3.1 epochs draw",
    "termination": "termination",
    "the constants": "budget cost powers cap",
    "the theorem": "theorem",
    "the capped variant": "capped",
}
_TOPICS = {family: topic for topic, names in _FAMILIES.items() for family in names.split()}


def lines_of(proof: Proof, verbose: bool) -> Iterator[str]:
    if verbose or len(proof.outcomes) <= FEW:
        for each in proof.outcomes:
            yield f"{each.status:10}{each.obligation.name:32}{each.obligation.source}"
    else:
        yield from _rows(proof.outcomes)
    yield from _explanations(proof.outcomes)
    yield ""
    if proof.witness and proof.fails_when_run:
        yield from _failing_run(proof.witness)
    for paragraph in (*_meaning(proof), *(proof.limits if proof.verdict == "pass" else ())):
        yield from wrap(paragraph, WIDTH, break_on_hyphens=False)
    counts = [f"{n} {status}" for status, n in Counter(o.status for o in proof.outcomes).items()]
    yield f"{proof.verdict}: {', '.join(counts)}" + ", and a run fails" * proof.fails_when_run
    yield proof.conclusion()[1]


def _rows(outcomes: Sequence[Outcome]) -> list[str]:
    rows = []
    for topic in _FAMILIES:
        if found := [each for each in outcomes if _TOPICS[_family(each)] == topic]:
            statuses = [each.status for each in found]
            status = next(word for word in ("refuted", "undecided", "proved") if word in statuses)
            families = ", ".join(dict.fromkeys(map(_family, found)))
            rows.append((status, f"{statuses.count(status):2} of {len(found)}", topic, families))
    return table(rows, left=4)


def _family(outcome: Outcome) -> str:
    return family_of(outcome.obligation.name)


def _explanations(outcomes: Sequence[Outcome]) -> Iterator[str]:
    alike: dict[tuple[str, ...], list[Outcome]] = {}
    for outcome in outcomes:
        if outcome.status != "proved":
            alike.setdefault(tuple(outcome.explanation), []).append(outcome)
    for explanation, group in alike.items():
        yield ""
        if group[0].obligation.unread and len(group) > 1 and group[0].status == "undecided":
            yield f"{len(group)} obligations are undecided:"
        else:
            for each in group:
                yield f"{each.obligation.name} is {each.status}: {each.obligation.statement}"
        for line in explanation:
            is_prose = line.startswith(("Instead", "Required"))
            yield from (f"  {part}" for part in (wrap(line, WIDTH - 2) if is_prose else [line]))


def _failing_run(witness: Witness) -> Iterator[str]:
    changes = [f"{change.op} {change.u}-{change.v}" for change in witness.counterexample]
    when = f"after {plural(len(changes), 'update')}" if changes else "before any update"
    yield f"When it is run, {witness.call} fails {when}:"
    if len(changes) <= MOST_LISTED:
        listed = ", ".join(change.replace(" ", "_") for change in changes)
        yield from (
            f"  {line.replace('_', ' ')}" for line in wrap(listed, WIDTH, break_on_hyphens=False)
        )
    for violation in witness.violations:
        yield from (f"  {line}" for line in f"{violation.rule}: {violation.message}".split("\n"))
    yield from (f"    {line}" for line in witness.stderr)
    yield (
        f"  The trace is in {witness.trace}." if witness.trace else "  --out FILE writes the trace."
    )
    yield ""


def _meaning(proof: Proof) -> Iterator[str]:
    """What the proof and the run say together."""
    witness = proof.witness
    is_refuted = any(outcome.status == "refuted" for outcome in proof.outcomes)
    if witness is None:
        if proof.edited and is_refuted:
            yield (
                "A step of the paper's argument fails, which need not make the code wrong. The "
                "code was not run: --run looks for updates on which it fails."
            )
        elif proof.edited:
            yield "The code was read and not run: --run also tests it for a few seconds."
    elif proof.fails_when_run:
        if proof.is_proved:
            yield "Every obligation was proved, so the prover is wrong too. Please report this."
    elif witness.verdict == "incomplete":
        yield f"The run could not be completed, after {plural(witness.updates, 'update')}."
        yield from witness.stderr
    elif is_refuted:
        yield (
            "This step of the paper's argument fails, but no failing run was found in "
            f"{witness.updates:,} updates, so the variant may still be right. A run tests the "
            "matching, and not the time, the space, the odds or the refusal of bad calls."
        )
    else:
        yield f"The code was also run: no failing run was found in {witness.updates:,} updates."
