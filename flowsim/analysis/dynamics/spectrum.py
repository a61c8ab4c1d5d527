"""Eigenvalues, and what they say by the unit circle or by the half plane."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg


@dataclass(eq=False)
class Spectrum:
    values: np.ndarray  # the one that grows fastest first
    is_discrete: bool
    noise: float  # rounding alone can move them this far

    @staticmethod
    def of(matrix: np.ndarray, is_discrete: bool) -> Spectrum:
        """`matrix` is the Jacobian of a step if the model is discrete, and otherwise of the rates."""
        values = linalg.eigvals(matrix) if len(matrix) else np.empty(0, dtype=complex)
        size = np.abs(linalg.matrix_balance(matrix, permute=False)[0]).max() if len(matrix) else 0.0
        growth = np.abs(values) if is_discrete else values.real
        order = np.lexsort((-values.imag, -values.real, -(growth / (np.abs(values).max(initial=0) or 1)).round(11)))
        return Spectrum(values[order], is_discrete, 1e-12 * len(matrix) * float(size))

    @property
    def margins(self) -> np.ndarray:
        """Above 0 for a mode that grows, and below 0 for one that dies away."""
        return np.abs(self.values) - 1 if self.is_discrete else self.values.real

    @property
    def margin(self) -> float:
        return float(self.margins.max(initial=-math.inf))

    def period(self, step: float) -> float | None:
        """That of the oscillation which lasts longest. Rounding splits a repeated real root into a near-real pair."""
        if self.is_discrete:
            turns = np.abs(np.angle(self.values)) / step
            oscillates = (np.abs(self.values) > 1e-3) & (np.abs(self.values.imag) > 1e-4 * np.abs(self.values - 1))
            oscillates |= self.values.real < -1e-3
        else:
            turns = np.abs(self.values.imag)
            oscillates = turns > 1e-4 * np.abs(self.values)
        oscillates &= turns > 1e3 * self.noise
        return float(2 * math.pi / turns[oscillates][0]) if oscillates.any() else None

    def after_step(self, step: float, order: int) -> Spectrum:
        """What one step of Euler's method (order 1) or of Runge-Kutta (order 4) makes of continuous modes."""
        factors = sum((self.values * step) ** power / math.factorial(power) for power in range(order + 1))
        return Spectrum(np.array(sorted(np.atleast_1d(factors), key=abs, reverse=True)), True, self.noise * step)
