"""Sums and statistics

Each takes one vector, and then covers every number in it, or several values, and then goes item by item.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

from flowsim.equations import operators
from flowsim.equations.functions.mathematics import sqrt
from flowsim.equations.functions.sorting import in_order
from flowsim.equations.functions.table import builtin
from flowsim.equations.operators import add, divide, fold_leaves, multiply, split, subtract, total
from flowsim.equations.scalars import choose
from flowsim.equations.shapes import across
from flowsim.equations.values import Value, Vector, each_leaf, leaves
from flowsim.errors import EquationError

_NOTHING = "there is nothing to summarise: give at least one number"


def _summarise(values: Sequence[Value], summary: Callable[[Vector], Value]) -> Value:
    shape = next((value for value in values if isinstance(value, Vector)), None)
    if len(values) == 1 or shape is None:
        return summary(Vector(list(values)) if shape is None else shape)

    def filled(value: Value) -> Value:
        return value if isinstance(value, Vector) else each_leaf(lambda _: value, shape)

    return across([filled(value) for value in values], summary)


def _combine(values: Sequence[Value], operator: operators.Operator, form: str) -> Value:
    """Several values combine as they do under the operator, wildcards and all."""
    if not values:
        raise EquationError(_NOTHING)
    result = fold_leaves(values[0], operator, form) if len(values) == 1 else reduce(operator, values)
    each_leaf(_check_number, result)
    return result


def _check_number(value: Value) -> None:
    split(value)  # + also joins text


def _size(value: Value) -> float:
    if not isinstance(value, Vector):
        return 1.0
    return len(value) * _size(value.at(0)) if value.looped else float(sum(map(_size, value.items)))


@builtin("Sum", written="either")
def sum_(*values: Value) -> Value:
    """The total."""
    return _combine(values, add, "Add")


@builtin("Product", written="either")
def product(*values: Value) -> Value:
    """The values multiplied together."""
    return _combine(values, multiply, "Mul")


@builtin("Max", written="either")
def maximum(*values: Value) -> Value:
    """The largest."""
    return _summarise(values, lambda sample: fold_leaves(sample, operators.larger, "Larger"))


@builtin("Min", written="either")
def minimum(*values: Value) -> Value:
    """The smallest."""
    return _summarise(values, lambda sample: fold_leaves(sample, operators.smaller, "Smaller"))


@builtin("Mean", written="either")
def mean(*values: Value) -> Value:
    """The average."""
    return divide(sum_(*values), _size(values[0]) if len(values) == 1 else float(len(values)))


@builtin("Median", written="either")
def median(*values: Value) -> Value:
    """The middle value, or the average of the two in the middle."""

    def middle(sample: Vector) -> Value:
        ordered = in_order(Vector(list(leaves(sample)))).items
        if not ordered:
            raise EquationError(_NOTHING)
        half = len(ordered) // 2
        return ordered[half] if len(ordered) % 2 else divide(add(ordered[half - 1], ordered[half]), 2.0)

    return _summarise(values, middle)


@builtin("StdDev", written="either")
def standard_deviation(*values: Value) -> Value:
    """The sample standard deviation, which divides by n - 1."""

    def spread(sample: Vector) -> Value:
        deviations = subtract(sample, mean(sample))
        if _size(sample) < 2:
            raise EquationError("a standard deviation needs at least two numbers")
        return sqrt(divide(total(operators.power(deviations, 2.0)), _size(sample) - 1))

    return _summarise(values, spread)


@builtin("Correlation")
def correlation(first: Vector, second: Vector) -> Value:
    """Pearson's correlation of two vectors; 0 if either never varies."""
    if min(len(first), len(second)) < 2:
        raise EquationError("a correlation needs at least two pairs of numbers")
    a, b = subtract(first, mean(first)), subtract(second, mean(second))
    scale = sqrt(multiply(total(multiply(a, a)), total(multiply(b, b))))
    covariance = total(multiply(a, b))
    return choose(operators.truth(scale), split(divide(covariance, scale))[0], 0.0)
