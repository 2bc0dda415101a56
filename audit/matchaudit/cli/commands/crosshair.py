"""`matchaudit crosshair`."""

from collections import Counter
from itertools import groupby
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from matchaudit.cli import search_options
from matchaudit.cli.audit_options import Json, Verbose
from matchaudit.cli.output import show_json
from matchaudit.cli.proof_options import blaming, check_seconds, select
from matchaudit.errors import missing_extra
from matchaudit.replay.verdict import EXIT_STATUS, Verdict, worst
from matchaudit.research.families import FEW, family_of

if TYPE_CHECKING:
    from matchaudit.research.contracts.crosshair_runner import Finding

_VERDICTS: dict[str, Verdict] = {"confirmed": "pass", "refuted": "fail", "searched": "incomplete"}
_WORDING = {
    "confirmed": "confirmed over all paths",
    "searched": "searched without a finding",
    "refuted": "refuted",
}


def command(
    slip: search_options.SlipName = None,
    python: search_options.PythonClass = None,
    source: search_options.SourceFile = None,
    only: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Take just this contract or family. May be repeated."),
    ] = None,
    seconds: Annotated[float, Option(help="CPU time allowed to each contract.")] = 120,
    vertices: Annotated[
        int, Option(min=3, max=64, help="Size of the states that are taken in full.")
    ] = 4,
    list_names: Annotated[
        bool, Option("--list", help="List the contracts with their scopes, and check nothing.")
    ] = False,
    as_json: Json = False,
    verbose: Verbose = False,
) -> None:
    """Check contracts on the real code of the spec and the reference, with CrossHair."""
    try:
        from matchaudit.research.contracts.contract_list import algorithm_contracts, fixed_contracts
        from matchaudit.research.contracts.crosshair_runner import search
    except ModuleNotFoundError as error:
        raise missing_extra("`matchaudit crosshair`", "formal") from error

    check_seconds(seconds)
    cls = search_options.chosen_class(slip, python, source)
    with blaming(cls.__module__):  # a class that cannot be built is bad input, not a finding
        cls(2, base=2, trace=None, pick_mate=None, pick_free=None)
    is_reference = (slip, python, source) == (None, None, None)
    every = (fixed_contracts() if is_reference else []) + algorithm_contracts(cls, vertices)
    names = select([contract.name for contract in every], only, "contract")
    contracts = [contract for contract in every if contract.name in names]
    if list_names:
        scopes = {contract.name: contract.scope for contract in contracts}
        if as_json:
            show_json({"verdict": "pass", "contracts": scopes})
        else:
            print(*(f"{name:24}{scope}" for name, scope in scopes.items()), sep="\n")
        raise typer.Exit(0)

    findings: list[Finding] = []
    is_itemised = verbose or len(contracts) <= FEW
    for name, group in groupby(contracts, lambda c: c.name if is_itemised else family_of(c.name)):
        with blaming(cls.__module__):
            found = [search(contract, seconds) for contract in group]
        findings += found
        if not as_json:
            print(_row(name if is_itemised else f"{name}/* ({len(found)})", found), flush=True)
    verdict = worst(_VERDICTS[found.status] for found in findings)
    if as_json:
        show_json({"verdict": verdict, "contracts": [_record(found) for found in findings]})
    else:
        _conclude(verdict, findings)
    raise typer.Exit(EXIT_STATUS[verdict])


def _row(name: str, findings: list["Finding"]) -> str:
    status = max((found.status for found in findings), key=list(_WORDING).index)
    return f"{_WORDING[status]:28}{name:24}{sum(found.paths for found in findings):6} paths"


def _record(found: "Finding") -> dict[str, object]:
    return {
        "name": found.contract.name,
        "scope": found.contract.scope,
        "status": found.status,
        "paths": found.paths,
        "explanation": found.explanation,
    }


def _conclude(verdict: Verdict, findings: list["Finding"]) -> None:
    for found in findings:
        if found.status != "confirmed":
            print(f"\n{found.contract.name}: {found.contract.scope}")
            print(*(f"  {line}" for line in found.explanation), sep="\n")
    counts = Counter(found.status for found in findings)
    print(f"\n{verdict}:", ", ".join(f"{count} {status}" for status, count in counts.items()))
