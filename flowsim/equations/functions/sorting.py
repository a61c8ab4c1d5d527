"""Order"""

from __future__ import annotations

import math
from functools import cmp_to_key

from flowsim import limits
from flowsim.equations import operators, scalars, selection
from flowsim.equations.functions.arguments import Call, Condition, Number
from flowsim.equations.functions.table import builtin
from flowsim.equations.functions.vectors import join
from flowsim.equations.scalars import SymbolicNumber
from flowsim.equations.shapes import across
from flowsim.equations.values import Value, Vector
from flowsim.equations.work import spend
from flowsim.errors import EquationError

_FEW = 16  # so many unknown numbers can be sorted by comparing every pair


@builtin("Reverse", written="either")
def reverse(*values: Value) -> Value:
    """The items from last to first."""
    vector = join(*values)
    return vector.slice(range(len(vector))[::-1])


@builtin("Sort", written="either")
def sort(*values: Value) -> Value:
    """The numbers from smallest to largest, each with its key. Of a vector of vectors, each column in order."""
    vector = join(*values)
    return across(vector.items, in_order) if len(vector) and isinstance(vector.at(0), Vector) else in_order(vector)


def in_order(vector: Vector) -> Vector:
    items = list(vector.items)
    if len(items) <= _FEW and not vector.keys and any(isinstance(item, SymbolicNumber) for item in items):
        for end in range(len(items), 0, -1):
            for i in range(1, end):
                items[i - 1 : i + 1] = operators.smaller(*items[i - 1 : i + 1]), operators.larger(*items[i - 1 : i + 1])
        return Vector(items)

    def compare(i: int, j: int) -> int:
        return -1 if operators.truth(operators.less(items[i], items[j])) else 0

    is_plain = all(type(item) is float for item in items)
    spend(len(items) * (3 if is_plain else 2 * len(items).bit_length()))
    order = sorted(range(len(items)), key=items.__getitem__ if is_plain else cmp_to_key(compare))
    return Vector([items[i] for i in order], vector.keys and [vector.keys[i] for i in order])


@builtin("Sample", spread="none", written="either")
def sample(call: Call, vector: Vector, size: Number, repeats: Condition = False) -> Value:
    """So many items drawn at random. An item is drawn more than once only if repeats are allowed."""
    wanted, available = float(size), len(vector)
    if not wanted >= 0:
        raise EquationError("a sample's size must be 0 or more")
    if wanted > available and not (repeats and available):
        raise EquationError(f"a sample of {wanted:g} cannot be drawn from {available} item(s)")
    limits.VECTOR_LENGTH.check(wanted)
    numbers = range(math.ceil(wanted))
    if repeats:
        positions = [scalars.ceiling(call.uniform(number) * float(available)) for number in numbers]
        return Vector([selection.select(call.evaluator, vector, [position]) for position in positions])
    spend(available)
    items = list(vector.items)
    for number in numbers:
        other = number + int(float(call.uniform(number)) * (available - number))
        items[number], items[other] = items[other], items[number]
    return Vector(items[: len(numbers)])
