"""The options of an audit, which several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Json = Annotated[bool, Option("--json", help="Print one line of JSON for each input.")]
Verbose = Annotated[
    bool, Option("--verbose", "-v", help="Show every table in full, even on a pass.")
]
Seed = Annotated[int, Option(help="Seed of the random choices.")]
Base = Annotated[int, Option(min=2, max=2**31, help="Base of the levels.")]
BudgetScale = Annotated[
    float, Option(help="Multiply the budgets for reported work, for programs with finer units.")
]
Oblivious = Annotated[
    bool,
    Option("--oblivious", help="The updates never depended on the matching: judge Claim B.2 too."),
]
LedgerFile = Annotated[
    Path | None, Option("--ledger", metavar="FILE", help="Write every epoch's bill as CSV.")
]
HtmlFile = Annotated[
    Path | None, Option("--html", metavar="FILE", help="Write a self-contained report page.")
]
