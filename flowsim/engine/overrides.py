"""A run's own values and settings.

A number becomes an input of the compiled model, so trying another compiles nothing. Only an equation makes a new plan.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from flowsim.compiler.plan import Plan
from flowsim.compiler.planner import make_formula, plain_numbers
from flowsim.equations import syntax
from flowsim.errors import FlowsimError, did_you_mean
from flowsim.model import Converter, Document, Simulation, Variable, name_key
from flowsim.model.base import Equation
from flowsim.model.elements import VariableBehavior

Inputs = dict[str, tuple[float, ...]]
METHODS = {"discrete": "_DISCRETE", "euler": "RK1", "rk4": "RK4"}


@dataclass
class Overrides:
    equations: dict[str, Equation] = field(default_factory=dict)
    inputs: Inputs = field(default_factory=dict)

    @staticmethod
    def of(plan: Plan, values: Iterable[tuple[str, Any]]) -> Overrides:
        overrides = Overrides()
        for name, value in values:
            overrides._add(plan, name, value)
        return overrides

    def written_out(self, plan: Plan) -> dict[str, Equation]:
        """All of them as equations."""
        equations = dict(self.equations)
        for key, numbers in self.inputs.items():
            tree = make_formula(equations[key]).tree if key in equations else plan.elements[key].formula.tree
            if isinstance(tree, syntax.VectorLiteral):
                equations[key] = as_equation(dict(zip(tree.keys, numbers, strict=True)) if tree.keys else numbers)
            else:
                equations[key] = numbers[0]
        return equations

    def _add(self, plan: Plan, name: str, value: Any) -> None:
        key, item = find_input(plan, name)
        try:
            equation = as_equation(value)
        except FlowsimError as error:
            raise error.locate(file=plan.file, element=plan.named[key].label) from None
        numbers = _numbers(equation)
        if item is not None:
            if numbers is None or _is_vector(equation):
                raise FlowsimError(f'"{name}" is one item of a vector, so it takes one number', file=plan.file)
            before = self.inputs.get(key, plan.parameters[key])
            if item >= len(before) or (key in self.equations and key not in self.inputs):
                raise FlowsimError(f'"{name}" cannot be set, because its whole vector is replaced', file=plan.file)
            self.inputs[key] = (*before[:item], *numbers, *before[item + 1 :])
            return
        self.equations.pop(key, None)
        self.inputs.pop(key, None)
        element = plan.elements.get(key)
        if numbers is None or element is None or element.kind == "state":
            self.equations[key] = equation
            return
        self.inputs[key] = numbers
        shape = _shape(make_formula(equation).tree)
        if key not in plan.parameters or shape != _shape(element.formula.tree):
            self.equations[key] = equation if shape else 1.0  # any number will do, and they all share one plan


def find_input(plan: Plan, name: str) -> tuple[str, int | None]:
    """The key of the element that a name sets, with the item's index if the name is like `N[2]` or `N[usa]`."""
    key = name_key(str(name))
    if key in plan.named:
        return key, None
    whole, _, item = (part.strip() for part in key.removesuffix("]").rpartition("["))
    if not whole and item != key and item in plan.elements:
        return item, None
    if whole in plan.elements:
        labels = _shape(plan.elements[whole].formula.tree) if whole in plan.parameters else ()
        if item in labels:
            return whole, labels.index(item)
        cause = f'it has no item "{item}"' if labels else "only a vector of plain numbers can be set item by item"
        raise FlowsimError(cause, file=plan.file, element=plan.elements[whole].label)
    hint = did_you_mean(str(name), (element.name for element in plan.named.values()))
    raise FlowsimError(f'there is no element named "{name}" to set', file=plan.file, hint=hint)


def proper_name(plan: Plan, name: str) -> str:
    """An element or item that can be set, as the model spells it."""
    key, item = find_input(plan, name)
    element = plan.named[key]
    return element.name if item is None else f"{element.name}[{syntax.item_labels(element.formula.tree)[item]}]"


