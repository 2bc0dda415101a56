"""A whole test: search or follow, shrink, write the files, and say how to do it again."""

import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from matchaudit.checking import Progress
from matchaudit.errors import InputError
from matchaudit.programs.searching import advice
from matchaudit.programs.searching.adaptive_runs import options_for
from matchaudit.programs.searching.found import Found, Sighting
from matchaudit.programs.searching.given_updates import is_sparse, require_fit
from matchaudit.programs.searching.least_size import least_size
from matchaudit.programs.searching.outcome import AT_INTERVALS, LISTED, Origin, Outcome, steps_of
from matchaudit.programs.searching.printed_command import following, printed_command
from matchaudit.programs.searching.reproducing import Reproduction, minimise, repeat
from matchaudit.programs.searching.result_files import (
    is_same_file,
    require_folder,
    write_page,
    write_trace,
)
from matchaudit.programs.searching.search import follow, search
from matchaudit.programs.searching.settings import SECONDS, Settings
from matchaudit.programs.talking import faults
from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.talking.trial import Case, Run
from matchaudit.replay.promise import ONLY_SIZE
from matchaudit.replay.verdict import Report
from matchaudit.report.terminal import notes, plural
from matchaudit.updates.sequence import READ_AS_TRACE, UpdateSequence

COUNTEREXAMPLE, UNCONFIRMED = "counterexample.jsonl", "unconfirmed.jsonl"


def drive(
    target: Target,
    settings: Settings,
    sequence: UpdateSequence | None = None,
    progress: Progress | None = None,
) -> Outcome:
    """Test a program on `sequence`, or else on a search. May raise `InputError`."""
    if target.accepts.weighted:
        settings = replace(settings, options=replace(settings.options, weighted=True))
    if settings.out:
        require_folder(settings.out, create=True)
    for file in filter(None, [settings.html, settings.trace]):
        require_folder(file.parent, create=False)
    if sequence is None:
        if not settings.sizes(target.accepts):
            raise InputError(
                "--bipartite needs an even number from --min-vertices to --max-vertices"
            )
        found = search(target, settings, progress)
    else:
        require_fit(sequence, target.accepts)
        case = Case(sequence.source, sequence.n, settings.seed, sequence.changes, sequence.labels)
        found = follow(target, settings, replace(case, sparse=is_sparse(sequence)))
        if settings.trace and found.sample:
            write_trace(settings.trace, found.sample)
    outcome = _failures(target, settings, found, sequence) if found.failures else None
    outcome = outcome or _no_failure(target, settings, found, sequence)
    outcome.detected = found.detected
    return outcome


def _failures(
    target: Target, settings: Settings, found: Found, sequence: UpdateSequence | None
) -> Outcome | None:
    """None if there was only a time-out that did not come again. That is then `found.doubt`."""
    settings = replace(
        settings, out=_folder(settings), ahead=settings.ahead and not found.fell_back
    )
    outcomes: list[Outcome] = []
    for sighting in found.failures.values():
        if outcome := _failure(target, settings, found, sequence, sighting, len(outcomes) + 1):
            outcomes.append(outcome)
        else:
            found.doubt = sighting.failure
    if not outcomes:
        return None
    first, *others = outcomes
    first.searched, first.others = found.coverage, others
    if settings.keep_going:
        first.cut_short = _cut_short(found, sequence)
    return first


def _folder(settings: Settings) -> Path:
    return settings.out or Path(tempfile.mkdtemp(prefix="matchaudit-"))


def _no_failure(
    target: Target, settings: Settings, found: Found, sequence: UpdateSequence | None
) -> Outcome:
    assert found.sample is not None
    searched, header = found.coverage, found.sample.header
    outcome = Outcome(
        "pass",
        str(target),
        settings.seed,
        searched.updates,
        searched.largest_n,
        header.detail,
        header.base,
        searched=searched,
        promise=settings.options.promise,
    )
    outcome.cut_short = _cut_short(found, sequence)
    if unfinished := _unfinished(target, settings, found, sequence):
        outcome.verdict, outcome.message = "incomplete", unfinished
    summary = Report("pass", updates=searched.updates, detail=header.detail, rules=searched.rules)
    summary.promise = settings.options.promise
    if sequence:
        summary.ignored, summary.notes = sequence.ignored, sequence.notes
    if header.variant == "batched":
        when = "run" if target.batch or found.at_intervals else "batch"
        outcome.notes.append(f"The matching was judged only at the end of each {when}.")
    if found.at_intervals and not (sequence or target.batch):
        outcome.notes.append(AT_INTERVALS)
    if not sequence:
        outcome.notes += searched.at_size()
    outcome.notes += [
        *_read_as(sequence, target),
        *notes(summary),
        *searched.notes(),
        *_gaps(found),
    ]
    if found.doubt:
        _record_doubt(outcome, found.doubt, _folder(settings) / UNCONFIRMED, sequence)
    elif found.fell_back:
        outcome.notes.append(
            "The program did not cope with several requests in one write, so it got one at a "
            "time. One that reads its input line by line is tested several times as fast."
        )
    if outcome.verdict == "pass":
        outcome.notes.append(
            "This says nothing of real running time; `matchaudit time` measures how that grows."
        )
    if settings.html:
        source = f"{target}, on {found.sample.source}"
        write_page(settings.html, settings, found.sample, source, outcome)
    return outcome


def _read_as(sequence: UpdateSequence | None, target: Target) -> Iterator[str]:
    if sequence and sequence.read_as and sequence.read_as != READ_AS_TRACE:
        yield sequence.read_as
    if sequence and sequence.has_weights and not target.accepts.weighted:
        yield ONLY_SIZE


