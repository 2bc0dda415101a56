"""The counts of one run of `time`, kept in a file to hold later runs to."""

import json
import platform
from contextlib import suppress
from pathlib import Path
from statistics import geometric_mean

import msgspec
from msgspec import Struct

from matchaudit.errors import InputError
from matchaudit.files.atomic import atomic_output
from matchaudit.files.baseline_json import read_baseline_json
from matchaudit.programs.talking.protocol import Target
from matchaudit.programs.timing import callgrind
from matchaudit.programs.timing.plan import Plan
from matchaudit.programs.timing.results import Answer, Timing
from matchaudit.programs.timing.trend import CLIMB, least_counts
from matchaudit.workloads.costly import COSTLY

FORMAT, VERSION = "matchaudit-counts", 1

TOLERANCE = 5.0
"""The percentage by which a workload's instructions may grow."""


class SavedCounts(Struct, kw_only=True):
    """`settings` are the flags that shape the updates. `counts` are by workload, and then by n."""

    format: str = FORMAT
    version: int = VERSION
    program: str
    machine: str
    valgrind: str
    settings: dict[str, int | bool]
    counts: dict[str, dict[int, float]]


def save_counts(path: Path, timing: Timing, target: Target, plan: Plan) -> None:
    """Only a pass with counts on every workload is saved. A note says if it was not."""
    if (
        timing.verdict != "pass"
        or not timing.workloads
        or len(_counts(timing)) < len(timing.workloads)
    ):
        timing.notes.append(f"The baseline {path} was not saved, since this is no whole pass.")
        return
    saved = SavedCounts(
        program=timing.program,
        machine=_machine(),
        valgrind=callgrind.version() or "",
        settings=_settings(target, plan),
        counts=_counts(timing),
    )
    with atomic_output(path) as file:
        file.write(msgspec.json.format(msgspec.json.encode(saved), indent=1) + b"\n")


def read_counts(path: Path, target: Target, plan: Plan) -> SavedCounts:
    """Raises `InputError` if the file is damaged, or was made of other updates."""
    name = str(path)
    document = read_baseline_json(name, FORMAT)
    if (version := document.get("version")) != VERSION:
        cause = f"the baseline has version {version!r}, and this release reads {VERSION}"
        raise InputError(cause, name)
    try:
        saved = msgspec.convert(document, SavedCounts, str_keys=True)
    except msgspec.ValidationError as error:
        raise InputError(f"the baseline is damaged: {error}", name) from None
    counts = [count for by_size in saved.counts.values() for count in by_size.values()]
    if not counts or not all(0 < count < 1e18 for count in counts):
        raise InputError("the baseline is damaged: it needs counts, all above 0", name)
    for flag, value in _settings(target, plan).items():
        if (old := saved.settings.get(flag)) != value:
            cause = f"it was saved with {flag} {json.dumps(old)}, and not {json.dumps(value)}"
            raise InputError(f"{cause}, so its updates are other ones", name)
    return saved


def compare(timing: Timing, saved: SavedCounts, tolerance: float) -> Answer:
    """Each workload, over the sizes that both have. Where draws move the cost, it may double."""
    ratios: dict[str, float] = {}
    for name, counts in _counts(timing).items():
        old = saved.counts.get(name, {})
        if shared := counts.keys() & old.keys():
            ratios[name] = geometric_mean(counts[n] / old[n] for n in shared)
    allowed = 1 + tolerance / 100
    limits = {name: allowed if COSTLY[name].is_flat else max(allowed, CLIMB) for name in ratios}
    origins = (saved.machine, _machine()), (saved.valgrind, callgrind.version())
    other = " and ".join(f"{old}, not {new}" for old, new in origins if old != new)
    origin = f"; it came from another machine or Valgrind: {other}" * bool(other)
    if over := [name for name in ratios if ratios[name] > limits[name]]:
        name = max(over, key=lambda name: ratios[name] / limits[name])
        summary = f"`{name}` takes {ratios[name] - 1:.1%} more instructions than in the baseline"
        return Answer("fail", f"{summary}, where {limits[name] - 1:.1%} is allowed{origin}")
    if missing := [name for name in saved.counts if name not in ratios]:
        return Answer("incomplete", f"there are no counts to compare on {', '.join(missing)}")
    low, high = min(ratios.values()) - 1, max(ratios.values()) - 1
    return Answer("pass", f"the counts differ from it by {low:+z.1%} to {high:+z.1%}{origin}")


def _counts(timing: Timing) -> dict[str, dict[int, float]]:
    by_size = {
        growth.workload: dict(zip(*least_counts(growth.points), strict=True))
        for growth in timing.workloads
    }
    return {name: counts for name, counts in by_size.items() if counts}


def _settings(target: Target, plan: Plan) -> dict[str, int | bool]:
    sizes = {"min_vertices": plan.min_vertices, "max_vertices": plan.max_vertices}
    flags = {"seed": plan.seed, "batch": target.batch} | sizes | target.accepts._asdict()
    return {"--" + name.replace("_", "-"): value for name, value in flags.items()}


def _machine() -> str:
    """The processor and the C library, which between them decide what instructions are run."""
    processor = platform.machine()
    with suppress(OSError, StopIteration), open("/proc/cpuinfo") as lines:
        model = next(line for line in lines if line.startswith("model name"))
        processor += " " + model.partition(":")[2].strip()
    return f"{processor} with {' '.join(platform.libc_ver())}"
