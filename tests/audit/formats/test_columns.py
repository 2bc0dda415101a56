"""What each column of a list or table is taken for."""

import json
import random
import re
from collections import Counter

import pytest

from matchaudit.cli import run
from matchaudit.errors import InputError
from matchaudit.updates.formats import rows
from tests.audit.formats.population import case, result

JODIE = "user_id,item_id,timestamp,state_label,comma_separated_list_of_features\n"


def offers(text):
    return re.findall(r"--columns ([a-z_,]+[a-z])", text)


@pytest.mark.parametrize(
    ("content", "window", "changes"),
    [
        ("# t i j\n20 5 6\n40 5 6\n60 7 8\n", 100, "+5,6 +7,8"),
        ("t i j\n0 5 6\n0 7 8\n1 5 6\n1 7 8\n", 5, "+5,6 +7,8"),
        ("20\t5\t6\tNUR\tDOC\n40\t5\t6\tNUR\tDOC\n60\t6\t7\tDOC\tPAT\n", 100, "+5,6 +6,7"),
        (
            "user,movie,timestamp\n0,0,100\n0,1,110\n1,0,120\n2,1,130\n",
            None,
            "+L0,R0 +L0,R1 +L1,R0 +L2,R1",
        ),
        (
            ",u,i,ts,label,idx\n0,1,4,10.0,0.0,1\n1,2,5,20.0,0.0,2\n2,3,4,30.0,0.0,3\n",
            None,
            "+1,4 +2,5 +3,4",
        ),
        ("\tu\ti\tts\n0\t1\t4\t10.0\n1\t2\t5\t20.0\n", None, "+1,4 +2,5"),
        ("\tuser\titem\n0\t1\t1\n", None, "+L1,R1"),
        (",u,i,ts,label\n0,1,4,10.0,\n1,2,5,20.0,\n", None, "+1,4 +2,5"),
        ("idx,ts,i,u\n1,10.0,4,1\n", None, "+1,4"),
        ("3E+00,4,add\n4E+00,3,delete\n", None, "+3,4 -4,3"),
        ("v,w,t\nann,bo,5\nbo,cy,6\n", None, "+ann,bo +bo,cy"),
        ("3,4,add\n4,5,add\n3,4,delete\n", None, "+3,4 +4,5 -3,4"),
        ("0,4,add\n1,5,add\n0,4,delete\n", None, "+0,4 +1,5 -0,4"),
        ("1 2 + 0\n2 3 + 1\n1 2 - 2\n", None, "+1,2 +2,3 -1,2"),
        ("+ 1700000000 1 2\n- 1700000009 1 2\n", None, "+1,2 -1,2"),
        ("1 2 1\n2 3 1\n1 3 1\n2 1 0\n1 3 0\n2 3 0\n", None, "+1,2 +2,3 +1,3 -2,1 -1,3 -2,3"),
        (
            "add 1 2 2\nremove 1 2 3\nadd 1 4 4\nadd 1 3 2\nremove 1 3 2\n",
            None,
            "+1,2 -1,2 +1,4 +1,3 -1,3",
        ),
        ("1 ann bo 2\n0 ann bo 2\n", None, "+ann,bo -ann,bo"),
        ("0 ann bo\n1 bo cy\n", None, "+ann,bo +bo,cy"),
        ("1 2 1700000000 9\n2 3 1700000500 4\n", 100, "+1,2 -1,2 +2,3"),
        ("1385982020 454 640 MP MP\n1385982020 1 939 2B 2B\n", None, "+454,640 +1,939"),
        ("2024-01-01,12:00,ann,bo\n2024-01-01,12:05,bo,cy\n", 100, "+ann,bo -ann,bo +bo,cy"),
        ("0 -> 1\n1 -> 2\n", None, "+0,1 +1,2"),
        ("1::1::5::978300760\n2::1::3::978301968\n", None, "+L1,R1 +L2,R1"),
        (JODIE + "0,0,0.0,0,-0.1,0.2\n1,0,36.0,0,0.1,0.5\n", None, "+L0,R0 +L1,R0"),
        (
            "ACTIONID\tUSERID\tTARGETID\tTIMESTAMP\n0\t0\t0\t0.0\n1\t0\t1\t6.0\n",
            None,
            "+L0,R0 +L0,R1",
        ),
        ("user_id:token\titem_id:token\trating:float\n1\t1\t3\n", None, "+L1,R1"),
        ("user,item\nann,dune\nbo,dune\n", None, "+ann,dune +bo,dune"),
    ],
)
def test_the_shapes_of_public_files(inputs, content, window, changes):
    assert inputs.changes(content, window=window) == changes
    assert "title" not in inputs.notes(content, window=window)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (",contact_time,day,id1,id2", "0,{t},22,{u},{v}"),
        ("t\ti\tj\tDateTime", "{t}\t{u}\t{v}\t13/06/2019 05:28"),
        ("# t i j Ci Cj", "{t} {u} {v} A B"),
        ("My contacts\n# t i j", "{t} {u} {v}"),
        ("# timestamp,user_a,user_b,rssi", "{t},{u},{v},-70"),
        ("day,src,dst,callsign,typecode", "{t},{u},{v},HVN19,"),
        ("year,nation,trading nation,weight", "{t},{u},{v},0.5"),
        ("SOURCE_SUBREDDIT\tTARGET_SUBREDDIT\tPOST_ID\tTIMESTAMP", "{u}\t{v}\t1u4\t{t}"),
        (",i,j,t,weight", "0,{u},{v},{t},0.5"),
        ("v w t weight", "{u} {v} {t} 1"),
        ("step;von;nach", "{t};{u};{v}"),
        ("9 2\nt u v", "{t} {u} {v}"),
    ],
)
def test_a_header_settles_what_the_values_would_not(inputs, header, row):
    content = "\n".join([header, row.format(t=1, u=2, v=3), row.format(t=4, u=3, v=5)])
    assert inputs.changes(content, window=2) == "+2,3 -2,3 +3,5"


