"""The kinds of argument that a built-in function can declare. A parameter's annotation is its unit rule."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from flowsim.equations import syntax, units
from flowsim.equations.operators import in_units, split, truth
from flowsim.equations.scalars import Scalar
from flowsim.equations.scope import Scope
from flowsim.equations.values import ElementValue, Function, Value, Vector, kind_of
from flowsim.equations.world import World
from flowsim.errors import EquationError

if TYPE_CHECKING:
    from flowsim.equations.evaluator import Evaluator

Number = Any  # a number without units
Amount = Any  # a number with or without units, as it came
Time = Any  # a number in the model's time units; one without units is taken to be in them
Angle = Any  # a number in radians; one without units is taken to be in them
Condition = Any  # true or false
Text = str
Element = str  # the key of the element that the argument names; its value is not read


@dataclass(slots=True)
class Call:
    """The first parameter of a function that needs more than its arguments."""

    evaluator: Evaluator
    site: syntax.Node | None

    @property
    def world(self) -> World:
        return self.evaluator.world

    def uniform(self, number: int = 0) -> Scalar:
        """A random number between 0 and 1. A function that needs several numbers them."""
        return self.world.uniform([*self.evaluator.path, float(number)])


@dataclass(slots=True)
class Lazy:
    """An argument that the function evaluates itself: never, once or many times."""

    evaluator: Evaluator
    given: syntax.Node | Value
    scope: Scope

    def __call__(self) -> Value:
        if isinstance(self.given, syntax.Node):
            return self.evaluator.operand(self.given, self.scope)
        return self.given.value if type(self.given) is ElementValue else self.given

    def for_item(self, turn: Scalar, variables: dict[str, Value], arguments: Sequence[Value]) -> Value:
        """The argument's value with `x` and `key` set, or what it returns if it is a function."""

        def compute() -> Value:
            value = self.given
            if isinstance(value, syntax.Node):
                value = self.evaluator.evaluate(value, Scope(self.scope, variables))
            return value.call(self.evaluator, arguments) if isinstance(value, Function) else value

        self.evaluator.count_turn()
        return self.evaluator.at_site(turn, compute)


def _amount(value: Value, purpose: str, world: World) -> Value:
    split(value, purpose)
    return value


def _instance(kind: type, description: str) -> Callable[[Value, str, World], Value]:
    def check(value: Value, purpose: str, world: World) -> Value:
        if not isinstance(value, kind):
            raise EquationError(f"{purpose} must be {description}, not {kind_of(value)}")
        return value

    return check


# Kinds that take a single value; a function can be spread over vectors given in their place.
SINGLE: dict[str, Callable[[Value, str, World], Value]] = {
    "Number": lambda value, purpose, world: in_units(value, None, purpose),
    "Amount": _amount,
    "Time": lambda value, purpose, world: in_units(value, world.clock.unit, purpose),
    "Angle": lambda value, purpose, world: in_units(value, units.RADIANS, purpose),
    "Condition": lambda value, purpose, world: truth(value),
    "Text": _instance(str, "text"),
}
WHOLE: dict[str, Callable[[Value, str, World], Value]] = {
    "Vector": _instance(Vector, "a vector"),
    **dict.fromkeys(["Value", "Lazy", "Element"], lambda value, purpose, world: value),
}


def element_key(given: syntax.Node | Value, evaluator: Evaluator, scope: Scope, purpose: str) -> str:
    if isinstance(given, syntax.Reference):
        return given.key
    if isinstance(given, syntax.Name):
        given = evaluator.binding(given, scope)
    if type(given) is ElementValue:
        return given.key
    raise EquationError(
        f"{purpose} must be an element, as in [Name]", hint="Put the expression in a variable of its own."
    )
