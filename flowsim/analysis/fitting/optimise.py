"""The parameters that make one output largest or smallest."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import minimize

from flowsim.analysis.fitting.search import Search, bound_at, bound_note
from flowsim.analysis.sensitivity.experiment import Experiment
from flowsim.analysis.sensitivity.outputs import Outputs, Statistic

_PROFILE_POINTS = 65


@dataclass(frozen=True, eq=False)
class Setting:
    """One parameter's best value."""

    value: float
    range: tuple[float, float]
    bound: str | None  # "low" or "high" if it sits on one
    profile: tuple[np.ndarray, np.ndarray] = field(repr=False)  # values across its range, and the output at each


@dataclass(frozen=True, eq=False)
class Extreme:
    parameters: dict[str, Setting]
    output: str
    goal: str  # "maximize" or "minimize"
    statistic: Statistic
    value: float
    runs: int
    failed_runs: int
    notes: tuple[str, ...]


def optimise(experiment: Experiment, outputs: Outputs, goal: str, population: int | None) -> Extreme:
    sign, name = -1.0 if goal == "maximize" else 1.0, outputs.columns[0]

    def output(points: np.ndarray) -> np.ndarray:
        return experiment.measure(points, outputs.recording, outputs.read)[:, 0]

    search = Search(experiment, lambda points: sign * output(points), population)
    place = search.settle(_polish(search, search.explore(tolerance=1e-4)[0]))
    point = search.space.values(place)
    best = float(output(point[None])[0])
    parameters, notes = {}, []
    for index, factor in enumerate(experiment.factors):
        places = np.tile(place, (_PROFILE_POINTS + 1, 1))
        places[:, index] = np.sort([*np.linspace(0, 1, _PROFILE_POINTS), place[index]])
        points = search.space.values(places)
        profile = output(points)
        as_good = points[np.abs(profile - best) <= 1e-12 * abs(best), index]
        idle = len(as_good) == len(points)
        bound = None if idle else bound_at(place[index])
        if idle:
            notes.append(f"{factor.name} makes no difference to {name} here.")
        elif len(set(as_good)) > 2:
            notes.append(
                f"{factor.name} does just as well at other values, from {as_good[0]:.6g} to {as_good[-1]:.6g}."
            )
        elif bound:
            notes.append(bound_note(factor, bound))
        setting = Setting(float(point[index]), (factor.low, factor.high), bound, (points[:, index], profile))
        parameters[factor.name] = setting
    notes += search.notes()
    return Extreme(parameters, name, goal, outputs.statistic, best, experiment.runs, experiment.failed, tuple(notes))


def _polish(search: Search, start: np.ndarray) -> np.ndarray:
    """Nelder and Mead's simplex needs no derivatives, which an optimum at a threshold does not have."""
    simplex = np.vstack([start, start + np.diag(np.where(start < 0.5, 1e-3, -1e-3))])
    options = {"initial_simplex": simplex, "xatol": 1e-10, "fatol": np.inf, "maxfev": 200 * len(start)}
    bounds = [(0, 1)] * len(start)
    with np.errstate(all="ignore"):
        return minimize(
            lambda place: search.costs(place[None])[0], start, method="Nelder-Mead", bounds=bounds, options=options
        ).x
