"""Whether halving the time step changes the results, and which step is short enough."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from flowsim.analysis.dynamics.budget import Budget, OutOfTime
from flowsim.analysis.dynamics.course import cause_of
from flowsim.analysis.dynamics.probe import SEED
from flowsim.engine.overrides import Inputs
from flowsim.engine.recording import Recording
from flowsim.engine.simulator import Simulator
from flowsim.errors import FlowsimError

TOLERANCE = 0.01  # of a stock's largest size in the run
_MOST_HALVINGS = 14
_MOST_STEPS = 2_000_000
_ROWS = 500

Series = dict[str, np.ndarray]


@dataclass(eq=False)
class StepCheck:
    step: float
    too_coarse: bool | None = None
    change: float | None = None  # what halving the step does, as a share of the stock's largest size
    stock: str | None = None  # the one that changes most
    suggested: float | None = None


def check_step(simulator: Simulator, inputs: Inputs, budget: Budget, notes: list[str]) -> StepCheck:
    clock = simulator.plan.clock
    check, changes = StepCheck(clock.step), []
    try:
        coarse = _run(simulator, inputs, 0, budget)
        for halvings in range(1, _MOST_HALVINGS + 1):
            fine = _run(simulator, inputs, halvings, budget)
            if halvings == 1 and isinstance(fine, FlowsimError):
                notes.append(f"The time step was not checked, as the run at half of it fails: {cause_of(fine)}.")
                return check
            change, stock = _difference(coarse, fine)
            if halvings == 1:
                check.too_coarse, check.change, check.stock = change > TOLERANCE, change, stock
            if change <= TOLERANCE:
                check.suggested = clock.step / 2 ** (halvings - 1) if check.too_coarse else None
                return check
            coarse = fine
            changes.append(change)
            if clock.steps * 2 ** (halvings + 1) > _MOST_STEPS:
                break
    except OutOfTime:
        missed = "no shorter step was confirmed" if changes else "the time step was not checked"
        notes.append(f"Cut short by the time limit: {missed}.")
    if changes:
        _extrapolate(check, changes, notes)
    return check


def _run(simulator: Simulator, inputs: Inputs, halvings: int, budget: Budget) -> Series | FlowsimError:
    budget.check()
    clock, factor = simulator.plan.clock, 2**halvings
    keys = tuple(stock.key for stock in simulator.plan.stocks if not stock.hidden)
    every = max(1, clock.steps // _ROWS)
    try:
        finer, _ = simulator.configured([], {"time_step": clock.step / factor} if halvings else {})
        recording = Recording(
            keys or tuple(one.key for one in finer.plan.visible), clock.steps % every * factor, every * factor
        )
        table, _ = finer.run(inputs, recording, SEED, pulse=budget.check)
    except FlowsimError as error:
        return error
    return {series.name: table.block(series) for series in table.layout.series if series.name not in table.texts}


def _difference(coarse: Series | FlowsimError, fine: Series | FlowsimError) -> tuple[float, str | None]:
    if isinstance(coarse, FlowsimError) or isinstance(fine, FlowsimError):
        return math.inf, None
    changes: dict[str | None, float] = {None: 0.0}
    for name in filter(fine.__contains__, coarse):
        rows = min(len(coarse[name]), len(fine[name]))
        a, b = coarse[name][:rows], fine[name][:rows]
        if a.shape != b.shape:  # the step sets how many classes there are
            a, b = a.sum(axis=1), b.sum(axis=1)
        if size := np.nanmax(np.abs([a, b]), initial=0):
            changes[name] = float(np.nanmax(np.abs(a - b), initial=0) / size)
    worst = max(changes, key=changes.__getitem__)
    return changes[worst], worst


def _extrapolate(check: StepCheck, changes: list[float], notes: list[str]) -> None:
    """No step that was tried is short enough. If the changes are shrinking as they should, estimate one."""
    shortest = check.step / 2 ** (len(changes) - 1)
    if changes[-1] < 0.5 and (len(changes) == 1 or changes[-1] < 0.7 * changes[-2]):
        check.suggested = shortest / 2 ** math.ceil(math.log2(changes[-1] / TOLERANCE))
        notes.append(f"The step of {check.suggested:.10g} is an estimate; it was not confirmed by halving it.")
    elif len(changes) > 1:
        notes.append(
            f"Halving a step of {shortest:.6g} still changes the results, so none can be suggested. The model may be "
            "chaotic, or have an equation that depends on the step, such as a pulse with no width."
        )