@pytest.mark.parametrize(
    ("content", "readings"),
    [
        (
            "20 5 6\n40 5 6\n60 5 6\n80 7 8\n",
            {"t,u,v": "+5,6 +7,8", "u,v,t": "+20,5 +40,5 +60,5 +80,7"},
        ),
        (
            "20 1336 1337\n40 1336 1338\n",
            {"t,u,v": "+1336,1337 +1336,1338", "u,v,t": "+20,1336 +40,1336"},
        ),
        ("1 2 1\n2 3 1\n1 2 0\n", {"u,v,op": "+1,2 +2,3 -1,2", "u,v,t": "+1,2 +2,3"}),
        ("1 2 +\n2 3 -\n", {"u,v": "+1,2 +2,3"}),
        ("3 4 up\n4 5 up\n3 4 down\n", {"u,v": "+3,4 +4,5"}),
        ("3 4 new\n4 5 old\n5 6 x\n3 4 delete\n", {"u,v": "+3,4 +4,5 +5,6"}),
        ("20 0 3\n40 0 1\n20 1 2\n", {"_,u,v": "+0,3 +0,1 +1,2"}),
        ("1 ann i bo\n1 ann d bo\n2 cy i di\n", {"t,u,op,v": "+ann,bo -ann,bo +cy,di"}),
        ("from,src,to\n5,7,9\n", {"u,_,v": "+5,9", "_,u,v": "+7,9"}),
    ],
)
def test_a_refusal_offers_the_columns_of_each_reading(inputs, content, readings):
    assert set(offers(inputs.refusal(content).cause)) >= readings.keys()
    assert {name: inputs.changes(content, columns=name) for name in readings} == readings


@pytest.mark.parametrize(
    ("content", "changes", "other"),
    [
        ("0 1 0\n3 0 1\n", "+0,1 +3,0", "t,u,v"),
        ("0 7 2\n1 4 5\n2 6 3\n2 6 4\n3 7 1\n", "+3,7 +0,7 +2,6 +1,4", "t,u,v"),
        ("1100 3 1107\n1100 4 1114\n1100 1 1121\n", "+1100,3 +1100,4 +1100,1", "u,_,v"),
        ("blue 3 2 1300000862\nred 3 2 1300001493\n", "+blue,3 +red,3", "_,u,v,t"),
        ("6 3 141.25 0.86\n5 3 93.25 0.45\n", "+5,3 +6,3", "u,v,t"),
    ],
)
def test_a_few_rows_keep_the_usual_order_and_offer_the_other(inputs, content, changes, other):
    assert inputs.changes(content) == changes
    assert other in offers(inputs.notes(content))


def test_a_plain_list_gets_no_note(inputs):
    for content in "1 2 10\n2 3 20\n1 3 30\n", "10 20 1\n20 30 2\n10 30 3\n", "ann bo 1\nbo cy 2\n":
        assert not inputs.notes(content)


