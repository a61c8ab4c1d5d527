"""Sums of stocks that no flow can change, such as the whole population of an epidemic."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from flowsim.analysis.dynamics.system import Local


@dataclass(eq=False)
class Totals:
    """`weights @ x` stays at `values`. Each total settles one state, its pivot, which is in no other."""

    weights: np.ndarray
    values: np.ndarray
    pivots: np.ndarray

    @cached_property
    def free(self) -> np.ndarray:
        return np.setdiff1d(np.arange(self.weights.shape[1]), self.pivots)

    @property
    def _dependence(self) -> np.ndarray:
        """How the pivots move when the free states do."""
        return -self.weights[:, self.free] / self.weights[np.arange(len(self.pivots)), self.pivots][:, None]

    def reduced(self, jacobian: np.ndarray) -> np.ndarray:
        """The Jacobian for the changes that keep every total."""
        rows = jacobian[self.free]
        return rows[:, self.free] + rows[:, self.pivots] @ self._dependence

    def completed(self, free_change: np.ndarray) -> np.ndarray:
        change = np.empty(self.weights.shape[1])
        change[self.free], change[self.pivots] = free_change, self._dependence @ free_change
        return change

    def hold_at(self, local: Local) -> bool:
        slopes = np.nan_to_num(local.jacobian, posinf=0, neginf=0)
        return bool(np.abs(self.weights @ slopes).sum() <= 1e-7 * (np.abs(self.weights) @ np.abs(slopes)).sum())


def find_totals(samples: Sequence[Local], initial: np.ndarray, typical: np.ndarray) -> Totals:
    """The weights that cancel the changes, and their derivatives, at all of some scattered points."""
    count = len(initial)
    blocks = [_scaled(local, typical) for local in samples]
    sizes = np.max([np.abs(block).max(axis=1) for block in blocks], axis=0) if blocks else np.ones(count)
    sizes[sizes == 0] = 1
    basis = np.eye(count if blocks else 0, count)
    for block in blocks:
        if len(basis):
            left, singular, _ = linalg.svd(basis @ (block / sizes[:, None]), full_matrices=False)
            basis = left[:, singular < 1e-11 * count].T @ basis
    if not len(basis):
        return Totals(basis, np.empty(0), np.empty(0, dtype=int))
    pivots = np.sort(linalg.qr(basis, mode="r", pivoting=True)[1][: len(basis)])
    weights = linalg.solve(basis[:, pivots], basis)
    weights = np.where(np.abs(weights) < 1e-12, 0, weights) / sizes
    weights /= weights[np.arange(len(weights)), (weights != 0).argmax(axis=1)][:, None]
    weights = np.where(np.abs(weights - weights.round(6)) < 1e-12 * np.abs(weights), weights.round(6), weights)
    return Totals(weights, weights @ initial, pivots)


def _scaled(local: Local, typical: np.ndarray) -> np.ndarray:
    """Columns of one size. Near rest the changes are what rounding leaves, which must not be blown up to that size."""
    block = np.column_stack([local.jacobian * typical, local.change])
    sizes = np.abs(block).max(axis=0)
    sizes[-1] = max(sizes[-1], local.turnover.max())
    return block / sizes.clip(1e-300)
