"""Turns values by name into the inputs of a compiled model, for every analysis that runs ensembles."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from flowsim.api.model import Model, configure, simulator_of
from flowsim.compiler.plan import Plan
from flowsim.engine.batch import Varied
from flowsim.engine.overrides import Inputs, find_input
from flowsim.engine.simulator import Simulator
from flowsim.errors import FlowsimError


def configure_varied(
    model: Model,
    values: Mapping[str, np.ndarray],
    params: Mapping[str, Any] | None = None,
    scenario: str | None = None,
    **settings: Any,
) -> tuple[Simulator, Inputs, Varied]:
    """Like `configure`. Each of `values` has a number for each run, or a row of numbers for a whole vector."""
    plan = simulator_of(model).plan
    places = {name: find_input(plan, name) for name in values}
    varied: dict[tuple[str, int], np.ndarray] = {}
    for name, (key, item) in places.items():
        for index, column in enumerate(values[name].reshape(len(values[name]), -1).T):
            if (key, item or index) in varied:
                raise FlowsimError(f'"{name}" is varied twice', file=plan.file)
            varied[key, item or index] = np.ascontiguousarray(column, dtype=float)
    if params is None or hasattr(params, "items"):  # `configure` refuses anything else
        fixed = {} if params is None else {name: value for name, value in params.items() if name not in values}
        # A vector's own numbers would become part of the plan's identity, and each new sweep would compile again.
        params = fixed | {name: np.ones(column.shape[1:]) for name, column in values.items()}
    simulator, inputs = configure(model, params, scenario, **settings)
    for name, (key, _) in places.items():
        if key not in inputs:
            hint = "Put the number in a variable that its equation refers to, and vary that."
            raise FlowsimError(
                f'"{name}" cannot be varied: it is a state, transition or action', file=plan.file, hint=hint
            )
    return simulator, inputs, varied


def proper_name(plan: Plan, name: str) -> str:
    """A varied element or item, as the model spells it."""
    key, item = find_input(plan, name)
    element = plan.elements[key]
    if item is None:
        return element.name
    labels = getattr(element.formula.tree, "keys", None)
    return f"{element.name}[{labels[item] if labels else item + 1}]"
