"""Looking for equilibria from many starts. No search can promise to find them all."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, islice

import numpy as np
from scipy import linalg

from flowsim.analysis.dynamics.budget import OutOfTime
from flowsim.analysis.dynamics.landscape import LARGE, Landscape
from flowsim.analysis.dynamics.newton import settle

_MOST_STARTS, _FEWEST_STARTS = 120, 6
_WORK = 25_000  # starts × the work of one evaluation
_MOST_OF_A_CONTINUUM = 2


@dataclass(eq=False)
class Rest:
    """A point at which nothing changes."""

    x: np.ndarray
    freedom: int  # 0 if it is isolated, 1 if it lies on a line of equilibria, and so on


@dataclass(eq=False)
class Search:
    found: list[Rest] = field(default_factory=list)
    starts: int = 0
    cut_short: bool = False


def search(land: Landscape, work: int, is_linear: bool = False) -> Search:
    outcome = Search()
    most = min(_MOST_STARTS, max(_FEWEST_STARTS, _WORK // (work + 1)))
    try:
        for start, is_natural in islice(_starts(land, outcome.found, most), most):
            x = settle(land, start)
            outcome.starts += 1
            if x is None or any(_is_same(land, x, other.x) for other in outcome.found):
                continue
            rest = Rest(x, _freedom(land, x))
            if not rest.freedom or (is_natural and _stands_for_continuum(land, x, outcome.found)):
                outcome.found.append(rest)
            if is_linear and not rest.freedom:
                break
    except OutOfTime:
        outcome.cut_short = True
    outcome.found.sort(key=lambda rest: (has_negatives(land, rest.x), land.distance(land.visited[-1], rest.x)))
    return outcome


def has_negatives(land: Landscape, x: np.ndarray) -> bool:
    """Whether it lies where the run suggests that the model has no meaning."""
    return bool(np.any(x[land.positive] < 0))


def _starts(land: Landscape, found: list[Rest], most: int) -> Iterator[tuple[np.ndarray, bool]]:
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
    yield from ((x, False) for x in visited[2 :: max(1, len(visited) // 4)])
    scatter = np.random.default_rng(0)
    for turn in range(most * 3 // 4):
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


def _is_same(land: Landscape, a: np.ndarray, b: np.ndarray) -> bool:
    return bool(np.all(np.abs(a - b) <= 1e-5 * (np.abs(a) + np.abs(b)) + 1e-9 * land.typical))


def _stands_for_continuum(land: Landscape, x: np.ndarray, found: list[Rest]) -> bool:
    others = [rest.x for rest in found if rest.freedom]
    is_new = len(others) < _MOST_OF_A_CONTINUUM and all(land.distance(x, other) > 1e-3 for other in others)
    return is_new and not has_negatives(land, x) and bool(np.all(np.abs(x) < 1e8 * land.typical))


def _freedom(land: Landscape, x: np.ndarray) -> int:
    """In how many directions the Jacobian is flat, if a move along them does lead to other equilibria."""
    free = land.totals.free
    sizes = land.sizes(x)[free]
    matrix = np.nan_to_num(land.totals.reduced(land.system.local(x).jacobian), posinf=1e100, neginf=-1e100) * sizes
    if not len(free):
        return 0
    matrix /= np.abs(matrix).max(axis=1, keepdims=True).clip(1e-300)
    if np.linalg.cond(matrix, 1) < 1e10:
        return 0
    flat = linalg.null_space(matrix, rcond=1e-10)
    for way in (1, -1) if flat.size else ():
        move = land.totals.completed(way * flat.sum(axis=1) * sizes)
        move *= 1e-3 / np.max(np.abs(move) / land.sizes(x))
        other = settle(land, x + move)
        if other is not None and 2e-4 < land.distance(x, other) < 5e-3:
            return flat.shape[1]
    return 0
