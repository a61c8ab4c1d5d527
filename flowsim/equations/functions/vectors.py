"""Vectors"""

from __future__ import annotations

import math

from flowsim import limits
from flowsim.equations import operators, selection
from flowsim.equations.functions.arguments import Call, Lazy
from flowsim.equations.functions.mathematics import sqrt
from flowsim.equations.functions.table import builtin
from flowsim.equations.scalars import Scalar
from flowsim.equations.shapes import across, depth_of, keys_match, pair_items
from flowsim.equations.values import NoKey, Value, Vector, concatenate, each_leaf
from flowsim.errors import EquationError


@builtin("Length", written="method")
def length(vector: Vector) -> Value:
    """How many items there are."""
    return float(len(vector))


@builtin("Count", written="either")
def count(*values: Value) -> Value:
    """How many items `Join` would give."""
    return float(sum(len(value) if isinstance(value, Vector) else 1 for value in values))


@builtin("Join")
def join(*values: Value) -> Vector:
    """One vector of all the values and all the vectors' items."""
    return concatenate([value if isinstance(value, Vector) else Vector([value]) for value in values])


@builtin("Flatten", written="either")
def flatten(*values: Value) -> Vector:
    """One vector of every single value, however deeply it is nested. Items keep their innermost keys."""
    vector, nested = join(*values), []
    vector.map(lambda item: nested.append(True) if isinstance(item, Vector) else None)  # a long vector stays a loop
    if not nested:
        return vector
    parts = (
        flatten(item) if isinstance(item, Vector) else vector.slice(range(index, index + 1))
        for index, item in enumerate(vector.items)
    )
    return concatenate(list(parts))


@builtin("Keys", written="method")
def keys(vector: Vector) -> Value:
    """The keys, as text."""
    return Vector([key for key in vector.keys or () if not isinstance(key, NoKey)])


@builtin("Values", written="method")
def values_(vector: Vector) -> Value:
    """The items without their keys."""
    return vector.join([vector])


@builtin("Fill", written="either")
def fill(vector: Vector, value: Value) -> Value:
    """A vector of the same shape and keys, with this value everywhere."""
    return each_leaf(lambda _: value, vector)


@builtin("Map", written="either")
def map_(call: Call, vector: Vector, function: Lazy) -> Vector:
    """The function's value for each item. It may be an expression in `x` (the item) and `key`."""

    def apply(item: Value, position: Scalar) -> Value:
        key, item = vector.keys[int(position) - 1] if vector.keys else "", vector.traced(position, item)
        return function.for_item(position, {"x": item, "key": key}, [item])

    return call.evaluator.numbered(vector, apply)


@builtin("Filter", written="either")
def filter_(call: Call, vector: Vector, condition: Lazy) -> Value:
    """The items for which the condition holds. It is written as for `Map`."""
    return select(call, vector, map_(call, vector, condition))


@builtin("Select")
def select(call: Call, vector: Vector, positions: Value) -> Value:
    """The same as `vector{positions}`, for positions or a vector of conditions."""
    if not isinstance(positions, Vector):
        operators.plain(positions, "a position")
    elif not positions.looped and any(isinstance(item, str) for item in positions.items):
        raise EquationError("items are chosen here by conditions or positions, not by text")
    return selection.select(call.evaluator, vector, [positions])


@builtin("Repeat")
def repeat(call: Call, expression: Lazy, times: Value) -> Value:
    """A vector of the expression's values for `x` from 1 up. Given a vector of keys instead, it sets `key` too."""
    if isinstance(times, Vector):
        names = times.items
        if times.keys or not all(isinstance(name, str) for name in names) or len(set(names)) < len(names):
            raise EquationError("Repeat needs a count, or a plain vector of different texts to use as keys")
        turns = [(float(position), name) for position, name in enumerate(names, 1)]
        return Vector([expression.for_item(x, {"x": x, "key": name}, []) for x, name in turns], names)
    number = float(operators.plain(times, "Repeat's count"))
    if not number >= 0:
        raise EquationError("Repeat's count must be 0 or more")
    limits.VECTOR_LENGTH.check(number)
    return call.evaluator.count(1.0, 1.0, math.ceil(number)).map(lambda x: expression.for_item(x, {"x": x}, []))


@builtin("Collapse")
def collapse(source: Vector, target: Value) -> Value:
    """The source, summed over each level whose keys the target lacks."""
    if not isinstance(target, Vector):
        operators.split(target, "Collapse's target")
        return operators.total(source)
    if depth_of(source) == depth_of(target):
        return source
    while isinstance(source, Vector) and depth_of(source) >= depth_of(target):
        if source.keys and target.keys and keys_match(source, target):
            return pair_items(source, target, _collapsed)
        if not (source.keys or target.keys):
            return source.map(lambda item: _collapsed(item, target.at(0) if len(target) else 0.0))
        source = across(source.items, operators.total)
    raise EquationError("no level of the source has the target's keys")


def _collapsed(item: Value, like: Value) -> Value:
    return collapse(item, like) if isinstance(item, Vector) else item


@builtin("Magnitude")
def magnitude(vector: Vector) -> Value:
    """The Euclidean length."""
    return sqrt(operators.total(operators.power(vector, 2.0)))


@builtin("Distance")
def distance(first: Vector, second: Vector) -> Value:
    """The distance between two points, each given as {x, y}."""
    if any(len(point) != 2 or depth_of(point) > 1 for point in (first, second)):
        raise EquationError("a point is a vector of two numbers")
    return magnitude(operators.subtract(first, second))
