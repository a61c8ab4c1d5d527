"""One adaptive run, from the plan to the table."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from flowsim.compiler.plan import Plan
from flowsim.engine.adaptive.breaks import Breaks
from flowsim.engine.adaptive.refusals import refusal, refuse_stepwise
from flowsim.engine.adaptive.stepping import Stepping
from flowsim.engine.native.derivatives import RightHandSide
from flowsim.engine.overrides import Inputs
from flowsim.engine.recording import Recording, check_size
from flowsim.engine.table import Table
from flowsim.errors import FlowsimError

_RTOL, _ATOL = 1e-9, 1e-12
_TIGHTEST_RTOL = 1e-13
_FEWEST_STEPS = 1000  # or as many as the model's own step gives; a solver cannot see what lies between its steps


@dataclass(frozen=True)
class Tolerances:
    rtol: float | None
    atol: float | None

    def __post_init__(self) -> None:
        if self.rtol is not None and not (isinstance(self.rtol, Real) and _TIGHTEST_RTOL <= self.rtol < 1):
            raise FlowsimError(f"rtol must be at least {_TIGHTEST_RTOL:g} and below 1, not {self.rtol!r}")
        if self.atol is not None and not (isinstance(self.atol, Real) and 0 < self.atol < math.inf):
            raise FlowsimError(f"atol must be a finite number above 0, not {self.atol!r}")

    def settled(self, initial: np.ndarray) -> tuple[float, np.ndarray]:
        """The default `atol` shrinks for stocks that start below 1, so that no choice of units is too small for it."""
        sizes = np.abs(initial)
        default = _ATOL * np.clip(np.where(sizes > 0, sizes, sizes.max() or 1.0), 1e-100, 1.0)
        return self.rtol or _RTOL, default if self.atol is None else np.full(len(initial), float(self.atol))


def run_adaptive(
    plan: Plan, inputs: Inputs, recording: Recording, tolerances: Tolerances, resolution: float, backend: str
) -> Table:
    """`resolution` is the longest step that is safe where something may happen suddenly."""
    if backend not in ("auto", "native"):
        raise FlowsimError(f'the adaptive method runs on native code, not on "{backend}"', hint="Leave out --backend.")
    refuse_stepwise(plan)
    breaks, side = Breaks(plan, inputs), _compiled(plan, inputs)
    owners = [plan.elements[key] for key in side.owners]
    check_size(len(recording.steps(plan.clock)) * (len(owners) + len(recording.keys)))
    times = recording.times(plan.clock)
    states = np.tile(side.initial, (len(times), 1))
    if owners:
        longest = resolution if breaks.eventful else max(resolution, plan.clock.length / _FEWEST_STEPS)
        stepping = Stepping(side.rates, owners, *tolerances.settled(side.initial), longest)
        try:
            stepping.fill(times, states, breaks.times)
        except FlowsimError as error:
            raise error.locate(file=plan.file) from None
    return side.table(times, states, recording)


def _compiled(plan: Plan, inputs: Inputs) -> RightHandSide:
    try:
        return RightHandSide(plan, inputs)
    except FlowsimError as error:
        if error.problems[0].element:  # an equation that fails at the start
            raise
        raise refusal(error.problems[0].cause, file=plan.file) from None
