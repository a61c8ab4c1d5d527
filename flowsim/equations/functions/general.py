"""Conditions, tables, units and control"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence

from flowsim.equations import operators
from flowsim.equations.functions.arguments import Amount, Call, Condition, Element, Lazy, Text
from flowsim.equations.functions.table import builtin
from flowsim.equations.operators import pair_items, split, truth
from flowsim.equations.scalars import Scalar, choose, divide, require
from flowsim.equations.values import Value, Vector, with_unit
from flowsim.errors import EquationError


@builtin("IfThenElse")
def if_then_else(call: Call, condition: Value, if_true: Lazy, if_false: Lazy) -> Value:
    """One value or the other; only the chosen one is evaluated. A vector of conditions chooses item by item."""
    if not isinstance(condition, Vector):
        return call.evaluator.branch(truth(condition), if_true, if_false)

    def pick(test: Value, a: Value, b: Value) -> Value:
        if not isinstance(test, Vector):
            return call.evaluator.branch(truth(test), lambda: a, lambda: b)
        pairs = _with_items(test, a, lambda flag, item: Vector([flag, item]))
        return _with_items(pairs, b, lambda pair, item: pick(pair.at(0), pair.at(1), item))

    return pick(condition, if_true(), if_false())


def _with_items(vector: Vector, other: Value, function: operators.Operator) -> Vector:
    if isinstance(other, Vector):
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
    for lower, upper_point in zip(points[1:], points[2:], strict=False):
        beyond = x > lower[0]
        segment = [choose(beyond, new, old) for new, old in zip((*lower, *upper_point), segment, strict=True)]
    inside = choose(x == segment[2], segment[3], _on_line(x, *segment))
    return choose(x <= inputs[0], outputs[0], choose(x > inputs[-1], outputs[-1], inside))


def _on_line(x: Scalar, x0: Scalar, y0: Scalar, x1: Scalar, y1: Scalar) -> Scalar:
    return divide(y0 * (x1 - x) + y1 * (x - x0), x1 - x0)


@builtin("Lookup")
def lookup(value: Amount, inputs: Vector, outputs: Vector) -> Value:
    """The output for this value, by straight lines between the points and level beyond their ends."""
    if len(inputs) != len(outputs) or not len(inputs):
        raise EquationError(f"Lookup needs as many outputs as inputs, and has {len(outputs)} and {len(inputs)}")
    x, input_unit = split(value)
    unit = split(outputs.at(0), "Lookup")[1]
    operators.aligned(value, inputs.at(0), "compare")
    xs = [float(operators.in_units(item, input_unit, "Lookup")) for item in inputs.items]
    ys = [operators.in_units(item, unit, "Lookup") for item in outputs.items]
    order = sorted(range(len(xs)), key=xs.__getitem__)
    return with_unit(interpolate(x, [xs[i] for i in order], [ys[i] for i in order]), unit)


@builtin("ConverterTable")
def converter_table(call: Call, converter: Element) -> Value:
    """A converter's points, as a vector of {x, y}."""
    return Vector([Vector([x, y], ("x", "y")) for x, y in call.world.table(converter)])


@builtin("Unitless", spread="all")
def unitless(value: Amount) -> Value:
    """The number without its units."""
    return split(value)[0]


@builtin("RemoveUnits")
def remove_units(call: Call, value: Amount, units: Text) -> Value:
    """The number that the value is in the given units."""
    unit = call.world.units.parse(units)
    operators.aligned(value, with_unit(1.0, unit), "convert between")
    return operators.in_units(value, unit, "RemoveUnits")


@builtin("Assert")
def assert_(condition: Condition, message: Text = "an assertion failed") -> Value:
    """Fails the run with the message unless the condition holds."""
    require(condition, message)
    return 0.0


@builtin("Stop")
def stop(call: Call) -> Value:
    """Ends the run. The results end with the last step that was complete."""
    call.world.stop()
    return 0.0


@builtin("Pause")
def pause() -> Value:
    """Does nothing: there are no sliders to wait for. `model.start()` steps through a run."""
    return 0.0
