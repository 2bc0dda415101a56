"""Programs whose answers are right and whose cost differs, each as edits of examples/solomon.cpp.

`KNOWN` are slow, and were in use while `matchaudit time` was built. `UNSEEN` and `HELD_OUT` are
slow too, and were written by a model to see what it catches. It has since been tuned on the first,
but not on the second. `AMORTISED` take constant amortised time, and must not be accused.
"""

import subprocess
from pathlib import Path
from typing import NamedTuple

SOURCE = Path(__file__).parent.parent / "examples" / "solomon.cpp"

_PLACES = {
    "top": "// The events of one update, as JSON.\n",
    "members": "    Events events;\n",
    "insert": "    void insert(int u, int v) {\n",
    "erase": "    void erase(int u, int v) {\n",
    "match": "    void match(int v, int w) {\n",
    "unmatch": "    void unmatch(int v, int w) {\n",
    "settle": "    void deterministic_settle(int v) {\n",
    "draw": "    void random_settle(int v) {\n",
    "line_9": "        if (outgrown(w)) {  // line 9\n",
    "removed": "        items_.pop_back();\n",
}

_TOP = """
#include <fcntl.h>
#include <map>
#include <queue>
#include <set>
#include <unistd.h>
#include <unordered_set>
volatile long sink;
long key(long u, long v) { return std::min(u, v) << 32 | std::max(u, v); }
"""

_TERSE = {
    '"detail":"steps"': '"detail":"matching"',
    "fields) { text_": r'fields) { if (fields.find("match\"") < 9) text_',
}


class Slow(NamedTuple):
    """`added` is code for some of `_PLACES`, and `renamed` a word and what takes its place."""

    says: str
    added: dict[str, str]
    renamed: tuple[str, str] = "", ""

    def source(self, is_terse: bool = False) -> str:
        """One that `is_terse` answers at detail `matching`."""
        text = SOURCE.read_text().replace(*self.renamed)
        for old, new in _TERSE.items() if is_terse else ():
            text = text.replace(old, new)
        for place, code in ({"top": _TOP} | self.added).items():
            before, line, after = text.partition(_PLACES[place])
            if not line:
                raise ValueError(f"{SOURCE} has lost the line {_PLACES[place]!r}")
            text = f"{before}{line}{code}\n{after}"
        return text

    def build(self, binary: Path, is_terse: bool = False) -> Path:
        source = binary.with_suffix(".cpp")
        source.write_text(self.source(is_terse))
        subprocess.check_call(["g++", "-std=c++17", "-O2", "-g", "-o", binary, source])
        return binary


KNOWN = {
    "ordered-maps": Slow("Every table is a tree.", {}, ("std::unordered_map", "std::map")),
    "every-level": Slow(
        "A draw and a deletion look at each level up to log n.",
        dict.fromkeys(
            ["draw", "erase"],
            "for (size_t k = 1; k < vertex_.size(); k *= 3) sink = vertex_[v].in.count(k);",
        ),
    ),
}

UNSEEN = {
    "sorted-edges": Slow(
        "The edges are also kept in a sorted array.",
        {
            "members": "std::vector<long> all;",
            "insert": "all.insert(std::lower_bound(all.begin(), all.end(), key(u, v)), key(u, v));",
            "erase": "all.erase(std::lower_bound(all.begin(), all.end(), key(u, v)));",
        },
    ),
    "periodic-check": Slow(
        "Every 5,000th insertion checks all vertices.",
        {
            "members": "long insertions = 0;",
            "insert": "if (++insertions % 5000 == 0) for (auto& x : vertex_) sink = x.mate;",
        },
    ),
    "tombstones": Slow(
        "A table of edges with 16 n slots reuses its tombstones, but never clears them.",
        {
            "members": """std::vector<long> slots;
                size_t home(long k) { return (k * 0x9E3779B97F4A7C15ul >> 32) % slots.size(); }
                long* find(long k) {
                    if (slots.empty()) slots.resize(16 * vertex_.size());
                    long* spare = nullptr;
                    for (size_t i = home(k), left = slots.size(); left--; ++i %= slots.size()) {
                        if (slots[i] == k) return &slots[i];
                        if (slots[i] <= 0 && !spare) spare = &slots[i];
                        if (!slots[i]) break;
                    }
                    return spare;
                }""",
            "insert": "if (long* slot = find(key(u, v))) *slot = key(u, v);",
            "erase": "if (long* slot = find(key(u, v))) *slot = -1;",
        },
    ),
    "lazy-deletion": Slow(
        "A vertex lists every mate that it has had, and a draw reads the list.",
        {
            "members": "std::unordered_map<int, std::vector<int>> past;",
            "unmatch": "past[v].push_back(w), past[w].push_back(v);",
            "draw": "for (int w : past[v]) sink = w;",
        },
    ),
    "shrink-to-fit": Slow(
        "A list gives back its spare room at each removal.", {"removed": "items_.shrink_to_fit();"}
    ),
    "count-by-scan": Slow(
        "A draw counts its lower neighbours by walking all of I_v.",
        {"draw": "for (auto& [l, bag] : vertex_[v].in) for (int w : bag.items()) sink = w;"},
    ),
    "matched-set": Slow(
        "The matched vertices are also kept in a tree.",
        {
            "members": "std::set<int> matched;",
            "match": "matched.insert(std::min(v, w));",
            "unmatch": "matched.erase(std::min(v, w));",
        },
    ),
    "scratch-set": Slow(
        "A draw clears a hash set, which stays as large as the largest draw has made it.",
        {
            "members": "std::unordered_set<int> seen;",
            "draw": "seen.clear(); for (int w : vertex_[v].out.items()) seen.insert(w);",
        },
    ),
    "visited-bits": Slow(
        "Line 9 makes a new array with a bit for each vertex.",
        {"line_9": "std::vector<bool> visited(vertex_.size()); visited[v] = 1; sink = visited[w];"},
    ),
    "kernel-zeroes": Slow(
        "deterministic-settle has the kernel clear a byte for each vertex.",
        {
            "members": "std::vector<char> marks;",
            "settle": """static int zero = open("/dev/zero", O_RDONLY);
                marks.resize(vertex_.size()), sink = read(zero, marks.data(), marks.size());""",
        },
    ),
}

