"""Whether an equilibrium stands alone, or among others as where a non-negative flow has stopped."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from flowsim.analysis.dynamics.landscape import Landscape
from flowsim.analysis.dynamics.newton import is_at_rest, settle
from flowsim.analysis.dynamics.probe import FAILURES
from flowsim.analysis.dynamics.switches import sides_of

_HALVINGS = 26


@dataclass(eq=False)
class Rest:
    """A point at which nothing changes."""

    x: np.ndarray
    freedom: int  # 0 if it is isolated, 1 if it lies on a line of equilibria, and so on
    is_edge: bool = False  # a switch here ends the continuum


def edge_between(land: Landscape, start: np.ndarray, x: np.ndarray) -> np.ndarray | None:
    """Newton's method may overshoot into a region in which nothing changes. This is where it entered."""

    def rests(point: np.ndarray) -> bool:
        return is_at_rest(land, point, land.system.local(point))

    with suppress(*FAILURES):
        if rests(x + 1e-7 * (start - x)) and not rests(start):
            for _ in range(_HALVINGS):
                middle = (start + x) / 2
                start, x = (start, middle) if rests(middle) else (middle, x)
            return settle(land, start)
    return None


def rest_at(land: Landscape, x: np.ndarray) -> Rest:
    try:
        sides = sides_of(land, x)[:2]
    except FAILURES:
        sides = [land.system.local(x)]
    freedoms = [_freedom(land, x, side.jacobian) for side in sides]
    return Rest(x, max(freedoms), is_edge=min(freedoms) == 0 < max(freedoms))


def _freedom(land: Landscape, x: np.ndarray, jacobian: np.ndarray) -> int:
    """In how many directions the Jacobian is flat, if a move along them does lead to other equilibria."""
    free = land.totals.free
    sizes = land.sizes(x)[free]
    matrix = np.nan_to_num(land.totals.reduced(jacobian), posinf=1e100, neginf=-1e100) * sizes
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
