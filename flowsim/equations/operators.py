"""The operators, on values of every kind: units convert, and vectors combine item by item."""

from __future__ import annotations

import operator
from collections.abc import Callable

from flowsim.equations import scalars, units
from flowsim.equations.scalars import FLAG_TYPES, NUMBER_TYPES, Flag, Scalar
from flowsim.equations.shapes import Operator, pair_items
from flowsim.equations.units import Unit
from flowsim.equations.values import Quantity, Value, Vector, as_text, each_leaf, kind_of, with_unit
from flowsim.equations.work import spend, spend_on_text
from flowsim.errors import EquationError


def split(value: Value, purpose: str = "arithmetic") -> tuple[Scalar, Unit | None]:
    """A number and its units."""
    if isinstance(value, NUMBER_TYPES):
        return value, None
    if type(value) is Quantity:
        return value.number, value.unit
    hint = "IfThenElse(condition, 1, 0) turns a condition into a number." if isinstance(value, FLAG_TYPES) else None
    raise EquationError(f"{purpose} needs a number, not {kind_of(value)}", hint=hint)


def plain(value: Value, purpose: str) -> Scalar:
    """A number that must have no units."""
    number, unit = split(value, purpose)
    if unit is not None:
        hint = "Divide by a unit, or strip the units with Unitless()."
        raise EquationError(f"{purpose} needs a number without units, not one in {unit}", hint=hint)
    return number


def scaled(number: Scalar, factor: float) -> Scalar:
    return number if factor == 1 else number * factor


def in_units(value: Value, unit: Unit | None, purpose: str) -> Scalar:
    """The number in the given units. One that has none is taken to be in them already."""
    number, own = split(value, purpose)
    if own is None:
        return number
    factor = units.conversion(own, unit)
    if factor is None:
        raise EquationError(f"{purpose} needs a number {f'in {unit}' if unit else 'without units'}, not one in {own}")
    return scaled(number, factor)


def aligned(a: Value, b: Value, verb: str) -> tuple[Scalar, Scalar, Unit | None]:
    """Two numbers in the units of the first."""
    (x, first), (y, second) = split(a), split(b)
    if first is second:
        return x, y, first
    spend(4)
    factor = units.conversion(second, first)
    if factor is None:
        hint = None if first and second else f"Give the number its units, as in {{1 {first or second}}}."
        raise EquationError(f"cannot {verb} {first or 'no units'} and {second or 'no units'}", hint=hint)
    return x, scaled(y, factor), first


def truth(value: Value) -> Flag:
    if isinstance(value, FLAG_TYPES):
        return value
    if isinstance(value, (*NUMBER_TYPES, Quantity)):
        return split(value)[0] != 0.0
    hint = "IfThenElse works item by item on a vector of conditions." if isinstance(value, Vector) else None
    raise EquationError(f"a condition must be true or false, not {kind_of(value)}", hint=hint)


def _elementwise(single: Operator, on_floats: Operator) -> Operator:

    def apply(a: Value, b: Value) -> Value:
        if type(a) is float and type(b) is float:
            return on_floats(a, b)
        if isinstance(a, Vector):
            return pair_items(a, b, apply) if isinstance(b, Vector) else a.map(lambda x: apply(x, b))
        if isinstance(b, Vector):
            return b.map(lambda y: apply(a, y))
        spend(3)
        return single(a, b)

    return apply


def _add(a: Value, b: Value) -> Value:
    if isinstance(a, NUMBER_TYPES) and isinstance(b, NUMBER_TYPES):
        return a + b  # type: ignore[operator]
    if (isinstance(a, str) or isinstance(b, str)) and not (isinstance(a, FLAG_TYPES) or isinstance(b, FLAG_TYPES)):
        left, right = as_text(a), as_text(b)
        spend_on_text(len(left) + len(right))
        return left + right
    x, y, unit = aligned(a, b, "add")
    return with_unit(x + y, unit)


def _subtract(a: Value, b: Value) -> Value:
    x, y, unit = aligned(a, b, "subtract")
    return with_unit(x - y, unit)


def _product(numbers: Operator, combine_units: Callable[..., tuple[Unit | None, float]]) -> Operator:
    def apply(a: Value, b: Value) -> Value:
        (x, first), (y, second) = split(a), split(b)
        if first is None and second is None:
            return numbers(x, y)
        unit, factor = combine_units(first, second)
        return with_unit(scaled(numbers(x, y), factor), unit)

    return apply


