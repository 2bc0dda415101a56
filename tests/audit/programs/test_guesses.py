"""No verdict may rest on a guess about what a parameter, a method or an answer means."""

import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from matchaudit import audit
from matchaudit.programs.searching.printed_command import printed_command
from matchaudit.programs.searching.settings import Settings
from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.talking.python_adapter import serving
from matchaudit.report.terminal import printable
from tests.audit.programs.calls import outcome, rule
from tests.audit.programs.test_shapes import EDGES, PAIRS, giving, named, served, write


def taking(parameter, on_making="pass", on_deleting="pass"):
    return f"""
import collections, math, random
class M(Plain):
    def __init__(self, n, {parameter}):
        super().__init__(n)
        self.x = x = {parameter.partition(":")[0].partition("=")[0]}
        {on_making}
    def delete(self, u, v):
        {on_deleting}
        super().delete(u, v)
"""


NO_SEEDS = {
    taking("threshold: float"): "a name or a type",
    taking("q: str"): "a name or a type",
    taking("m"): "a name or a type",
    taking("q", "assert isinstance(x, int); self.slots = [None] * x"): "for a size",
    taking("q", "self.coins = [random.random() for _ in range(2 * x + 1)]"): "for a size",
    taking("q", "assert x > 0", "if len(self.around[u]) >= self.x: return"): "compares it with 4",
    taking("q", on_deleting="assert self.x in ('fast', 'safe')"): "compares it with 'fast'",
    taking("q", "self.rounds = math.ceil(1 / x)"): "as no generator does",
    taking("q", "self.recent = collections.deque(maxlen=x)"): "for a size",
    taking("q", "self.share = x / 100"): "as no generator does",
    taking("fast", on_deleting="if not self.x: return"): "for a flag",
    taking("q", on_deleting="if u % self.x == 1: return"): "a period",
}


@pytest.mark.parametrize("source", NO_SEEDS, ids=range(len(NO_SEEDS)))
def test_the_seed_is_not_given_for_something_else(source):
    verdict, words = served(source)
    assert verdict == "error" and NO_SEEDS[source] in words and "M(n, ...)" in words


SEEDS = [
    taking("q"),
    taking("k", "self.coins = random.Random(x)"),
    taking("mode", "random.seed(x + 1)"),
    taking("q", "assert 0 <= x < 2**32; self.coins = random.Random(int(x))"),
    taking("start", on_deleting="self.x = (self.x * 48271 + 1) % 2147483647"),
    taking("k", on_deleting="self.x ^= self.x << 13"),
    taking("q", "self.state = (x + 1) / 2**31"),
    taking("s: float"),
]


@pytest.mark.parametrize("source", SEEDS, ids=range(len(SEEDS)))
def test_a_seed_by_another_name_is_still_given(source):
    verdict, words = served(source)
    assert verdict == "pass" and "M(n, seed)" in words


def test_a_default_that_is_no_seed_is_left_so_that_its_bug_shows():
    source = taking("heavy=2", on_deleting="if len(self.around[u]) >= self.x: return")
    assert served(source)[0] == "matching/edge"


@pytest.mark.parametrize(
    "parameter, verdict, words",
    [
        ("threshold=8", "pass", "M(), then"),
        ("k=8", "pass", "M(), then"),
        ("eps", "error", "n for `eps` may not be meant"),
        ("x: float", "error", "n for `x` may not be meant"),
        ("max_degree", "error", "n for `max_degree`"),
        ("graph_size", "pass", "M(n), with"),
        ("limit", "pass", "M(n), with"),
    ],
)
def test_nor_is_n(parameter, verdict, words):
    result = served(f"def M({parameter}): return Plain(6)")
    assert result[0] == verdict and words in result[1]


def test_a_list_of_vertices_is_not_their_number():
    assert served("def M(vertices): return Plain(len(vertices))")[0] == "error"


def of_edges(value):
    edges = "for u in range(self.n) for v in self.around[u] if u < v"
    return giving(f"{{(u, v): {value} {edges}}}")


@pytest.mark.parametrize("flag", ["{}", "int({})", "{} or None", "'in' * ({})"])
def test_a_dict_of_flags_is_an_error_whose_adapter_works(flag):
    source = of_edges(flag.format("self.to.get(u) == v"))
    verdict, words = served(source)
    assert verdict == "error" and "which of these edges are matched" in words
    assert served(source + words.partition("import M\n")[2], name="Adapter")[0] == "pass"


@pytest.mark.parametrize("value", ["True", "None", "0", "edge[0] - 1"])
def test_a_dict_of_matched_edges_is_still_read_by_its_keys(value):
    assert served(giving(f"{{edge: {value} for edge in self._pairs()}}"))[0] == "pass"


