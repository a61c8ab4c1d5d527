"""The kinds of argument that a built-in function can declare. A parameter's annotation is its unit rule."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from flowsim.equations import selection, syntax, units
from flowsim.equations.operators import in_units, plain, split, truth
from flowsim.equations.scalars import Scalar
from flowsim.equations.scope import Scope
from flowsim.equations.values import ElementValue, Function, Value, Vector, kind_of, unwrapped
from flowsim.equations.work import spend, spend_on_text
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
        spend(10 + len(self.evaluator.path))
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
        return unwrapped(self.given)

    def or_function(self) -> Value:
        """The value, which may be a function that is still to be given its arguments."""
        if not isinstance(self.given, syntax.Node):
            return self()
        value = self.evaluator.evaluate(self.given, self.scope)
        if isinstance(value, Function) and not value.needs_arguments:
            return self.evaluator.at_site(self.given.span[0], lambda: self.evaluator.settle(value))
        return value

    def for_item(self, turn: Scalar, variables: dict[str, Value], arguments: Sequence[Value]) -> Value:
        """The argument's value with `x` and `key` set, or what it returns if it is a function."""

        def compute() -> Value:
            value = unwrapped(self.given)
            if isinstance(value, syntax.Node):
                is_expression = type(value) is not syntax.Function
                value = self.evaluator.evaluate(value, Scope(self.scope, variables if is_expression else None))
            return value.call(self.evaluator, arguments) if isinstance(value, Function) else value

        self.evaluator.count_turn()
        spend(3)
        return self.evaluator.at_site(turn, compute)


def _amount(value: Value, purpose: str, world: World) -> Value:
    split(value, purpose)
    return value


def _text(value: Value, purpose: str, world: World) -> Value:
    if not isinstance(value, str):
        raise EquationError(f"{purpose} must be text, not {kind_of(value)}")
    spend_on_text(len(value))
    return value


def _vector(value: Value, purpose: str, world: World) -> Value:
    if not isinstance(value, Vector):
        raise EquationError(f"{purpose} must be a vector, not {kind_of(value)}")
    return value


# Kinds that take a single value; a function can be spread over vectors given in their place.
SINGLE: dict[str, Callable[[Value, str, World], Value]] = {
    "Number": lambda value, purpose, world: plain(value, purpose),
    "Amount": _amount,
    "Time": lambda value, purpose, world: in_units(value, world.clock.unit, purpose),
    "Angle": lambda value, purpose, world: in_units(value, units.RADIANS, purpose),
}
WHOLE: dict[str, Callable[[Value, str, World], Value]] = {
    "Condition": lambda value, purpose, world: truth(value),
    "Text": _text,
    "Vector": _vector,
    **dict.fromkeys(["Value", "Lazy", "Element"], lambda value, purpose, world: value),
}


def element_key(given: syntax.Node | Value, evaluator: Evaluator, scope: Scope, purpose: str) -> str:
    match given:
        case syntax.Reference():
            return given.key
        case syntax.Name():
            given = evaluator.binding(given, scope)
        case syntax.Select():
            given = _selected_element(given, evaluator, scope)
        case syntax.Call(function=syntax.Name(name="ifthenelse"), arguments=(condition, first, second)):
            chosen = first if truth(evaluator.operand(condition, scope)) else second
            return element_key(chosen, evaluator, scope, purpose)
    if type(given) is ElementValue:
        return given.key
    raise EquationError(
        f"{purpose} must be an element, as in [Name]", hint="Put the expression in a variable of its own."
    )


def _selected_element(node: syntax.Select, evaluator: Evaluator, scope: Scope) -> Value:
    """As in `{[A], [B]}{i}`."""
    vector = evaluator.evaluate(node.target, scope)
    if not (isinstance(vector, Vector) and vector.sources):
        return None
    elements = Vector([key and ElementValue(key, None) for key in vector.sources], vector.keys)
    return selection.select(evaluator, elements, selection.selectors_of(evaluator, node, scope))