@pytest.mark.parametrize("size", [10, 40, 400])
@pytest.mark.parametrize("classes", [("MED", "NUR", "PAT"), ("1", "2", "3")])
def test_the_classes_of_people_who_meet_are_not_the_vertices(inputs, size, classes):
    """No one here is in both columns, so the classes share more values than the people do."""
    pick = random.Random(size).randrange
    pairs = [(1100 + 2 * pick(99), 1101 + 2 * pick(99)) for _ in range(size)]
    lines = (
        f"{140 + 20 * (i // 2)} {u} {v} {classes[u % 3]} {classes[v % 3]}\n"
        for i, (u, v) in enumerate(pairs)
    )
    assert "columns t,u,v," in inputs.sequence("".join(lines)).read_as


@pytest.mark.parametrize("form", ["{}\t{}\t{}\t{}\n", "{}::{}::{}::{}\n", "user{},{},{}.0,{}\n"])
def test_ratings_sorted_by_user_and_then_by_item(inputs, form):
    rng = random.Random(1)
    rated = [(u, v) for u in range(1, 9) for v in sorted(rng.sample(range(1, 1683), 100))]
    lines = (form.format(u, v, rng.randint(1, 5), 10**9 + rng.randrange(10**7)) for u, v in rated)
    sequence = inputs.sequence("".join(lines), bipartite=True)
    assert sequence.length == 800 and "columns u,v,w,t," in sequence.read_as


def test_a_header_is_heeded_or_mentioned_whatever_is_asked_for(inputs):
    assert "other columns" in inputs.refusal("time u v\n1 5 6\n", format="snap").cause
    assert offers(inputs.refusal("u,v,x\n5,6,1\n", window=1).cause) == ["u,v,t"]
    assert inputs.changes("u,v,x\n5,6,1\n", columns="_,v,u") == "+1,6"
    assert "--columns" in inputs.refusal('"from","to"\n"1",5,7\n').cause
    assert inputs.changes('"from","to"\n"1",5,7\n', columns="_,u,v") == "+5,7"
    assert inputs.changes("userId,movieId,rating\n1,2,4.5\n", weighted=True) == "+1,2=4.5"


@pytest.mark.parametrize("spread", [rows.SPREAD, 300])
def test_a_list_sorted_by_sender_is_judged_by_all_of_it(inputs, monkeypatch, spread):
    """Its first rows look like contacts at time 0, since the times are as large as the ids."""
    monkeypatch.setattr(rows, "SPREAD", spread)
    pick = random.Random(1).randrange
    edges = [(2, v) for v in range(3, 300)] + [(u, pick(300, 400)) for u in range(3, 400)]
    content = "".join(f"{u} {v} {pick(400)}\n" for u, v in edges)
    assert "columns u,v,t," in inputs.sequence(content).read_as


@pytest.mark.parametrize("seed", [80, 282])
def test_an_ordered_third_column_is_the_time_if_only_the_order_hangs_on_it(inputs, seed):
    made = case(seed, [100])
    sequence = inputs.sequence(made.text)
    assert result(sequence) == made.truth and "columns u,v,t," in sequence.read_as


def test_made_up_lists_in_every_order_of_columns(inputs):
    """One graph on one side is never misread at this size, and `--columns` always reads it."""
    outcomes = Counter()
    for seed in range(150):
        made = case(seed, [100])
        told = inputs.sequence(made.text, window=made.window, columns=made.columns)
        assert result(told) == made.truth
        if made.kind["graph"] == "two sides" or made.kind["order"] != "time":
            continue
        try:
            assert result(inputs.sequence(made.text, window=made.window)) == made.truth, seed
            outcomes["right"] += 1
        except InputError as error:
            assert offers(error.cause), seed
            outcomes["refused"] += 1
    assert outcomes["right"] > 5 * outcomes["refused"]