def test_flags_that_are_all_true_are_wrong_either_way():
    assert served(of_edges("True"))[0] == "matching/disjoint"


@pytest.mark.parametrize("outer", ["self, u, v", "self, u, v, stamp"])
def test_the_user_must_choose_between_two_methods(outer):
    source = named(
        "def handle_insertion(self, u, v): pass",
        f"def insert_edge({outer}): self._insert(u, v)",
        "delete = Greedy._delete",
        PAIRS,
    )
    verdict, words = served(source)
    assert verdict == "error" and "CHOOSE(...)  # handle_insertion(u, v) or insert_edge(" in words
    Path("adapter.py").write_text(words.partition("\n\n")[2])
    assert "correct the calls" in outcome("--python", "adapter:Adapter")["message"]


def inserting(parameters, check="True"):
    line = f"def insert(self, {parameters}): assert {check}; self._insert(u, v)"
    return named(line, "delete = Greedy._delete", PAIRS)


@pytest.mark.parametrize(
    "source, flags, verdict, words",
    [
        (inserting("u, v, x", "x == 9"), {"weighted": True}, "pass", "insert(u, v, w)"),
        (inserting("u, v, a=0, weight=1", "weight == 9"), {"weighted": True}, "pass", "weight=w"),
        (inserting("u, v, directed=False"), {"weighted": True}, "error", "insert(u, v, ...)"),
        (inserting("u, v, weight"), {}, "error", "give --weighted"),
        (named("insert = Greedy._insert", PAIRS), {"insert_only": True}, "pass", "insert(u, v);"),
        (named("insert = Greedy._insert", PAIRS), {}, "error", "give --insert-only"),
        (named(EDGES, PAIRS), {"detail": "levels"}, "error", "a parameter named `trace`"),
    ],
)
def test_what_the_flags_ask_of_a_class(source, flags, verdict, words):
    result = served(source, **flags)
    assert result[0] == verdict and words in result[1]


@pytest.mark.skipif(not shutil.which("python3.14"), reason="needs python3.14")
def test_an_annotation_is_not_evaluated(two_updates):
    write("class M(Plain):\n    def __init__(self, n: Size, tag: Tag = None): super().__init__(n)")
    result = outcome(*two_updates, "--python", "mine:M", "--interpreter", "python3.14")
    assert result["verdict"] == "pass" and "M(n), then" in result["detected"]


def test_the_place_of_a_hang_always_has_a_line(capsys):
    def loop():
        for _ in range(2):
            pass

    code = loop.__code__.replace(co_filename="gone.py")
    frame = SimpleNamespace(f_code=code, f_lineno=None, f_lasti=len(code.co_code))
    serving._say_where(0, frame)
    assert re.fullmatch(r"It stood at gone.py:\d+, in loop\n", capsys.readouterr().err)


LISTS = """
import sys
answers = iter(sys.argv[1:])
for line in sys.stdin:
    print("ok" if line.startswith("reset") else "matching " + next(answers), flush=True)
"""


@pytest.mark.parametrize(
    "first, second, broken",
    [
        ("0 1 1 0", "3 2 0 1 1 0 2 3", None),
        ("0 1 1 0", "0 1 1 0", "maximality"),
        ("0 1 1 0", "0 1 1 0 2 3", "matching/mates"),
        ("0 1 1 0", "0 1 1 0 2 3 3 2 2 3 3 2", "matching/disjoint"),
        ("0 1", "0 1 1 0 2 3 3 2", "matching/disjoint"),
    ],
)
def test_a_command_may_list_its_pairs_in_both_directions_throughout(first, second, broken):
    Path("counterexample.jsonl").write_text("# 4 2\n1 0 1\n1 2 3\n")  # so it is not run again
    command = sys.executable, "-S", "-c", LISTS, first, second
    result = outcome("--updates", "counterexample.jsonl", "--trace", "t.jsonl", "--", *command)
    assert (rule(result) if broken else result["verdict"]) == (broken or "pass")
    assert [v.rule for v in audit("t.jsonl").violations[:1]] == [broken] * bool(broken)


def test_the_printed_command_gives_a_shell_the_same_words():
    words = "a\nb", "it's\t\\n é", "\x1b[0m1", "plain\\n"
    printed = printable(printed_command(Target(words), Settings(out=Path()), []))
    script = f"matchaudit() {{ printf '%s\\0' \"$@\"; }}; {printed}"
    given = subprocess.run(["bash", "-c", script], capture_output=True).stdout.decode()
    assert given.split("\0")[2:-1] == list(words)
