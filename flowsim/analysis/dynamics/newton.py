"""Newton's method, for a point at which nothing changes and every conserved total has its value."""

from __future__ import annotations

import warnings
from contextlib import suppress

import numpy as np
from scipy import linalg

from flowsim.analysis.dynamics.landscape import LARGE, Landscape
from flowsim.analysis.dynamics.probe import FAILURES
from flowsim.analysis.dynamics.system import Local

_TURNS = 70  # at a double root each turn only halves the error
_SHARES = 0.25 ** np.arange(6)
_ROUNDING = 1e-12


def settle(land: Landscape, start: np.ndarray, turns: int = _TURNS) -> np.ndarray | None:
    """The equilibrium that Newton's method reaches from this start, if it reaches one."""
    try:
        x, local = _iterate(land, _admitted(land, start), turns if len(start) <= LARGE else min(turns, 15))
    except (*FAILURES, linalg.LinAlgError):
        return None
    for negligible in (1e-7, 1e-13):
        cleaned = np.where(np.abs(x) < negligible * land.typical, 0.0, x)
        with suppress(*FAILURES):
            if is_at_rest(land, cleaned, local if np.array_equal(cleaned, x) else land.system.local(cleaned)):
                land.system.check_bounds(cleaned)
                return cleaned
    return None


def is_at_rest(land: Landscape, x: np.ndarray, local: Local) -> bool:
    """Whether what is left of each change is no more than rounding would leave."""
    slopes, totals = np.nan_to_num(np.abs(local.jacobian), posinf=0), land.totals
    noise = _ROUNDING * (slopes @ (np.abs(x) + 1e-4 * land.typical) + 0.1 * local.turnover)
    keeps_totals = np.abs(totals.weights @ x - totals.values) <= 1e-9 * np.abs(totals.weights) @ land.sizes(x)
    return bool(np.all(np.abs(local.change) <= noise) and np.isfinite(noise).all() and keeps_totals.all())


def _iterate(land: Landscape, x: np.ndarray, turns: int) -> tuple[np.ndarray, Local]:
    system, totals = land.system, land.totals

    def residual(x: np.ndarray, change: np.ndarray) -> np.ndarray:
        return np.concatenate([change[free], totals.weights @ x - totals.values])

    free, local, crawls = totals.free, system.local(x), 0
    for _ in range(turns):
        sizes = land.sizes(x)
        matrix = np.vstack([local.jacobian[free], totals.weights]) * sizes
        rows = np.abs(matrix).max(axis=1)
        rows[rows == 0] = 1
        wrong = residual(x, local.change) / rows
        if not (np.isfinite(matrix).all() and np.isfinite(wrong).all() and wrong.any()):
            break
        move = -_solve(matrix / rows[:, None], wrong) * sizes
        if np.all(np.abs(move) <= 1e-15 * np.abs(x) + 1e-18 * land.typical):
            break
        for share in _SHARES[: 1 if is_at_rest(land, x, local) else None]:
            trial = _admitted(land, x + share * move)
            with suppress(*FAILURES):
                if np.linalg.norm(residual(trial, system.change(trial)) / rows) < np.linalg.norm(wrong) * (1 - 1e-4):
                    break
        else:
            break
        x, local = trial, system.local(trial)
        crawls += share < 0.1
        if crawls > 8 or (len(x) > LARGE and is_at_rest(land, x, local)):
            break
    return x, local


def _solve(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Where the matrix is singular, the shortest move that does the most."""
    with warnings.catch_warnings(action="error", category=linalg.LinAlgWarning):
        try:
            return linalg.solve(matrix, right, check_finite=False)
        except (linalg.LinAlgError, linalg.LinAlgWarning):
            return linalg.lstsq(matrix, right, cond=1e-13, lapack_driver="gelsy", check_finite=False)[0]


def _admitted(land: Landscape, x: np.ndarray) -> np.ndarray:
    return np.where(land.floored, np.maximum(x, 0.0), x)
