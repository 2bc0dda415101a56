"""`matchaudit slips`."""

from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from matchaudit.cli import audit_options, parallel_options
from matchaudit.cli.output import progress_bar, show_json
from matchaudit.cli.search_options import require_slip
from matchaudit.errors import InputError
from matchaudit.replay.verdict import EXIT_STATUS, Verdict
from matchaudit.report.terminal import table
from matchaudit.research.families import FEW

if TYPE_CHECKING:
    from matchaudit.research.wrong_variants.detection import Outcome


def command(
    names: Annotated[
        list[str] | None,
        typer.Argument(help="Variants to try; or all that the layers can see."),
    ] = None,
    layers: Annotated[
        str, typer.Option(help="Layers to try, with commas between.")
    ] = "prove,crosshair,explore,fuzz,audit,test",
    only_list: Annotated[bool, typer.Option("--list", help="Describe them; try none.")] = False,
    details: Annotated[
        bool, typer.Option("--details", help="Say by what, and where, each layer catches each.")
    ] = False,
    jobs: parallel_options.Jobs = 1,
    as_json: audit_options.Json = False,
    verbose: audit_options.Verbose = False,
) -> None:
    """Show which layer of checking, and which rule of the auditor, catches which wrong variant."""
    from matchaudit.parallel import ordered_map
    from matchaudit.research.wrong_variants import SLIPS
    from matchaudit.research.wrong_variants.detection import LAYERS, can_see, try_layers

    for name in names or ():
        require_slip(name)
    chosen = list(dict.fromkeys(layer.strip().lower() for layer in layers.split(",")))
    for layer in chosen:
        if layer not in LAYERS:
            raise InputError(f"there is no layer {layer!r}; there are {', '.join(LAYERS)}")
    unseen = [] if names else [s for s in SLIPS if not any(can_see(layer, s) for layer in chosen)]
    names = [name for name in dict.fromkeys(names or SLIPS) if only_list or name not in unseen]
    about = [
        {"name": name, "figure": SLIPS[name].figure, "description": SLIPS[name].description}
        for name in names
    ]
    if only_list:
        if as_json:
            show_json({"verdict": "pass", "slips": about})
        else:
            print(*table([list(about[0]), *(list(row.values()) for row in about)], 3), sep="\n")
        return

    rows: dict[str, dict[str, Outcome]] = {}
    with (
        progress_bar("slips", "variants") as progress,
        closing(ordered_map(partial(try_layers, chosen), names, jobs)) as results,
    ):
        for name, row in zip(names, results, strict=True):
            rows[name] = row
            if progress is not None:
                progress(len(rows), len(rows) / len(names))
    uncaught = [name for name, row in rows.items() if not any(cell.by for cell in row.values())]
    verdict: Verdict = "fail" if uncaught else "pass"
    if as_json:
        slips = [entry | {"layers": row} for entry, row in zip(about, rows.values(), strict=True)]
        show_json({"verdict": verdict, "uncaught": uncaught, "left_out": unseen, "slips": slips})
    else:
        shown = _overview if verbose or uncaught or len(rows) <= FEW else _by_layer
        print(*(_details(rows) if details else shown(rows, chosen)), sep="\n")
        missed = f"; no layer tried catches {', '.join(uncaught)}" if uncaught else ""
        missed += f"; left out, as no layer tried can see it: {', '.join(unseen)}" * bool(unseen)
        print(f"{verdict}: caught {len(names) - len(uncaught)} of {len(names)}{missed}")
    raise typer.Exit(EXIT_STATUS[verdict])


def _by_layer(rows: "dict[str, dict[str, Outcome]]", layers: list[str]) -> list[str]:
    def named(layer: str, status: str) -> list[str]:
        return [name for name, row in rows.items() if row[layer].status == status]

    statuses = "caught", "not found", "not applicable", "undecided"
    counts = [[layer, *(len(named(layer, status)) for status in statuses)] for layer in layers]
    return table([["layer", *statuses], *counts]) + [
        f"{layer} leaves undecided: {', '.join(names)}"
        for layer in layers
        if (names := named(layer, "undecided"))
    ]


def _overview(rows: "dict[str, dict[str, Outcome]]", layers: list[str]) -> list[str]:
    def cell(layer: str, outcome: "Outcome") -> str:
        status = "n/a" if outcome.status == "not applicable" else outcome.status
        return outcome.by if layer == "audit" and outcome.by else status

    body = [[name, *(cell(*item) for item in row.items())] for name, row in rows.items()]
    totals = [sum(row[layer].status == "caught" for row in rows.values()) for layer in layers]
    return table([["slip", *layers], *body, ["caught", *totals]], left=1 + len(layers))


def _details(rows: "dict[str, dict[str, Outcome]]") -> list[str]:
    body = [
        (name, layer, outcome.by or outcome.status, outcome.where or "")
        for name, row in rows.items()
        for layer, outcome in row.items()
    ]
    return table([("slip", "layer", "caught by", "where"), *body], left=4)
