import pytest

from matchaudit.errors import InputError
from matchaudit.programs.talking.plain_answers import plain_header, plain_update
from matchaudit.trace.records import Call, Header, Level, Match, Return, Unmatch, Update, Work


def test_headers():
    assert plain_header(b"ok", 4) == Header(4, "matching")
    assert plain_header(b"OK steps 5\r", 4) == Header(4, "steps", 5)
    assert plain_header(b'{"ok":1}', 4) is plain_header(b"", 4) is plain_header(b"okay", 4) is None


@pytest.mark.parametrize("line", [b"ok 4", b"ok steps 1", b"ok steps three", b"ok steps 3 more"])
def test_a_bad_header_is_refused(line):
    with pytest.raises(InputError, match="must be"):
        plain_header(line, 4)


@pytest.mark.parametrize(
    "line, events, matching",
    [
        (b" \r", (), None),
        (b"unmatch 0 1 match 1 2 ", (Unmatch(0, 1), Match(1, 2)), None),
        (b"Match\t01 +2\r", (Match(1, 2),), None),
        (b"matching", (), []),
        (b"matching 0 1 4 5", (), [(0, 1), (4, 5)]),
        (b"match 0 1 matching 0 1", (Match(0, 1),), [(0, 1)]),
        (
            b"call random-settle 3 work 2 level 3 -1 return",
            (Call("random-settle", 3), Work(2), Level(3, -1), Return()),
            None,
        ),
    ],
)
def test_answers(line, events, matching):
    assert plain_update(line, "delete", 1, 0) == Update("delete", 1, 0, None, events, matching)


@pytest.mark.parametrize(
    "line, words",
    [
        (b"0 1", "must start with an event"),
        (b"ok", 'found "ok"'),
        (b"match 0", "event 1"),
        (b"match 0 1 2 3", "event 1"),
        (b"match 0 1match 2 3", 'found "1match"'),
        (b"match 0 1e0", 'found "1e0"'),
        (b"match 0 null", 'found "null"'),
        (b'match 0 1],["match",2,3', "a word must be"),
        (b"call settle 0", "random-settle"),
        (b"matching 0 1 2", "found 3 vertices"),
        (b"matching 0 1 match 2 3", "only vertices may follow"),
        (b"\xff", "must start with an event"),
    ],
)
def test_a_bad_answer_is_refused_with_its_cause(line, words):
    with pytest.raises(InputError, match=words):
        plain_update(line, "insert", 0, 1)
