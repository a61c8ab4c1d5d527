"""Following equilibria as a parameter moves, to where they end or their stability changes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from flowsim.analysis.dynamics.budget import OutOfTime
from flowsim.analysis.dynamics.continua import Rest
from flowsim.analysis.dynamics.landscape import Landscape
from flowsim.analysis.dynamics.newton import settle
from flowsim.analysis.dynamics.probe import FAILURES
from flowsim.analysis.dynamics.search import has_negatives, search
from flowsim.analysis.dynamics.spectrum import Spectrum
from flowsim.analysis.dynamics.stability import spectrum_of, unjudged
from flowsim.analysis.dynamics.switches import NoJacobian, slope_at

Family = Callable[[float], Landscape]  # the model at each value of the parameter
_LONGEST_MOVE = 0.2  # a longer one may have landed on another equilibrium
_MOST_HALVINGS = 300


@dataclass(eq=False)
class Crossing:
    value: float
    event: str  # what happens as the parameter rises through the value
    stocks: dict[str, float] | None = None
    period: float | None = None


@dataclass(eq=False)
class _Point:
    """An equilibrium at one value of the parameter."""

    value: float
    land: Landscape
    x: np.ndarray
    spectrum: Spectrum

    @property
    def is_unstable(self) -> bool:
        return self.spectrum.margin > 10 * self.spectrum.noise


def stability_crossings(family: Family, grid: list[float], work: int) -> Iterator[Crossing]:
    """Follow each equilibrium of the middle and of the two ends of the range, for as long as it lasts."""
    followed: dict[float, list[np.ndarray]] = {value: [] for value in grid}
    for index in (len(grid) // 2, 0, len(grid) - 1):
        value = grid[index]
        try:
            land = family(value)
        except FAILURES:
            continue
        found = search(land, 4 * work)
        if found.cut_short:
            raise OutOfTime
        continuum = [rest.x for rest in found.found if rest.freedom]  # of these, only the one near the start matters
        nearest = sorted(continuum, key=lambda x: land.distance(land.system.initial, x))[:1]
        for x in [rest.x for rest in found.found if not rest.freedom] + nearest:
            if _is_out_of_reach(land, x) or any(land.distance(x, other) < 1e-5 for other in followed[value]):
                continue
            if start := _point(family, value, x):
                yield from _follow(family, start, grid[index + 1 :], followed)
                yield from _follow(family, start, grid[:index][::-1], followed)


def _follow(family: Family, here: _Point, goals: list[float], followed: dict[float, list]) -> Iterator[Crossing]:
    """Step towards each goal, and halve the step at any change until the change is pinned down."""
    halvings = 0
    for goal in goals:
        stride = goal - here.value
        shortest = 1e-11 * (abs(stride) + abs(goal))
        while here.value != goal:
            there = _point(family, goal if abs(goal - here.value) <= abs(stride) else here.value + stride, here.x)
            if there and here.land.distance(here.x, there.x) > _LONGEST_MOVE:
                there = None
            if there and there.is_unstable == here.is_unstable:
                here, stride = there, stride * 1.25
            elif abs(stride) > shortest:
                stride, halvings = stride / 2, halvings + 1
                if halvings > _MOST_HALVINGS:
                    return
            else:
                yield from _event(family, here, there, stride)
                if there is None:
                    return
                here, stride = there, goal - there.value
        followed[goal].append(here.x)


def _event(family: Family, here: _Point, there: _Point | None, stride: float) -> Iterator[Crossing]:
    land, spectrum = here.land, here.spectrum
    x = np.where(np.abs(here.x) < 1e-6 * land.typical, 0.0, here.x)
    if _is_out_of_reach(land, x) or np.any(np.abs(x) > 1e6 * land.sizes(land.visited[-1])):
        return
    stocks = unjudged(land, Rest(x, 0)).stocks
    if there:
        event = "an equilibrium becomes " + ("stable" if here.is_unstable == (stride > 0) else "unstable")
        leading = Spectrum(spectrum.values[:1], spectrum.is_discrete, spectrum.noise)
        yield Crossing(here.value, event, stocks, leading.period(land.system.subject.plan.clock.step))
    elif not here.is_unstable:
        ahead = _point(family, here.value + 1e6 * stride, here.x)
        if ahead is None or ahead.is_unstable or land.distance(here.x, ahead.x) > _LONGEST_MOVE:
            yield Crossing(here.value, f"a stable equilibrium {'ends' if stride > 0 else 'begins'}", stocks)


def _is_out_of_reach(land: Landscape, x: np.ndarray) -> bool:
    """Whether it has negative stocks that were never so in the run, and that would not go on falling from 0."""
    if not has_negatives(land, x):
        return False
    negative = land.positive & (x < 0)
    try:
        return not np.all(land.system.change(np.where(negative, 0.0, x))[negative] < 0)
    except FAILURES:
        return True


def _point(family: Family, value: float, near: np.ndarray) -> _Point | None:
    try:
        land = family(value)
        x = settle(land, near, turns=40)
        if x is None or land.system.subject.obstacles():
            return None
        return _Point(value, land, x, spectrum_of(land, slope_at(land, x).jacobian))
    except (*FAILURES, NoJacobian):
        return None
