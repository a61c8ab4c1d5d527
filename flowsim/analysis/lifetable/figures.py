"""What is reported of a life table or a projection matrix."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False, kw_only=True)
class Figures:
    """A figure that does not exist is NaN. A matrix has `stage`; a life table has `age` and what goes with it."""

    name: str
    columns: dict[str, str]  # the column of the file that was used for each role
    notes: tuple[str, ...]  # what was assumed
    R0: float
    generation_time: float
    life_expectancy: float
    r_approximate: float
    r: float
    lambda_: float
    age: np.ndarray | None = None
    stage: tuple[str, ...] | None = None
    survivorship: np.ndarray | None = None
    survival: np.ndarray
    deaths: np.ndarray | None = None
    fecundity: np.ndarray
    reproductive_value: np.ndarray
    reproductive_value_exact: np.ndarray | None = None
    stable_distribution: np.ndarray