_HASHED = "size_t home(long k) { return (k * 0x9E3779B97F4A7C15ul >> 32) % slots.size(); }"

HELD_OUT = {
    "tight-tombstones": Slow(
        "A table of edges doubles when half of it is live, and never clears its tombstones.",
        {
            "members": f"std::vector<long> slots = std::vector<long>(8); size_t live = 0; {_HASHED}"
            """void put(long k) { size_t i = home(k);
                    while (slots[i] > 0) ++i %= slots.size();
                    slots[i] = k; }
                long* find(long k) {
                    for (size_t i = home(k), left = slots.size(); left-- && slots[i];
                         ++i %= slots.size()) if (slots[i] == k) return &slots[i];
                    return nullptr; }""",
            "insert": """if (2 * ++live > slots.size()) {
                    std::vector<long> old(2 * slots.size()); old.swap(slots);
                    for (long k : old) if (k > 0) put(k); }
                if (!find(key(u, v))) put(key(u, v));""",
            "erase": "--live, *find(key(u, v)) = -1;",
        },
    ),
    "root-n-phases": Slow(
        "All vertices are checked once in each sqrt(n) deletions.",
        {
            "members": "size_t age = 0;",
            "erase": """if (++age, age * age >= vertex_.size()) {
                age = 0; for (auto& x : vertex_) sink = x.mate; }""",
        },
    ),
    "heap-of-levels": Slow(
        "Each match replaces the top of a heap with an entry for each vertex.",
        {
            "members": "std::priority_queue<long> due; long tick = 0;",
            "match": """while (due.size() <= vertex_.size()) due.push(--tick);
                due.pop();""",
        },
    ),
    "xor-hash": Slow(
        "The edges are also kept in a hash set, by the exclusive or of their ends.",
        {
            "members": """struct Xor {
                    size_t operator()(long k) const { return k >> 32 ^ int(k); } };
                std::unordered_set<long, Xor> all;""",
            "insert": "all.insert(key(u, v));",
            "erase": "all.erase(key(u, v));",
        },
    ),
    "matching-list": Slow(
        "The matched edges are also kept in an array, which is searched to remove one.",
        {
            "members": "std::vector<long> pairs;",
            "match": "pairs.push_back(key(v, w));",
            "unmatch": """*std::find(pairs.rbegin(), pairs.rend(), key(v, w)) = pairs.back();
                pairs.pop_back();""",
        },
    ),
}

AMORTISED = {
    "swept-tombstones": Slow(
        "A table of edges is built anew when half of it is live or tombstones.",
        {
            "members": f"""std::vector<long> slots = std::vector<long>(8);
                size_t live = 0, used = 0; {_HASHED}"""
            """long& find(long k) { size_t i = home(k);
                    while (slots[i] != k) ++i %= slots.size();
                    return slots[i]; }
                void put(long k) { size_t i = home(k);
                    while (slots[i] > 0) ++i %= slots.size();
                    used += !slots[i], slots[i] = k; }""",
            "insert": """if (++live, 2 * used >= slots.size()) {
                    std::vector<long> old(4 * live + 8); old.swap(slots), used = 0;
                    for (long k : old) if (k > 0) put(k); }
                put(key(u, v));""",
            "erase": "--live, find(key(u, v)) = -1;",
        },
    ),
    "phases": Slow(
        "All vertices are checked once in each n deletions.",
        {
            "members": "size_t age = 0;",
            "erase": "if (++age % vertex_.size() == 0) for (auto& x : vertex_) sink = x.mate;",
        },
    ),
    "short-phases": Slow(
        "All vertices are checked once in each n/8 deletions.",
        {
            "members": "size_t age = 0;",
            "erase": """if (8 * ++age >= vertex_.size()) {
                age = 0; for (auto& x : vertex_) sink = x.mate; }""",
        },
    ),
    "shrinks-by-halves": Slow(
        "A list and its table give back their room when a quarter of it is in use.",
        {
            "removed": """if (4 * items_.size() < items_.capacity())
                items_.shrink_to_fit(), place_.rehash(0);"""
        },
    ),
    "small-cache": Slow(
        "A cache of 256 edges saves a fixed piece of work.",
        {
            "members": "std::vector<long> cache = std::vector<long>(256);",
            "insert": """if (long& slot = cache[key(u, v) % 1021 % 256]; slot != key(u, v)) {
                slot = key(u, v); for (int i = 0; i < 100; ++i) sink = i; }""",
        },
    ),
    "sparse-vertices": Slow(
        "The vertices are in a hash table, and made when they are first used.",
        {},
        ("std::vector<Vertex> vertex_;", "mutable std::unordered_map<int, Vertex> vertex_;"),
    ),
    "undo-log": Slow(
        "Updates are logged, and the log is read and emptied when it is longer than n.",
        {
            "members": "std::vector<long> past;",
            "erase": """if (past.push_back(key(u, v)), past.size() > vertex_.size()) {
                for (long k : past) sink = k;
                past = {}; }""",
        },
    ),
}

ALL = KNOWN | UNSEEN | HELD_OUT | AMORTISED
