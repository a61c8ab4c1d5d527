"""Drives a SciPy solver from break to break, and watches each step that it takes."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.integrate import DOP853, LSODA, OdeSolver
from scipy.optimize import brentq

from flowsim import limits
from flowsim.compiler.machine import check_bounds
from flowsim.compiler.plan import Element
from flowsim.engine.adaptive.refusals import USE_FIXED_STEPS, refusal
from flowsim.errors import FlowsimError

Rates = Callable[[float, np.ndarray], np.ndarray]

_MOST_STIFF_STOCKS = 2500  # LSODA keeps a full Jacobian
_INSTANT = 1e-13  # relative to the time: just more than its rounding
_PACE_STEPS = 25_000
_RETRIES = 200
_OVERSHOOT = 100  # tolerances; so far may a stock that only approaches a bound seem to cross it
_solving = threading.Lock()  # before SciPy 1.17, LSODA has one state for the whole process


class Stepping:
    """LSODA changes between an Adams method and a stiff one by itself."""

    def __init__(self, rates: Rates, owners: Sequence[Element], rtol: float, atol: np.ndarray, longest: float) -> None:
        """`owners` has the stock that each number of the state belongs to."""
        self._rates, self._owners, self._rtol, self._atol, self._longest = rates, owners, rtol, atol, longest
        self._method = LSODA if len(owners) <= _MOST_STIFF_STOCKS else DOP853
        self._low = np.array([_lowest(stock) for stock in owners])
        self._high = np.array([np.inf if stock.maximum is None else stock.maximum for stock in owners])
        self._bounded = bool(np.isfinite([self._low, self._high]).any())
        self._steps = 0

    def fill(self, times: np.ndarray, states: np.ndarray, breaks: Sequence[float]) -> None:
        """Work out every row of `states` from the first."""
        state, row = states[0].copy(), 1
        self._paced_from, self._end = times[0], times[-1]
        if (times[-1] - times[0]) / self._longest > limits.ADAPTIVE_STEPS.value:
            raise limits.ADAPTIVE_STEPS.exceeded("The solver's steps are no longer than the time step: raise --dt.")
        with _solving, warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.filterwarnings("ignore", "lsoda")  # a step that fails is reported below
            for start, end in pairwise([times[0], *(time for time in breaks if time < times[-1]), times[-1]]):
                for solver in self._advance(start, end, state):
                    self._watch(solver)
                    state = solver.y
                    if row < len(times) and solver.t >= times[row]:
                        stop = int(np.searchsorted(times, solver.t, side="right"))
                        states[row:stop], row = solver.dense_output()(times[row:stop]).T, stop
        states[row:] = state  # if the last stretch was too short to step through
        np.clip(states, self._low, self._high, out=states)

    def _advance(self, start: float, end: float, state: np.ndarray) -> Iterator[OdeSolver]:
        """The solver after each step. If an equation fails, shorter steps show whether the run really goes there."""
        instant = _INSTANT * max(abs(start), abs(end))
        if end - start <= 4 * instant:
            return
        earliest, latest = start + _INSTANT * abs(start), end - instant

        def rates(time: float, state: np.ndarray) -> np.ndarray:
            within = state.clip(self._low, self._high) if self._bounded else state  # `_watch` sees a real crossing
            return self._rates(min(max(time, earliest), latest), within)  # at a break, this side of it

        time, until, longest = start, end, self._longest
        for retry in range(_RETRIES):
            step = min(longest, end - time)
            try:
                solver = self._method(rates, time, state, until, rtol=self._rtol, atol=self._atol, max_step=longest)
                while solver.status == "running":
                    solver.step()
                    if solver.status == "failed" or solver.t == time or not np.isfinite(solver.y).all():
                        raise _stuck(time)
                    rates(solver.t, solver.y)
                    time, state, step = solver.t, solver.y, solver.t - time
                    yield solver
            except FlowsimError:
                longest = step / 4
                until = min(end, time + 8 * step)
                if retry == _RETRIES - 1 or longest <= _INSTANT * abs(time):
                    raise
                continue
            if end - time <= 4 * instant:
                return
            longest, until = self._longest, end
        raise _stuck(time)

    def _watch(self, solver: OdeSolver) -> None:
        self._steps += 1
        if self._steps % _PACE_STEPS == 0:
            pace, self._paced_from = (solver.t - self._paced_from) / _PACE_STEPS, solver.t
            if self._steps + (self._end - solver.t) / pace > limits.ADAPTIVE_STEPS.value:
                cause = (
                    f"The steps have shrunk to {pace:.2g}, as they do when a condition switches on and off without end."
                )
                raise limits.ADAPTIVE_STEPS.exceeded(f"{cause} {USE_FIXED_STEPS}\n").locate(time=solver.t)
        if self._bounded:
            nearest = np.clip(solver.y, self._low, self._high)
            beyond = np.abs(solver.y - nearest) > _OVERSHOOT * (self._atol + self._rtol * np.abs(nearest))
            if beyond.any():
                index = int(beyond.argmax())
                self._crossed(solver, index, nearest[index])

    def _crossed(self, solver: OdeSolver, index: int, bound: float) -> None:
        stock, curve, time = self._owners[index], solver.dense_output(), solver.t_old
        if (curve(time)[index] - bound) * (solver.y[index] - bound) < 0:
            time = brentq(lambda moment: curve(moment)[index] - bound, time, solver.t)
        where: dict[str, Any] = {"element": stock.label, "time": float(f"{time:.6g}")}
        if stock.non_negative and bound == 0 > solver.y[index]:
            raise refusal("this non-negative stock runs empty, and its flows are limited step by step", **where)
        try:
            check_bounds(stock, float(solver.y[index]))
        except FlowsimError as error:
            raise error.locate(**where) from None


def _lowest(stock: Element) -> float:
    return max(-np.inf if stock.minimum is None else stock.minimum, 0.0 if stock.non_negative else -np.inf)


def _stuck(time: float) -> FlowsimError:
    hint = f"A stock may grow without bound here, or a rate may jump. {USE_FIXED_STEPS}"
    return FlowsimError("the adaptive method cannot keep its error within the tolerances", time=time, hint=hint)
