"""Conditions, limits and corners in tables: where a model changes from one formula to another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from flowsim.analysis.dynamics.dual import Switch, Watch
from flowsim.analysis.dynamics.landscape import LARGE, Landscape
from flowsim.analysis.dynamics.newton import is_at_rest
from flowsim.analysis.dynamics.probe import FAILURES, some_of
from flowsim.analysis.dynamics.system import Local, split

_MOST_TIES = 6
_STEPS_WATCHED = 24

_Condition = tuple[str, int]  # an element, and which of its conditions


class NoJacobian(Exception):
    """Its text says why."""


class AtSwitch(NoJacobian):
    def __init__(self, ties: Sequence[Switch]) -> None:
        places = some_of(sorted({switch.place for switch in ties} - {""}))
        where = f", in {places}" if places else ""
        super().__init__(f"a switch (a condition, a limit or a corner in a table) sits at the equilibrium{where}")


@dataclass(eq=False)
class Slope:
    jacobian: np.ndarray
    below_zero: np.ndarray | None = None  # another one, that holds once the stocks that are 0 are pushed below it
    ties: Sequence[Switch] = ()


def slope_at(land: Landscape, x: np.ndarray) -> Slope:
    """Where a switch sits at the point, there is a Jacobian only if all sides of the switch agree on it."""
    local = land.system.local(x, Watch(x))
    if local.limited:
        raise NoJacobian("a non-negative stock holds its outflow back here, which is a switch at the equilibrium")
    if local.watch.lost:
        raise NoJacobian("a stock goes through a function that has no derivative here")
    if local.watch.rounds:
        raise NoJacobian("a stock goes through rounding, so its derivatives do not say what a push of any size does")
    if not land.totals.hold_at(local):
        raise NoJacobian("the totals that are conserved along the run are not conserved here")
    ties = _ties(local)
    slope = _agreed_slope(land, x, ties) if ties else Slope(jacobian_of(land, local))
    if not np.isfinite(slope.jacobian).all():
        raise NoJacobian("a derivative is infinite here")
    return slope


def jacobian_of(land: Landscape, local: Local) -> np.ndarray:
    """That of a step if the model is discrete, and otherwise of the rates."""
    return local.jacobian + np.eye(len(local.change)) * land.system.subject.is_discrete


def sides_of(land: Landscape, x: np.ndarray) -> list[Local]:
    """The model just beside the point, on each side of any switch that sits there."""
    local = land.system.local(x, Watch(x))
    ties = _ties(local)
    return [land.system.local(x, Watch(x, lean)) for lean in _leans(land, x, ties)] if ties else [local]


def hovering(land: Landscape) -> tuple[str, list[np.ndarray]]:
    """Where the run, carried on, keeps flipping a condition, and the points on those switches nearest its end."""
    system, x = land.system, land.visited[-1]
    flips, points = Counter[_Condition](), {}
    before: dict[_Condition, bool] = {}
    with suppress(*FAILURES):
        for _ in range(_STEPS_WATCHED if len(x) <= LARGE else 0):
            switches = system.local(x, Watch(x)).watch.switches
            if not (conditions := [one for one in switches if one.jumps and one.gap.slope.any()]):
                break
            met = Counter[str]()
            for switch in conditions:
                met[switch.place] += 1
                key, gap = (switch.place, met[switch.place]), switch.gap
                flips[key] += before.get(key, gap.value > 0) != (gap.value > 0)
                before[key], points[key] = gap.value > 0, x - gap.value * gap.slope / (gap.slope @ gap.slope)
            x = split(system.step(x.tolist(), euler=True), 0)[0]
    busy = [key for key, count in flips.items() if count >= 2]
    return some_of(sorted({place for place, _ in busy})), [points[key] for key in busy[:_MOST_TIES]]


def _agreed_slope(land: Landscape, x: np.ndarray, ties: list[Switch]) -> Slope:
    if any(switch.jumps and not switch.gap.slope.any() for switch in ties):
        raise AtSwitch(ties)
    try:
        first, *others = sides_of(land, x)
    except FAILURES:
        raise AtSwitch(ties) from None
    if not all(is_at_rest(land, x, side) and _agree(first, side) for side in (first, *others)):
        raise AtSwitch(ties)
    slope = Slope(jacobian_of(land, first), ties=ties)
    if (unguarded := land.positive & ~land.floored & (x == 0)).any():
        with suppress(*FAILURES):
            below = land.system.local(x, Watch(x, np.where(unguarded, -1, 1) * _generic(land, x)))
            if np.isfinite(below.jacobian).all() and not _agree(first, below):
                slope.below_zero = jacobian_of(land, below)
    return slope


def _agree(a: Local, b: Local) -> bool:
    return not np.any(np.abs(a.jacobian - b.jacobian) > 1e-9 * np.abs(a.jacobian).max(axis=1, keepdims=True))


def _ties(local: Local) -> list[Switch]:
    return [switch for switch in local.watch.switches if switch.tied]


def _generic(land: Landscape, x: np.ndarray) -> np.ndarray:
    """A direction in which every stock rises, and that no switch is likely to run along."""
    return land.sizes(x) * np.random.default_rng(0).uniform(0.5, 1.5, len(x))


def _leans(land: Landscape, x: np.ndarray, ties: list[Switch]) -> list[np.ndarray]:
    """Directions to both sides of each switch. A stock that is never negative can only rise from 0."""
    normals = np.unique([np.nan_to_num(switch.gap.slope) for switch in ties], axis=0)
    upwards, generic = land.positive & (x == 0), _generic(land, x)
    two_sided = [normal for normal in normals if normal[~upwards].any() or normal.min() < 0 < normal.max()]
    leans = [generic, np.where(upwards, generic, -generic)] if two_sided else [generic]
    for normal in two_sided[:: max(1, len(two_sided) // _MOST_TIES)]:
        for way in (np.sign(normal), -np.sign(normal)):
            leans.append(generic * (np.where(upwards, way.clip(0), way) + 1e-9))
    return leans
