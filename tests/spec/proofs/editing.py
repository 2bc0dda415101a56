"""Edited copies of the reference, and what the prover makes of them."""

import math
import re
from pathlib import Path

from matchspec import proofs
from matchspec.proofs.source.obligations import of_procedures
from matchspec.proofs.source.program import File, installed
from matchspec.proofs.source.reference import Source

DIFFS = Path(__file__).parents[2] / "cases" / "edits"

PROVER = proofs._PROVER = proofs.Prover(seconds=math.inf, effort=200_000_000)
"""One for the tests and the package alike, since they have most of their questions in common.
It is limited by effort and not by time, so a loaded machine gets the same answers."""


def edited(*edits, module="solomon", kind=Source):
    """Each edit is the old text, which must be there, and then the new text."""
    text = installed(module).text
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in text, old
        text = text.replace(old, new, 1)
    return kind({module: File("copy.py", text)})


def patched(name):
    """The module that one of the diffs in tests/cases/edits changes, and its new text."""
    head, *hunks = re.split(r"^@@.*\n", (DIFFS / f"{name}.diff").read_text(), flags=re.MULTILINE)
    module = re.search(r"(\w+)\.py", head)[1]
    text = installed(module).text
    for hunk in hunks:
        lines = hunk.splitlines(keepends=True)
        old, new = ("".join(line[1:] for line in lines if line[0] != skip) for skip in "+-")
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return module, text


def decided(source, procedure, name):
    (found,) = [each for each in of_procedures(source, [procedure]) if each.name == name]
    return PROVER.decide(found)


def is_valid(source, *procedures):
    """As a proof of the procedures, but without the search for witnesses."""
    found = of_procedures(source, procedures)
    assert not source.unread, [*map(str, source.unread)]
    return all(PROVER.is_evident(each) or PROVER.decide(each).status == "proved" for each in found)