def _cut_short(found: Found, sequence: UpdateSequence | None) -> str | None:
    causes = []
    if found.out_of_time:
        rounds = found.coverage.rounds
        when = f"after {plural(rounds, 'whole round')}" if rounds else "in the first round"
        causes.append("cut short by time" + ("" if sequence else f" {when}"))
    if found.past_horizon:
        runs = plural(found.past_horizon, "run")
        causes.append(f"{runs} cut short by the `horizon` in the program's header")
    return "; ".join(causes) or None


def _unfinished(
    target: Target, settings: Settings, found: Found, sequence: UpdateSequence | None
) -> str | None:
    """Why finding nothing is no pass, if it is not."""
    if sequence and found.past_horizon:
        return "the updates go past the horizon in the program's header"
    if found.unjudged or not found.out_of_time:
        return found.unjudged
    if sequence or settings.rounds or (settings.seconds and not found.coverage.updates):
        return "time ran out before the end, so raise --seconds"
    if settings.seconds is None and not found.coverage.rounds:
        # On fewer vertices, fewer pieces would share each process of a batch program.
        return (
            f"time ran out in the first round, after {SECONDS:g} s, so give --rounds 1, which has "
            f"no time limit{'' if target.batch else ', or lower --max-vertices'}"
        )
    return None


def _record_doubt(outcome: Outcome, run: Run, path: Path, sequence: UpdateSequence | None) -> None:
    outcome.verdict = "incomplete"
    outcome.message = f"a run ended in {run.rule}, but did not again in a new process"
    if not (sequence and is_same_file(sequence.source, path)):
        write_trace(path, run)
        outcome.notes.append(f"That run is in {path}.")
    other = "the program cannot take requests ahead, and needs --one-at-a-time"
    if run.rule in faults.SILENCES:
        other = "the machine stood still, and a longer --timeout would help"
    outcome.notes.append(
        f"Either the failure is rare, and a longer search may confirm it, or {other}."
    )


def _gaps(found: Found) -> Iterator[str]:
    rules = found.coverage.rules
    if missed := [words for words, count in found.coverage.branches() if not count]:
        yield f"Never reached: {'; '.join(missed)}."
    if suspect := [result.rule for result in rules if result.status == "suspect"]:
        yield (
            f"Suspect, but not confirmed: {', '.join(suspect)}. A longer search may settle it; "
            "the order of deletion is judged only with --oblivious."
        )


def _shrunk(
    target: Target, settings: Settings, found: Found, failure: Run, may_restart: bool
) -> Reproduction:
    """By its scale first, if it is from a ladder."""
    climb = found.climbs.get(failure.source)
    if climb is None:
        return minimise(target, settings, failure, found.slowest, may_restart)
    began = time.time()
    failure, sentence = least_size(target, settings, failure, climb, found.slowest)
    rest = replace(settings, shrink_seconds=max(settings.shrink_seconds + began - time.time(), 0))
    result = minimise(target, rest, failure, found.slowest, may_restart)
    if result.failure.header.n == failure.header.n or len(result.failure.updates) > LISTED:
        result.notes.insert(0, sentence)  # or else a few updates show it on fewer vertices still
    return result


def _failure(
    target: Target,
    settings: Settings,
    found: Found,
    sequence: UpdateSequence | None,
    sighting: Sighting,
    number: int,
) -> Outcome | None:
    """Shrink and write one of the failures, unless it is a time-out that does not come again.

    Only the first gets the page.
    """
    first = sighting.failure
    given, settings = settings, replace(settings, options=options_for(first, settings.options))
    path = _folder(settings) / (COUNTEREXAMPLE if number == 1 else f"counterexample-{number}.jsonl")
    is_silence = first.rule in faults.SILENCES
    if sequence and is_same_file(sequence.source, path):
        if is_silence and not repeat(target, settings, first):
            return None
        note = f"{path} was the input, so it is left as it was. To shrink it, give another --out."
        result = Reproduction(first, None, [note])
    else:
        if not is_silence:
            write_trace(path, first)  # so that Ctrl-C while shrinking loses nothing
        result = _shrunk(target, settings, found, first, may_restart=sequence is None)
        if is_silence and result.runs is None:
            return None
        if is_silence or result.failure is not first:
            write_trace(path, result.failure)
    run = result.failure
    if settings.options.oblivious and not given.options.oblivious:
        result.notes.append("`check` rejects this trace only when given --oblivious.")
    if not sequence:
        result.notes += advice.on_flags(target, settings, first, run)
        if run.fault and (sentence := advice.on_size(run)):
            run.fault.message = run.report.violations[0].message = (
                f"{run.fault.message}\n{sentence}"
            )
    if result.runs is not None:
        how = following(path, run.seed, result.runs)
    elif sequence is not None:
        how = following(path, settings.seed, settings.runs)
    else:
        how = ["--seed", str(settings.seed), "--rounds", str(sighting.round)]
        how += ["--keep-going"] * (number > 1)
    outcome = Outcome(
        "fail",
        str(target),
        run.seed,
        len(run.updates),
        run.header.n,
        run.header.detail,
        run.header.base,
        run.report.violations,
        run.fault.message if run.fault else None,
        run.fault.log if run.fault else [],
        steps_of(run.header, run.updates),
        str(path),
        printed_command(target, given if "--rounds" in how else settings, how),
        Origin(first.source, first.header.n, len(first.updates), sighting.run),
        notes=[*_read_as(sequence, target), *result.notes],
        promise=settings.options.promise,
    )
    if settings.html and number == 1:
        write_page(settings.html, settings, run, str(path), outcome)
    return outcome
