"""How well a least-squares fit pins its parameters down.

Standard errors are the sandwich estimate known as HC2, with Bell and McCaffrey's degrees of freedom. Unlike the
textbook formula they stay right when the noise grows with the series, as it does in most counts.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

_FLAT = 1e-7  # of the largest singular value; derivatives by differences are good to about 1e-9
_INVOLVED = 1e-3


class Linearised:
    """The weighted residuals' derivatives, without the directions in which the fit does not change."""

    def __init__(self, jacobian: np.ndarray) -> None:
        lengths = np.linalg.norm(jacobian, axis=0)
        self.idle = lengths == 0
        lengths[self.idle] = 1.0
        left, singular, right = np.linalg.svd(jacobian / lengths, full_matrices=False)
        kept = singular > _FLAT * singular[0]
        self.basis = left[:, kept]
        self.leverage = (self.basis**2).sum(axis=1)
        self.influence = (right[kept].T / singular[kept]) @ self.basis.T / lengths[:, None]  # of each datum
        flat = np.eye(len(lengths)) - right[kept].T @ right[kept]
        self.entangled = np.abs(flat) > _INVOLVED**2  # pairs that a flat direction moves together
        self.determined = ~self.entangled.diagonal()

    @property
    def freedom(self) -> int:
        return self.basis.shape[0] - self.basis.shape[1]


@dataclass(frozen=True)
class Uncertainty:
    """NaN wherever the data give no answer."""

    standard_errors: np.ndarray
    half_widths: np.ndarray
    correlation: np.ndarray


def uncertainty(linear: Linearised, residuals: np.ndarray, confidence: float) -> Uncertainty:
    with np.errstate(all="ignore"):
        covariance = linear.influence @ linear.influence.T
        spread = np.where(linear.determined, np.sqrt(covariance.diagonal()), np.nan)
        correlation = np.clip(covariance / np.outer(spread, spread), -1, 1)
    errors, half_widths = np.full((2, len(spread)), np.nan)
    if linear.freedom > 0:
        for index in np.flatnonzero(linear.determined):
            errors[index], freedom = _sandwich(linear, linear.influence[index], residuals)
            half_widths[index] = errors[index] * stdtrit(freedom, 0.5 + confidence / 2)
    return Uncertainty(errors, half_widths, correlation)


def _sandwich(linear: Linearised, influence: np.ndarray, residuals: np.ndarray) -> tuple[float, float]:
    """One parameter's standard error, and the degrees of freedom of its t distribution."""
    size = np.abs(influence).max()
    squares, slack = (influence / size) ** 2, 1 - linear.leverage
    # The fit passes through a datum with no slack, which so says nothing of its own noise: it gets the average.
    pinned = slack < 1e-6
    weights = np.where(pinned, 0, squares / np.maximum(slack, 1e-6)) + ~pinned * squares[pinned].sum() / linear.freedom
    crossed = linear.basis.T @ (weights[:, None] * linear.basis)
    freedom = (weights @ slack) ** 2 / (weights**2 @ (2 * slack - 1) + (crossed**2).sum())
    return size * float(np.sqrt(weights @ residuals**2)), float(np.clip(freedom, 1, linear.freedom))
