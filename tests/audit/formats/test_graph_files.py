"""The file formats of other graph software: those that are read, and those that are refused."""

import shlex
import subprocess
import sys

import networkx
import pytest

from matchaudit.updates.formats import read_updates
from tests.audit.formats.population import result

PRISM = "6 9 0\n2 3 4\n1 3 5\n1 2 6\n1 5 6\n2 4 6\n3 4 5\n"
BANNER = "%%MatrixMarket matrix "


@pytest.mark.parametrize(
    ("content", "changes"),
    [
        (PRISM, "+1,2 +1,3 +1,4 +2,3 +2,5 +3,6 +4,5 +4,6 +5,6"),
        ("% why\n4 1\n\n3\n% and\n2\n\n", "+2,3"),
        ("3 1\n2\n1\n", "+1,2"),
        ("(1, 2)\n(2, 3)\n", "+1,2 +2,3"),
        ("('a b', 'c', {'weight': 2})\n('c', 'd', {})\n", "+a b,c +c,d"),
        ("(0, 0) (1, 0) {}\n(1, 0) (1, 1) {}\n", "+(0, 0),(1, 0) +(1, 0),(1, 1)"),
        ("u v t\n0 1 1\n1 0 2\n1 2 0\n", "+1,2 +0,1"),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", "+1,2 +1,4 +2,3 +3,4"),
        (
            "%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 2\n4 3\n",
            "+2,1 +3,2 +4,3",
        ),
        (
            "%MatrixMarket matrix coordinate real general\n2 3 3\n1 1 0.5\n1 2 0.7\n2 1 0.9\n",
            "+L1,R1 +L1,R2 +L2,R1",
        ),
        (BANNER + "coordinate integer general\n1 2 5\n2 3 1\n", "+1,2 +2,3"),
        (BANNER + "coordinate integer symmetric\n3 2 5\n2 1 1\n", "+3,2 +2,1"),
        (BANNER + "coordinate real general\n1 1 0.5\n0 1 2\n", "+0,1"),
        (BANNER + "coordinate pattern general\n% 2 3 2\n1 1\n1 3\n", "+L1,R1 +L1,R3"),
        (BANNER + "coordinate pattern general\n% 2024 1 31\n1 2\n1 3\n", "+1,2 +1,3"),
        (BANNER + "coordinate complex hermitian\n%\n2 2 2\n1 1 1 0\n2 1 -1 2\n", "+2,1"),
        (BANNER + "array real general\n2 3\n0\n1\n0\n0\n2.5\n0\n", "+L2,R1 +L1,R3"),
        (BANNER + "array integer skew-symmetric\n3 3\n0\n-4\n5\n", "+3,1 +3,2"),
        ("c why\n" * 300 + "p edge 4 2\nn 1 7\ne 1 2\nc and\ne 3 4\n", "+1,2 +3,4"),
        ("p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 5\n", "+1,2 +2,3"),
        ("p tw 3 2\n1 2\n2 3\n", "+1,2 +2,3"),
        ("p q 3 4\nq r 3 5\n", "+p,q +q,r"),
        ("# 3 3 1\n10\n20\n30\n1 1 2\n1 2 3\n0 1 2\n", "+1,2 +2,3 -1,2"),
        ("% asym dynamic\n1 2 +1 10\n2 1 +1 20\n1 2 -1 30\n", "+1,2"),
        ("% asym dynamic\n1 2 -1 30\n2 1 -1 40\n1 2 +1 10\n2 1 +1 20\n", "+1,2 -2,1"),
        ("% asym dynamic\n1 2 +1\n2 1 -1\n", "+1,2"),
        ("% asym unweighted\n1 2 +1\n2 1 +1\n1 2 -1\n", "+1,2"),
        ("% sym dynamic\n1 2 +1\n2 1 +1\n1 2 -1\n", "+1,2 -1,2"),
    ],
)
def test_each_format_is_detected_and_read(inputs, content, changes):
    assert inputs.changes(content) == changes


@pytest.mark.parametrize(
    "content",
    [
        "3 2 1\n2 4\n1 4 3 5\n2 5\n",
        "3 2 111 2\n9 0 0 2 4\n9 0 0 1 4 3 5\n9 0 0 2 5\n",
        BANNER + "coordinate real general\n3 3 3\n1 1 -2\n1 2 4\n2 3 5\n",
        "p sp 3 4\na 1 2 4\na 2 1 4\na 2 3 5\na 3 2 5\n",
    ],
)
def test_weights(inputs, content):
    assert inputs.changes(content, weighted=True) == "+1,2=4 +2,3=5"
    assert not inputs.notes(content)


