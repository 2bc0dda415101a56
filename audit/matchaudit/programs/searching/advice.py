"""What to tell a user whose program may have failed on an input that it never meant to take."""

from collections.abc import Iterator

from matchaudit.programs.searching.round_runs import greet
from matchaudit.programs.searching.settings import Settings
from matchaudit.programs.talking import faults
from matchaudit.programs.talking.protocol import Program, Target
from matchaudit.programs.talking.trial import Run
from matchaudit.updates.sequence import Change, standing

SIZEABLE = 64
"""A crash that needs more vertices than this may come from a limit of the program's own."""


def on_size(run: Run) -> str | None:
    """A sentence for the message of a crash that needs a large graph."""
    if run.rule != faults.CRASH or run.header.n <= SIZEABLE:
        return None
    return (
        f"The graph has {run.header.n:,} vertices. If the program is not meant to take so many, "
        "give a lower --max-vertices."
    )


def on_flags(target: Target, settings: Settings, first: Run, shrunk: Run) -> Iterator[str]:
    """Notes on a search's failure, as it was `first` seen and once it is `shrunk`."""
    accepts, changes = target.accepts, shrunk.changes()
    if shrunk.rule == faults.CRASH and not changes and (n := _starts_on(target, settings, shrunk)):
        yield f"It does start on {n} vertices. If it needs so many, give --min-vertices."
    deletions = [count for count, update in enumerate(first.updates, 1) if update.op == "delete"]
    if first.fault and deletions == [len(first.updates)] and len(changes) <= SIZEABLE:
        yield "That was the run's first deletion. If the program takes none, give --insert-only."
    if accepts.bipartite or len(changes) > SIZEABLE:
        return
    if _has_odd_cycle(changes) and not _has_odd_cycle(changes[:-1]):
        yield "That edge closes an odd cycle. If the program takes none, give --bipartite."


def _starts_on(target: Target, settings: Settings, refusal: Run) -> int | None:
    """A larger number of vertices on which `reset` works, if the least one is refused."""
    if refusal.header.n > settings.min_vertices + 1:
        return None
    with Program(target) as program:
        for n in 16, SIZEABLE:
            if refusal.header.n < n and not greet(program, settings, n).rule:
                return n
    return None


def _has_odd_cycle(changes: list[Change]) -> bool:
    """Whether the graph that they leave has one."""
    import rustworkx

    graph: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    graph.extend_from_edge_list([(u, v) for _, u, v, _ in standing(changes)])
    return not rustworkx.is_bipartite(graph)