@pytest.mark.parametrize(
    ("content", "changes"),
    [
        ("6 3\n0 1\n2 3\n4 5\n", "+0,1 +2,3 +4,5"),
        ("4 3\n+ 1 2\n+ 3 4\n- 1 2\n", "+1,2 +3,4 -1,2"),
        ("3 2\n1 2\n2 3\n", "+1,2 +2,3"),
        ("5 3\n1 2\n3 4\n4 5\n", "+1,2 +3,4 +4,5"),
        ("900 2\n29 5\n100 215\n", "+29,5 +100,215"),
        ("4 4\n1 2\n2 3\n3 4\n4 1\n", "+1,2 +2,3 +3,4 +4,1"),
        ("My graph\n6 3\n0 1\n2 3\n4 5\n", "+0,1 +2,3 +4,5"),
        ("My graph\n4 1\n+ 1 2\n", "+1,2"),
        ("4\n0 1\n2 3\n", "+0,1 +2,3"),
        ("4\n2\n0 1\n2 3\n", "+0,1 +2,3"),
        ("3 2\nann bo\nbo cy\n", "+ann,bo +bo,cy"),
        ("4 2\n2 3 50\n3 4 70\n", "+2,3 +3,4"),
        ("4 4 2\n2 1 7\n3 2 8\n", "+2,1 +3,2"),
        (
            "12 13\n" + "".join(f"0 {v}\n" for v in range(1, 12)),
            " ".join(f"+0,{v}" for v in range(1, 12)),
        ),
    ],
)
def test_a_first_line_of_counts(inputs, content, changes):
    assert inputs.changes(content) == changes
    assert "was read as counts" in inputs.notes(content)


def test_an_edge_is_not_taken_for_counts(inputs):
    assert inputs.changes("6 2\n0 1\n2 3\n4 5\n") == "+6,2 +0,1 +2,3 +4,5"
    assert inputs.changes("4 3\n0 1\n2 3\n4 5\n") == "+4,3 +0,1 +2,3 +4,5"
    assert inputs.changes("6 3\n0 1\n2 3\n4 5\n", format="edges") == "+6,3 +0,1 +2,3 +4,5"
    assert inputs.changes("3 1\n3 0\n") == "+3,1 +3,0"
    assert inputs.refusal("5 1\n7 8 100\n").line == 2


@pytest.mark.parametrize(
    "content", ["2 1\n1 0", "3 2\n1 2\n1 3", "6 2\n5 1\n4 6", "7 4\n1 7\n4 2\n1 2\n5 4"]
)
def test_a_short_list_keeps_a_first_edge_that_could_be_counts(inputs, content):
    assert inputs.changes(content) == "+" + content.replace(" ", ",").replace("\n", " +")
    assert "put % before it" in inputs.notes(content)


def test_two_sides_can_be_asked_for_and_refused(inputs):
    assert inputs.changes("1 1\n1 2\n", bipartite=True) == "+L1,R1 +L1,R2"
    assert inputs.changes("+ 1 2\n+ 2 1\n- 2 1\n", bipartite=True) == "+L1,R2 +L2,R1 -L2,R1"
    for content in "user,item\n1,1\n1,2\n", "% bip\n1 1\n1 2\n":
        assert "--no-bipartite" in inputs.notes(content)
        assert inputs.changes(content, bipartite=False) == "+1,2"
        assert inputs.changes(content, columns="v,u") == "+L1,R1 +L2,R1"
    assert "--bipartite" in inputs.notes("who,whom\n1,1\n1,2\n")
    assert "not for a trace" in inputs.refusal(inputs.trace_text, bipartite=True).cause
    ratings = "".join(f"{u} {v} 3 {10**9 + u}\n" for u in range(2, 9) for v in range(2, 30))
    assert "--bipartite" in inputs.notes(ratings)
    stars = "".join(f"{u} {7 * u} {3 + u % 3} {10**9 + u}\n" for u in range(2, 20))
    for content in "src,dst,ts\n0,0,1\n1,0,2\n", "1 1\n1 2\n", stars:
        assert "pass --bipartite" in inputs.notes(content)
        assert "bipartite" not in inputs.notes(content, bipartite=False)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ("u,x,v", 'found "x"'),
        ("u,t", "both u and v"),
        ("u,v,u", "too often"),
        ("u,v,w,t", "3 fields"),
    ],
)
def test_columns_that_cannot_be_used(inputs, columns, words):
    with pytest.raises(InputError, match=words):
        inputs.sequence("5 6 7\n", columns=columns)


def test_a_run_says_how_it_read_its_input(inputs, capsys):
    path = str(inputs.save("7 1 1 x\n"))
    arguments = ["run", path, "--columns", "t,u,v", "--bipartite"]
    line = "Read as list, with the columns t,u,v, on two sides."
    assert run(arguments) == 0 and line in capsys.readouterr().out
    assert run([*arguments, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["read_as"] == line