def as_equation(value: Any) -> Equation:
    """A Python value as an equation: lists and arrays become vectors, and dicts named vectors."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str | bool):
        return value
    if isinstance(value, Real):
        if not -(2**1024) < value < 2**1024:  # type: ignore[operator]
            raise FlowsimError(f"its value must be a finite number, not {value}")
        return float(value)
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_quoted(str(key))}: {as_equation(item)}" for key, item in value.items()) + "}"
    if isinstance(value, Iterable) and not isinstance(value, bytes | set):
        return "{" + ", ".join(str(as_equation(item)) for item in value) + "}"
    raise FlowsimError(f"its value must be a number, a list of numbers or an equation, not {value!r}")


def with_equations(document: Document, equations: Mapping[str, Equation]) -> Document:
    def replaced(part: Any) -> Any:
        if getattr(part, "type", None) == "LINK" or (key := name_key(part.name)) not in equations:
            return part
        if isinstance(part, Converter):
            behavior = VariableBehavior(value=equations[key], units=part.behavior.units)
            return Variable(name=part.name, description=part.description, display=part.display, behavior=behavior)
        name = "initial_value" if hasattr(part.behavior, "initial_value") else "value"
        return part.model_copy(update={"behavior": part.behavior.model_copy(update={name: equations[key]})})

    parts = {"elements": tuple(map(replaced, document.elements)), "actions": tuple(map(replaced, document.actions))}
    return document.model_copy(update=parts)


def changed_settings(settings: Simulation, method: str | None = None, **times: float | None) -> dict[str, Any]:
    """Those that differ from the model's, by their names in the file. `times` are start, length, dt and save_every."""
    fields = {"start": "time_start", "length": "time_length", "dt": "time_step", "save_every": "save_every"}
    changes: dict[str, Any] = {}
    for name, time in times.items():
        if time is not None:
            if not isinstance(time, Real) or not math.isfinite(time) or (time <= 0 and name != "start"):
                kind = "a finite number" if name == "start" else "a finite number above 0"
                raise FlowsimError(f"{name.replace('_', '-')} must be {kind}, not {time!r}")
            changes[fields[name]] = float(time)
    if is_adaptive(method):
        hint = "Use rk4 here, with a --dt small enough that `flowsim run --method adaptive` agrees with it."
        raise FlowsimError("the adaptive method is for single runs only", hint=hint)
    if method is not None:
        if (known := METHODS.get(str(method).strip().lower())) is None:
            raise FlowsimError(f'there is no method "{method}"', hint=f"Choose from {', '.join(METHODS)} and adaptive.")
        changes["algorithm"] = known
    return {name: value for name, value in changes.items() if value != getattr(settings, name)}


def is_adaptive(method: str | None) -> bool:
    return str(method).strip().lower() == "adaptive"


def scenario_values(plan: Plan, name: str | None) -> dict[str, Equation]:
    if name is None:
        return {}
    names = [scenario.name for scenario in plan.document.scenarios]
    for scenario in plan.document.scenarios:
        if name_key(scenario.name) == name_key(str(name)):
            return scenario.values
    listed = "It has: " + ", ".join(f'"{one}"' for one in names) if names else "It has no scenarios."
    raise FlowsimError(f'the model has no scenario "{name}"', file=plan.file, hint=listed)


def _numbers(equation: Equation) -> tuple[float, ...] | None:
    try:
        return plain_numbers(make_formula(equation).tree)
    except FlowsimError:
        return None  # the planner reports it, with the element


def _is_vector(equation: Equation) -> bool:
    return bool(_shape(make_formula(equation).tree))


def _shape(tree: syntax.Node) -> tuple[str, ...]:
    """What the items of a vector of plain numbers are called."""
    return tuple(map(name_key, syntax.item_labels(tree)))


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
