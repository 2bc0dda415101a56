"""A scene, and the general means that make a larger or another one of any scene.

A larger degree is an argument of the scene's own script, and a chain of copies is `scenes.chain`.
"""

import heapq
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from matchaudit.updates.sequence import standing
from matchaudit.workloads.scenes import Stage, Step

UNLIMITED = 2**62


class Scene(NamedTuple):
    """Updates from the empty graph on n vertices. `aim` is as in `scan(length=33, place=last)`."""

    workload: str
    aim: str
    n: int
    steps: tuple[Step, ...]

    def left_over(self) -> list[Step]:
        """The deletion of each edge that it leaves, oldest first."""
        return [("delete", u, v) for _, u, v in standing(self.steps)]

    def played_out(self) -> Iterator[Step]:
        """Its updates, and then the deletion of what they leave."""
        yield from self.steps
        yield from self.left_over()

    def with_steps(self, steps: Iterable[Step], n: int | None = None) -> "Scene":
        return self._replace(n=n or self.n, steps=tuple(steps))


def staged(script: Callable[..., object], base: int = 3, **arguments: object) -> Scene:
    """The scene of one of the scripts in `scenes`, however large."""
    script(stage := Stage(base, UNLIMITED, UNLIMITED), **arguments)
    return Scene(script.__name__, aim(script, arguments), stage.n, tuple(stage.steps))


def aim(script: Callable[..., object], arguments: dict[str, object]) -> str:
    return f"{script.__name__}({', '.join(f'{k}={value}' for k, value in arguments.items())})"


def emptied(scene: Scene, chance: random.Random | None = None) -> Scene:
    """The scene, and then the deletion of what it leaves: oldest first, or in a random order."""
    deletions = scene.left_over()
    if chance:
        chance.shuffle(deletions)
    return scene.with_steps([*scene.steps, *deletions])


def repeated(scene: Scene, times: int) -> Scene:
    """Played out again and again, on the same vertices."""
    return scene.with_steps(tuple(scene.played_out()) * times)


def copies(scene: Scene, count: int) -> Scene:
    """One after another, each on vertices of its own, and each left standing."""
    n = count * scene.n
    steps = ((op, u + k, v + k) for k in range(0, n, scene.n) for op, u, v in scene.steps)
    return scene.with_steps(steps, n)


def beside(first: Scene, second: Scene) -> Scene:
    """Both at once, at such paces that they end together. The second has the higher ids."""

    def paced(scene: Scene) -> Iterator[tuple[float, Step]]:
        return ((k / len(scene.steps), step) for k, step in enumerate(scene.steps, 1))

    n = first.n + second.n
    both = heapq.merge(paced(first), paced(at_ids(second, n, range(first.n, n))), key=itemgetter(0))
    return first.with_steps(map(itemgetter(1), both), n)


def at_ids(scene: Scene, n: int, ids: Sequence[int] | None = None) -> Scene:
    """Among n vertices, with `ids[v]` for its vertex v. By default it keeps its own."""
    if ids is None:
        return scene._replace(n=n)
    return scene.with_steps(((op, ids[u], ids[v]) for op, u, v in scene.steps), n)


def mirrored(scene: Scene) -> Scene:
    """With the order of the ids reversed."""
    return at_ids(scene, scene.n, range(scene.n - 1, -1, -1))


def turned(scene: Scene, chance: random.Random | None = None) -> Scene:
    """With the ends of every update in the other order, or of a random half."""
    return scene.with_steps(
        (op, u, v) if chance and chance.random() < 0.5 else (op, v, u) for op, u, v in scene.steps
    )
