"""A crash that is a stack overflow is called one, and no other crash is."""

import signal
from pathlib import Path

import pytest

from matchaudit.programs.talking import faults
from matchaudit.programs.talking.protocol import Program, Target
from matchaudit.programs.talking.stack_overflow import OVERFLOW, name_overflow
from matchaudit.programs.talking.trial import Case, run_case
from matchaudit.replay.options import Options

JAVA = "\tat Solomon.settle(Solomon.java:40)\n\tat Solomon.free(Solomon.java:21)\n" * 512
GO = "".join(f"main.settle(0x{k:x})\n\t/src/main.go:7 +0x{k:x}\n" for k in range(100))

OVERFLOWS = {
    "thread 'main' has overflowed its stack": "fatal runtime error: stack overflow",
    'Exception in thread "main" java.lang.StackOverflowError': JAVA,
    "runtime: goroutine stack exceeds 1000000000-byte limit": GO,
    "RangeError: Maximum call stack size exceeded": "    at settle (a.js:1:1)\n" * 10,
    "==7==ERROR: AddressSanitizer: stack-overflow on address 0x7f": "    #0 in settle\n" * 250,
}


def crash(log, n=1000, status=1):
    fault = faults.Fault(faults.CRASH, "It crashed.")
    fault.cause = status
    name_overflow(fault, log, n, 20)
    return fault


@pytest.mark.parametrize("words", OVERFLOWS)
def test_the_words_of_each_language_are_found_above_its_frames(words):
    fault = crash(f"starting\n{words}\n{OVERFLOWS[words]}")
    assert fault.cause == OVERFLOW and "line 10 of random-settle must be a loop" in fault.message
    assert words in fault.log and len(fault.log) <= 20


@pytest.mark.parametrize(
    "log",
    [
        "==7==ERROR: AddressSanitizer: stack-buffer-overflow",
        "see https://stackoverflow.com/q/1",
        '  File "stack_overflow.py", line 2, in f\n    except RecursionError:\nKeyError: 1',
    ],
)
def test_like_words_are_not(log):
    assert crash(log).message == "It crashed."


def test_a_bare_signal_is_only_said_to_be_a_possible_one():
    fault = crash("", status=-signal.SIGSEGV)
    assert "is one cause" in fault.message and fault.cause == -signal.SIGSEGV
    assert crash("", n=5, status=-signal.SIGSEGV).message == "It crashed."


ENDLESS = """
from matchref import MaximalMatching

class M(MaximalMatching):
    def insert(self, u, v): [self.one, self.two, self.three][u]()
    def one(self): self.two()
    def two(self): self.three()
    def three(self): self.one()
"""


def test_a_long_traceback_is_short_and_its_cause_the_same_wherever_it_ends():
    Path("mine.py").write_text(ENDLESS)
    with Program(Target(factory="mine:M")) as program:
        cases = [Case("", 4, 1, [("insert", u, 3, None)]) for u in (0, 1)]
        first, second = (run_case(program, case, Options()) for case in cases)
    assert first.kind == second.kind == (faults.CRASH, OVERFLOW)
    assert "never ends" in first.fault.message
    log = "\n".join(first.fault.log)
    assert all(log.count(f", in {name}") == 1 for name in ("insert", "one", "two", "three"))
    assert first.fault.log[-1].startswith("RecursionError")
