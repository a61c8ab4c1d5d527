"""The values of a parameter at which growth reaches 1, or an equilibrium gains or loses its stability."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from flowsim.analysis.dynamics.budget import OutOfTime
from flowsim.analysis.dynamics.continuation import Crossing, Family, stability_crossings
from flowsim.analysis.dynamics.landscape import LARGE
from flowsim.analysis.dynamics.probe import FAILURES
from flowsim.analysis.dynamics.projection import linear_form
from flowsim.analysis.dynamics.spectrum import Spectrum
from flowsim.analysis.dynamics.stability import spectrum_of

_INTERVALS = 24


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
        crossings = _linear_crossings(family, grid) if is_linear else None
        for crossing in stability_crossings(family, grid, work) if crossings is None else crossings:
            if not any(_is_near(crossing.value, other.value, grid) for other in threshold.crossings):
                is_zero = low <= 0 <= high and abs(crossing.value) < 1e-9 * (grid[1] - grid[0])
                crossing.value = 0.0 if is_zero else float(f"{crossing.value:.{8 if crossings is None else 10}g}")
                threshold.crossings.append(crossing)
    except OutOfTime:
        return ["Cut short by the time limit: the search did not cover the whole range."]
    if threshold.crossings:
        return []
    what = "No change in the stability of an equilibrium was found" if crossings is None else "Growth does not cross 1"
    return [f"{what} between {low:g} and {high:g}."]


def _is_near(a: float, b: float, grid: list[float]) -> bool:
    return abs(a - b) <= 1e-5 * abs(a) + 1e-7 * (grid[1] - grid[0])


def _linear_crossings(family: Family, grid: list[float]) -> list[Crossing] | None:
    """None if the model is not linear all through the range."""

    @cache
    def spectra(value: float) -> tuple[Spectrum, Spectrum | None]:
        """Of one step, and of the rates where the steps are not the model. A coarse step sets the two apart."""
        land = family(value)
        subject = land.system.subject
        if (linear := linear_form(land)) is None or subject.obstacles():
            raise _NotLinear
        of_step = Spectrum.of(linear.matrix, is_discrete=True)
        if subject.is_discrete or subject.may_be_discrete or len(land.typical) > LARGE:
            return of_step, None
        return of_step, spectrum_of(land, land.system.local(land.typical).jacobian)

    try:
        growth = _zeros(lambda value: spectra(value)[0], grid, "growth rises above 1", "growth falls below 1")
        stability = _zeros(lambda value: spectra(value)[1], grid, "the model turns unstable", "the model turns stable")
    except (*FAILURES, _NotLinear):
        return None
    apart = [one for one in stability if not any(_is_near(one.value, other.value, grid) for other in growth)]
    return apart + growth


def _zeros(spectrum_at: Callable[[float], Spectrum | None], grid: list[float], up: str, down: str) -> list[Crossing]:
    def excess(value: float) -> float:
        spectrum = spectrum_at(value)
        return spectrum.margin if spectrum and 1e-14 <= abs(spectrum.margin) < math.inf else 0.0

    excesses = [(value, excess(value)) for value in grid]
    sided = [pair for index, pair in enumerate(excesses) if pair[1] or index in (0, len(grid) - 1)]
    return [
        Crossing(brentq(excess, a, b, xtol=1e-13 * (b - a)), up if rise > start else down)
        for (a, start), (b, rise) in pairwise(sided)
        if start * rise <= 0 and start != rise
    ]
