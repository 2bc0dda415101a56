"""The runs that aim at boundaries of degree, level and id, as `test` plays them too."""

from collections.abc import Iterator

from matchaudit.research.searches.subject import Move
from matchaudit.workloads.boundaries import boundary_scenes, updates_around_ids
from matchaudit.workloads.catalogue import workload

SCENE_VERTICES = 2000
IDS = 2**16 + 2


def boundary_runs(
    base: int, updates: int, seed: int, n: int | None = None
) -> Iterator[tuple[str, int, list[Move]]]:
    """Each run's aim, vertices and moves, shortest first. A scene takes at most so many `updates`.

    All keep within n vertices, if that is given.
    """
    scenes = boundary_scenes(n or SCENE_VERTICES, base, updates)
    for scene in sorted(scenes, key=lambda scene: len(scene.steps)):
        yield scene.aim, scene.n, [Move(*step) for step in scene.steps]
    ids = n or IDS
    changes = workload("ids", ids, updates_around_ids(ids), seed).changes
    yield "ids", ids, [Move(op, u, v) for op, u, v, _ in changes]
    # The public methods are asked only when a run ends, so one must end with the last id matched.
    yield "ids", ids, [Move("insert", 0, ids - 1)]
