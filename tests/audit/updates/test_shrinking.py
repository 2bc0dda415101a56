"""The shrinker, on failures that are plain predicates of the graph."""

from collections import Counter

import pytest

from matchaudit.updates.reductions import Candidate, valid
from matchaudit.updates.shrinking import shrink
from matchaudit.workloads.catalogue import workload


def shrunk(start, fails):
    """The result and the runs that it took, if `fails(step, degrees)` ends a run."""
    runs = []

    def attempt(candidate):
        runs.append(candidate.n)
        assert valid(*candidate) == candidate and candidate.used()[-1] < candidate.n
        degrees = Counter()
        for count, step in enumerate(candidate.changes, 1):
            if fails(step, degrees):
                return Candidate(candidate.n, candidate.changes[:count])
            for vertex in step[1:3]:
                degrees[vertex] += 1 if step[0] == "insert" else -1
        return None

    return shrink(attempt(start), attempt), len(runs)


def test_a_failure_at_one_exact_degree_keeps_just_its_star():
    noise = workload("churn", 1000, 1500).changes
    star = [("insert", 1500, leaf, None) for leaf in range(300)]
    steps = [*(step for pair in zip(noise, star, strict=False) for step in pair)]
    steps += [("delete", 1500, leaf, None) for leaf in range(300)]
    result, runs = shrunk(
        Candidate(2000, tuple(steps)), lambda s, degrees: s[0] == "delete" and degrees[s[1]] == 81
    )
    assert (len(result.changes), result.n) == (82, 82) and runs < 1500


@pytest.mark.parametrize("least", [256, 65_536, 10**8 + 7])
def test_a_large_id_is_lowered_to_its_boundary_in_few_runs(least):
    start = Candidate(4 * least, tuple(workload("churn", 4 * least, 300).changes))
    result, runs = shrunk(start, lambda s, _: s[0] == "delete" and min(s[1:3]) >= least)
    assert (len(result.changes), result.used(), result.n) == (2, [least, least + 1], least + 2)
    assert runs < 200


def test_ids_that_must_collide_stay_as_far_apart():
    steps = ("insert", 3, 9, None), ("insert", 700, 956, None)
    result, _ = shrunk(Candidate(2000, steps), lambda s, _: (s[1] - s[2]) % 256 == 0)
    assert result == Candidate(257, (("insert", 0, 256, None),))


def test_picks_are_renamed_with_their_vertices():
    steps = [("insert", 4, v, ()) for v in (5, 7, 9)] + [("delete", 4, 5, (7, 9))]

    def fails(step, degrees):
        return len(step[3]) == 2 and degrees[step[3][1]] > 0 and step[3][1] not in step[1:3]

    result, _ = shrunk(Candidate(10, tuple(steps)), fails)
    assert result.changes == (("insert", 0, 1, ()), ("insert", 0, 2, ()), ("delete", 0, 1, (-1, 2)))
