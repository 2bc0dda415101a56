"""The ways for a program to fail other than by breaking a rule. They are reported like rules."""

CRASH = "program/crash"
HANG = "program/hang"
UNFLUSHED = "program/unflushed"
NO_NEWLINE = "program/no-newline"
FLOOD = "program/flood"
LOG_FLOOD = "program/stderr-flood"
NOT_JSON = "program/not-json"
BAD_RECORD = "program/bad-record"
WRONG_ANSWER = "program/wrong-answer"

SILENCES = HANG, UNFLUSHED, NO_NEWLINE
"""The faults that take a whole time limit to see."""


class Fault(Exception):
    """The program gave no usable answer. `log` is the tail of its standard error."""

    def __init__(self, rule: str, message: str) -> None:
        super().__init__(rule, message)
        self.rule = rule
        self.message = message
        self.log: list[str] = []
        self.cause: int | str | None = None  # what tells crashes apart: a status, or an exception
