"""Finding how to call a function of a whole graph: f(n, edges), f(edges) or f(G).

It is served as a class that only keeps the edges, and calls the function when it is asked for its
matching. Where the names leave the shape open, it must first match a single edge in that shape.
"""

from __future__ import annotations

import inspect
import re
import sys
from collections.abc import Callable
from importlib import import_module
from inspect import Parameter
from typing import Any

from . import forms
from .class_methods import Calls, Misfit
from .parameters import SEED, SIZE, parameters_of, required

_EDGES = re.compile(r"(?i)es?|pairs|links|(\w+_)?edges|edge_?(list|set)")
_GRAPH = re.compile(r"(?i)g|graph")

_ADAPTER = """\
from {module} import {top}


def Adapter(n, edges):
    # Each edge is {edge}, and the vertices are 0 to n - 1.
{graph}    answer = {call}
    return {recipe}"""

_NETWORKX = """\
    import networkx

    G = networkx.empty_graph(n)
    G.add_{weighted}edges_from(edges)
"""


def require_kind(spec: str, factory: Any, batch: bool) -> None:
    """Raise `ImportError` for a function of a whole graph without `--batch`, or a class with it."""
    if batch and any(hasattr(factory, name) for name in ("insert", "delete", "remove_edge")):
        raise ImportError(f"{spec} is a class that takes updates, so leave out --batch")
    names = [p.name for p in required(_parameters(factory))]
    takes_graph = any(_EDGES.fullmatch(name) or _GRAPH.fullmatch(name) for name in names)
    if takes_graph and not (batch or inspect.isclass(factory)):
        raise ImportError(
            f"{spec} takes ({', '.join(names)}), so it looks like a function of a whole graph; "
            "give --batch to test it"
        )


