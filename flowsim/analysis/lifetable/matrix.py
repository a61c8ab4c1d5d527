"""The figures of a Leslie or stage matrix."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from flowsim.analysis.lifetable.figures import Figures

_ROUNDING = 1e-9
_ROUNDED_RATES = 0.011  # printed rates may add up to a little over 1


class Projection:
    """`matrix[i, j]` is how many of class i there are a step later, for each one in class j now."""

    def __init__(self, name: str, stages: list[str], matrix: np.ndarray) -> None:
        self.name, self.stages, self.matrix = name, stages, matrix
        self.births = matrix[0].copy()
        # In a stage matrix the corner is the young that stay young; in a Leslie matrix nobody stays.
        self._corner_stays = bool(matrix[0, 0] and np.diag(matrix)[1:].any() and matrix[:, 0].sum() <= 1)
        if self._corner_stays:
            self.births[0] = 0
        self.moves = np.vstack([matrix[0] - self.births, matrix[1:]])
        self._gaining = self.moves.sum(axis=0) > 1 + _ROUNDED_RATES

    @cached_property
    def growth(self) -> float:
        return _dominant(self.matrix)[0]

    @cached_property
    def stable_distribution(self) -> np.ndarray:
        vector = _dominant(self.matrix)[1]
        return vector / vector.sum()

    @cached_property
    def _steps_spent(self) -> np.ndarray:
        """Caswell's fundamental matrix: the steps spent in each class, by the class one starts in."""
        if self._gaining.any() or _dominant(self.moves)[0] >= 1 - _ROUNDING:
            return np.full(self.moves.shape, np.nan)
        return np.linalg.inv(np.eye(len(self.moves)) - self.moves)

    @property
    def net_rate(self) -> float:
        return float(self.births @ self._steps_spent[:, 0])

    @property
    def notes(self) -> list[str]:
        notes = []
        if self._corner_stays:
            notes.append(f'The top left entry is taken as staying in "{self.stages[0]}", not as births.')
        if self._gaining.any():
            notes.append(
                f'Survival from "{self.stages[int(self._gaining.argmax())]}" adds up to more than 1, so there is no R0.'
                " Either some births are outside the first row, or rows and columns are the wrong way round."
            )
        return notes

    def figures(self) -> Figures:
        spent, values = self._steps_spent, _dominant(self.matrix.T)[1]
        with np.errstate(all="ignore"):
            generation = self.births @ spent @ spent[:, 0] / self.net_rate
            return Figures(
                name=self.name,
                columns={},
                notes=tuple(self.notes),
                R0=float(self.net_rate),
                generation_time=float(generation),
                life_expectancy=float(spent[:, 0].sum() - 0.5),
                r_approximate=float(np.log(self.net_rate) / generation),
                r=math.log(self.growth) if self.growth else math.nan,
                lambda_=float(self.growth),
                stage=tuple(self.stages),
                survival=self.moves.sum(axis=0),
                fecundity=self.births,
                reproductive_value=values / values[0],
                stable_distribution=self.stable_distribution,
            )


def _dominant(matrix: np.ndarray) -> tuple[float, np.ndarray]:
    """The Perron root has the greatest real part, even where other roots are as large."""
    roots, vectors = np.linalg.eig(matrix)
    index = roots.real.argmax()
    return float(roots[index].real), np.abs(vectors[:, index])
