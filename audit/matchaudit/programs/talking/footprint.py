"""How much memory a program has taken."""

from contextlib import suppress

import psutil

from matchaudit.programs.talking.protocol import Program


def footprint(program: Program) -> int:
    """Bytes in all its processes. What they may write to counts, whether they have yet or not."""
    total = program.batch_peak
    with suppress(psutil.Error):
        if program.pid:
            first = psutil.Process(program.pid)
            for process in first, *first.children(recursive=True):
                memory = process.memory_info()
                total += max(memory.rss, getattr(memory, "data", 0))
    return total
