"""The figures of a cohort life table."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from flowsim.analysis.lifetable.figures import Figures
from flowsim.analysis.lifetable.schedule import Schedule


class Cohort:
    """Births at an age happen as it is reached. A figure that does not exist is NaN."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.name = schedule, schedule.name
        self.age, self.survivorship = schedule.age, schedule.survivorship
        self.fecundity = np.full(len(self.age), np.nan) if schedule.fecundity is None else schedule.fecundity
        self._offspring = self.survivorship * self.fecundity
        self._next_survivorship = np.append(self.survivorship[1:], 0)
        self._widths = np.append(np.diff(self.age), self.age[-1] - self.age[-2])

    @cached_property
    def r(self) -> float:
        """The root of the Euler–Lotka equation, Σ exp(−r·x)·l(x)·b(x) = 1."""
        later = (self.age > 0) & (self._offspring > 0)
        remainder = 1 - self._offspring[self.age == 0].sum()
        if not later.any() or remainder <= 0:
            return math.nan
        age, logs = self.age[later], np.log(self._offspring[later]) - math.log(remainder)
        # The logarithm of the sum is convex and falling, so Newton's method converges from anywhere.
        rate = 0.0
        for _ in range(200):
            total = np.logaddexp.reduce(logs - rate * age)
            step = total / (np.exp(logs - rate * age - total) @ age)
            rate += step
            if abs(step) <= 1e-16 * abs(rate):
                break
        return float(rate)

    @property
    def notes(self) -> list[str]:
        notes = list(self.schedule.notes)
        if self.schedule.fecundity is None:
            notes.append("Found no column of fecundity, so there is no R0 or growth rate. Name one with --fecundity.")
        elif math.isnan(self.r):
            reason = "newborns replace themselves at age 0" if self._offspring[0] >= 1 else "none breed after age 0"
            notes.append(f"There is no Euler–Lotka growth rate: {reason}.")
        return notes

    def figures(self) -> Figures:
        with np.errstate(all="ignore"):
            net_rate = self._offspring.sum()
            generation = self._offspring @ self.age / net_rate
            approximate = np.log(net_rate) / generation if generation > 0 else math.nan
            years_lived = self._widths @ (self.survivorship + self._next_survivorship) / 2
            return Figures(
                name=self.name,
                columns=dict(self.schedule.columns),
                notes=tuple(self.notes),
                R0=float(net_rate),
                generation_time=float(generation),
                life_expectancy=float(years_lived / self.survivorship[0]),
                r_approximate=float(approximate),
                r=self.r,
                lambda_=float(np.exp(self.r)),
                age=self.age,
                survivorship=self.survivorship,
                survival=self._next_survivorship / self.survivorship,
                deaths=(self.survivorship - self._next_survivorship) * self.schedule.cohort,
                fecundity=self.fecundity,
                reproductive_value=self._reproductive_value(approximate),
                reproductive_value_exact=self._reproductive_value(self.r),
                stable_distribution=stable_shares(self.age, self.survivorship * self._widths, self.r),
            )

    def _reproductive_value(self, rate: float) -> np.ndarray:
        """Offspring still to come after each age, discounted by growth. In logarithms, as exp(r·x) may overflow."""
        discounted = np.log(self._offspring) - rate * self.age
        to_come = np.append(np.logaddexp.accumulate(discounted[::-1])[::-1][1:], -np.inf)
        return np.exp(to_come + rate * self.age - np.log(self.survivorship))


def stable_shares(age: np.ndarray, weight: np.ndarray, rate: float) -> np.ndarray:
    with np.errstate(all="ignore"):
        logs = np.log(weight) - rate * age
        return np.exp(logs - np.logaddexp.reduce(logs))
