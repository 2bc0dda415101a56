"""Which class `explore`, `fuzz` and `crosshair` search, and how the first two report on it."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import redirect_stdout
from difflib import get_close_matches
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from matchaudit.cli.output import show_json
from matchaudit.errors import InputError
from matchaudit.files.python_objects import load
from matchaudit.replay.verdict import EXIT_STATUS, Verdict
from matchaudit.report.terminal import printable

if TYPE_CHECKING:
    from matchaudit.research.searches.branches import Coverage
    from matchaudit.research.searches.failures import Failure
    from matchref import MaximalMatching

SlipName = Annotated[
    str | None,
    typer.Option("--slip", metavar="NAME", help="Search a wrong variant; see `slips --list`."),
]
PythonClass = Annotated[
    str | None,
    typer.Option(
        "--python", metavar="MODULE:CLASS", help="Search a subclass of matchref.MaximalMatching."
    ),
]
SourceFile = Annotated[
    Path | None,
    typer.Option("--source", metavar="FILE", help="Search an edited copy of matchref/solomon.py."),
]
TraceFile = Annotated[
    Path | None, typer.Option("--out", metavar="FILE", help="Write the trace of a failure.")
]


def require_slip(name: str) -> None:
    from matchaudit.research.wrong_variants import SLIPS

    if name not in SLIPS:
        guess = "".join(f" (is it {near}?)" for near in get_close_matches(name, SLIPS, 1))
        raise InputError(f"there is no slip {name!r}{guess}; `matchaudit slips --list` names them")


def chosen_class(
    slip: str | None, python: str | None, source: Path | None
) -> "type[MaximalMatching]":
    """The class that `--slip`, `--python` or `--source` names, or else the reference."""
    from matchaudit.research.edited_copy import class_in
    from matchref import MaximalMatching

    flags = {"--slip": slip, "--python": python, "--source": source}
    if len(given := [flag for flag, value in flags.items() if value is not None]) > 1:
        raise InputError(f"give {given[0]} or {given[1]}, not both")
    if slip is not None:
        from matchaudit.research.wrong_variants import SLIPS

        require_slip(slip)
        return SLIPS[slip].cls
    with redirect_stdout(sys.stderr):
        if source is not None:
            return class_in(source)
        cls = MaximalMatching if python is None else load(python)
    if not (isinstance(cls, type) and issubclass(cls, MaximalMatching)):
        raise InputError(
            f"{python} is not a subclass of MaximalMatching, from matchref; "
            "`matchaudit test` takes any other implementation"
        )
    return cls


def require_writable(out: Path | None, sources: Iterable[Path | None] = ()) -> None:
    """Refuse now a file that could not be written after a long search."""
    if out is not None and (str(out) == "-" or out.is_dir() or not out.parent.is_dir()):
        raise InputError("--out needs the name of a file, in a folder that exists", str(out))
    for source in filter(None, sources):
        if out is not None and out.exists() and source.exists() and out.samefile(source):
            raise InputError("--out would overwrite the file that --source names", str(out))


def conclude(
    summary: str,
    figures: Mapping[str, object],
    coverage: "Coverage",
    failure: "Failure | None",
    gaps: Sequence[str],
    out: Path | None,
    as_json: bool,
    verbose: bool,
    reach: str = "",
) -> NoReturn:
    """Write the trace, print the outcome of a search, and exit with its status."""
    from matchaudit.research.searches.branches import BRANCHES

    verdict: Verdict = "fail" if failure else "incomplete" if gaps else "pass"
    unreached = coverage.unreached()
    if failure and out:
        try:
            failure.write(out)
        except InputError:
            print(*map(printable, _failure_lines(failure, None)), sep="\n", file=sys.stderr)
            raise
    if as_json:
        show_json(
            {
                "verdict": verdict,
                **figures,
                "highest_level": coverage.highest_level,
                "line_9_depth": coverage.line_9_depth,
                "reached": [branch for branch in BRANCHES if branch not in unreached],
                "unreached": unreached,
                "violations": failure.violations if failure else [],
                "counterexample": failure and [move._asdict() for move in failure.moves],
                "trace": str(out) if failure and out else None,
                "notes": gaps,
            }
        )
    else:
        lines = [*(_failure_lines(failure, out) if failure else ()), f"{verdict}: {summary}"]
        if not failure:
            lines += [f"  {gap}" for gap in gaps]
            lines += [
                "  The search made the random choices, so their odds were not checked.",
                f"  Reached level {coverage.highest_level}, {reach}and {len(coverage.reached)} of "
                f"the {len(BRANCHES)} branches of the pseudocode."
                + " Never reached:"
                * bool(verbose and unreached),
            ]
            rows = map(BRANCHES.get, unreached) if verbose or not unreached else coverage.rows()
            lines += [f"    {row}" for row in rows]
        print(*map(printable, lines), sep="\n")
    raise typer.Exit(EXIT_STATUS[verdict])


def _failure_lines(failure: "Failure", out: Path | None) -> list[str]:
    lines = []
    for number, (op, u, v, picks) in enumerate(failure.moves, 1):
        picked = f", picking {', then '.join(map(str, picks))}" if picks else ""
        lines.append(f"{number:4}. {op} {u}-{v}{picked}")
    for violation in failure.violations:
        lines.append(f"update {violation.update} ({violation.action}) breaks {violation.rule}")
        lines += [f"  {line}" for line in violation.message.split("\n")]
    if out is not None:
        lines.append(f"The trace is in {out}.")
        if not failure.rejected:
            lines.append("Its events break no rule, so it has no end record, and cannot pass.")
    return lines
