"""What a run keeps: which elements, and at which steps."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from flowsim import limits
from flowsim.compiler.plan import Plan
from flowsim.equations.clock import Clock
from flowsim.errors import FlowsimError, did_you_mean
from flowsim.model import name_key


@dataclass(frozen=True)
class Recording:
    keys: tuple[str, ...]
    first: int = 0  # the first step that is kept
    every: int = 1

    @staticmethod
    def of(plan: Plan, only: Iterable[str] | None = None, last: bool = False) -> Recording:
        """Keep the named elements, or all of them, at the model's saved times or only at its last."""
        names = [only] if isinstance(only, str) else only
        keys = plan.visible_keys if names is None else tuple({key_of(plan, name, "keep"): None for name in names})
        return Recording(keys, plan.clock.steps if last else 0, _steps_between_rows(plan))

    def steps(self, clock: Clock) -> range:
        return range(self.first, clock.steps + 1, self.every)

    def times(self, clock: Clock) -> np.ndarray:
        return clock.times(range(2 * self.first, 2 * clock.steps + 1, 2 * self.every))


def check_size(values: int) -> None:
    if values > limits.RESULT_VALUES.value:
        raise limits.RESULT_VALUES.exceeded("Keep less with --only or --save-every.")


def key_of(plan: Plan, name: str, purpose: str) -> str:
    """An item's name, such as `N[2]`, stands for its whole vector."""
    name = str(name)
    for key in (name_key(name), name_key(name.rpartition("[")[0])):
        if key in plan.elements:
            return key
    hint = did_you_mean(name, (element.name for element in plan.visible))
    raise FlowsimError(f'there is no element named "{name}" to {purpose}', file=plan.file, hint=hint)


def _steps_between_rows(plan: Plan) -> int:
    interval, step = plan.document.simulation.save_every, plan.clock.step
    if interval is None:
        return 1
    if (rows := plan.clock.rows_in(interval)) is None:
        which = "every solver's time step" if plan.solvers else f"the time step, {step:g}"
        raise FlowsimError(f"rows cannot be saved every {interval:g}: it is not a multiple of {which}", file=plan.file)
    return min(rows, plan.clock.steps + 1)
