"""Programs whose answers are right and whose cost grows, each as edits of examples/solomon.cpp.

`KNOWN` were in use while `matchaudit time` was built. `UNSEEN` were written by a model afterwards,
to see what it catches without having been fitted to them.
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
#include <set>
#include <unistd.h>
#include <unordered_set>
volatile long sink;
long key(long u, long v) { return std::min(u, v) << 32 | std::max(u, v); }
"""


class Slow(NamedTuple):
    """`added` is code for some of `_PLACES`, and `renamed` a word and what takes its place."""

    says: str
    added: dict[str, str]
    renamed: tuple[str, str] = "", ""

    def source(self) -> str:
        text = SOURCE.read_text().replace(*self.renamed)
        for place, code in ({"top": _TOP} | self.added).items():
            before, line, after = text.partition(_PLACES[place])
            if not line:
                raise ValueError(f"{SOURCE} has lost the line {_PLACES[place]!r}")
            text = f"{before}{line}{code}\n{after}"
        return text

    def build(self, binary: Path) -> Path:
        source = binary.with_suffix(".cpp")
        source.write_text(self.source())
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
