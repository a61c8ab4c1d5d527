"""The operators, on values of every kind: units convert, and vectors combine item by item."""

from __future__ import annotations

import operator
from collections.abc import Callable

from flowsim import limits
from flowsim.equations import scalars, units
from flowsim.equations.scalars import FLAG_TYPES, NUMBER_TYPES, Flag, Scalar
from flowsim.equations.units import Unit
from flowsim.equations.values import WILDCARD, Quantity, Value, Vector, as_text, each_leaf, kind_of, with_unit
from flowsim.errors import EquationError

Operator = Callable[[Value, Value], Value]


def split(value: Value, purpose: str = "arithmetic") -> tuple[Scalar, Unit | None]:
    """A number and its units."""
    if isinstance(value, NUMBER_TYPES):
        return value, None
    if type(value) is Quantity:
        return value.number, value.unit
    hint = "IfThenElse(condition, 1, 0) turns a condition into a number." if isinstance(value, FLAG_TYPES) else None
    raise EquationError(f"{purpose} needs a number, not {kind_of(value)}", hint=hint)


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
    """Two numbers in the same units."""
    (x, first), (y, second) = split(a), split(b)
    if first == second:
        return x, y, first
    if first is None or second is None or units.conversion(first, second) is None:
        hint = None if first and second else f"Give the number its units, as in {{1 {first or second}}}."
        raise EquationError(f"cannot {verb} {first or 'no units'} and {second or 'no units'}", hint=hint)
    common = units.common_unit(first, second)
    return in_units(a, common, verb), in_units(b, common, verb), common


def truth(value: Value) -> Flag:
    if isinstance(value, FLAG_TYPES):
        return value
    if isinstance(value, (*NUMBER_TYPES, Quantity)):
        return split(value)[0] != 0.0
    hint = "IfThenElse works item by item on a vector of conditions." if isinstance(value, Vector) else None
    raise EquationError(f"a condition must be true or false, not {kind_of(value)}", hint=hint)


def broadcast(function: Operator, a: Value, b: Value) -> Value:
    """Apply a function of two single values to two values of any shape."""
    if not isinstance(a, Vector):
        return each_leaf(lambda y: function(a, y), b)
    if not isinstance(b, Vector):
        return each_leaf(lambda x: function(x, b), a)
    return pair_items(a, b, lambda x, y: broadcast(function, x, y))


def pair_items(a: Vector, b: Vector, function: Operator) -> Vector:
    """Named vectors pair up by key, at whichever level the keys match; others by position."""
    if a.keys and b.keys and a.keys != b.keys:
        if _keys_cover(b, a):
            return Vector([function(item, b.lookup(key)) for key, item in zip(a.keys, a.items, strict=True)], a.keys)
        if _has_level(a, b):
            return a.map(lambda item: pair_items(item, b, function))
        if _has_level(b, a):
            return b.map(lambda item: pair_items(a, item, function))
        raise EquationError(f"the vectors' keys differ: {{{', '.join(a.keys)}}} and {{{', '.join(b.keys)}}}")
    if len(a) != len(b):
        raise EquationError(f"the vectors' lengths differ: {len(a)} and {len(b)}")
    return a.zip(b, function)


def _keys_cover(giver: Vector, taker: Vector) -> bool:
    given, taken = ({key.lower() for key in vector.keys or ()} for vector in (giver, taker))
    return given == taken or (WILDCARD in given and WILDCARD not in taken)


def _has_level(outer: Vector, inner: Vector) -> bool:
    """Whether some deeper level of `outer` has the keys of `inner`."""
    return bool(len(outer)) and all(
        isinstance(item, Vector) and (_keys_cover(inner, item) or _has_level(item, inner)) for item in outer.items
    )


def _elementwise(single: Operator, plain: Operator) -> Operator:
    """`plain` is the shortcut for two floats."""

    def apply(a: Value, b: Value) -> Value:
        if type(a) is float and type(b) is float:
            return plain(a, b)
        if isinstance(a, Vector):
            return pair_items(a, b, apply) if isinstance(b, Vector) else a.map(lambda x: apply(x, b))
        return b.map(lambda y: apply(a, y)) if isinstance(b, Vector) else single(a, b)

    return apply


def _add(a: Value, b: Value) -> Value:
    if isinstance(a, NUMBER_TYPES) and isinstance(b, NUMBER_TYPES):
        return a + b  # type: ignore[operator]
    if (isinstance(a, str) or isinstance(b, str)) and not (isinstance(a, FLAG_TYPES) or isinstance(b, FLAG_TYPES)):
        left, right = as_text(a), as_text(b)
        limits.TEXT_LENGTH.check(len(left) + len(right))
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
    (base, unit), exponent = split(a), in_units(b, None, "an exponent")
    fractional = scalars.floor(exponent) != exponent
    scalars.forbid(fractional & (base < 0.0), "a negative number cannot be raised to a fractional power")
    if unit is None:
        return scalars.power(base, exponent)
    unit, factor = units.power(unit, float(exponent))
    return with_unit(scaled(scalars.power(base, exponent), factor), unit)


def _remainder(a: Value, b: Value) -> Value:
    number, unit = split(a)
    return with_unit(scalars.remainder(number, in_units(b, None, "the right side of mod")), unit)


def _equal(a: Value, b: Value) -> Flag:
    if isinstance(a, FLAG_TYPES) or isinstance(b, FLAG_TYPES):
        return scalars.negated(truth(a) ^ truth(b))
    if isinstance(a, str) or isinstance(b, str):
        return isinstance(a, str) and isinstance(b, str) and a.lower() == b.lower()
    x, y, _ = aligned(a, b, "compare")
    return x == y


def _ordering(test: Operator) -> Operator:
    return _elementwise(lambda a, b: test(*aligned(a, b, "compare")[:2]), test)


def _logic(connective: Operator) -> Operator:
    return lambda a, b: broadcast(lambda x, y: connective(truth(x), truth(y)), a, b)


def _extreme(pick: Operator) -> Operator:
    def single(a: Value, b: Value) -> Value:
        x, y, unit = aligned(a, b, "compare")
        return with_unit(pick(x, y), unit)

    return _elementwise(single, pick)


def keeping_units(function: Callable[[Scalar], Scalar], value: Value) -> Value:
    """Apply a function to each number in a value, whatever its units."""

    def single(leaf: Value) -> Value:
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
    "and": _logic(operator.and_),
    "or": _logic(operator.or_),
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
    if not len(value):
        raise EquationError("the vector is empty")
    return value.map(lambda item: fold_leaves(item, function, form)).fold(function, form)


def total(value: Value) -> Value:
    return fold_leaves(value, add, "Add")
