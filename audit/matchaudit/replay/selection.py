"""Which replay a header asks for. Only the one in use is imported, to keep start-up short."""

from matchaudit.errors import InputError
from matchaudit.replay.base import Replay
from matchaudit.replay.options import Options
from matchaudit.replay.promise import promise_of
from matchaudit.trace.records import DETAILS, Detail, Header

DETAILS_OF: dict[str | None, tuple[Detail, ...]] = {
    None: DETAILS,
    "capped": DETAILS,
    "naive": ("matching",),
    "weighted": DETAILS,
    "distributed": DETAILS,
    "batched": ("matching",),
}
"""Each variant, and the details that its traces may have."""


def replay_for(header: Header, options: Options) -> Replay:
    """A fresh replay, or an `InputError` with just a cause."""
    if header.variant not in DETAILS_OF:
        known = ", ".join(name for name in DETAILS_OF if name)
        raise InputError(f"the variant {header.variant!r} is not one of {known}")
    details = DETAILS_OF[header.variant]
    if header.detail not in details:
        raise InputError(f"a {header.variant} trace has detail {' or '.join(details)}")
    replay = _variant_replay(header, options)
    if header.lists_cover:
        from matchaudit.replay.variants.cover import CoverReplay

        replay = CoverReplay(replay)
    if options.weighted:
        from matchaudit.replay.variants.by_weight import WeightReplay, WeightsRequired

        replay = WeightsRequired(replay)
    promise = promise_of(options.promise)
    if promise.rule is None:
        return replay
    if options.weighted and promise.ratio:
        return WeightReplay(replay, promise.rule, promise.ratio)
    if header.variant == "weighted":
        hint = "; add --weighted to hold its weight to that promise" if promise.ratio else ""
        raise InputError(f"a weighted trace is judged by weight, not by `{options.promise}`{hint}")
    from matchaudit.replay.variants.promised import ShortPathReplay, SizeReplay

    if promise.ratio is None:
        return ShortPathReplay(replay)
    return SizeReplay(replay, promise.rule, promise.ratio)


def _variant_replay(header: Header, options: Options) -> Replay:
    """Levels, a cover and the paper's variants all claim maximality, whatever the promise."""
    is_maximal = promise_of(options.promise).is_maximal or header.lists_cover
    match header.variant:
        case None if header.detail == "matching" and not is_maximal:
            from matchaudit.replay.matching import MatchingReplay

            return MatchingReplay(header, options, is_maximal)
        case "batched":
            from matchaudit.replay.variants.batched import BatchedReplay

            if header.lists_cover:
                raise InputError("a batched trace can list no cover")
            return BatchedReplay(header, options, is_maximal)
        case "capped" if header.detail != "matching":
            from matchaudit.replay.variants.capped import CappedLevelsReplay, CappedStepsReplay

            capped = CappedStepsReplay if header.detail == "steps" else CappedLevelsReplay
            return capped(header, options)
        case "weighted":
            from matchaudit.replay.variants.weighted import WeightedReplay

            return WeightedReplay(header, options, _plain_replay)
        case "naive":
            from matchaudit.replay.variants.naive import NaiveReplay

            return NaiveReplay(_plain_replay(header, options))
        case "distributed":
            from matchaudit.replay.variants.distributed import DistributedReplay

            return DistributedReplay(_plain_replay(header, options))
    return _plain_replay(header, options)


def _plain_replay(header: Header, options: Options) -> Replay:
    if header.detail == "matching":
        from matchaudit.replay.matching import MatchingReplay

        return MatchingReplay(header, options)
    if header.detail == "levels":
        from matchaudit.replay.levels import LevelsReplay

        return LevelsReplay(header, options)
    from matchaudit.replay.steps import StepsReplay

    return StepsReplay(header, options)
