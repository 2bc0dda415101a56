"""The command line. Only the command that is called gets imported, so that it starts quickly."""

import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from itertools import chain, takewhile

from matchaudit.cli.audit_outputs import audit_path
from matchaudit.cli.many_reports import show_all
from matchaudit.cli.output import show, show_json
from matchaudit.errors import InputError
from matchaudit.replay.verdict import EXIT_STATUS, error_report

COMMANDS = {
    "Test your program": ("verify", "test", "time"),
    "Audit traces, and catch regressions": ("check", "diff", "run", "generate"),
    "Research the algorithm": ("prove", "crosshair", "explore", "fuzz", "slips", "scale"),
}
"""The modules of `commands`, under their headings in `--help`."""

_INTERRUPTED, _PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE
_OUT_OF_MEMORY = InputError("out of memory")


def _dispatch(arguments: Sequence[str]) -> None:
    """Importing Typer takes longer than a small audit, so a `check` of plain files skips it."""
    files = [argument for argument in arguments[1:] if argument != "--json"]
    if files and arguments[0] == "check" and all(f[:1] != "-" and os.path.isfile(f) for f in files):
        sys.exit(show_all(audit_path, files, "--json" in arguments))
    if list(arguments) == ["--version"]:
        print("matchaudit", import_module("importlib.metadata").version("matchaudit"))
        return

    import typer

    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

    @app.callback()
    def matchaudit() -> None:
        """Audit dynamic maximal matching programs against Solomon's paper."""

    headings = {name: heading for heading, names in COMMANDS.items() for name in names}
    for name in arguments[:1] if arguments and arguments[0] in headings else headings:
        module = import_module(f"{__name__}.commands.{name}")
        app.command(name, rich_help_panel=headings[name])(module.command)
    typer.main.get_command(app).main(list(arguments), "matchaudit")


def run(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit status."""
    as_json = "--json" in takewhile(lambda argument: argument != "--", arguments)
    try:
        try:
            _dispatch(arguments)
        finally:
            sys.stdout.flush()
        return 0
    except SystemExit as stop:
        cause = stop.__context__  # what Typer caught, if anything
        if isinstance(cause, BrokenPipeError):
            return _PIPE_CLOSED  # Typer's status for it is 1, which would read as a broken rule
        if as_json and cause is not None and hasattr(cause, "format_message"):
            show_json(error_report(InputError(cause.format_message())))
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        return _PIPE_CLOSED
    except InputError as error:
        fault = error
    except MemoryError:
        fault = _OUT_OF_MEMORY
    except OSError as error:
        fault = InputError(str(error))
    except Exception:  # Python's own status for this is 1, which would accuse the input
        sys.excepthook(*sys.exc_info())
        fault = InputError("that is a bug in matchaudit, and no verdict on the input")
    gc.collect()  # only out here does nothing hold on to what filled the memory
    report = error_report(fault)
    with suppress(OSError):  # standard output may be what failed
        show(report, as_json)
    return EXIT_STATUS[report.verdict]


def with_wildcards_expanded(arguments: Sequence[str]) -> list[str]:
    """As a POSIX shell would, up to the `--` before a program's own command."""
    from glob import glob

    own = list(takewhile(lambda argument: argument != "--", arguments))
    names = [[each] if os.path.exists(each) else sorted(glob(each)) or [each] for each in own]
    return [*chain.from_iterable(names), *arguments[len(own) :]]


def main() -> None:
    """The `matchaudit` program."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = sys.argv[1:]
    if sys.platform == "win32":  # its shells leave wildcards to the program
        arguments = with_wildcards_expanded(arguments)
    status = run(arguments)
    try:
        sys.stdout.flush()
    except OSError:  # what could not be written must not be tried again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(status)
