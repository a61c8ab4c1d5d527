"""Newton's method, for a point at which nothing changes and every conserved total has its value."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np
from scipy import linalg

from flowsim.analysis.dynamics.landscape import LARGE, Landscape
from flowsim.analysis.dynamics.probe import FAILURES
from flowsim.analysis.dynamics.system import Local

_TURNS = 70  # at a double root each turn only halves the error
_SHARES = 0.25 ** np.arange(6)
_ROUNDING = 1e-12
_SMALL = 20  # states; so few that the derivatives at a whole move are worth taking before it is known to help


def settle(
    land: Landscape, start: np.ndarray, turns: int = _TURNS, known: Sequence[np.ndarray] = ()
) -> np.ndarray | None:
    """The equilibrium that Newton's method reaches from this start. None if there is none, or it is a known one."""
    try:
        steps = _iterates(land, _admitted(land, start))
        for x, local in islice(steps, 1 + (turns if len(start) <= LARGE else min(turns, 15))):  # noqa: B007
            if any(np.all(np.abs(x - other) <= 1e-4 * np.abs(other) + 1e-7 * land.typical) for other in known):
                return None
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


def _iterates(land: Landscape, x: np.ndarray) -> Iterator[tuple[np.ndarray, Local]]:
    system, totals = land.system, land.totals

    def residual(x: np.ndarray, change: np.ndarray) -> np.ndarray:
        return np.concatenate([change[free], totals.weights @ x - totals.values])

    free, local, crawls = totals.free, system.local(x), 0
    yield x, local
    while True:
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
                there = system.local(trial) if share == 1 and len(x) <= _SMALL else None
                left = residual(trial, there.change if there else system.change(trial)) / rows
                if np.linalg.norm(left) < np.linalg.norm(wrong) * (1 - 1e-4):
                    break
        else:
            break
        x, local = trial, there or system.local(trial)
        yield x, local
        crawls += share < 0.1
        if crawls > 8 or (len(x) > LARGE and is_at_rest(land, x, local)):
            break


def _solve(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Where the matrix is singular, the shortest move that does the most."""
    with warnings.catch_warnings(action="error", category=linalg.LinAlgWarning):
        try:
            return linalg.solve(matrix, right, check_finite=False)
        except (linalg.LinAlgError, linalg.LinAlgWarning):
            return linalg.lstsq(matrix, right, cond=1e-13, lapack_driver="gelsy", check_finite=False)[0]


def _admitted(land: Landscape, x: np.ndarray) -> np.ndarray:
    return np.where(land.floored, np.maximum(x, 0.0), x)
