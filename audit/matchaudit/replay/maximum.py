"""A maximum matching, by rustworkx's blossom algorithm, and how a smaller one can be improved."""

from collections.abc import Container, Iterator

Neighbours = dict[int, set[int]]
Mates = dict[int, int]

DEAREST = 10**9
"""The most that one maximum matching may cost. A unit is a vertex times an edge, or about 30 ns."""

_PER_END = 15
"""The cost of a look at one end of an edge in Python."""


def maximum_matching(neighbours: Neighbours) -> tuple[Mates | None, int]:
    """The mates of a maximum matching, or None if it is too dear, and its cost in either case."""
    mate = _match_leaves(neighbours)
    parts = list(components(neighbours, mate))
    cost = sum(len(vertices) * len(edges) for vertices, edges in parts)
    total = cost + _PER_END * sum(map(len, neighbours.values()))
    if cost > DEAREST:
        return None, total
    for vertices, edges in parts:
        import rustworkx

        graph: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
        graph.extend_from_edge_list(edges)
        for a, b in rustworkx.max_weight_matching(graph, max_cardinality=True):
            mate[vertices[a]], mate[vertices[b]] = vertices[b], vertices[a]
    return mate, total


def _match_leaves(neighbours: Neighbours) -> Mates:
    """Some maximum matching holds the edge of a leaf. Taking those leaves little of most graphs."""
    degree = {v: len(around) for v, around in neighbours.items()}
    leaves = [v for v, count in degree.items() if count == 1]
    mate: Mates = {}
    for v in leaves:
        if degree[v] and v not in mate:
            w = next(w for w in neighbours[v] if w not in mate)
            mate[v], mate[w] = w, v
            for x in neighbours[w]:
                degree[x] -= 1
                if degree[x] == 1:
                    leaves.append(x)
    return mate


def components(
    neighbours: Neighbours, gone: Container[int]
) -> Iterator[tuple[list[int], list[tuple[int, int]]]]:
    """Each component of the other vertices that has an edge, with edges as places in its list."""
    place: dict[int, int] = {}
    for start in neighbours:
        if start in gone or start in place:
            continue
        vertices, edges = [start], []
        place[start] = 0
        for a, v in enumerate(vertices):
            for w in neighbours[v]:
                if w not in gone:
                    b = place.setdefault(w, len(vertices))
                    if b == len(vertices):
                        vertices.append(w)
                    if a < b:
                        edges.append((a, b))
        if edges:
            yield vertices, edges


def augmenting_path(mate: Mates, larger: Mates) -> list[int]:
    """The shortest of the augmenting paths that lie in the two matchings. There is always one."""
    paths = []
    for start in larger.keys() - mate.keys():
        path = [start, larger[start]]
        while (v := mate.get(path[-1])) is not None and v in larger:
            path += [v, larger[v]]
        if v is None:
            paths.append(path)
    return min(paths, key=lambda path: (len(path), path))
