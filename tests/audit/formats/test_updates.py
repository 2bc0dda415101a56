import random
from collections import Counter

import pytest

from matchaudit.errors import InputError
from matchaudit.updates.formats import read_updates, spool, write_updates


@pytest.mark.parametrize(
    ("name", "window", "insertions", "deletions", "note"),
    [
        ("munmun_digg.undo.0.1.seq", None, 85_155, 8_515, "promises 87,627 updates"),
        ("out.opsahl-ucsocial", 604_800, 16_120, 16_033, "renewed"),
    ],
)
def test_published_files_give_their_known_counts(
    real_data, name, window, insertions, deletions, note
):
    sequence = read_updates(real_data / name, window=window)
    assert Counter(op for op, *_ in sequence.changes) == {"insert": insertions, "delete": deletions}
    assert sequence.length == insertions + deletions
    assert len(sequence.notes) == 1 and note in sequence.notes[0]


@pytest.mark.parametrize(
    "content",
    [
        "# 9 3\n1 5 7\n1 7 8\n0 7 5\n",
        "9 3\n1 5 7\n1 7 8\n0 7 5\n",
        "My sequence\n# 9 3\nop u v\n1 5 7\n1 07 8.0\n0 7 5\n",
        "#,9,3\n1,5,7\n1,7,8\n0,7,5\n",
        "% sym dynamic\n5 7 +1 1\n7 8 +1 2\n7 5 -1 3\n",
        "% asym unweighted\n5 7 1\n7\t8 1\n7 5 -1\n",
        "+ 5 7\n+ 7 8\n- 7 5\n",
        "- 1 2\n+ 5 7\n+ 7 8\n- 7 5\n",
        "INSERT 5 7 # first\nAdd 7 8\nremove 7 5\n",
        "Some test updates\ninsert 5 7\ninsert 7 8\ndelete 7 5\n",
        "op,u,v\ninsert,5,7\ninsert,7,8\ndelete,7,5\n",
        "sep=;\nTo;Action;From\n7;+;5\n8;+;7\n5;-;7\n",
        "\tsource\ttarget\tnote\top\n0\t5\t7\t\t1\n1\t7\t8\tx y\t1\n2\t7\t5\t\t-1\n",
        "what,node1,node2\nadd,5,7\nwhat,node1,node2\nadd,7,8\ndel,7,5\n",
        "time,op,a,b\n3,-,7,5\n1,+,5,7\n2,+,7,8\n",
        "updates:\n- {op: insert, u: 5, v: 7}\n- [+, 7, 8]\n- delete: [7, 5]\n",
        "- insert 5 7\n- insert 7 8\n- delete 7 5\n",
        "- op: insert\n  from: 5\n  to: 7\n- [insert, 7, 8]\n- [delete, 7, 5]\n",
        '[["insert", 5, 7], ["insert", 7, 8], ["delete", 7, 5]]',
        "format: matchaudit-trace\nversion: 1\nn: 9\ndetail: matching\nupdates:\n"
        "- {op: insert, u: 5, v: 7}\n- {op: insert, u: 7, v: 8}\n- {op: delete, u: 7, v: 5}",
    ],
)
def test_each_format_with_deletions_is_detected(inputs, content):
    assert inputs.changes(content) == "+5,7 +7,8 -7,5"


