"""The values of a parameter at which growth reaches 1, or an equilibrium gains or loses its stability."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from flowsim.analysis.dynamics.budget import OutOfTime
from flowsim.analysis.dynamics.landscape import LARGE, Landscape
from flowsim.analysis.dynamics.newton import settle
from flowsim.analysis.dynamics.probe import FAILURES
from flowsim.analysis.dynamics.projection import linear_form
from flowsim.analysis.dynamics.search import Rest, has_negatives, search
from flowsim.analysis.dynamics.spectrum import Spectrum
from flowsim.analysis.dynamics.stability import NoJacobian, jacobian_at, spectrum_of, unjudged

Family = Callable[[float], Landscape]  # the model at each value of the parameter
_INTERVALS = 24
_LONGEST_MOVE = 0.2  # a longer one may have landed on another equilibrium
_MOST_HALVINGS = 300


@dataclass(eq=False)
class Crossing:
    value: float
    event: str  # what happens as the parameter rises through the value
    stocks: dict[str, float] | None = None
    period: float | None = None


@dataclass(eq=False)
class Threshold:
    parameter: str
    low: float
    high: float
    crossings: list[Crossing] = field(default_factory=list)  # those of the equilibrium nearest the run come first

    @property
    def value(self) -> float | None:
        return self.crossings[0].value if self.crossings else None


class _NotLinear(Exception):
    pass


def find_crossings(threshold: Threshold, family: Family, is_linear: bool, work: int) -> list[str]:
    """Adds them to the threshold, and returns notes."""
    low, high = threshold.low, threshold.high
    count = 1 + (_INTERVALS if work < 20 * LARGE else 4)
    grid = (np.geomspace if 0 < 100 * low < high else np.linspace)(low, high, count).tolist()
    try:
        crossings = _growth_crossings(family, grid) if is_linear else None
        for crossing in _stability_crossings(family, grid, work) if crossings is None else crossings:
            if not any(_is_near(crossing.value, other.value, grid) for other in threshold.crossings):
                crossing.value = float(f"{crossing.value:.10g}")
                threshold.crossings.append(crossing)
    except OutOfTime:
        return ["Cut short by the time limit: the search did not cover the whole range."]
    if threshold.crossings:
        return []
    what = "No change in the stability of an equilibrium was found" if crossings is None else "Growth does not cross 1"
    return [f"{what} between {low:g} and {high:g}."]


def _is_near(a: float, b: float, grid: list[float]) -> bool:
    return abs(a - b) <= 1e-5 * abs(a) + 1e-7 * (grid[1] - grid[0])


def _growth_crossings(family: Family, grid: list[float]) -> list[Crossing] | None:
    """None if the model is not linear all through the range."""

    def excess(value: float) -> float:
        land = family(value)
        if (linear := linear_form(land)) is None or land.system.subject.obstacles():
            raise _NotLinear
        spectrum = Spectrum.of(linear.matrix, is_discrete=True)
        return 0.0 if abs(spectrum.margin) < 1e-14 else spectrum.margin

    try:
        excesses = [(value, excess(value)) for value in grid]
        sided = [pair for index, pair in enumerate(excesses) if pair[1] or index in (0, len(grid) - 1)]
        return [
            Crossing(
                brentq(excess, a, b, xtol=1e-13 * (b - a)),
                f"growth {'rises above' if rise > start else 'falls below'} 1",
            )
            for (a, start), (b, rise) in pairwise(sided)
            if start * rise <= 0 and start != rise
        ]
    except (*FAILURES, _NotLinear):
        return None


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


def _stability_crossings(family: Family, grid: list[float], work: int) -> Iterator[Crossing]:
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
            if has_negatives(land, x) or any(land.distance(x, other) < 1e-5 for other in followed[value]):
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
    if has_negatives(land, x) or np.any(np.abs(x) > 1e6 * land.sizes(land.visited[-1])):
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


def _point(family: Family, value: float, near: np.ndarray) -> _Point | None:
    try:
        land = family(value)
        x = settle(land, near, turns=40)
        if x is None or land.system.subject.obstacles():
            return None
        return _Point(value, land, x, spectrum_of(land, jacobian_at(land, x)))
    except (*FAILURES, NoJacobian):
        return None
