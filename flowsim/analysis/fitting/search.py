"""The global search that fitting and optimising share. It works in the unit cube, a whole population at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import OptimizeResult, differential_evolution
from scipy.stats import qmc

from flowsim.analysis.sensitivity.experiment import Experiment, check_size, whole_number
from flowsim.analysis.sensitivity.factors import Factor

Cost = Callable[[np.ndarray], np.ndarray]  # from points (runs, factors) to a cost for each; not finite where one failed

_GENERATIONS = 400
_SCOUTS_PER_MEMBER = 8
_WIDE = 100  # a range whose ends are in this ratio is searched by its logarithm
_NEAR_A_BOUND = 1e-4


class Space:
    """Turns places in the unit cube into the factors' values."""

    def __init__(self, factors: Sequence[Factor]) -> None:
        self.low, self.high = np.array([(factor.low, factor.high) for factor in factors]).T
        self._logarithmic = (self.low > 0) & (self.high >= _WIDE * self.low)
        self._origin = self._warp(self.low)
        self._length = self._warp(self.high) - self._origin
        own = np.clip([factor.baseline for factor in factors], self.low, self.high)
        self.start = np.clip((self._warp(own) - self._origin) / self._length, 0, 1)

    def values(self, places: np.ndarray) -> np.ndarray:
        warped = self._origin + places * self._length
        values = np.where(self._logarithmic, np.exp(np.where(self._logarithmic, warped, 0)), warped)
        return np.where(places <= 0, self.low, np.where(places >= 1, self.high, np.clip(values, self.low, self.high)))

    def slopes(self, place: np.ndarray) -> np.ndarray:
        """How fast each value changes with its place."""
        return self._length * np.where(self._logarithmic, self.values(place), 1.0)

    def _warp(self, values: np.ndarray) -> np.ndarray:
        return np.where(self._logarithmic, np.log(np.where(self._logarithmic, values, 1)), values)


class Search:
    """Differential evolution, started from the best of a wider sample."""

    def __init__(self, experiment: Experiment, cost: Cost, population: int | None) -> None:
        self.experiment, self.space = experiment, Space(experiment.factors)
        self._cost = cost
        default = max(32, 16 * len(experiment.factors))
        self._population = default if population is None else whole_number(population, "population", least=5)
        check_size(self._population * _SCOUTS_PER_MEMBER**2 * len(experiment.factors))
        self.converged = True

    def costs(self, places: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            costs = self._cost(self.space.values(places))
        return np.where(np.isfinite(costs), costs, np.inf)

    def explore(self, tolerance: float) -> np.ndarray:
        """Places to polish from: the best that evolution found, then the best of the first sample.

        Evolution ends when its costs differ by less than `tolerance` times what they did at first.
        """
        random = np.random.default_rng(self.experiment.seed.number)
        scouts, costs = self._scout(random)
        members = scouts[: self._population]
        working = costs[: self._population][np.isfinite(costs[: self._population])]
        # The lower quartile, since costs can span hundreds of orders of magnitude.
        spread = np.quantile(working, 0.25) - working[0] or working[-1] - working[0]

        def report(intermediate_result: OptimizeResult) -> None:
            if self.experiment.pulse:
                narrowed = np.log(np.std(intermediate_result.population_energies) / spread) / np.log(tolerance)
                self.experiment.pulse(min(1.0, np.fmax(narrowed, intermediate_result.nit / _GENERATIONS)))

        with np.errstate(all="ignore"):
            found = differential_evolution(
                lambda places: self.costs(places.T),
                [(0, 1)] * members.shape[1],
                strategy="rand1bin",
                maxiter=_GENERATIONS,
                init=members,
                recombination=0.9,
                mutation=(0.4, 0.9),
                tol=0,
                atol=tolerance * spread,
                rng=random,
                callback=report,
                polish=False,
                vectorized=True,
                updating="deferred",
            )
        self.converged = bool(found.success)
        return np.vstack([found.x, members[: min(3, len(working))]])

    def settle(self, place: np.ndarray) -> np.ndarray:
        """Where it costs nothing, move a factor back to the model's own value, or onto the bound that it is near."""
        best = self.costs(place[None])[0]
        for index, share in enumerate(place):
            targets = [self.space.start[index], *(end for end in (0, 1) if abs(share - end) < _NEAR_A_BOUND)]
            moved = np.tile(place, (len(targets), 1))
            moved[:, index] = targets
            free = self.costs(moved) <= best + 1e-12 * abs(best)
            if free.any():
                place = moved[free.argmax()]
        return place

    def _scout(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """An even sample and the model's own values, best first. A larger one follows if hardly any of them run."""
        places = self.space.start[None]
        costs = self.costs(places)
        for count in (_SCOUTS_PER_MEMBER * self._population, _SCOUTS_PER_MEMBER**2 * self._population):
            sample = qmc.Sobol(places.shape[1], rng=random).random_base2((count - 1).bit_length())
            places, costs = np.vstack([places, sample]), np.append(costs, self.costs(sample))
            if np.isfinite(costs).sum() >= 5:
                break
        if not np.isfinite(costs).any():
            cause = "failed" if self.experiment.failed == self.experiment.runs else "is too far off to be judged"
            raise self.experiment.hopeless(f"every run within these ranges {cause}")
        order = np.argsort(costs, kind="stable")
        return places[order], costs[order]

    def notes(self) -> list[str]:
        notes = self.experiment.notes("The search went round them.")
        if not self.converged:
            notes.append(
                f"The search had not settled after {_GENERATIONS} generations, so better values may exist."
                " Narrow the ranges, or see whether another --seed agrees."
            )
        return notes


def bound_at(share: float) -> str | None:
    return "low" if share < 1e-10 else "high" if share > 1 - 1e-10 else None


def bound_note(factor: Factor, bound: str) -> str:
    side, value = ("lower", factor.low) if bound == "low" else ("upper", factor.high)
    return f"{factor.name} sits on its {side} bound, {value:.6g}: a better value may lie beyond it."
