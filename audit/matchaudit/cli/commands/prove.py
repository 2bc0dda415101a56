"""`matchaudit prove`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from matchaudit.cli.audit_options import Json, Verbose
from matchaudit.cli.output import progress_bar, show_json
from matchaudit.cli.proof_options import (
    blaming,
    check_seconds,
    edited_modules,
    load_subclass,
    select,
)
from matchaudit.cli.search_options import require_writable
from matchaudit.errors import InputError, missing_extra
from matchaudit.replay.verdict import EXIT_STATUS
from matchaudit.report.terminal import printable

if TYPE_CHECKING:
    from matchaudit.research.proving.proof import Proof
    from matchspec.proofs.obligation import Obligation


def command(
    source: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE",
            help="Prove an edited copy of the reference's solomon.py, vertex.py or capped.py, "
            "which is known by the class that it defines. May be repeated.",
        ),
    ] = None,
    slip: Annotated[
        str | None, Option(metavar="NAME", help="Check the source with a named wrong edit.")
    ] = None,
    model: Annotated[
        str | None,
        Option(metavar="MODULE:NAME", help="Check your subclass of matchspec.proofs.Model."),
    ] = None,
    only: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="Take just this obligation or family. May be repeated. The obligations rely on "
            "one another, so only a full run proves the algorithm.",
        ),
    ] = None,
    smtlib: Annotated[
        Path | None,
        Option(
            metavar="DIR",
            help="Also write each obligation there, as an SMT-LIB script that answers `unsat` "
            "for each case that holds.",
        ),
    ] = None,
    seconds: Annotated[float, Option(help="Time allowed to each question put to Z3.")] = 20,
    list_names: Annotated[
        bool, Option("--list", help="List the obligations and the slips, and prove nothing.")
    ] = False,
    as_json: Json = False,
    run: Annotated[
        bool,
        Option(
            "--run",
            help="Also execute the code for a few seconds, in a child process, and look for "
            "updates on which it fails. Without this, it is only read.",
        ),
    ] = False,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write the trace of a failing run. Implies --run.")
    ] = None,
    verbose: Verbose = False,
) -> None:
    """Prove the reference's source with Z3, for any number of vertices and any base."""
    try:
        from matchspec.proofs.solving import Prover
    except ModuleNotFoundError as error:
        raise missing_extra("`matchaudit prove`", "formal") from error

    from matchaudit.research.proving.proof import export
    from matchaudit.research.proving.proof_text import lines_of

    check_seconds(seconds)
    runs = run or out is not None
    if runs and (model is not None or list_names):
        raise InputError("--run and --out execute a source, so they go with no --model or --list")
    require_writable(out, source or ())
    proof = _proof(source, slip, model)
    by_name = {obligation.name: obligation for obligation in proof.obligations}
    obligations = [by_name[name] for name in select(list(by_name), only, "obligation")]
    if smtlib is not None:
        export(obligations, smtlib)
    if list_names:
        _list(obligations, as_json)
        raise typer.Exit(0)

    prover = Prover(seconds)
    with progress_bar("prove", "obligations") as progress:
        for done, obligation in enumerate(obligations, 1):
            proof.outcomes.append(prover.decide(obligation))
            if progress is not None:
                progress(done, done / len(obligations))
    if runs:
        proof.run(out)
    if as_json:
        show_json(proof.as_json())
    else:
        print(*map(printable, lines_of(proof, verbose)), sep="\n")
    raise typer.Exit(EXIT_STATUS[proof.verdict])


def _proof(files: list[Path] | None, slip: str | None, variant: str | None) -> "Proof":
    from matchaudit.research.proving.proof import Proof
    from matchspec.proofs import Model
    from matchspec.proofs.slips import ALL_SLIPS
    from matchspec.proofs.source.program import File
    from matchspec.proofs.source.reference import Source
    from matchspec.wrong_variants import StaleEdit

    flags = {"--source": files or None, "--slip": slip, "--model": variant}
    if len(given := [flag for flag, value in flags.items() if value is not None]) > 1:
        raise InputError(f"give {given[0]} or {given[1]}, not both")
    if variant is not None:
        own = load_subclass(variant, Model)
        with blaming(own.__module__):
            return Proof.of_model(own(), variant.rpartition(":")[0])
    if slip is not None and slip not in ALL_SLIPS:
        raise InputError(f"there is no slip {slip!r}: choose from {', '.join(ALL_SLIPS)}")
    edited = {module: File(*file) for module, file in edited_modules(files or []).items()}
    try:
        return Proof.of_source(Source(edited) if slip is None else ALL_SLIPS[slip]())
    except StaleEdit as error:
        raise InputError(str(error)) from error


def _list(obligations: list["Obligation"], as_json: bool) -> None:
    from matchspec.proofs.slips import ALL_SLIPS

    statements = {each.name: f"{each.source}: {each.statement}" for each in obligations}
    slips = {name: model.__doc__ for name, model in ALL_SLIPS.items()}
    if as_json:
        show_json({"verdict": "pass", "obligations": statements, "slips": slips})
        return
    for title, entries in (("Obligations", statements), ("Slips", slips)):
        print(title, *(f"  {name:32}{text}" for name, text in entries.items()), sep="\n")
