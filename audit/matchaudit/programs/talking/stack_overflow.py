"""Telling a stack overflow from other crashes, and making its log fit a screen."""

import re
import signal

from matchaudit.programs.talking.faults import Fault

OVERFLOW = "stack overflow"
"""The `cause` of every such crash, wherever the limit happened to strike."""

DEEP = 100
"""On fewer vertices than this, no recursion that ends could fill a stack."""

_LAST_WORDS = re.compile(
    r"^RecursionError\b"  # Python
    r"|^thread .* has overflowed its stack"  # Rust
    r"|^runtime: goroutine stack exceeds|^fatal error: stack overflow"  # Go
    r"|\bStackOverflow(Error|Exception)(:|$)|^Stack overflow\b"  # Java, Julia, .NET
    r"|^RangeError: Maximum call stack size exceeded"  # node
    r"|Sanitizer: stack-overflow"
    r"|stack level too deep \(SystemStackError\)"  # Ruby
    r"|^Fatal error: exception Stack[ _]overflow"  # OCaml
)

_ADVICE = (
    "In Solomon's algorithm, line 10 of random-settle must be a loop, since each draw can free "
    "a mate that draws again, in a chain as long as the graph."
)


def name_overflow(crash: Fault, log: str, n: int, most_lines: int) -> None:
    """If the log of a crash on n vertices shows an overflow, say so. A bare SIGSEGV may be one."""
    frames = re.split(r"\n(?!    )", log.rstrip())  # Python indents a frame's source below it
    lines = "\n".join(dict.fromkeys(frames)).splitlines()
    found = next((k for k, line in enumerate(lines) if _LAST_WORDS.search(line)), None)
    if found is not None:
        start = max(min(found, len(lines) - most_lines + 1), 0)
        crash.log, crash.cause = lines[start : start + most_lines - 1], OVERFLOW
        if left_out := len(log.rstrip().splitlines()) - len(crash.log):
            crash.log.insert(0, f"[repeated and distant frames are left out: {left_out:,} lines]")
        why = _ADVICE if n >= DEEP else "On so few vertices, its recursion probably never ends."
        crash.message += f"\nIts log shows a stack overflow.\n{why}"
    elif crash.cause == -signal.SIGSEGV and n >= DEEP:
        crash.message += (
            "\nA stack overflow is one cause of this signal. It is the cause if the crash goes "
            f"away after `ulimit -s unlimited`.\n{_ADVICE}"
        )
