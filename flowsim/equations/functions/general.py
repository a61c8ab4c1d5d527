"""Conditions, tables, units and control"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

from flowsim.equations import operators
from flowsim.equations.functions.arguments import Amount, Call, Condition, Element, Lazy, Text
from flowsim.equations.functions.table import builtin
from flowsim.equations.operators import aligned, in_units, split, truth
from flowsim.equations.scalars import Scalar, choose, divide, require
from flowsim.equations.shapes import across, pair_items
from flowsim.equations.values import WILDCARD, Value, Vector, as_text, with_unit
from flowsim.equations.work import spend
from flowsim.errors import EquationError


@builtin("IfThenElse")
def if_then_else(call: Call, condition: Value, if_true: Lazy, if_false: Lazy) -> Value:
    """One value or the other; only the chosen one is evaluated. A vector of conditions chooses item by item."""
    if not isinstance(condition, Vector):
        return call.evaluator.branch(truth(condition), if_true.or_function, if_false.or_function)

    def with_first(test: Value, item: Value) -> Value:
        if isinstance(test, Vector):
            return _with_items(test, item, with_first)
        if isinstance(item, Vector):
            raise EquationError("the value if true is nested more deeply than the conditions")
        return truth(test), item

    def pick(pair: Value, item: Value) -> Value:
        if isinstance(pair, Vector):
            return _with_items(pair, item, pick)
        spend(4)
        return call.evaluator.branch(pair[0], lambda: pair[1], lambda: item)

    return pick(with_first(condition, if_true()), if_false())


def _with_items(vector: Vector, other: Value, function: operators.Operator) -> Vector:
    if isinstance(other, Vector):
        if vector.keys and vector.find(WILDCARD) is not None and vector.keys != other.keys:
            raise EquationError("conditions with the key * need values with the same keys")
        return pair_items(vector, other, function)
    return vector.map(lambda item: function(item, other))


def interpolate(x: Scalar, inputs: Sequence[Scalar], outputs: Sequence[Scalar]) -> Scalar:
    """Straight lines between points in rising order, and level beyond their ends."""
    if type(x) is float and all(type(point) is float for point in inputs):
        upper = bisect_left(inputs, x)
        if upper in (0, len(inputs)) or inputs[upper] == x:
            return outputs[min(upper, len(inputs) - 1)]
        return _on_line(x, inputs[upper - 1], outputs[upper - 1], inputs[upper], outputs[upper])
    points = list(zip(inputs, outputs, strict=True))
    segment = [*points[0], *points[min(1, len(points) - 1)]]
    for lower, upper_point in pairwise(points[1:]):
        beyond = x > lower[0]
        segment = [choose(beyond, new, old) for new, old in zip((*lower, *upper_point), segment, strict=True)]
    inside = choose(x == segment[2], segment[3], _on_line(x, *segment))
    return choose(x <= inputs[0], outputs[0], choose(x > inputs[-1], outputs[-1], inside))


def _on_line(x: Scalar, x0: Scalar, y0: Scalar, x1: Scalar, y1: Scalar) -> Scalar:
    return divide(y0 * (x1 - x) + y1 * (x - x0), x1 - x0)


@builtin("Lookup", spread="none")
def lookup(value: Amount, inputs: Vector, outputs: Vector) -> Value:
    """The output for this value, by straight lines between the points and level beyond their ends."""
    if len(inputs) != len(outputs) or not len(inputs):
        raise EquationError(f"Lookup needs as many outputs as inputs, and has {len(outputs)} and {len(inputs)}")
    spend(5 * len(inputs))
    xs = [float(aligned(value, item, "compare")[1]) for item in inputs.items]
    order = sorted(range(len(xs)), key=xs.__getitem__)

    def read_off(column: Vector) -> Value:
        ys = [aligned(column.at(0), column.at(i), "interpolate between")[1] for i in order]
        return with_unit(interpolate(split(value)[0], [xs[i] for i in order], ys), split(column.at(0))[1])

    return across(outputs.items, read_off)


@builtin("ConverterTable", written="either")
def converter_table(call: Call, converter: Element) -> Value:
    """A converter's points, as a vector of {x, y}."""
    return Vector([Vector([x, y], ("x", "y")) for x, y in call.world.table(converter)])


@builtin("Unitless", spread="none")
def unitless(value: Amount) -> Value:
    """The number without its units."""
    return split(value)[0]


@builtin("RemoveUnits")
def remove_units(call: Call, value: Amount, units: Text) -> Value:
    """The number that the value is in the given units."""
    unit = call.world.units.parse(units)
    return in_units(value, unit, "RemoveUnits") if unit else split(value)[0]


@builtin("Assert")
def assert_(condition: Condition, message: Value = None) -> Value:
    """Fails the run with the message unless the condition holds."""
    require(condition, "an assertion failed" if message is None else as_text(message))
    return 1.0


@builtin("Stop")
def stop(call: Call) -> Value:
    """Ends the run. The results end with the last step that was complete."""
    call.world.stop()
    return 0.0