@pytest.mark.parametrize(
    "content",
    [
        "5 7 0\n7 8 86399\n8 9 86400\n",
        "8 9 86400\n5 7 0\n7 8 86399\n",
        "# FromNodeId\tToNodeId\tTime\n5\t7\t0\n7\t8\t86399\n8\t9\t86400\n",
        "# time src dst\n0 5 7\n86399 7 8\n86400 8 9\n",
        "# edges from to\n5 7 0\n7 8 86399\n8 9 86400\n",
        "Messages of 2024\n5 7 0\n7 8 86399\n8 9 86400\n",
        "5,7,-3,0\n7,8,1,86399\n8,9,-1,86400\n",
        "5.0 7.0 0.0\n7.000000e+00 8 8.6399e4\n8 9 86400.0\n",
        "5 7 0,5\n7 8 86400,4\n8 9 86400,5\n",
        "5;7;1.000.000\n7;8;1.086.399\n8;9;1.086.400\n",
        "% asym positive\n5 7 1 0\n7 8 3 86399\n8 9 1 86400\n",
        "5 7 2024-02-28\n7 8 2024-02-28 23:59:59\n8 9 2024-02-29T01:00+01:00\n",
        "Mail from Ann to Bob\n\nwho,whom,When\n5,7,2024/2/28\n7,8,2024/2/28 9:00\n8,9,2024/2/29",
        "date,time,from,to\n2024-02-28,12:00,5,7\n2024-02-29,11:59,7,8\n2024-02-29,12:00,8,9\n",
        "- {u: 5, v: 7, time: 2024-02-28}\n- {u: 7, v: 8, time: 2024-02-28T00:00:01Z}\n"
        "- {u: 8, v: 9, time: 2024-02-29}\n",
    ],
)
def test_each_format_with_times_is_detected(inputs, content):
    assert inputs.changes(content, window=86_400) == "+5,7 +7,8 -5,7 +8,9"
    assert inputs.changes(content) == "+5,7 +7,8 +8,9"


def test_a_trace_gives_its_own_updates_and_labels(inputs):
    assert inputs.changes(inputs.trace_text) == "+Zoë,😀 +😀,c -Zoë,😀"
    assert inputs.sequence(inputs.trace_text).n == 4
    assert "no end record" in inputs.refusal(inputs.trace_text.rsplit("{", 1)[0]).cause
    assert "1-based" in inputs.refusal(inputs.trace_text.replace('"v":2', '"v":4')).cause


def test_the_two_sides_of_a_bipartite_file_are_separate(inputs):
    content = "% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n"
    assert inputs.changes(content) == "+L1,R1 +L1,R2 +L2,R1"
    assert "promises" not in inputs.notes(content)
    assert inputs.changes(content.replace("bip", "sym")) == "+1,2"


def test_what_changes_nothing_is_counted(inputs):
    sequence = inputs.sequence("+ a b\n+ b a\n+ a b\n+ c c\n- a c\n- b a\n- a b\n- x y\n")
    assert sequence.ignored == {"loops": 1, "repeated_insertions": 2, "absent_deletions": 3}
    assert (sequence.length, sequence.labels) == (2, ["a", "b"])


def test_wrong_counts_in_a_konect_header_are_mentioned(inputs):
    notes = inputs.notes("% sym unweighted\n% 5 9 9\n1 2\n")
    assert "5 edges; the file has 1" in notes and "9 vertices; the file has 2" in notes


