"""The differences between runs and observations, weighted so that every series counts by how precise it is."""

from __future__ import annotations

import numpy as np

from flowsim.analysis.fitting.observations import Observations
from flowsim.analysis.fitting.uncertainty import Linearised
from flowsim.analysis.sensitivity.experiment import Experiment
from flowsim.errors import FlowsimError

NOISES = ("additive", "proportional")
_STEP = 1e-5  # relative; about the best for central differences
_FAINT, _ROUNDING = 1e-9, 1e-13  # changes in a series, as shares of its size
_ENOUGH_FREEDOM = 4  # for a series to estimate its own noise
_MOST_TRUST = 1e3  # how many times more precise than the others a series may count as


class Residuals:
    def __init__(self, experiment: Experiment, observations: Observations, noise: str) -> None:
        self.experiment, self.observations, self.logarithmic = experiment, observations, _is_proportional(noise)
        for one in observations.series if self.logarithmic else ():
            if (one.values <= 0).any():
                at = int((one.values <= 0).argmax())
                cause = f"{one.name} is {one.values[at]:g} at time {one.time[at]:.12g}"
                raise FlowsimError(f"proportional noise needs observations above 0, and {cause}")
        self.observed = self._transformed(observations.values)
        self._scales, self._sizes = np.ones((2, len(self.observed)))
        for part in () if self.logarithmic else observations.parts:
            size = np.abs(self.observed[part]).max() or 1.0
            spread = (self.observed[part] / size).std()
            self._scales[part], self._sizes[part] = size * (spread if spread > 1e-12 else 1.0), size
        self.weights = 1 / self._scales

    def predicted(self, points: np.ndarray) -> np.ndarray:
        return self.experiment.measure(points, self.observations.sampler.recording, self.observations.predicted)

    def at(self, points: np.ndarray) -> np.ndarray:
        """(runs, observations), with NaN for a run that failed."""
        return (self._transformed(self.predicted(points)) - self.observed) * self.weights

    def cost(self, points: np.ndarray) -> np.ndarray:
        return self.experiment.measure(
            points,
            self.observations.sampler.recording,
            lambda table: self._sum_of_squares(self.observations.predicted(table))[:, None],
        )[:, 0]

    def jacobian(self, point: np.ndarray) -> np.ndarray:
        """By central differences, all in one batch; one-sided at a bound or beside a run that fails."""
        low, high = np.array([(factor.low, factor.high) for factor in self.experiment.factors]).T
        steps = _STEP * np.maximum(np.abs(point), 1e-6 * (high - low))
        slopes, change = self._differences(point, steps, low, high)
        if (faint := change < _FAINT).any():  # a value near 0 needs a step that suits its range instead
            slopes, change = self._differences(point, np.maximum(steps, faint * _STEP * (high - low)), low, high)
        return np.where(change > _ROUNDING, slopes.T, 0) * self.weights[:, None]

    def reweigh(self, point: np.ndarray) -> float:
        """Weigh each series by the scatter that the fit leaves in it. Returns how far the weights moved."""
        squares = (self.at(point[None])[0] / self.weights / self._scales) ** 2
        slack = 1 - Linearised(self.jacobian(point)).leverage
        if slack.sum() < _ENOUGH_FREEDOM or squares.mean() < _FAINT**2:
            return 0.0
        pooled, variances = squares.sum() / slack.sum(), np.ones(len(squares))
        for part in self.observations.parts:
            if slack[part].sum() >= _ENOUGH_FREEDOM:
                variances[part] = max(squares[part].sum() / slack[part].sum() / pooled, _MOST_TRUST**-2)
        before, self.weights = self.weights, 1 / (self._scales * np.sqrt(variances))
        return float(np.ptp(np.log(self.weights / before)))

    def _differences(
        self, point: np.ndarray, steps: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each factor's slopes, and the largest relative change that its step made."""
        count = len(point)
        points = np.clip(np.vstack([point + np.diag(steps), point - np.diag(steps), point]), low, high)
        values = self._transformed(self.predicted(points))
        failed = ~np.isfinite(values).all(axis=1)
        points[failed], values[failed] = point, values[-1]
        rise, run = values[:count] - values[count:-1], (points[:count] - points[count:-1]).diagonal()
        return rise / np.where(run > 0, run, 1)[:, None], np.abs(rise / self._sizes).max(axis=1)

    def _sum_of_squares(self, predicted: np.ndarray) -> np.ndarray:
        return (((self._transformed(predicted) - self.observed) * self.weights) ** 2).sum(axis=1)

    def _transformed(self, values: np.ndarray) -> np.ndarray:
        return np.log(np.maximum(values, np.finfo(float).tiny)) if self.logarithmic else values


def _is_proportional(noise: str) -> bool:
    word = str(noise).strip().lower()
    if word not in NOISES:
        raise FlowsimError(f'there is no kind of noise "{noise}"', hint=f"Choose {' or '.join(NOISES)}.")
    return word == "proportional"
