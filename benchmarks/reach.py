"""Whether the default search of `test` catches mistakes that show only at a boundary.

Run as `python -m benchmarks.reach [--seeds N] [--more] [NAME...]`. Each wrong variant is served at
detail `steps`, and must be caught under every seed. `--more` takes the variants of this file, which
move the same mistakes to other boundaries, in place of those from the catalogue.
"""

import argparse
import sys

from matchaudit.parallel import ordered_map
from matchaudit.programs.searching.search import search
from matchaudit.programs.searching.settings import MAX_VERTICES, ROUNDS, Settings
from matchaudit.programs.talking.protocol import Target
from matchaudit.report.terminal import table

FROM_THE_CATALOGUE = (
    *("settle-scans-32", "rise-flips-below-4", "floating-logarithm"),
    *("ids-cut-to-8-bits", "ids-cut-to-16-bits", "draw-by-hash", "draw-round-robin"),
    "draw-8-bits",
)
NEEDS_VERTICES = {"ids-cut-to-16-bits": 70_000}


def _scan(seen):
    return "_deterministic_settle", "self._scan(v)", f"(lambda out: {seen})([*self._scan(v)])"


def _dispatch(condition):
    return "_handle_free", "if len(v.out) <", f"if {condition} or len(v.out) <"


def _line_9(degree):
    return "_random_settle", "len(w.out))", f"len(w.out) - (len(w.out) == {degree}))"


def _fall(condition):
    return "_set_level", "if w.level > level]", f"if w.level > level and not ({condition})]"


def _rise(condition):
    lists = f"[i for i in range(v.level, level) if not ({condition})]"
    return "_set_level", "range(v.level, level)", lists


MORE = {
    **{f"scans-first-{k}": _scan(f"out[:{k}]") for k in (64, 128, 256, 1024)},
    **{f"scans-last-{k}": _scan(f"out[-{k}:]") for k in (64, 256, 1024)},
    "scan-skips-last-of-100": _scan("out[:-1] if len(out) > 100 else out"),
    "scan-skips-last-at-level-6": _scan("out[:-1] if v.level == 6 else out"),
    "scan-skips-first-of-500": _scan("out[1:] if len(out) > 500 else out"),
    "scan-drops-part-block-of-128": _scan("out[: len(out) // 128 * 128] or out"),
    "scan-drops-full-block-of-64": _scan("out if len(out) % 64 else out[:-64]"),
    "scan-counts-in-a-byte": _scan("out[: len(out) % 256]"),
    **{f"dispatch-wrong-at-{k}": _dispatch(f"len(v.out) == {k}") for k in (255, 1024, 1025)},
    **{
        f"dispatch-wrong-at-ceiling-{k}": _dispatch(f"len(v.out) == {k} == 3 ** (v.level + 1)")
        for k in (243, 729)
    },
    "line-2-wrong-at-729": ("_must_rise_past", ">= ceiling", ">= ceiling + (ceiling == 729)"),
    "line-2-early-at-242": ("_must_rise_past", ">= ceiling", ">= ceiling - (ceiling == 243)"),
    "line-2-skips-list-4": ("_count_incoming", "get(level, ()))", "get(level, ())) * (level != 4)"),
    "levels-end-at-5": ("_must_rise_past", "return neighbours", "return level < 5 and neighbours"),
    **{f"line-9-wrong-at-{k}": _line_9(k) for k in (27, 81, 243, 729)},
    "fall-keeps-level-5": _fall("w.level == 5"),
    "fall-keeps-own-high-level": _fall("w.level == v.level > 3"),
    "fall-from-6-to-free-keeps-0": _fall("(v.level, level, w.level) == (6, -1, 0)"),
    "rise-skips-list-5": _rise("i == 5"),
    "rise-from-2-to-6-skips-list-3": _rise("(v.level, level, i) == (2, 6, 3)"),
    "free-mate-skips-list-4": _rise("v.level == -1 and i == 4"),
    "ids-in-10-bits": ("insert", "Vertex(v)", "Vertex(v % 1024)"),
    "last-id-of-many-is-0": ("insert", "Vertex(v)", "Vertex(v % max(self._n - 1, 1000))"),
    "draw-ignores-seed": ("__init__", "{seed}", "42"),
    "draw-by-salted-hash": (
        "_draw",
        "self._random.random()",
        "random.Random(hash((self._random.getstate()[1][1], v.id, len(candidates)))).random()",
    ),
    "draw-by-a-byte": ("_draw", "int(self._random.random() *", "(self._random.getrandbits(8) %"),
}
"""Edits of the reference: in a method, one text for another."""


def serve(name):
    from examples import reference
    from matchaudit.research.wrong_variants import SLIPS, subclass
    from matchspec.wrong_variants import Edit, WrongVariant

    if name in MORE:
        reference.serve(subclass(WrongVariant(name, name, 0, "steps", (Edit(*MORE[name]),))), 3)
    else:
        reference.serve(SLIPS[name].cls, 3)


def caught(trial):
    """The rule that the default search finds broken, if any, and the updates that it took."""
    name, seed = trial
    target = Target((sys.executable, "-m", "benchmarks.reach", "--serve", name))
    vertices = NEEDS_VERTICES.get(name, MAX_VERTICES)
    found = search(target, Settings(seed, rounds=ROUNDS, max_vertices=vertices))
    rule = next((sighting.failure.rule for sighting in found.failures.values()), None)
    return rule, found.coverage.updates


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--more", action="store_true")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--serve", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.serve:
        return serve(arguments.serve)
    names = arguments.names or (MORE if arguments.more else FROM_THE_CATALOGUE)
    seeds = range(1, arguments.seeds + 1)
    results = ordered_map(
        caught, [(name, seed) for name in names for seed in seeds], arguments.jobs
    )
    rows, missed = [("wrong variant", "by", "caught", "most updates")], 0
    for name in names:
        rules, updates = zip(*(next(results) for _ in seeds), strict=True)
        missed += rules.count(None)
        by = ", ".join(rule for rule in dict.fromkeys(rules) if rule)
        rows.append((name, by, f"{len(seeds) - rules.count(None)} of {len(seeds)}", max(updates)))
    print(*table(rows, left=2), sep="\n")
    return 1 if missed else 0


if __name__ == "__main__":
    from benchmarks import reach  # by a name that a worker process can import

    sys.exit(reach.main())