@pytest.mark.parametrize(
    "graph",
    [
        networkx.cycle_graph(300),
        networkx.star_graph(1500),
        *(networkx.random_regular_graph(degree, 300, 1) for degree in (1, 2, 3, 4)),
        *(networkx.gnm_random_graph(n, m, 1) for n, m in ((4, 4), (9, 5), (300, 300))),
    ],
)
def test_one_graph_as_metis_and_as_counts_and_edges(inputs, graph):
    counts = f"{len(graph)} {graph.size()}\n"
    lists = "".join(" ".join(str(v + 1) for v in graph[u]) + "\n" for u in sorted(graph))
    edges = "".join(f"{u + 1} {v + 1}\n" for u, v in graph.edges)
    truth = graph.size(), {frozenset((str(u + 1), str(v + 1))) for u, v in graph.edges}
    for content in counts + lists, counts.replace("\n", " 0\n") + lists, counts + edges:
        assert result(inputs.sequence(content)) == truth


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        (PRISM.replace("3 4 5", "3 4 1"), 7, "both ends"),
        (PRISM.replace("3 4 5", "3 4 0"), 7, "from 1 to 6"),
        (PRISM.replace("\n", "\n\n"), 9, "blank line"),
        (PRISM.removesuffix("3 4 5\n"), 6, "stops at vertex 5 of 6"),
        (
            "100 150 0\n" + "".join(f"{v - 1 or 100} {v + 1} {v + 50}\n" for v in range(1, 20)),
            20,
            "stops",
        ),
        (BANNER + "coordinate pattern general\n2 2 1\n1 3\n", 3, "from 1 to 2"),
        (BANNER + "coordinate real general\n2 1\n1 2 0.5\n", 2, "rows columns entries"),
        (BANNER + "coordinate integer general\n2 2 1\n1 3 7\n", 3, "from 1 to 2"),
        (BANNER + "coordinate real symmetric\n2 3 0\n", 2, "square"),
        (BANNER + "array real general\n2 2\n0\n1\n", 4, "fewer values"),
        ("%%MatrixMarket vector coordinate real\n3 1\n1 2\n", 1, "matrix coordinate"),
        ("p edge 2 1\ne 0 1\n", 2, "from 1 to 2"),
        ("p edge 2 1\nq 1 2\n", 2, "`e u v`"),
        ("p cnf 3 1\n1 2 0\n", 1, "not a graph"),
        ("# 3 1 1\n10\n20\n1 1 2\n", 4, "as many weights"),
        ("DGS004\ndemo 0 0\nan a\nan b\nae ab a b\nst 1\nde ab\n", 1, "DGS"),
        ("(1, 2, 5)\n(2, 3, 5)\n", 1, "`(u, v)`"),
        ("My graph\nEdges\n(1, 2)\n(2, 3)\n", 1, "`(u, v)`"),
        ("3\n0 5 2\n5 0 7\n2 7 0\n", 1, "adjacency matrix"),
        (",a,b,c\na,0,1,1\nb,0,0,1\nc,1,0,0\n", 1, "adjacency matrix"),
        ("digraph G {\n a -> b\n}\n", 1, "DOT"),
        ('Creator "yFiles"\nVersion 2.2\ngraph\n[\n', 1, "GML"),
        ("% why\n*Network x\n*Vertices 2\n", 2, "Pajek"),
        ('<?xml version="1.0"?>\n<gxl>\n', 1, "XML"),
    ],
)
def test_a_fault_has_its_line_and_cause(inputs, content, line, words):
    error = inputs.refusal(content)
    assert error.line == line and words in error.cause


def test_a_wrong_count_is_mentioned(inputs):
    for content in PRISM.replace("9", "7"), "p col 2 7\ne 1 2", BANNER + "coordinate\n2 2 7\n1 2":
        assert "promises 7 " in inputs.notes(content)


def test_the_sides_of_a_matrix_can_be_chosen(inputs):
    square = BANNER + "coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n"
    assert inputs.changes(square, bipartite=True) == "+L1,R1 +L2,R1 +L1,R2"
    assert inputs.changes(BANNER + "coordinate\n2 3 2\n1 1\n1 2\n", bipartite=False) == "+1,2"
    assert "not for the format" in inputs.refusal(square, columns="u,v").cause


def write_leda(_, path):
    nodes = "|{Ann Lee}|\n|{#2}|\n|{c}|\n"
    path.write_text(f"LEDA.GRAPH\nstring\nint\n-2\n3\n{nodes}2\n1 2 0 |{{4}}|\n2 3 0 |{{5}}|\n")


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("GML", networkx.write_gml),
        ("GraphML", networkx.write_graphml),
        ("GEXF", networkx.write_gexf),
        ("Pajek", networkx.write_pajek),
        ("LEDA", write_leda),
    ],
)
def test_the_line_that_converts_a_format_does_so(inputs, tmp_path, name, write):
    graph = networkx.Graph([("Ann Lee", "#2", {"weight": 4}), ("#2", "c", {"weight": 5})])
    write(graph, inputs.path)
    cause = inputs.refusal(inputs.path.read_bytes()).cause
    assert cause.startswith(f"this is {name},")
    _, *arguments, _, output = shlex.split(cause[cause.index("python -c") :])
    with (tmp_path / output).open("w") as file:
        subprocess.run([sys.executable, *arguments], stdout=file, check=True)
    sequence = read_updates(tmp_path / output, weighted=name != "LEDA")
    assert (sequence.n, sequence.length) == (3, 2)
    assert name == "LEDA" or [change[3] for change in sequence.changes] == [4, 5]
