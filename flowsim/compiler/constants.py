"""Equations that shape the plan itself, and so must have a value before any run."""

from __future__ import annotations

import math
from typing import Any, cast

from flowsim.compiler.plan import Formula
from flowsim.equations import syntax
from flowsim.equations.clock import Clock
from flowsim.equations.evaluator import Evaluator
from flowsim.equations.operators import in_units
from flowsim.equations.units import UnitSystem
from flowsim.equations.values import Value
from flowsim.equations.world import World
from flowsim.errors import EquationError


class _NoWorld:
    def __init__(self, units: UnitSystem | None) -> None:
        if units:
            self.units = units

    def __getattr__(self, name: str) -> Any:
        raise EquationError("this must be a plain number, which depends on no element and not on time")


def constant(formula: Formula, units: UnitSystem | None = None) -> Value:
    """The value of an equation that has no run around it."""
    return Evaluator(cast(World, _NoWorld(units))).run(formula.tree, formula.text, 0.0)


def duration(formula: Formula, name: str, units: UnitSystem, clock: Clock) -> float:
    """A conveyor's delay or a state's residency, in the model's time units."""
    try:
        if any(isinstance(node, syntax.Name | syntax.Reference) for node in syntax.walk(formula.tree)):
            raise EquationError(f"its {name} cannot use elements, variables or functions", hint="Write 3 or {3 days}.")
        time = float(in_units(constant(formula, units), clock.unit, f"its {name}"))
        if not 0 <= time < math.inf:
            raise EquationError(f"its {name} must be a finite number, 0 or more")
    except EquationError as error:
        raise error.locate(equation=formula.text, span=formula.tree.span) from None
    return time
