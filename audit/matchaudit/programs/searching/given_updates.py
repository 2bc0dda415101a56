"""The updates of `test --updates`: what a stored trace says of its run, and whether they fit."""

import os
from contextlib import suppress

from matchaudit.errors import InputError
from matchaudit.programs.searching.settings import MAX_VERTICES
from matchaudit.programs.talking.confirming import LONG
from matchaudit.trace.reader import open_trace
from matchaudit.trace.records import Header
from matchaudit.updates.sequence import UpdateSequence
from matchaudit.workloads.restrictions import Accepts


def stored_header(path: str | None) -> Header | None:
    """The file's header, if it is a trace."""
    if path is not None and path != "-" and os.path.isfile(path):
        with suppress(InputError), open_trace(path) as trace:
            return trace.header
    return None


def is_sparse(sequence: UpdateSequence) -> bool:
    """Whether it is a large trace in batches, as the counterexample of a class at size is."""
    if sequence.n <= MAX_VERTICES and sequence.length <= LONG:
        return False
    header = stored_header(sequence.source)
    return header is not None and header.variant == "batched"


def require_fit(sequence: UpdateSequence, accepts: Accepts) -> None:
    """Raise `InputError` if the program would be sent what it does not accept."""
    checked = sequence.changes if accepts.bipartite or accepts.insert_only else ()
    for count, (op, u, v, _) in enumerate(checked, 1):
        if accepts.insert_only and op == "delete":
            cause = f"update {count:,} is a deletion, which --insert-only rules out"
            raise InputError(cause, sequence.source)
        if accepts.bipartite and (sequence.n % 2 or not u < sequence.n // 2 <= v):
            cause = (
                f"update {count:,} does not lead from the first half of an even number of "
                "vertices to the second, as --bipartite requires of a trace"
            )
            raise InputError(cause, sequence.source)
