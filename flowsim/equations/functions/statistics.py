"""Sums and statistics

Each takes one vector, and then covers every number in it, or several values, and then goes item by item.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cmp_to_key

from flowsim.equations import operators
from flowsim.equations.functions.mathematics import sqrt
from flowsim.equations.functions.table import builtin
from flowsim.equations.operators import add, broadcast, divide, fold_leaves, keeping_units, multiply, subtract, total
from flowsim.equations.values import Value, Vector, each_leaf, leaves
from flowsim.errors import EquationError


class _Sample(tuple[Value, ...]):
    """The values that meet in one item of the result."""


def _summarise(values: Sequence[Value], summary: Callable[[Vector], Value]) -> Value:
    if not values or (len(values) == 1 and isinstance(values[0], Vector) and not len(values[0])):
        raise EquationError("there is nothing to summarise: give at least one number")
    if len(values) == 1 or not any(isinstance(value, Vector) for value in values):
        return summary(keeping_units(lambda number: number, Vector(list(values))))
    samples = each_leaf(lambda leaf: _Sample([leaf]), values[0])
    for value in values[1:]:
        samples = broadcast(lambda sample, leaf: _Sample([*sample, leaf]), samples, value)
    return each_leaf(lambda sample: _summarise(sample, summary), samples)


def _size(vector: Vector) -> Value:
    if vector.looped:
        return len(vector) * (_size(vector.at(0)) if isinstance(vector.at(0), Vector) else 1.0)
    return float(sum(_size(item) if isinstance(item, Vector) else 1 for item in vector.items))


def in_order(values: Sequence[Value]) -> list[Value]:
    return sorted(values, key=cmp_to_key(lambda a, b: -1 if operators.truth(operators.less(a, b)) else 0))


@builtin("Sum")
def sum_(*values: Value) -> Value:
    """The total."""
    return _summarise(values, total)


@builtin("Product")
def product(*values: Value) -> Value:
    """The values multiplied together."""
    return _summarise(values, lambda sample: fold_leaves(sample, multiply, "Mul"))


@builtin("Max")
def maximum(*values: Value) -> Value:
    """The largest."""
    return _summarise(values, lambda sample: fold_leaves(sample, operators.larger, "Larger"))


@builtin("Min")
def minimum(*values: Value) -> Value:
    """The smallest."""
    return _summarise(values, lambda sample: fold_leaves(sample, operators.smaller, "Smaller"))


@builtin("Mean")
def mean(*values: Value) -> Value:
    """The average."""
    return _summarise(values, lambda sample: divide(total(sample), _size(sample)))


@builtin("Median")
def median(*values: Value) -> Value:
    """The middle value, or the average of the two in the middle."""

    def middle(sample: Vector) -> Value:
        ordered = in_order(list(leaves(sample)))
        half = len(ordered) // 2
        return ordered[half] if len(ordered) % 2 else divide(add(ordered[half - 1], ordered[half]), 2.0)

    return _summarise(values, middle)


@builtin("StdDev")
def standard_deviation(*values: Value) -> Value:
    """The sample standard deviation, which divides by n - 1."""

    def spread(sample: Vector) -> Value:
        if _size(sample) < 2:
            raise EquationError("a standard deviation needs at least two numbers")
        deviations = subtract(sample, mean(sample))
        return sqrt(divide(total(multiply(deviations, deviations)), _size(sample) - 1))

    return _summarise(values, spread)


@builtin("Correlation")
def correlation(first: Vector, second: Vector) -> Value:
    """Pearson's correlation of two vectors; 0 if either never varies."""
    a, b = subtract(first, mean(first)), subtract(second, mean(second))
    scale = sqrt(multiply(total(multiply(a, a)), total(multiply(b, b))))
    return divide(total(multiply(a, b)), scale) if operators.truth(scale) else 0.0
