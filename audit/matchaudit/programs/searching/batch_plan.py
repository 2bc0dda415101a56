"""The runs of a round for a program that gives only its final matching.

Later updates mend most mistakes, so each workload is cut off at several places, just after a
deletion if it can be. A process is dear, so most of these pieces are packed into one run, each on
vertices of its own. Some run alone too, for mistakes that depend on n.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace

from matchaudit.programs.searching.function_plan import function_cases
from matchaudit.programs.searching.plan import fitted, shapes
from matchaudit.programs.searching.settings import MAX_VERTICES, Settings
from matchaudit.programs.talking.trial import Case
from matchaudit.replay.promise import promise_of
from matchaudit.trace.records import Header
from matchaudit.updates.sequence import Change
from matchaudit.workloads.restrictions import ANYTHING, Accepts

ALONE_EVERY = 5
CUTS, PACKED = 12, 120
"""The most pieces of one workload, and in one run."""


def batch_cases(
    number: int, settings: Settings, accepts: Accepts = ANYTHING, is_function: bool = False
) -> Iterator[Case]:
    """Round `number`. Under a ratio nothing is packed, as good pieces would make up for a bad."""
    largest = settings.sizes(accepts)[-1]
    if is_function:
        cases = function_cases(number, settings.seed, largest)
    else:
        cases = _pieces(number, settings, largest)
    return (fitted(case, accepts, settings.min_vertices) for case in cases)


def _pieces(number: int, settings: Settings, largest: int) -> Iterator[Case]:
    packs = promise_of(settings.options.promise).ratio in (None, 1)
    header, pack = Header(2, "matching"), list[Case]()
    for index, shape in enumerate(shapes(number, header, largest)):
        key = f"{settings.seed} {number} {index}"
        case = shape.case(key, header.base)
        changes = list(filter(None, case.changes))
        most = 1 + largest // case.n  # or nearly each would need its own process
        ends = [len(changes)] if shape.scene else _cuts(changes, random.Random(key))[:most]
        pieces = [replace(case, changes=changes[:end]) for end in ends]
        if not packs or index % ALONE_EVERY == 0:
            yield pieces.pop()
        for piece in pieces if packs else ():
            if len(pack) == PACKED or sum(each.n for each in pack) + piece.n > min(
                largest, MAX_VERTICES
            ):
                yield _side_by_side(pack)
                pack = []
            pack.append(piece)
    if pack:
        yield _side_by_side(pack)


def _cuts(changes: Sequence[Change], chance: random.Random) -> list[int]:
    ends = [end for end, change in enumerate(changes, 1) if change[0] == "delete"]
    count = min(len(ends), CUTS, 1 + 2000 // len(changes))
    return chance.sample(ends, count) or [len(changes)]


def _side_by_side(pack: Sequence[Case]) -> Case:
    changes: list[Change] = []
    n = 0
    for piece in pack:
        changes += [(op, u + n, v + n, None) for op, u, v, _ in filter(None, piece.changes)]
        n += piece.n
    return Case("packed" if len(pack) > 1 else pack[0].source, n, pack[0].seed, changes)
