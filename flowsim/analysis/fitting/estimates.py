"""What a fit found."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from flowsim.analysis.fitting.observations import Observed


@dataclass(frozen=True)
class Estimate:
    """One parameter. It has no interval if it is on a bound, or if the data do not determine it."""

    value: float
    interval: tuple[float, float] | None
    standard_error: float | None
    range: tuple[float, float]
    bound: str | None  # "low" or "high" if it sits on one
    identifiable: bool


@dataclass(frozen=True, eq=False)
class FittedSeries(Observed):
    fitted: np.ndarray = field(repr=False)

    @property
    def residuals(self) -> np.ndarray:
        return self.values - self.fitted

    @property
    def rmse(self) -> float:
        return _root_mean_square(self.residuals)

    @property
    def r_squared(self) -> float:
        """The share of the observations' variance that the model explains; NaN if they have none."""
        if np.ptp(self.values) == 0:
            return np.nan
        ratio = self.rmse / _root_mean_square(self.values - self.values.mean())
        return 1 - ratio * ratio


@dataclass(frozen=True, eq=False)
class Calibration:
    parameters: dict[str, Estimate]
    series: tuple[FittedSeries, ...]
    correlation: np.ndarray  # between the estimates, in the order of `parameters`
    confidence: float
    noise: str
    runs: int
    failed_runs: int
    notes: tuple[str, ...]


def _root_mean_square(values: np.ndarray) -> float:
    return float(np.hypot.reduce(np.abs(values)) / np.sqrt(len(values)))  # squares could overflow