@pytest.mark.parametrize(
    ("content", "n", "labels", "note"),
    [
        ("# 9 1\n1 5 2\n", 9, None, ""),
        ("# 9 0\n", 9, None, ""),
        ("2 0\n1 2\n", 3, None, ""),
        ("# 2 1\n1 1 2\n", 3, None, "1-based"),
        ("# 2 1\n1 0 7\n", 8, None, "go up to 7."),
        ("# 1000000000000 1\n1 5 2\n", 2, ["5", "2"], "1,000,000,000,000 vertices"),
        (f"# 2 1\n1 {10**30} 2\n", 2, [str(10**30), "2"], ""),
        ("# 2 1\n1 ann bob\n", 2, ["ann", "bob"], ""),
        ('"Ann Lee" O\'Neil\n', 2, ["Ann Lee", "O'Neil"], ""),
        ('source,target\n"Lee, Ann","two\nlines"\n', 2, ["Lee, Ann", "two\nlines"], ""),
        ("New York\tLos Angeles\t5\n", 2, ["New York", "Los Angeles"], ""),
        ("+ Zoë Zoe\u0308\n+ Zoë b\n", 2, ["Zoë", "b"], ""),
        ("+ Zoë b\n".encode("cp1252"), 2, ["Zoë", "b"], "Windows-1252"),
        ("+ Ann ann\n", 2, ["Ann", "ann"], "different vertices"),
        ("+ 7 007\n", 2, ["7", "007"], "different vertices"),
        ("2 3\nTotal 3\n", 3, ["2", "3", "Total"], '"Total" was read as a name'),
        ("from,to\n#tag,b\na,b\n", 2, ["a", "b"], "Line 2, and any like it"),
        ("u v\nv w\n", 3, ["u", "v", "w"], ""),
        ("x y\nu v\nx z\n", 5, ["x", "y", "u", "v", "z"], ""),
        ("# 2 1\n1 10.0.0.1 10.0.0.2\n", 2, ["10.0.0.1", "10.0.0.2"], ""),
    ],
)
def test_vertices_keep_their_names(inputs, content, n, labels, note):
    sequence = inputs.sequence(content)
    assert (sequence.n, sequence.labels) == (n, labels)
    assert note in " ".join(sequence.notes) if note else not sequence.notes


@pytest.mark.parametrize(
    ("content", "readings"),
    [
        ("1 5 7\n0 5 7\n", {"dynmatch": "+5,7 -5,7", "snap": "+1,5 +0,5"}),
        ("i 5 7\nd 5 7\n", {"typed": "+5,7 -5,7", "snap": "+i,5 +d,5"}),
        ("5 7 1 1\n5 7 -1 2\n", {"konect-dynamic": "+5,7 -5,7", "konect": "+5,7"}),
        ("% sym positive\n5 7 2\n5 8 -1\n", {"konect": "+5,7 +5,8"}),
    ],
)
def test_two_readings_are_refused_with_the_flags_that_settle_them(inputs, content, readings):
    cause = inputs.refusal(content).cause
    for format, changes in readings.items():
        assert f"--format {format} " in cause
        assert inputs.changes(content, format=format) == changes


@pytest.mark.parametrize(
    ("content", "likely", "format", "other"),
    [
        ("5 7 9\n7 8 2\n", "+7,8 +5,7", "edges", "+5,7 +7,8"),
        ("% sym signed\n5 7 1\n5 7 -1\n", "+5,7", "konect-dynamic", "+5,7 -5,7"),
        ("% sym positive\n5 7 1\n5 7 -1\n", "+5,7 -5,7", "konect", "+5,7"),
        ("person,friend\nann,bob\n", "+person,friend +ann,bob", "csv", "+ann,bob"),
        ("u v\nann bob\n", "+ann,bob", "edges", "+u,v +ann,bob"),
    ],
)
def test_a_likely_reading_is_noted_with_the_flag_for_the_other(
    inputs, content, likely, format, other
):
    assert inputs.changes(content) == likely
    assert f"--format {format} " in inputs.notes(content)
    assert inputs.changes(content, format=format) == other


def test_one_late_row_rules_a_reading_out(inputs):
    content = "".join(f"0 {v} {v}\n" for v in range(1, 500)) + "2 3 500\n"
    assert inputs.sequence(content).length == 500


