"""The options that say how to read an update sequence, shared by the commands that take one."""

from typing import Annotated

import typer

ColumnsOption = Annotated[
    str | None,
    typer.Option(
        "--columns",
        metavar="t,u,v",
        help="Name the columns in order: u and v for the vertices, t for the time, w for the "
        "weight, op for the operation, and _ for one to skip. Any further columns are skipped.",
        show_default=False,
    ),
]

OpsOption = Annotated[
    str | None,
    typer.Option(
        "--ops",
        metavar="INSERT,DELETE",
        help="The codes that insert and delete, as in 1,2. Rows with any other code, such as "
        "queries, are skipped and counted.",
        show_default=False,
    ),
]

BipartiteOption = Annotated[
    bool | None,
    typer.Option(
        "--bipartite/--no-bipartite",
        help="Whether the two vertex columns have ids of their own, as users and items do. "
        "By default they share their ids, unless the file's header says otherwise.",
        show_default=False,
    ),
]

WindowOption = Annotated[
    float | None,
    typer.Option(
        "--window",
        metavar="SECONDS",
        help="Turn timed contacts into updates: an edge lasts this long after its last contact.",
        show_default=False,
    ),
]
