"""Looking for equilibria from many starts. No search can promise to find them all."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations, islice, product

import numpy as np

from flowsim.analysis.dynamics.budget import OutOfTime
from flowsim.analysis.dynamics.continua import Rest, edge_between, rest_at
from flowsim.analysis.dynamics.landscape import LARGE, Landscape
from flowsim.analysis.dynamics.newton import settle

_MOST_STARTS, _FEWEST_STARTS, _SCATTERED_STARTS = 140, 6, 72
_MOST_FOR_SUBSETS = 5  # states
_WORK = 25_000  # starts × the work of one evaluation
_MOST_OF_A_CONTINUUM, _MOST_EDGES, _MOST_EDGES_SOUGHT = 2, 4, 12


@dataclass(eq=False)
class Search:
    found: list[Rest] = field(default_factory=list)
    starts: int = 0
    cut_short: bool = False


def search(land: Landscape, work: int, is_linear: bool = False, hints: Sequence[np.ndarray] = ()) -> Search:
    outcome, edges_sought = Search(), 0
    most = min(_MOST_STARTS, max(_FEWEST_STARTS, _WORK // (work + 1)))
    try:
        for start, is_natural in islice(_starts(land, outcome.found, hints), most):
            x = settle(land, start, known=[rest.x for rest in outcome.found if not rest.freedom])
            outcome.starts += 1
            if x is None or _is_known(land, x, outcome.found):
                continue
            rest = rest_at(land, x)
            if rest.freedom and edges_sought < _MOST_EDGES_SOUGHT and len(x) <= LARGE:
                edge = edge_between(land, start, x)
                edges_sought += edge is not None
                if edge is not None and _is_known(land, edge, outcome.found):
                    continue
                rest = rest if edge is None else rest_at(land, edge)
            if (
                not rest.freedom
                or _is_new_edge(land, rest, outcome.found)
                or (is_natural and _stands_for_continuum(land, x, outcome.found))
            ):
                outcome.found.append(rest)
            if is_linear and not rest.freedom:
                break
    except OutOfTime:
        outcome.cut_short = True
    outcome.found.sort(key=lambda rest: _rank(land, rest.x))
    return outcome


def has_negatives(land: Landscape, x: np.ndarray) -> bool:
    """Whether it lies where the run suggests that the model has no meaning."""
    return bool(np.any(x[land.positive] < 0))


def _rank(land: Landscape, x: np.ndarray) -> tuple[bool, bool, int, float]:
    """First where the run ends, then those with the fewest stocks run out, and the nearest among them."""
    distance = land.distance(land.visited[-1], x)
    return has_negatives(land, x), distance > 0.05, int(np.sum(land.positive & (x == 0))), distance


def _starts(land: Landscape, found: list[Rest], hints: Sequence[np.ndarray]) -> Iterator[tuple[np.ndarray, bool]]:
    """Each with whether it is a state that the modeller would recognise."""
    visited, typical, count = land.visited, land.typical, len(land.typical)
    yield visited[-1], True
    if count <= LARGE or not found:
        yield visited[len(visited) // 2 :].mean(axis=0), False
    if len(land.totals.values):
        yield np.where(np.abs(visited[0]) == np.abs(visited[0]).max(), visited[0], 0.0) * _gathered(land), True
    yield np.zeros(count), not len(land.totals.values)
    if count > LARGE:
        return
    yield visited[0], True
    yield from ((x, False) for x in (*hints, *visited[2 :: max(1, len(visited) // 4)]))
    for present in product((1, 0), repeat=count) if 1 < count <= _MOST_FOR_SUBSETS else ():
        yield land.sizes(visited[-1]) * present, False  # each choice of the species that are present
    yield from ((typical * far, False) for far in (1e3, 1e6, 1e12))
    scatter = np.random.default_rng(0)
    for turn in range(_SCATTERED_STARTS):
        reach = (1, 2, 4)[turn % 3]
        x = (typical, land.sizes(visited[-1]))[turn % 2] * 10 ** scatter.uniform(-reach, reach)
        x *= 10 ** scatter.uniform(-1, 1, count)
        x[scatter.random(count) < (0.4 if turn % 4 == 1 and count > 1 else 0)] = 0  # some of the species are absent
        x[(scatter.random(count) < 0.5) & (~land.positive | (turn % 5 == 4))] *= -1
        yield x, False
    for a, b in list(combinations(found, 2)):  # between two stable states there is often a tipping point
        yield (a.x + b.x) / 2, False


def _gathered(land: Landscape) -> float:
    """What the largest stock is multiplied by when it holds the whole of its total, as before an epidemic."""
    first = land.visited[0]
    largest = np.abs(first).argmax()
    parts = land.totals.weights[:, largest] * first[largest]
    return float(land.totals.values[parts != 0][0] / parts[parts != 0][0]) if parts.any() else 1.0


def _is_known(land: Landscape, x: np.ndarray, found: list[Rest]) -> bool:
    return any(np.all(np.abs(x - y.x) <= 1e-5 * (np.abs(x) + np.abs(y.x)) + 1e-9 * land.typical) for y in found)


def _stands_for_continuum(land: Landscape, x: np.ndarray, found: list[Rest]) -> bool:
    others = [rest.x for rest in found if rest.freedom]
    is_new = len(others) < _MOST_OF_A_CONTINUUM and all(land.distance(x, other) > 1e-3 for other in others)
    return is_new and not has_negatives(land, x) and bool(np.all(np.abs(x) < 1e8 * land.typical))


def _is_new_edge(land: Landscape, rest: Rest, found: list[Rest]) -> bool:
    return rest.is_edge and not has_negatives(land, rest.x) and sum(other.is_edge for other in found) < _MOST_EDGES
