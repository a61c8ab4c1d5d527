"""The seeds of an ensemble, such that a single run with any of them repeats that run."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from flowsim.compiler.plan import Plan
from flowsim.engine.interpreter import Interpreter
from flowsim.engine.seeds import Seed
from flowsim.equations import draws
from flowsim.equations.stack import deep_stack
from flowsim.equations.world import Stopped
from flowsim.errors import FlowsimError

_REPLICATE_SEEDS = 10**12  # few enough digits for a spreadsheet to keep them all


def settled_seed(plan: Plan, seed: int | None) -> Seed:
    """The user's, else the one that the model's globals set, else a fresh one."""
    given = Seed.of(seed)
    if given.chosen or "setrandseed" not in plan.globals.text.lower():
        return given
    listener = _Listener(plan, {}, given)
    with deep_stack(), suppress(FlowsimError, Stopped):  # each run will report it
        listener.run_globals()
    return given.unless_chosen(listener.model_seed)


def replicate_seeds(seed: Seed, count: int) -> np.ndarray:
    """All different. More replicates add to them, and neighbouring seeds lead to unrelated ones."""
    return draws.mix(seed.number + draws.STATE_OFFSETS[0]) % _REPLICATE_SEEDS + np.arange(count, dtype=np.int64)


class _Listener(Interpreter):
    model_seed: float | None = None

    def reseed(self, seed: float) -> None:
        self.model_seed = seed
        super().reseed(seed)
