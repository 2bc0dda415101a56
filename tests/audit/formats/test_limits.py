"""Past a limit comes a clear refusal, within a fixed amount of memory."""

import lzma
import struct
import tracemalloc
import zlib

import pytest
import zstandard

from matchaudit.cli import run
from matchaudit.errors import InputError
from matchaudit.files.limits import MIB
from matchaudit.reference import memory
from matchaudit.trace import writer
from matchaudit.trace.reader import open_trace
from matchaudit.trace.records import Header
from matchaudit.updates.formats import read_updates, reading, spool, vertices
from matchaudit.updates.sequence import UpdateSequence

CAP = {"RLIMIT_AS": 400 * MIB}
HEAD = b'{"format":"matchaudit-trace","version":1,"n":1000000000000,"detail":"matching"}\n'
YAML = b"format: matchaudit-trace\nversion: 1\nn: 2\ndetail: matching\nupdates: []\n"


def bomb(start, filler):
    """A gigabyte, in a few kilobytes."""
    return zstandard.compress(start) + zstandard.compress(filler * (MIB // len(filler))) * 1024


def bulky(line, key):
    return line[:-2] + b',"%b":[%b{}]}\n' % (key, b"{}," * (6 * MIB))


def aliases():
    layers = (b"a%d: &a%d [%s]\n" % (i + 1, i + 1, b"*a%d, " % i * 9) for i in range(30))
    return YAML + b"a0: &a0 x\n" + b"".join(layers)


def greedy_xz():
    """A stream whose header asks for a dictionary of 2 GiB."""
    data = bytearray(lzma.compress(HEAD, preset=0))
    data[16] = 38
    data[20:24] = struct.pack("<I", zlib.crc32(data[12:20]))
    return bytes(data)


CASES = {
    "endless line": ("check", lambda: bomb(HEAD, b"x"), "2: the line is longer than the limit"),
    "long row": ("run", lambda: b"5 7\n" + b"1 " * MIB, "2: the line is longer than the limit"),
    "wide row": ("run", lambda: b"u," * 100_000, "limit of 1,000 fields"),
    "deep JSON": ("check", lambda: HEAD + b'{"x":' + b"[" * MIB + b"\n", "2: lists and mappings"),
    "deep YAML": ("check", lambda: YAML + b"x: " + b"[" * MIB, "6: lists and mappings"),
    "large YAML": ("run", lambda: bomb(YAML, b"#" * 99 + b"\n"), "limit of 16 MiB"),
    "bad labels": ("check", lambda: bulky(HEAD, b"labels"), "item 1 is not"),
    "bad events": ("check", lambda: HEAD + bulky(b'{"op":"insert"}\n', b"events"), "item 1 is"),
    "list for a number": ("check", lambda: bulky(HEAD, b"base"), '"base" of the header must be'),
    "aliases": ("check", aliases, "aliases written out"),
    "xz dictionary": ("check", greedy_xz, "limit of 256 MiB"),
}


@pytest.mark.parametrize("case", CASES)
def test_refusal_under_a_memory_cap(inputs, program, case):
    command, content, words = CASES[case]
    status, output = program.run(command, inputs.save(content()), limits=CAP)
    assert status == 2 and words in " ".join(output.split())


@pytest.mark.parametrize(
    ("command", "content"),
    [
        ("run", b"# 1000000000000 1\n1 0 999999999999\n"),
        ("run", b"# 10000000 1\n1 0 9999999\n"),
        (
            "check",
            HEAD + b'{"op":"insert","u":0,"v":999999999999,"matching":[[0,999999999999]]}\n'
            b'{"op":"end","updates":1}\n',
        ),
    ],
)
def test_vertices_that_are_only_claimed_cost_nothing(program, command, content):
    status, output = program.run(command, "-", "--json", stdin=content, limits=CAP)
    assert status == 0 and '"matching_size":1' in output.replace(" ", "")


def test_aliases_and_headers_cannot_nest_past_the_limit(inputs):
    chain = b"a0: &a0 x\n" + b"".join(b"a%d: &a%d [*a%d]\n" % (i + 1, i + 1, i) for i in range(70))
    assert "nested deeper" in inputs.trace(YAML + chain)[2].cause
    header = HEAD[:-2] + b',"seed":' + b"[" * 70 + b"]" * 70 + b"}\n"
    assert "nested deeper" in inputs.trace(header)[2].cause


def test_the_limit_on_vertices(inputs, monkeypatch):
    monkeypatch.setattr(vertices, "VERTICES", 3)
    assert inputs.sequence("+ a b\n+ b c\n").n == 3
    error = inputs.refusal("+ a b\n+ b c\n+ c d\n")
    assert error.line == 3 and "limit of 3 vertices" in error.cause


@pytest.mark.parametrize(
    "header",
    [
        "p edge 11 9",
        "%%MatrixMarket matrix coordinate\n5 6 9",
        "% bip\n% 9 5 6",
        "% sym\n% 9 11 11",
    ],
)
def test_a_header_with_too_many_vertices_is_refused_if_the_file_is_long(
    inputs, monkeypatch, header
):
    monkeypatch.setattr(reading, "VERTICES", 10)
    assert inputs.sequence(header + "\n1 2\n").length == 1
    assert "declares 11 vertices" in inputs.refusal(header + "\n1 2" * 9).cause


def test_too_many_vertices_are_refused_before_any_is_numbered(inputs, monkeypatch):
    monkeypatch.setattr(vertices, "VERTICES", 50_000)
    monkeypatch.setattr(spool, "IN_MEMORY", 1)
    rows = [f"{2 * i} {2 * i + 1}\n" for i in range(50_000)]
    assert inputs.sequence("".join(rows[:25_000] * 3)).n == 50_000
    monkeypatch.delattr(vertices.Vertices, "__missing__")
    assert inputs.refusal("".join(rows)).line < 31_000
    path = inputs.save("".join(rows[:25_001]))

    def refuse():
        with pytest.raises(InputError, match="limit of 50,000 vertices"):
            read_updates(path)

    assert peak_memory(refuse) < 80 * 50_000  # numbering them takes twice that


def test_a_graph_that_cannot_fit_is_refused_before_it_is_run(inputs, program):
    path = inputs.save("".join(f"{2 * i} {2 * i + 1}\n" for i in range(160_000)))
    status, output = program.run("run", path, limits={"RLIMIT_AS": 200 * MIB})
    assert status == 2 and "limit of 0.2 GB" in output and "1.3 kB for each vertex" in output


def test_vertices_that_have_lost_their_edges_need_no_room(monkeypatch):
    monkeypatch.setattr(memory, "_available", lambda: MIB)
    changes = [(op, v, v + 1, None) for v in range(0, 100_000, 2) for op in ("insert", "delete")]
    memory.require_room(UpdateSequence("brief", 100_000, len(changes), changes))
    with pytest.raises(InputError, match="too large"):
        memory.require_room(UpdateSequence("lasting", 100_000, 50_000, changes[::2]))


@pytest.mark.parametrize("algorithm", ["naive", "solomon"])
def test_a_run_takes_the_stated_memory_for_a_vertex(inputs, algorithm, capsys):
    def peak(count):
        path = inputs.save("".join(f"{2 * i} {2 * i + 1}\n" for i in range(count // 2)))
        return peak_memory(lambda: run(["run", str(path), "--algorithm", algorithm]))

    peak(2)  # imports
    small = min(peak(2_500), peak(2_500))  # one of them may meet a table of Python's that grows
    assert memory.LEAST_BYTES < (peak(10_000) - small) / 7_500 < memory.USUAL_BYTES


@pytest.mark.parametrize("line", range(3))
def test_ignored_keys_take_no_memory(inputs, program, line):
    lines = [
        HEAD[:-1],
        b'{"op":"Insert","u":0,"v":1,"matching":[[0,1]]}',
        b'{"op":"end","updates":1}',
    ]
    bulk = b"[" + b"{}," * (3 * MIB) + b"{}]"
    keys = b"".join(b',"k%d":0' % i for i in range(500_000))
    extra = b',"x":%b,"seed":%b,"weight":%b%b}' % (bulk, bulk, bulk, keys)
    lines[line] = lines[line][:-1] + extra
    path = inputs.save(b"\n".join(lines))
    status, output = program.run("check", path, limits={"RLIMIT_AS": 250 * MIB})
    assert status == 0 and "1 matched" in output


def test_a_long_line_keeps_what_is_used_and_its_faults(inputs):
    labels = [f"vertex {v}" for v in range(20_000)]
    head = writer.header_line(Header(len(labels), "matching", seed=7, labels=labels))
    update = b'{"op":"insert","u":0,"v":1,"weight":[1],"x":"%b"}\n' % (b"x" * 100_000)
    header, updates, error = inputs.trace(head + update + b'{"op":"end","updates":1}')
    assert (header.labels, header.seed, updates[0][1].weight, error) == (labels, 7, [1], None)
    assert "cut short" in inputs.trace(head + update[:-9])[2].cause
    assert '"v"' in inputs.trace(head + update.replace(b'"v":1', b'"v":1.5'))[2].cause
    assert "JSON object" in inputs.trace(head + b"[%b]\n" % update[:-1])[2].cause


def test_a_header_too_long_to_read_is_not_written(monkeypatch):
    monkeypatch.setattr(writer, "LINE_BYTES", 100)
    with pytest.raises(InputError, match="labels exceed"):
        writer.header_line(Header(1, "matching", labels=["x" * 100]))


def peak_memory(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_does_not_grow_with_a_trace(inputs):
    def peak(count):
        line = b'{"op":"insert","u":0,"v":1}\n'
        path = inputs.save(HEAD + line * count + b'{"op":"end","updates":%d}' % count)

        def read():
            with open_trace(path) as trace:
                assert sum(len(updates) for _, updates in trace.batches) == count

        return peak_memory(read)

    assert peak(50_000) < 1.5 * peak(5_000)


@pytest.mark.long
def test_memory_does_not_grow_with_an_update_sequence(inputs, monkeypatch):
    monkeypatch.setattr(spool, "IN_MEMORY", 1)

    def peak(count):
        path = inputs.save("".join(f"{t % 9 + 2} 20 {10**9 + t}\n" for t in range(count)))
        return peak_memory(lambda: read_updates(path, window=3))

    assert peak(20_000) < 1.5 * peak(5_000)