class FunctionCalls(Calls):
    """`arguments` is the call's source, and `guess` says what was passed on no more than a hint."""

    guess = ""
    _call: Callable[..., Any] | None = None
    _is_short = False

    def make(self, n: int, seed: int) -> Any:
        if self._call is None:
            self._find_call(seed)
        edges: dict[frozenset[int], tuple[int, ...]] = {}
        return (
            lambda *edge: edges.__setitem__(frozenset(edge[:2]), edge),
            lambda *edge: edges.pop(frozenset(edge)),
            lambda: self._answer(n, list(edges.values()), seed),
        )

    def describe(self, form: str | None) -> str:
        graph = ", a NetworkX graph" if self.arguments.startswith("G") else ""
        return f"Called as {self.source['matching']}{graph and f', with G{graph}'}; its answer " + (
            f"is read as {form}." if form else "has shown no edge."
        )

    def adapter(self, recipe: str = "answer", shift: str = "") -> str:
        module, _, name = self.spec.rpartition(":")
        weighted = self.flags.weighted
        graph = _NETWORKX.format(weighted="weighted_" * weighted)
        return _ADAPTER.format(
            module=module,
            top=name.partition(".")[0],
            edge="(u, v, w)" if weighted else "(u, v)",
            graph=graph if self.arguments.startswith("G") else "",
            call=self.source.get("matching", f"{name}(...)"),
            recipe=recipe.replace("self.n", "n"),
        )

    def _answer(self, n: int, edges: list[tuple[int, ...]], seed: int) -> Any:
        assert self._call
        graph = self._networkx(n, edges) if self.arguments.startswith("G") else None
        answer = self._call(self.factory, n, edges, graph, seed)
        return [*answer, *[None] * (n - len(answer))] if self._is_short else answer

    def _networkx(self, n: int, edges: list[tuple[int, ...]]) -> Any:
        networkx = import_module("networkx")
        graph = networkx.empty_graph(n)
        if self.flags.bipartite:
            networkx.set_node_attributes(graph, {v: 2 * v // n for v in graph}, "bipartite")
        (graph.add_weighted_edges_from if self.flags.weighted else graph.add_edges_from)(edges)
        return graph

    def _find_call(self, seed: int) -> None:
        if not callable(self.factory):
            raise Misfit(f"it is of type {type(self.factory).__name__}, and cannot be called")
        parameters = _parameters(self.factory)
        seeds = [p.name for p in parameters or () if SEED.fullmatch(p.name)][:1]
        needed = [p for p in required(parameters) if p.name not in seeds]
        extra = [f"{name}=seed" for name in seeds]
        if any(p.name == "top_nodes" for p in parameters or ()):
            if not self.flags.bipartite:
                raise Misfit("it takes `top_nodes`, so search with --bipartite, or give it a trace")
            extra.append("top_nodes=range(n // 2)")  # as NetworkX needs for several components
            needed = [p for p in needed if p.name != "top_nodes"]
        shapes, is_sure = _shapes(self.factory, needed if parameters is not None else None)
        tried = []
        for shape in shapes:
            self.arguments = ", ".join([shape, *extra])
            self._call = eval(f"lambda f, n, edges, G, seed: f({self.arguments})")
            call = f"{self.spec.rpartition(':')[2]}({self.arguments})"
            doubt = self._doubt(seed, is_sure)
            if not doubt:
                self.source["matching"] = call
                self.guess = "" if is_sure else f"({self.arguments})"
                return
            tried.append(f"{call} {doubt}")
        self.arguments = ""
        if tried:
            raise Misfit(f"on a graph whose one edge is 1-2, {'; and '.join(tried)}")
        names = ", ".join(p.name for p in needed)
        raise Misfit(
            f"it needs ({names}), but must take (n, edges), (edges) or a NetworkX graph (G)"
        )

    def _doubt(self, seed: int, is_sure: bool) -> str:
        """What speaks against the call. If the names are sure, a wrong answer is the function's."""
        edge = (1, 2, 5) if self.flags.weighted else (1, 2)
        try:
            answer = self._answer(4, [edge], seed)
            # With no n, an array of mates can only end at the last vertex that has an edge.
            self._is_short = isinstance(answer, list) and answer in ([-1, 2, 1], [None, 2, 1])
            if is_sure or self._is_short:
                return ""
            events = forms.Answers(4, list, False).events(answer)
        except forms.Unreadable as error:
            return f"gave {error}"
        except Exception as error:
            is_length = bool(re.search("values to unpack|tuple index out of range", str(error)))
            hint = "" if self.flags.weighted else " (if it takes weights, give --weighted)"
            raised = f"raised {type(error).__name__}: {error}{hint * is_length}"
            return raised if is_length or not is_sure else ""
        return "" if events == [("match", 1, 2)] else "did not match it"


def _parameters(function: Any) -> list[Parameter] | None:
    outer = parameters_of(function)
    return parameters_of(function, unwrap=True) if outer is None else outer


def _shapes(function: Any, needed: list[Parameter] | None) -> tuple[list[str], bool]:
    """The arguments that it may take, and whether its names leave no doubt of them."""
    if needed is None:
        return ["n, edges", "edges", "G"], False
    kinds = [
        "edges" if _EDGES.fullmatch(p.name) else "n" if SIZE.fullmatch(p.name) else ""
        for p in needed
    ]
    if kinds in (["edges"], ["n", "edges"], ["edges", "n"]):
        is_listed = any(p.name.lower() in ("v", "vertices", "nodes") for p in needed)
        return [", ".join(kinds)], not is_listed
    if len(needed) != 1:
        return ["n, edges"] * (len(needed) == 2), False
    module = sys.modules.get(getattr(function, "__module__", ""))
    homes = [
        getattr(x, "__name__", "") for x in vars(module or sys).values() if inspect.ismodule(x)
    ]
    if _GRAPH.fullmatch(needed[0].name) and "networkx" in homes:
        return ["G"], True
    return ["G", "edges"] if _GRAPH.fullmatch(needed[0].name) else ["edges", "G"], False