@pytest.mark.parametrize(
    ("content", "line", "words"),
    [
        ("# 4 2\n1 0 1\n2 1 2\n", 3, 'found "2"'),
        ("# 4 2\n1 0 1\n1 2", 3, "found 2 fields"),
        ("# 4 2\n1 0 1\n1 2 x\n", 3, "whole number"),
        ("# 4 1\n1 -1 2\n", 2, "whole number"),
        ("# 4 1\n1 1.5 2\n", 2, "whole number"),
        ("% sym dynamic\n1 2 +1\n1 2 3\n", 3, "+1 or -1"),
        ("% sym positive\n1 2 1 5\n1 3 1\n", 3, "u v weight time"),
        ("isnert a b\ninsert c d\ninsert e f\n", 1, '"isnert"'),
        ("+ Ann Lee Bob\n", 1, "double quotes"),
        ("5 7 1\n7 8\n", 2, "as on line 1"),
        ("5 7 01/02/2024\n", 1, "day or the month first"),
        ("5 7 2024-02-30\n", 1, "ISO date"),
        ("5 7 2024-02-03\n7 8 9\n", 2, "times above are dates"),
        ("5;7;1,234\n", 1, "1234 or 1.234"),
        ("u,v\n5,7\n,8\n", 3, "vertex is missing"),
        ("u,v\n5,7\n7,8\nNaN,8\n", 4, "vertex is missing"),
        ("u,v\n5,7\n#N/A,8\n", 3, "vertex is missing"),
        ("#REF!,8\n5,7\n", 1, "spreadsheet's error"),
        ("u,v\n1.23457E+11,8\n", 2, "spreadsheet has rounded"),
        ('u,v\n5,7\n7,"8\n8,9\n', 3, "not closed"),
        ("u,v\n5,7,9\n", 2, "as in the header"),
        ("from,src,to\n5,7,9\n", 1, "could both be"),
        ("p,q,r,time\n5,7,9,1\n", 1, "which columns"),
        ("updates:\n- {op: insert, u: 1}\n", 2, 'no "v"'),
        ("updates:\n- [insert, [1], 2]\n", 2, "a name or a number"),
        ("5 7\n7 8\0\n" + "8 9\n", 2, "binary"),
        (b"PK\x03\x04", 1, "zip"),
        (b"out.x".ljust(257, b"\0") + b"ustar  \0", 1, "tar archive"),
        ("# nothing\n", None, "no updates"),
    ],
)
def test_a_fault_has_its_line_and_cause(inputs, content, line, words):
    error = inputs.refusal(content)
    assert error.line == line and words in error.cause


@pytest.mark.parametrize(
    "template",
    [
        "% sym posweighted\n5 7 2.5\n7 8 {}\n",
        "# 9 2\n1 5 7 2.5\n1 7 8 {}\n",
        "\n+ 5 7 2.5\n+ 7 8 {}\n",
        "\n5 7 2.5\n7 8 {}\n",
        "Weight (kg);u;v\n2,5;5;7\n{};7;8\n",
        "updates:\n- [+, 5, 7, 2.5]\n- {{op: +, u: 7, v: 8, weight: {} }}\n",
        "{{format: matchaudit-trace, version: 1, n: 9, detail: matching, updates: [\n"
        "  {{op: insert, u: 5, v: 7, weight: 2.5}},\n  {{op: insert, u: 7, v: 8, weight: {} }}]}}",
    ],
)
def test_weights_are_read_and_checked(inputs, template):
    assert inputs.changes(template.format("1e3"), weighted=True) == "+5,7=2.5 +7,8=1000"
    for bad in ("", "0", "-2", "nan", "inf", "1e999", "true"):
        error = inputs.refusal(template.format(bad), weighted=True)
        assert error.line == 3 and "weight" in error.cause


@pytest.mark.parametrize("numbers", ["870 1.020", "1.021 940", "5 1.020", "999.000 1.000.000"])
def test_a_point_that_may_group_thousands_is_refused(inputs, numbers):
    rows = "a;b;{}\nb;c;{}\n".format(*numbers.split())
    assert "could be" in inputs.refusal("u;v;time\n" + rows).cause
    assert "could be" in inputs.refusal("u;v;weight\n" + rows, weighted=True).cause


@pytest.mark.parametrize("times", ["1.020 1.500 2.000", "0 1.125 2", "0.5 1.020 870"])
def test_three_decimals_alone_are_no_doubt(inputs, times):
    rows = "5 7 {}\n7 8 {}\n8 9 {}\n".format(*times.split())
    assert inputs.changes(rows) == "+5,7 +7,8 +8,9"


