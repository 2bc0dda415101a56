"""Operations that are written as codes: `--ops`, and the refusals that ask for it."""

import json
from collections import Counter
from pathlib import Path

import pytest

from matchaudit.cli import run
from matchaudit.errors import InputError
from matchaudit.updates.formats import read_updates
from tests.audit.formats.population import advised, coded, result

FILES = Path(__file__).parent / "files"


@pytest.mark.parametrize(
    ("name", "ops", "updates", "edges", "skipped"),
    [
        ("ops-1-2.txt", "1,2", 24, 8, 0),
        ("ops-1-2-3.txt", "1,2", 24, 8, 6),
        ("zero-inserts.txt", "0,1", 24, 8, 0),
        ("queries.txt", "+,-", 4, 2, 1),
        ("v-e-lines.txt", "e,delete", 6, 6, 7),
        ("vertex-ops.txt", "0,1", 3, 1, 2),
    ],
)
def test_a_refusal_gives_the_ops_that_read_the_file(capsys, name, ops, updates, edges, skipped):
    command = ["run", str(FILES / name), "--json"]
    assert run(command) == 2
    message = json.loads(capsys.readouterr().out)["message"]
    assert advised(message) == {"columns": None, "ops": ops}
    assert "--format dynmatch" not in message and "--columns op,u,v" not in message
    assert run([*command, "--ops", ops]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["updates"], report["edges"]) == (updates, edges)
    assert report["ignored"]["other_codes"] == skipped


def test_made_up_streams_are_read_rightly_or_by_the_first_offer(inputs):
    outcomes = Counter()
    for seed in range(120):
        made = coded(seed, [60])
        told = {"columns": made.columns, "ops": ",".join(made.kind["codes"][:2])}
        assert result(inputs.sequence(made.text, **told)) == made.truth, seed
        try:
            sequence, outcome = inputs.sequence(made.text), "read"
        except InputError as error:
            sequence, outcome = inputs.sequence(made.text, **advised(error.cause)), "advised"
        assert result(sequence) == made.truth, seed
        outcomes[outcome] += 1
    assert min(outcomes["read"], outcomes["advised"]) > 10


@pytest.mark.parametrize(
    "content",
    [
        "1 5 7\n1 7 8\n2 7 5\n",
        "# 9 3\n0 5 7\n0 7 8\n1 7 5\n",
        "op,u,v\n0,5,7\n0,7,8\n1,7,5\n",
        "cmd,u,v\nLINK,5,7\nLINK,7,8\nASK,5,8\nCUT,7,5\n",
        "u,v,type\n5,7,1\n7,8,1\n7,5,2\n",
        "My updates\n9\nlink 5 7\nsize\nlink 7 8\ncut 7 5\n",
        "5 7 up\n7 8 up\n7 5 down\n",
    ],
)
def test_one_deletion_is_not_lost(inputs, content):
    assert inputs.changes(content, **advised(inputs.refusal(content).cause)) == "+5,7 +7,8 -7,5"


def test_deletions_that_come_late_are_found(inputs):
    rows = [f"1 {v} {v + 1}\n" for v in range(9000)] + [f"2 {v} {v + 1}\n" for v in range(40)]
    assert advised(inputs.refusal("".join(rows)).cause)["ops"] == "1,2"


def test_a_code_whose_rows_miss_their_edges_is_never_offered_as_deletion(inputs):
    queries = "".join(f"1 {v} {v + 1}\n2 {v + 3} {v}\n" for v in range(20))
    assert advised(inputs.refusal(queries).cause)["ops"] == "1,delete"
    assert inputs.sequence(queries, columns="_,u,v").length == 40
    assert "op" not in inputs.refusal("1 2 +\n2 3 -\n").cause.partition("Pass")[2]


def test_a_few_absent_deletions_do_not_turn_a_stream_around(inputs):
    content = "# 9 5\n0 1 2\n0 2 3\n1 4 5\n1 5 6\n0 4 5\n"
    assert inputs.changes(content) == "+4,5 +5,6 -4,5"
    assert inputs.changes("# 9 2\n0 1 2\n0 2 3\n", ops="1,0") == ""


def test_ops_keeps_the_header_the_weights_and_the_other_flags(inputs):
    content = "# 9 4\n1 5 7 2.5\n3 5\n1 7 8 4\n2 7 5\n"
    for format in None, "dynmatch", "typed":
        changes = inputs.changes(content, ops="1,2", weighted=True, format=format)
        assert changes == "+5,7=2.5 +7,8=4 -7,5"
    sequence = inputs.sequence(content, ops="1,2")
    assert (sequence.n, sequence.has_weights) == (9, True) and '"3"' in sequence.notes[0]
    assert inputs.changes("1.0 5 7\n\uff11 7 8\n2E+00 7 5\n", ops="1,2") == "+5,7 +7,8 -7,5"
    assert inputs.changes("1 1 1\n2 1 1\n", ops="1,2", bipartite=True) == "+L1,R1 -L1,R1"


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("1 5 7\n", {"ops": "1"}, "two codes"),
        ("1 5 7\n", {"ops": "a,A"}, "two codes"),
        ("1 5 7\n", {"ops": "a,d"}, "no row has a code"),
        ("op,u,v\n1,5,7\n", {"ops": "a,d"}, "no row has a code"),
        ("op,u,v\n1,5,7\n,5,7\n", {"ops": "1,2"}, "operation is missing"),
        ("1 5 7\n2 5\n", {"ops": "1,2"}, "found 2 fields"),
        ("1 5 7\n", {"ops": "1,2", "columns": "_,u,v"}, "needs a column"),
        ("u,v\n1,2\n", {"ops": "1,2"}, "needs a column"),
        ("p edge 2 1\ne 1 2\n", {"ops": "e,d"}, "not for the format"),
        ("".join(f"{v} {v + 1} 1\n" for v in range(20)), {"ops": "1,2"}, "too many values"),
        ("1 100 5 7\n2 101 5 7\n", {"ops": "1,2"}, "most deletions find no edge"),
    ],
)
def test_ops_that_cannot_be_used(inputs, content, options, words):
    with pytest.raises(InputError, match=words):
        inputs.sequence(content, **options)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("thousands-points.csv", "1020 or 1.020"),
        ("edges-then-events.txt", "a list of edges and then a list of updates"),
        ("vertex-ops.txt", "name one vertex"),
        ("one-way.graph", "both ends list each edge"),
        ("adjacency-list.txt", "adjacency list"),
        ("ligra.adj", "Ligra"),
        ("dimacs-no-p.col", "`p edge n m`"),
    ],
)
def test_a_shape_that_is_not_read_is_refused_for_its_true_cause(name, words):
    with pytest.raises(InputError, match=words):
        read_updates(FILES / name)


@pytest.mark.parametrize(
    ("name", "edges"),
    [("no-size-line.mtx", 3), ("commented-size-line.mtx", 3), ("cycle10.mtx", 10)],
)
def test_a_banner_makes_a_file_matrix_market(name, edges):
    sequence = read_updates(FILES / name)
    assert sequence.length == edges and "matrix-market" in sequence.read_as
