"""rustworkx's matching as a function of the edges, since it takes a graph of its own kind.

matchaudit test --batch --python examples.rustworkx_matching:heaviest --weighted --promise maximum
"""

import rustworkx


def heaviest(n, edges):
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(n))
    graph.add_edges_from(edges)
    return rustworkx.max_weight_matching(graph, weight_fn=int)


def largest(n, edges):
    return heaviest(n, [(u, v, 1) for u, v in edges])
