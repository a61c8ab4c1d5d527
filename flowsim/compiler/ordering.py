"""The order in which equations are evaluated, and in which flows apply."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass

import networkx as nx

from flowsim.compiler.plan import Element, Needs, Transfer
from flowsim.errors import Problem

Node = int | str | None  # a flow by its number, or a stock by its key


@dataclass
class Order:
    elements: list[Element]
    tangled: bool
    cycles: list[Problem]


def ancestors(
    roots: Iterable[Element],
    elements: Mapping[str, Element],
    reads: Callable[[Needs], set[str]] = Needs.all,
    through_stocks: bool = False,
) -> set[str]:
    """The roots, and all that they read directly or not."""
    found = {root.key for root in roots}
    pending = list(found)
    while pending:
        element = elements[pending.pop()]
        if through_stocks or not element.holds_value:
            new = reads(element.needs) - found
            found |= new
            pending += new
    return found


def order_equations(members: Mapping[str, Element]) -> Order:
    """Each element comes after the members that it reads."""
    graph = _graph(members, Needs.all)
    try:
        return Order([members[key] for key in nx.topological_sort(graph)], False, [])
    except nx.NetworkXUnfeasible:
        pass
    for loop in list(nx.strongly_connected_components(graph)):
        for key in loop:  # a delay breaks a loop
            needs = members[key].needs
            graph.remove_edges_from((read, key) for read in (needs.delayed & loop) - needs.always - needs.sometimes)
    loops, position = nx.condensation(graph), {key: index for index, key in enumerate(members)}
    groups = [sorted(loops.nodes[loop]["members"], key=position.__getitem__) for loop in nx.topological_sort(loops)]
    tangled = not nx.is_directed_acyclic_graph(graph)
    return Order([members[key] for group in groups for key in group], tangled, _cycles(members, position))


def _graph(members: Mapping[str, Element], reads: Callable[[Needs], set[str]]) -> nx.DiGraph:
    graph = nx.DiGraph()
    graph.add_nodes_from(members)
    graph.add_edges_from(
        (read, key) for key, element in members.items() for read in sorted(reads(element.needs)) if read in members
    )
    return graph


def _cycles(members: Mapping[str, Element], position: Mapping[str, int]) -> list[Problem]:
    readers = _graph(members, lambda needs: needs.always).reverse(copy=False)
    problems = []
    for loop in nx.strongly_connected_components(readers):
        first = min(loop, key=position.__getitem__)
        if len(loop) > 1 or readers.has_edge(first, first):
            cycle = [members[key] for key, _ in nx.find_cycle(readers.subgraph(loop), first)]
            problems.append(circular(cycle))
    return problems


def circular(cycle: list[Element]) -> Problem:
    """The error for elements that each need the next."""
    names = list(dict.fromkeys(f"[{element.name}]" for element in cycle))
    shown = names if len(names) <= 12 else [*names[:6], "…", *names[-5:]]
    what = "initial values" if any(element.holds_value for element in cycle) else "equations"
    return Problem(
        f"circular {what}: {' → '.join([*shown, names[0]])}",
        element=cycle[0].label,
        hint="Break the loop with a stock or a Delay."
        if what == "equations"
        else "Give one of them a starting number.",
    )


def order_transfers(transfers: list[Transfer], elements: Mapping[str, Element]) -> list[Transfer]:
    """Flows that no stock limits apply first, and then the others in Insight Maker's order.

    It takes each network of non-negative stocks from upstream down, or in the file's order if the network has a loop.
    """
    pipes: dict[Node, list[Node]] = defaultdict(list)
    for index, transfer in enumerate(transfers):
        for end in (transfer.flow.source, transfer.flow.target):
            if end and elements[end].non_negative:
                pipes[index].append(end)
                pipes[end].append(index)
    graph, served = nx.DiGraph(pipes), dict[int, None]()
    for first in range(len(transfers)):
        if first in graph and first not in served:
            network = [node for node in nx.dfs_preorder_nodes(graph, first) if isinstance(node, int)]
            served |= dict.fromkeys(_upstream_first(network, transfers, graph))
    return [one for one in transfers if not one.limited] + [transfers[i] for i in served if transfers[i].limited]


def _upstream_first(network: list[int], transfers: list[Transfer], stocks: Container[Node]) -> list[int]:
    downstream = nx.DiGraph()
    downstream.add_nodes_from(reversed(network))
    for index in reversed(network):
        flow = transfers[index].flow
        if flow.source in stocks:
            downstream.add_edge(flow.source, index)
        if flow.target in stocks:
            downstream.add_edge(index, flow.target)
    if not nx.is_directed_acyclic_graph(downstream):
        return sorted(network)
    return [node for node in nx.dfs_postorder_nodes(downstream) if isinstance(node, int)][::-1]
