"""The counters of the time bound's proof, kept beside real runs of the reference."""

from collections import defaultdict

import pytest

from matchaudit.checking import check_trace
from matchaudit.reference.recording import Recording
from matchaudit.workloads.adversary import adaptive
from matchaudit.workloads.catalogue import workload
from matchref import MaximalMatching
from matchspec import cost, epochs
from matchspec.epochs import Account


def deletion_times(changes):
    """For each insertion, when that edge goes. Those that stay come last, in order."""
    due, since = {}, {}
    for time, (op, u, v, _) in enumerate(changes):
        if op == "insert":
            since[frozenset((u, v))], due[time] = time, len(changes) + time
        else:
            due[since[frozenset((u, v))]] = time
    return due


class Ghosts:
    """Follows the reference's events, and asserts each vertex's invariant after each of them."""

    def __init__(self, n, seed, base):
        self.base, self.accounts = base, [Account()] * n
        self.due = defaultdict(dict)
        self.live_due, self.levels, self.heads = [0] * n, [-1] * n, defaultdict(set)
        self.calls, self.deleted = [], None
        self.matcher = MaximalMatching(n, seed, base, trace=self.hear)

    def change(self, v, account):
        self.accounts[v], dues = account, self.due[v].values()
        ahead = sum(due <= self.live_due[v] for due in dues)
        assert epochs.account_is_covered(account, len(dues), ahead)

    def update(self, op, u, v, due):
        self.deleted = {u, v} if op == "delete" else None
        for a, b in (u, v), (v, u):
            if op == "insert":
                self.due[a][b] = due
            else:
                del self.due[a][b]
                self.heads[a].discard(b)
                self.change(a, self.accounts[a].after_deletion())
        getattr(self.matcher, op)(u, v)

    def hear(self, event):
        match event:
            case "call", procedure, _:
                self.calls.append(procedure)
            case ("return",):
                self.calls.pop()
            case "level", v, level:
                self.levels[v] = level
            case "orient", tail, head:
                self.heads[tail].add(head)
                self.heads[head].discard(tail)
            case "match", v, w:
                is_drawn = self.calls[-1:] == ["random-settle"]
                candidates = self.heads[v] if is_drawn else {w}
                weight = self.base ** self.levels[v] if is_drawn else 1
                assert w in candidates and len(candidates) >= weight and not self.accounts[v].live
                self.live_due[v] = self.due[v][w]
                rank = sum(self.due[v][x] <= self.live_due[v] for x in candidates)
                self.change(v, self.accounts[v].after_start(weight, rank))
            case "unmatch", *ends:
                is_natural = set(ends) == self.deleted
                end = Account.after_natural_end if is_natural else Account.after_induced_end
                for v in ends:
                    self.change(v, end(self.accounts[v]))


def totals(sequence, seed, base):
    """The counters summed over the vertices. The inequality is asserted after every update."""
    changes, ghosts = list(sequence.changes), Ghosts(sequence.n, seed, base)
    due, deletions = deletion_times(changes), 0
    for time, (op, u, v, _) in enumerate(changes):
        ghosts.update(op, u, v, due.get(time))
        deletions += op == "delete"
        total = Account(*map(sum, zip(*ghosts.accounts, strict=True)))
        edges = time + 1 - 2 * deletions
        assert epochs.induced_are_light(total.induced, total.created, base)
        assert epochs.weight_is_covered(total.created, total.short, deletions, edges, base)

    report = check_trace(Recording(sequence, seed=seed, base=base).trace)
    assert total.created == sum(row.epochs * base**row.level for row in report.levels)
    budget = cost.UPDATE_BUDGET * len(changes) + cost.epoch_constant(base) * total.created
    assert report.work <= budget
    return total


@pytest.mark.parametrize(
    ("name", "base"), [("skewed-churn", 3), ("fill-empty", 4), ("nested", 3), ("siege", 3)]
)
def test_the_invariant_holds_and_the_shortfall_is_small(name, base):
    total = totals(workload(name, 90, 4000, base=base), 1, base)
    assert total.induced > 0
    assert 6 * total.short < total.created


def test_an_adaptive_adversary_keeps_the_invariant_and_spoils_only_the_odds():
    total = totals(adaptive(100, 1, 3), 1, 3)
    assert 2 * total.short > total.created


def test_a_run_breaks_counters_that_forget_the_shortfall(monkeypatch):
    monkeypatch.setattr(epochs, "shortfall", lambda weight, rank: 0)
    with pytest.raises(AssertionError, match="account_is_covered"):
        totals(adaptive(100, 1, 3), 1, 3)
