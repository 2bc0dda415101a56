"""`matchaudit generate`."""

from typing import Annotated

import typer

from matchaudit.cli import audit_options
from matchaudit.updates.formats import write_updates
from matchaudit.workloads.catalogue import EVERY_WORKLOAD, workload


def command(
    name: Annotated[str, typer.Argument(metavar="WORKLOAD", help=", ".join(EVERY_WORKLOAD))],
    n: Annotated[int, typer.Option("--n", help="Vertices.")] = 1000,
    updates: Annotated[int | None, typer.Option(help="Updates; 20 a vertex if not given.")] = None,
    seed: audit_options.Seed = 1,
    base: audit_options.Base = 3,
    out: Annotated[str, typer.Option(metavar="FILE", help="Where to; - is standard output.")] = "-",
) -> None:
    """Write a seeded workload as a DynMatch sequence."""
    sequence = workload(name, n, 20 * n if updates is None else updates, seed, base)
    write_updates(out, n, (change[:3] for change in sequence.changes), length=sequence.length)
