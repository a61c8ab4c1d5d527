"""What the two back ends share: how an element's equation becomes its value.

A machine holds values without their units, and puts the element's units on whenever an equation reads one.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Hashable, Sequence
from contextlib import AbstractContextManager

from flowsim.compiler.plan import Element, Formula, Plan
from flowsim.equations import operators, scalars, syntax, units
from flowsim.equations.evaluator import Evaluator
from flowsim.equations.functions.general import interpolate
from flowsim.equations.scalars import FLAG_TYPES, NUMBER_TYPES, Scalar, choose, forbid, require
from flowsim.equations.values import Function, Quantity, Value, Vector, as_text, each_leaf, kind_of
from flowsim.errors import EquationError

HALF_STEPS = (0, 1, 1, 2)  # how far into its step each Runge-Kutta stage is


class Machine(ABC):
    evaluator: Evaluator

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.clock = plan.clock
        self.units = plan.units
        self.stage = 0

    # What `compiler.step` drives. A slot is a stock's key, or any other name for something kept between steps.

    @property
    @abstractmethod
    def time(self) -> Scalar: ...

    @property
    @abstractmethod
    def step_number(self) -> Scalar: ...

    @abstractmethod
    def value(self, key: str) -> Value:
        """An element's present value."""

    @abstractmethod
    def load(self, slot: Hashable) -> Value: ...

    @abstractmethod
    def save(self, slot: Hashable, value: Value) -> None:
        """Expressions that read the slot mean its new value from here on, unless they were kept."""

    @abstractmethod
    def keep(self, value: Value) -> Value:
        """Compute the value now, so that a later `save` cannot change it."""

    @abstractmethod
    def enter_stage(self, stage: int) -> None:
        """Move to a Runge-Kutta stage, whose flows follow from the stocks as they are now."""

    @abstractmethod
    def remember(self, slot: Hashable, value: Value) -> None:
        """Make this the slot's value for the present step in its history."""

    @abstractmethod
    def recall(self, slot: Hashable, index: Scalar, reach: Scalar, like: Value | None = None) -> Value: ...

    @abstractmethod
    def working_on(self, element: Element | None) -> AbstractContextManager[None]:
        """Blame errors on this element, or on the globals."""

    @abstractmethod
    def parameter(self, key: str) -> Sequence[Scalar]: ...

    # What equations ask, where the answer is the same on both back ends.

    def read(self, key: str, whole: bool = False) -> Value:
        value = self.value(key)
        if whole and "delay" in self.plan.elements[key].others:
            value = operators.add(value, self.load((key, "in transit")))
        return self.with_units(key, value)

    def with_units(self, slot: Hashable, value: Value) -> Value:
        element = self.plan.elements.get(slot)  # type: ignore[call-overload]
        if element is None or element.unit is None:
            return value
        return each_leaf(lambda leaf: Quantity(leaf, element.unit) if isinstance(leaf, NUMBER_TYPES) else leaf, value)

    def step_of(self, key: str) -> float:
        return next((solver.clock for solver in self.plan.solvers if key in solver.keys), self.clock).step

    def table(self, key: str) -> Sequence[tuple[float, float]]:
        element = self.plan.elements[key]
        if element.kind != "converter":
            raise EquationError(f"[{element.name}] is not a converter")
        return element.points

    def run_globals(self) -> None:
        with self.working_on(None):
            formula = self.plan.globals
            self.evaluator.run(formula.tree, formula.text, 0.0, self.evaluator.globals, settle=False)

    def evaluate(self, formula: Formula, element: Element) -> Value:
        return self.evaluator.run(formula.tree, formula.text, element.identity)

    def compute(self, element: Element) -> Value:
        """The value of an element's formula, in the element's units and within its bounds."""
        formula = element.formula
        if element.key in self.plan.parameters:
            numbers, tree = self.parameter(element.key), formula.tree
            value = self.vector_of(numbers, tree.keys) if isinstance(tree, syntax.VectorLiteral) else numbers[0]
        elif element.kind == "converter":
            by_time = element.spec.behavior.input == "TIME"
            given = self.time if by_time else self.evaluate(formula, element)
            value = each_leaf(lambda leaf: self.convert(element, operators.split(leaf, "a converter")[0]), given)
        else:
            value = self.evaluate(formula, element)
        try:
            return self.conform(element, value)
        except EquationError as error:
            raise error.locate(equation=formula.text, span=formula.tree.span) from None

    def signed_rate(self, flow: Element) -> Value:
        """A flow's present rate, before a non-negative one has its negative values cut off."""
        if flow.signed is None:
            return self.value(flow.key)
        with self.working_on(flow):
            return self.compute(flow.signed)

    def convert(self, converter: Element, x: Scalar) -> Scalar:
        return _convert(converter, x)

    def vector_of(self, numbers: Sequence[Scalar], keys: Sequence[str] | None) -> Vector:
        return Vector(list(numbers), keys)

    def conform(self, element: Element, value: Value) -> Value:
        if element.kind == "state":
            return choose(operators.truth(value), 1.0, 0.0)
        if element.hidden:
            return value
        if isinstance(value, Vector):
            return each_leaf(lambda leaf: self._conform_leaf(element, leaf, in_vector=True), value)
        return self._conform_leaf(element, value, in_vector=False)

    def _conform_leaf(self, element: Element, leaf: Value, in_vector: bool) -> Value:
        is_amount = element.kind in ("stock", "flow")
        if type(leaf) is Quantity:
            leaf = self._in_own_units(element, leaf)
        elif isinstance(leaf, FLAG_TYPES) and element.kind != "flow" and (is_amount or not in_vector):
            leaf = choose(leaf, 1.0, 0.0)
        elif not isinstance(leaf, NUMBER_TYPES):
            if is_amount or (isinstance(leaf, Function) and not in_vector):
                raise EquationError(f"a {element.kind} must be a number or a vector of numbers, not {kind_of(leaf)}")
            return leaf
        if element.kind != "stock" and (is_amount or not in_vector):  # a stock is checked at every step
            require(scalars.is_finite(leaf), "the result is not a finite number; is something divided by 0?")
        if element.non_negative:
            leaf = scalars.larger(leaf, 0.0)
        if element.kind != "stock":
            check_bounds(element, leaf)
        return leaf

    def _in_own_units(self, element: Element, quantity: Quantity) -> Scalar:
        unit = element.unit
        if unit is None and element.kind == "flow":
            unit = units.power(self.clock.unit, -1.0)[0]
        factor = units.conversion(quantity.unit, unit)
        if factor is None:
            wanted = f"its units are {element.unit}" if element.unit else "it has no units"
            hint = None if element.unit else "Give the element units, or strip them with Unitless()."
            raise EquationError(f"the equation gives {quantity.unit}, but {wanted}", hint=hint)
        return operators.scaled(quantity.number, factor)


def check_bounds(element: Element, number: Scalar) -> None:
    if element.minimum is not None:
        forbid(number < element.minimum, f"it falls below its minimum of {as_text(element.minimum)}")
    if element.maximum is not None:
        forbid(number > element.maximum, f"it rises above its maximum of {as_text(element.maximum)}")


def _convert(converter: Element, x: Scalar) -> Scalar:
    inputs, outputs = zip(*converter.points, strict=True)
    if converter.spec.behavior.interpolation == "LINEAR":
        return interpolate(x, inputs, outputs)
    if type(x) is float:
        return outputs[max(bisect_right(inputs, x) - 1, 0)]
    value = outputs[0]
    for start, output in converter.points[1:]:
        value = choose(x >= start, output, value)
    return value