def _power(a: Value, b: Value) -> Value:
    (base, unit), exponent = split(a), plain(b, "an exponent")
    spend(4)
    if (negative := base < 0.0) is not False:
        fractional = scalars.floor(exponent) != exponent
        scalars.forbid(fractional & negative, "a negative number cannot be raised to a fractional power")
    if unit is None:
        return scalars.power(base, exponent)
    unit, factor = units.power(unit, float(exponent))
    return with_unit(scaled(scalars.power(base, exponent), factor), unit)


def _remainder(a: Value, b: Value) -> Value:
    number, unit = split(a)
    return with_unit(scalars.remainder(number, plain(b, "the right side of mod")), unit)


def _equal(a: Value, b: Value) -> Flag:
    if isinstance(a, FLAG_TYPES) or isinstance(b, FLAG_TYPES):
        return scalars.negated(truth(a) ^ truth(b))
    if isinstance(a, str) or isinstance(b, str):
        left, right = as_text(a), as_text(b)
        spend_on_text(max(len(left), len(right)))
        return left.lower() == right.lower()
    x, y, _ = aligned(a, b, "compare")
    return x == y


def _ordering(test: Operator) -> Operator:
    return _elementwise(lambda a, b: test(*aligned(a, b, "compare")[:2]), test)


def _logic(connective: Operator, decisive: bool | None = None) -> Operator:
    """Both sides are always evaluated, but the right need not be a condition if the left is `decisive`."""

    def single(a: Value, b: Value) -> Flag:
        left = truth(a)
        return left if left is decisive else connective(left, truth(b))

    return _elementwise(single, single)


def _extreme(pick: Operator) -> Operator:
    def single(a: Value, b: Value) -> Value:
        x, y, unit = aligned(a, b, "compare")
        if units.conversion(split(b)[1], unit) != 1:  # the winner keeps its own units, which Round and Unitless show
            return a if pick(x, y) == x else b
        return with_unit(pick(x, y), unit)

    return _elementwise(single, pick)


def keeping_units(function: Callable[[Scalar], Scalar], value: Value) -> Value:
    """Apply a function to each number in a value, whatever its units."""

    def single(leaf: Value) -> Value:
        spend(1)
        number, unit = split(leaf)
        return with_unit(function(number), unit)

    return each_leaf(single, value)


add = _elementwise(_add, operator.add)
subtract = _elementwise(_subtract, operator.sub)
multiply = _elementwise(_product(operator.mul, units.multiply), operator.mul)
divide = _elementwise(_product(scalars.divide, units.divide), scalars.COMPUTE["Divide"])
power = _elementwise(_power, _power)
equal = _elementwise(_equal, operator.eq)
less = _ordering(operator.lt)
larger = _extreme(scalars.larger)
smaller = _extreme(scalars.smaller)

BINARY: dict[str, Operator] = {
    "+": add,
    "-": subtract,
    "*": multiply,
    "/": divide,
    "^": power,
    "mod": _elementwise(_remainder, scalars.remainder),
    "=": equal,
    "!=": _elementwise(lambda a, b: scalars.negated(_equal(a, b)), operator.ne),
    "<": less,
    "<=": _ordering(operator.le),
    ">": _ordering(operator.gt),
    ">=": _ordering(operator.ge),
    "and": _logic(operator.and_, decisive=False),
    "or": _logic(operator.or_, decisive=True),
    "xor": _logic(operator.xor),
}
UNARY: dict[str, Callable[[Value], Value]] = {
    "-": lambda value: -value if type(value) is float else keeping_units(operator.neg, value),
    "not": lambda value: each_leaf(lambda leaf: scalars.negated(truth(leaf)), value),
}


def fold_leaves(value: Value, function: Operator, form: str) -> Value:
    """Combine every single value inside a vector."""
    if not isinstance(value, Vector):
        return value
    if value.looped or any(isinstance(item, Vector) for item in value.items):
        value = _without_empty_vectors(value).map(lambda item: fold_leaves(item, function, form))
    if not len(value):
        raise EquationError("there is nothing to summarise: give at least one number")
    return value.fold(function, form)


def _without_empty_vectors(vector: Vector) -> Vector:
    if vector.looped:
        return vector
    items = [_without_empty_vectors(item) if isinstance(item, Vector) else item for item in vector.items]
    return Vector([item for item in items if not isinstance(item, Vector) or len(item)])


def total(value: Value) -> Value:
    return fold_leaves(value, add, "Add")
