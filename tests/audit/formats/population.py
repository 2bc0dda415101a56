"""Made-up lists with no header, in every order of columns, whose truth is known."""

import random
import re
from datetime import datetime, timedelta
from typing import NamedTuple

GRAPHS = ("uniform", "skewed", "growing", "lower first", "two sides", "sparse ids", "names")
TIMES = {
    "unix": lambda i, pick: 1_300_000_000 + 900 * i + pick(900),
    "every 20": lambda i, pick: 20 + 20 * (i // 2),
    "counter": lambda i, pick: i + 1,
    "snapshots": lambda i, pick: int(i**0.6),
    "fractions": lambda i, pick: i * 1.5 + 0.25,
    "dates": lambda i, pick: 3600 * i,
}
EXTRAS = {
    "w": lambda i, pick: 1 + pick(5),
    "share": lambda i, pick: (1 + pick(98)) / 100,
    "one": lambda i, pick: 1,
    "colour": lambda i, pick: ("red", "green", "blue")[pick(3)],
    "index": lambda i, pick: i,
}
SPELLINGS = [("add", "remove"), ("+", "-"), ("1", "0"), ("+1", "-1"), ("i", "d")]


class Case(NamedTuple):
    kind: dict
    text: str
    columns: str
    window: float | None
    truth: tuple
    """The number of updates, and the edges at the end."""


def edge(graph, n, i, rng):
    while True:
        u, v = rng.randrange(n), rng.randrange(n)
        if graph == "skewed":
            u, v = int(n * rng.random() ** 3), int(n * rng.random() ** 2)
        elif graph == "growing":
            u, v = rng.randrange(i // 2 + 1), i // 2 + 1
        elif graph == "two sides":
            v += n
        if u != v:
            break
    if graph == "sparse ids":
        return 1100 + 7 * min(u, v), 1100 + 7 * max(u, v)
    if graph == "names":
        return f"p{u}", f"p{v}"
    return (min(u, v) + 1, max(u, v) + 1) if graph == "lower first" else (u, v)


def outcome(rows, window):
    updates, last = 0, {}
    for row in sorted(rows, key=lambda row: row["t"]):
        while window and last and next(iter(last.values())) <= row["t"] - window:
            del last[next(iter(last))]
            updates += 1
        pair = frozenset(map(str, (row["u"], row["v"])))
        updates += (last.pop(pair, None) is None) == row["inserts"]
        if row["inserts"]:
            last[pair] = row["t"]
    return updates, set(last)


def case(seed, sizes):
    rng = random.Random(seed)
    size, graph, times = rng.choice(sizes), rng.choice(GRAPHS), rng.choice(list(TIMES))
    n = max(4, int(size ** rng.choice([0.5, 0.8, 1.1])))
    dynamic, extra = rng.random() < 0.3, rng.choice([None] * 5 + list(EXTRAS))
    spelling, rows, live = rng.choice(SPELLINGS), [], []
    for i in range(size):
        u, v = edge(graph, n, i, rng)
        present = dynamic and ((u, v) in live or (v, u) in live)
        if inserts := not (present or (dynamic and live and rng.random() < 0.3)):
            live.append((u, v))
        else:
            u, v = live.pop(rng.randrange(len(live)))
        row = {"u": u, "v": v, "t": TIMES[times](i, rng.randrange), "inserts": inserts}
        rows.append(
            row | {"op": spelling[not inserts], "_": extra and EXTRAS[extra](i, rng.randrange)}
        )
    order = "time" if dynamic else rng.choice(["time", "time", "sender", "none"])
    if order == "sender":
        rows.sort(key=lambda row: (row["u"], row["v"]))
    elif order == "none":
        rng.shuffle(rows)
    timed = not dynamic or rng.random() < 0.5
    columns = ["op"] * dynamic + ["u", "v"] + ["_"] * bool(extra) + ["t"] * timed
    if rng.random() < 0.6:
        rng.shuffle(columns)
    span = max(row["t"] for row in rows) - min(row["t"] for row in rows)
    window = None if dynamic or rng.random() < 0.5 else span // 4 + 1
    truth = outcome(rows, window)
    for row in rows if times == "dates" else ():
        row["t"] = (datetime(2020, 1, 1) + timedelta(seconds=row["t"])).isoformat()
    between = rng.choice(" \t,")
    text = "".join(between.join(str(row[name]) for name in columns) + "\n" for row in rows)
    kind = {"size": size, "graph": graph, "times": times, "order": order, "extra": extra}
    return Case(kind, text, ",".join(columns), window, truth)


CODES = ["1 2 3", "0 1 2", "2 1 0", "1 0 2", "+ - ?", "link cut conn", "A R Q", "I E C"]
SHAPES = ["op u v", "op u v", "op u v w", "op u v t", "u v op", "t op u v"]


def coded(seed, sizes):
    """A stream with codes for its operations, and perhaps queries, counts or a header."""
    rng = random.Random(seed)
    size, graph, shape = rng.choice(sizes), rng.choice(GRAPHS), rng.choice(SHAPES).split()
    n = max(6, int(size ** rng.choice([0.5, 0.8, 1.1])))
    codes, queries = rng.choice(CODES).split(), rng.choice([0, 0, 0.2, 0.6])
    rows, live, lines = [], [], []
    for i in range(size):
        u, v = edge(graph, n, i, rng)
        row = {"u": u, "v": v, "w": 1 + rng.randrange(99), "t": 1_300_000_000 + i, "op": codes[2]}
        if i and rng.random() < queries:
            lines.append(row)
            continue
        if inserts := not ((u, v) in live or (v, u) in live or (live and rng.random() < 0.35)):
            live.append((u, v))
        else:
            row["u"], row["v"] = live.pop(rng.randrange(len(live)))
        rows.append(row | {"op": codes[not inserts], "inserts": inserts})
        lines.append(rows[-1])
    names = " ".join(shape).replace("op", rng.choice(["op", "type", "cmd"]))
    top = rng.choice(
        [[], [], [f"{10**4} {size}"], [f"# {10**4} {size}"] * (shape[0] == "op"), [names]]
    )
    text = "\n".join([*top, *(" ".join(str(row[name]) for name in shape) for row in lines)])
    kind = {"size": size, "graph": graph, "codes": codes, "queries": queries}
    kind["deletions"] = len(rows) - sum(row["inserts"] for row in rows)
    return Case(kind, text + "\n", ",".join(shape), None, outcome(rows, None))


def advised(cause):
    """The options of a refusal's first offer."""
    offer = re.search(r"[Pp]ass (?:--columns ([a-z_,]+[a-z]) ?)?(?:--ops '?([^\s']+))?", cause)
    return {"columns": offer[1], "ops": offer[2]} if offer else {}


def result(sequence):
    """What `Case.truth` is compared with."""
    name, edges = sequence.labels or range(sequence.n), set()
    for _, u, v, _ in sequence.changes:
        edges ^= {frozenset((str(name[u]), str(name[v])))}
    return sequence.length, edges
