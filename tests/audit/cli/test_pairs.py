"""`check --updates`: a file of pairs as the matching after the last update."""

import json
from pathlib import Path

import pytest

from matchaudit.cli import run
from matchaudit.replay.promise import ONLY_SIZE

NAMED = "op,u,v\ninsert,ann,bo\ninsert,bo,=cy\ninsert,=cy,d e\ninsert,u,v\ndelete,u,v\n"
NUMBERED = "# 6 5\n1 0 1\n1 1 2\n1 2 3\n1 4 5\n0 4 5\n"


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def checked(updates, pairs, *flags):
        Path("updates").write_text(updates)
        if pairs is not None:
            Path("pairs").write_text(pairs)
        capsys.readouterr()
        status = run(["check", "--json", "--updates", "updates", "pairs", *flags])
        report = json.loads(capsys.readouterr().out)
        assert ["pass", "fail", "error"][status] == report["verdict"]
        return report

    return checked


@pytest.mark.parametrize(
    "updates, pairs",
    [
        (NUMBERED, "1 2\n"),
        (NUMBERED, "# size 2\n1 0\n\n2\t3"),
        (NUMBERED, "0 1\n1 0\n2 3\n3 2\n"),
        (NAMED, 'u,v\nbo,ann\n\'=cy,"d e"\n'),
        (NAMED, "bo =cy\n"),
        ("10 20\n20 30\n", "30 20\n"),
        ("# 2 2\n1 0 1\n0 0 1\n", ""),
    ],
)
def test_a_maximal_matching_passes(check, updates, pairs):
    report = check(updates, pairs)
    assert report["verdict"] == "pass" and "Only the final matching was judged." in report["notes"]


@pytest.mark.parametrize(
    "updates, pairs, rule, line, words",
    [
        (NUMBERED, "", "maximality", 1, "joins two free"),
        (NUMBERED, "4 5\n1 2\n", "matching/edge", 1, "4-5 is matched, but is not an edge"),
        (NUMBERED, "1 2\n3 3\n", "matching/edge", 2, "3-3"),
        (NUMBERED, "0 1\n1 2\n", "matching/disjoint", 2, "Vertex 1 is matched to both"),
        (NUMBERED, "0 1\n1 0\n2 3\n", "matching/disjoint", 2, "twice over"),
        (NAMED, "ann bo\n", "maximality", 1, "=cy-d e joins"),
        (NAMED, "u v\nbo =cy\n", "matching/edge", 1, "u-v is matched"),
    ],
)
def test_a_wrong_one_fails_in_the_files_own_names(check, updates, pairs, rule, line, words):
    violation = check(updates, pairs)["violations"][0]
    assert (violation["rule"], violation["line"]) == (rule, line) and words in violation["message"]


def test_two_sides_have_ids_of_their_own(check):
    ratings = "user,item\n1,1\n1,2\n2,1\n"
    for pairs in "1 2\n2 1\n", "R2 L1\nL2 R1\n":
        report = check(ratings, pairs, "--promise", "maximum")
        assert report["verdict"] == "pass" and "two sides" in report["read_as"]
    assert "R2-L2 is matched" in check(ratings, "1 1\n2 2\n")["violations"][0]["message"]
    assert check(ratings, "1 2\n", "--no-bipartite")["verdict"] == "pass"


def test_a_promise_is_held_and_its_witness_drawn(check):
    report = check(NAMED, "bo =cy\n", "--promise", "maximum", "--html", "page.html")
    assert report["violations"][0]["labels"] == ["ann", "bo", "=cy", "d e"]
    assert '"offending_edges":[[0,1],[1,2],[2,3]]' in Path("page.html").read_text()


@pytest.mark.parametrize(
    "updates, pairs, words",
    [
        (NUMBERED, "1\n1 2\n", "pairs:1: a line must be one matched pair"),
        (NUMBERED, "1 2\n0 1 5\n", "pairs:2: a line must be one matched pair"),
        (NUMBERED, "Segmentation fault\n", 'pairs:1: "Segmentation" is no vertex'),
        (NUMBERED, "1 2\n5 6\n", 'pairs:2: "6" is no vertex of the graph, which has ids from 0'),
        (NAMED, "0 1\n", 'which has names such as "ann"'),
        ('"#a" b\nc d\n', "#a b\nc d\n", "pairs:1: put a name that starts with #"),
        ('"#a" b\nc d\n', "c d\n#a b\n", "pairs:2: put a name"),
        ("# 2 0\n", "0 1\n", "there are no updates"),
    ],
)
def test_a_line_that_is_no_pair_is_an_error(check, updates, pairs, words):
    assert words in check(updates, pairs)["message"]


def test_weight_is_judged_on_request_and_otherwise_said_not_to_be(check, capsys):
    path, best, larger = "u,v,weight\n0,1,1\n1,2,100\n2,3,1\n", "1 2\n", "0 1\n2 3\n"
    for pairs, by_size, by_weight in (larger, "pass", "fail"), (best, "fail", "pass"):
        report = check(path, pairs, "--promise", "maximum")
        assert report["verdict"] == by_size and ONLY_SIZE in report["notes"]
        run(["check", "--updates", "updates", "pairs", "--promise", "maximum"])
        assert "only size was judged" in capsys.readouterr().out
        report = check(path, pairs, "--promise", "maximum", "--weighted")
        assert report["verdict"] == by_weight and ONLY_SIZE not in report["notes"]
    assert ONLY_SIZE not in check(NUMBERED, "1 2\n", "--promise", "maximum")["notes"]
    assert "has no weight" in check(NUMBERED, "1 2\n", "--weighted")["message"]


def test_the_updates_may_be_coded(check):
    assert check("1 0 1\n1 1 2\n3 0 2\n2 0 1\n", "1 2\n", "--ops", "1,2")["edges"] == 1


@pytest.mark.parametrize("algorithm", ["solomon", "weighted"])
def test_what_run_writes_is_read_back(check, algorithm):
    updates = 'u,v,weight\n"#a",=b,1\n=b,"c,d",1\n"c,d",-5,1\nu,v,1\n'
    Path("updates").write_text(updates)
    assert run(["run", "updates", "--algorithm", algorithm, "--matching", "pairs"]) == 0
    assert check(updates, None)["matching_size"] == 3