@pytest.mark.parametrize(
    "template",
    [
        "u,v,weight\n5,7,{}\n",
        "% sym posweighted\n5 7 {}\n",
        "# 9 1\n1 5 7 {}\n",
        "+ 5 7 {}\n",
        "5 7 {{'weight': {}}}\n",
        "p sp 2 1\na 1 2 {}\n",
        "2 1 1\n2 {0}\n1 {0}\n",
        "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 {}\n",
        "- {{op: +, u: 7, v: 8, weight: {} }}\n",
    ],
)
def test_weights_that_were_not_asked_for_are_noticed(inputs, template):
    assert inputs.sequence(template.format(4)).has_weights
    assert not inputs.sequence(template.format(1)).has_weights


def test_deletions_need_no_weight_and_a_renewal_keeps_the_first(inputs):
    assert inputs.changes("+ a b 2\n- a b\n", weighted=True) == "+a,b=2 -a,b"
    contacts = "5 7 2 0\n7 5 3 1\n5 7 4 20\n"
    assert inputs.changes(contacts, weighted=True, window=5) == "+5,7=2 -5,7 +5,7=4"
    assert "no weights" in inputs.refusal("% sym dynamic\n1 2 +1\n", weighted=True).cause


def test_the_window_follows_its_definition(inputs, monkeypatch):
    monkeypatch.setattr(spool, "BATCH", 7)  # so that the sort merges many runs
    monkeypatch.setattr(spool, "RUN", 3)
    pick = random.Random(1).randrange
    contacts = [(pick(2, 9), pick(2, 9), pick(200)) for _ in range(400)]
    expected, live = [], []
    for u, v, time in sorted((c for c in contacts if c[0] != c[1]), key=lambda c: c[2]):
        expected += [f"-{a},{b}" for a, b, last in live if last <= time - 6]
        live = [edge for edge in live if edge[2] > time - 6]
        if known := [edge for edge in live if {u, v} == set(edge[:2])]:
            live.remove(known[0])
            u, v, _ = known[0]
        else:
            expected.append(f"+{u},{v}")
        live.append((u, v, time))
    content = "".join(f"{u} {v} {time}\n" for u, v, time in contacts)
    assert inputs.changes(content, window=6).split() == expected
    assert "out of order" in inputs.notes(content, window=6)


def test_the_window_is_exact_and_mentions_a_doubtful_unit(inputs):
    assert inputs.changes("5 7 0.2\n7 8 0.3\n", window=0.1) == "+5,7 -5,7 +7,8"
    assert "No edge outlived" in inputs.notes("5 7 45293.5\n7 8 45300\n", window=3600)
    assert "finer than seconds" in inputs.notes("5 7 1700000000000\n", window=3600)


def test_a_window_needs_timed_contacts_and_a_length(inputs):
    assert "has none" in inputs.refusal("# 2 1\n1 0 1\n", window=5).cause
    assert "own deletions" in inputs.refusal("% sym dynamic\n1 2 1 1\n1 2 -1 2\n", window=5).cause
    for window in (0, -1, float("nan"), float("inf")):
        with pytest.raises(InputError, match="positive number"):
            inputs.sequence("5 7 1\n", window=window)


def test_an_unknown_format_lists_the_known(inputs):
    with pytest.raises(InputError, match="dynmatch, csv"):
        inputs.sequence("5 7\n", format="excel")


def test_what_is_written_is_read_back_by_several_walkers_at_once(tmp_path):
    changes = [(op, v + 1, v) for op in ("insert", "delete") for v in range(1500)]
    write_updates(tmp_path / "a.seq", 2000, iter(changes), length=3000)
    sequence = read_updates(tmp_path / "a.seq")
    assert (sequence.n, sequence.labels, sequence.notes) == (2000, None, [])
    walks = zip(sequence.changes, sequence.changes, changes, strict=True)
    assert all(one == two == (*change, None) for one, two, change in walks)
