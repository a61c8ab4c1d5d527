"""Telling a centre, as in the Lotka-Volterra equations, from a spiral too slow for the Jacobian to show."""

from __future__ import annotations

import numpy as np

from flowsim.analysis.dynamics.landscape import Landscape
from flowsim.analysis.dynamics.probe import FAILURES
from flowsim.analysis.dynamics.spectrum import Spectrum

_PUSHES = (0.05, 0.3)  # as shares of the stock's size


def orbits_close(land: Landscape, x: np.ndarray, spectrum: Spectrum) -> bool:
    """Whether, in a plane, a small orbit and a large one each come back to where they began."""
    period = spectrum.period(1.0)
    if spectrum.is_discrete or len(spectrum.values) != 2 or period is None:
        return False
    try:
        return all(_closes(land, x, push, period) for push in _PUSHES)
    except FAILURES:
        return False


def _closes(land: Landscape, x: np.ndarray, push: float, period: float) -> bool:
    from scipy.integrate import solve_ivp

    free = land.totals.free
    sizes = np.where(x == 0, land.typical, np.abs(x))[free]

    def rates(_: float, offset: np.ndarray) -> np.ndarray:
        return land.system.change(x + land.totals.completed(offset * sizes))[free] / sizes

    def on_axis(_: float, offset: np.ndarray) -> float:
        return offset[1]

    on_axis.terminal = 3  # type: ignore[attr-defined]  # the start, the far side, and the return
    orbit = solve_ivp(rates, (0, 1.9 * period), [push, 0.0], "DOP853", events=on_axis, rtol=1e-10, atol=1e-12)
    returns = [at[0] for time, at in zip(orbit.t_events[0], orbit.y_events[0], strict=True) if time > 0 and at[0] > 0]
    return bool(returns) and abs(returns[0] / push - 1) < 1e-8
