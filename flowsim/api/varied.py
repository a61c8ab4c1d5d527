"""Turns values by name into the inputs of a compiled model, for every analysis that runs ensembles."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import count
from typing import Any

import numpy as np

from flowsim.api.model import Model, configure, model_of, simulator_of
from flowsim.engine.batch import Runs, Varied
from flowsim.engine.overrides import Inputs, find_input
from flowsim.engine.seeds import Seed
from flowsim.engine.simulator import Simulator
from flowsim.errors import FlowsimError
from flowsim.model import Variable


def configure_varied(
    model: Model,
    values: Mapping[str, np.ndarray],
    params: Mapping[str, Any] | None = None,
    scenario: str | None = None,
    **settings: Any,
) -> tuple[Simulator, Inputs, Varied]:
    """Like `configure`. Each of `values` has a number for each run, or a row of numbers for a whole vector."""
    model, stand_ins = _with_stand_ins(model, list(values))
    plan = simulator_of(model).plan
    varied: dict[tuple[str, int], np.ndarray] = {}
    changes: dict[str, Any] = {}
    for name, numbers in values.items():
        key, item = find_input(plan, name)
        if key in stand_ins:
            changes[name] = f"[{stand_ins[key]}]"
        # A vector's own numbers would become part of the plan's identity, and each new sweep would compile again.
        changes[stand_ins.get(key, name)] = np.ones(numbers.shape[1:])
        for index, column in enumerate(numbers.reshape(len(numbers), -1).T):
            place = stand_ins.get(key, key), index if item is None else item
            if place in varied:
                raise FlowsimError(f'"{name}" is varied twice', file=plan.file)
            varied[place] = np.ascontiguousarray(column, dtype=float)
    if params is None or hasattr(params, "items"):  # `configure` refuses anything else
        fixed = {} if params is None else {name: value for name, value in params.items() if name not in changes}
        params = fixed | changes
    simulator, inputs = configure(model, params, scenario, **settings)
    return simulator, Runs(1, varied, Seed.of(0)).inputs(0, inputs), varied  # the first run's stand for them all


def _with_stand_ins(model: Model, names: list[str]) -> tuple[Model, dict[str, str]]:
    """A state, transition or action cannot be an input, so each that is named gets a new variable to read, by key."""
    plan = simulator_of(model).plan
    keys = [find_input(plan, name)[0] for name in names]
    needy = [key for key in keys if key not in plan.elements or plan.elements[key].kind == "state"]
    if not needy:
        return model, {}
    stand_ins = dict(zip(needy, (key for n in count(1) if (key := f"varied {n}") not in plan.named), strict=False))
    elements = (*plan.document.elements, *(Variable(name=name) for name in stand_ins.values()))
    return model_of(plan.document.model_copy(update={"elements": elements}), plan.file), stand_ins
