"""What a user might write in place of `matchaudit test`: a Hypothesis state machine, with NetworkX
as its oracle. It prints the length of each failure that it meets.

Its arguments are a wrong variant's name, a class as MODULE:NAME, or a command with plain answers.
"""

import pkgutil
import re
import sys
from contextlib import suppress
from functools import cache, partial
from subprocess import PIPE, Popen

import networkx
from hypothesis import HealthCheck, Phase, Verbosity, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from matchaudit.slips import SLIPS

N = 10
VERTEX = st.integers(0, N - 1)


class Failed(Exception):
    """The matcher raised an exception, or its matching is not maximal."""


@cache
def process() -> Popen[str]:
    return Popen(sys.argv[1:], stdin=PIPE, stdout=PIPE, text=True, bufsize=1)


class Command:
    """The command in the arguments, as a class."""

    def __init__(self, n: int, coins: int) -> None:
        if process().poll() is not None:
            process.cache_clear()
        self.pairs: set[tuple[int, ...]] = set()
        self.ask("reset", n, coins)
        self.insert, self.delete = partial(self.ask, "insert"), partial(self.ask, "delete")

    def ask(self, *request: object) -> None:
        print(*request, file=process().stdin)
        line = process().stdout.readline()
        assert line
        for event, *ends in re.findall(r"(\w*match) (\d+) (\d+)", line):
            change = self.pairs.add if event == "match" else self.pairs.remove
            change(tuple(sorted(map(int, ends))))

    def matching(self) -> set[tuple[int, ...]]:
        return self.pairs


def subject() -> type:
    name = sys.argv[1]
    if name in SLIPS:
        return SLIPS[name].cls
    return pkgutil.resolve_name(name) if ":" in name else Command


class Machine(RuleBasedStateMachine):
    @initialize(coins=st.integers(1, 1000))
    def start(self, coins: int) -> None:
        self.matcher, self.graph = subject()(N, coins), networkx.empty_graph(N)
        self.updates = 0

    @rule(u=VERTEX, v=VERTEX)
    def insert(self, u: int, v: int) -> None:
        if u != v and not self.graph.has_edge(u, v):
            self.graph.add_edge(u, v)
            self.update("insert", u, v)

    @precondition(lambda self: self.graph.number_of_edges())
    @rule(data=st.data(), turned=st.booleans())
    def delete(self, data: st.DataObject, turned: bool) -> None:
        u, v = data.draw(st.sampled_from(list(self.graph.edges)))
        self.graph.remove_edge(u, v)
        self.update("delete", *((v, u) if turned else (u, v)))

    def update(self, op: str, u: int, v: int) -> None:
        self.updates += 1
        try:
            getattr(self.matcher, op)(u, v)
            assert networkx.is_maximal_matching(self.graph, set(self.matcher.matching()))
        except Exception:
            print(self.updates, flush=True)
            raise Failed from None


if __name__ == "__main__":
    limits = settings(
        max_examples=10**6,
        stateful_step_count=100,
        phases=[Phase.generate, Phase.shrink],
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    with suppress(Failed):
        run_state_machine_as_test(seed(1)(lambda: Machine()), settings=limits)
