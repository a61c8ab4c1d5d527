"""Vectors

Each can also be written as a method: `v.Length()` is `Length(v)`.
"""

from __future__ import annotations

from flowsim import limits
from flowsim.equations.functions.arguments import Call, Lazy
from flowsim.equations.functions.table import builtin
from flowsim.equations.operators import in_units
from flowsim.equations.scalars import Scalar
from flowsim.equations.values import Value, Vector, concatenate
from flowsim.errors import EquationError


@builtin("Length", "Count")
def length(vector: Vector) -> Value:
    """How many items there are."""
    return float(len(vector))


@builtin("Join")
def join(*values: Value) -> Value:
    """One vector of all the values and all the vectors' items."""
    return concatenate([value if isinstance(value, Vector) else Vector([value]) for value in values])


@builtin("Reverse")
def reverse(vector: Vector) -> Value:
    """The items from last to first."""
    return vector.slice(range(len(vector))[::-1])


@builtin("Map")
def map_(call: Call, vector: Vector, function: Lazy) -> Value:
    """The function's value for each item. It may be an expression in `x` (the item) and `key`."""

    def apply(item: Value, position: Scalar) -> Value:
        key = vector.keys[int(position) - 1] if vector.keys else ""
        return function.for_item(position, {"x": item, "key": key}, [item])

    return call.evaluator.numbered(vector, apply)


@builtin("Repeat")
def repeat(call: Call, expression: Lazy, times: Value) -> Value:
    """A vector of the expression's values for `x` from 1 up. Given a vector of keys instead, it sets `key` too."""
    if isinstance(times, Vector):
        keys = times.keys or times.items
        if not all(isinstance(key, str) for key in keys):
            raise EquationError("Repeat needs a count, or a vector of text to use as keys")
        turns = [(float(position), key) for position, key in enumerate(keys, 1)]
        return Vector([expression.for_item(x, {"x": x, "key": key}, []) for x, key in turns], keys)
    count = float(in_units(times, None, "Repeat's count"))
    limits.VECTOR_LENGTH.check(count)
    return call.evaluator.count(1.0, 1.0, int(max(count, 0))).map(lambda x: expression.for_item(x, {"x": x}, []))
