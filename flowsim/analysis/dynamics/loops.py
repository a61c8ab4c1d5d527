"""The feedback loops, each reinforcing or balancing by the signs of its links along the run."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import islice, pairwise

import networkx as nx
import numpy as np

from flowsim.analysis.dynamics.budget import Budget, OutOfTime
from flowsim.analysis.dynamics.links import Link, Signs, overall
from flowsim.compiler.plan import Plan

MOST_COUNTED = 2000
_POLARITIES = {1: "reinforcing", -1: "balancing", 0: "inactive"}


@dataclass(eq=False)
class Loop:
    elements: list[str]  # in order, from a stock if it has one
    polarity: str  # reinforcing, balancing, changing, mixed (among a vector's items), inactive or unknown
    phases: list[tuple[float, str]] = field(default_factory=list)  # of a changing loop: when each sign was first seen


def find_loops(plan: Plan, signs: Signs, most: int, budget: Budget) -> tuple[list[Loop], int | None]:
    """The shortest loops, and how many there are in all if that is at most `MOST_COUNTED`."""
    links = _all_links(plan, signs)
    keys = sorted((one.key for one in plan.visible), key=lambda key: not plan.elements[key].holds_value)
    number = {key: index for index, key in enumerate(keys)}
    graph = nx.DiGraph((number[source], number[target]) for source, target in links)
    cycles, count = _shortest_cycles(graph, most, budget)
    loops = []
    for cycle in cycles:
        path = [keys[index] for index in cycle]
        around = list(pairwise([*path, path[0]]))
        polarity, phases = _polarity(np.array([links[link] for link in around]), signs.times)
        if signs.unknown.intersection(around) or (signs.cut_short and polarity == "inactive"):
            polarity, phases = "unknown", []
        loops.append(Loop([plan.elements[key].name for key in path], polarity, phases))
    return loops, count


def _all_links(plan: Plan, signs: Signs) -> dict[Link, np.ndarray]:
    links = dict(signs.by_link)
    for flow in (one.flow for one in plan.transfers if not one.flow.hidden and one.flow.source != one.flow.target):
        for stock, sign in ((flow.source, -1.0), (flow.target, 1.0)):
            if stock:
                links[flow.key, stock] = np.full(len(signs.times), sign)
    return links


def _shortest_cycles(graph: nx.DiGraph, most: int, budget: Budget) -> tuple[list[list[int]], int | None]:
    limit = max(most, MOST_COUNTED)
    cycles = list(islice(nx.simple_cycles(graph), limit + 1))
    count = len(cycles) if len(cycles) <= limit else None
    try:
        for length in range(1, len(graph) + 1) if count is None else ():
            budget.check()
            short = list(islice(nx.simple_cycles(graph, length), 10 * limit))
            if len(short) >= most:
                cycles = short
                break
    except OutOfTime:
        pass
    turned = (cycle[(first := cycle.index(min(cycle))) :] + cycle[:first] for cycle in cycles)
    return sorted(turned, key=lambda cycle: (len(cycle), cycle))[:most], count


def _polarity(links: np.ndarray, times: np.ndarray) -> tuple[str, list[tuple[float, str]]]:
    """`links` has a row of signs for each link of the loop."""
    each = np.array([overall(row) for row in links])
    if not each.all():
        return "inactive", []
    if not np.isnan(each).any():  # around a loop with delays, the links need not act at the same moment
        return _POLARITIES[int(each.prod())], []
    acts = links.all(axis=0)
    around = links.prod(axis=0)[acts]
    if np.isnan(around).any():
        return "mixed", []
    if not np.isnan(sign := overall(around)):
        return _POLARITIES[int(sign)], []
    turns = np.flatnonzero(np.diff(around, prepend=0))
    return "changing", [(float(times[acts][turn]), _POLARITIES[int(around[turn])]) for turn in turns]
