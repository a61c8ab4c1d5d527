"""Searching and sets

Items are compared as by `=`, so units convert and text ignores case.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence

from flowsim.equations import operators, scalars
from flowsim.equations.functions.arguments import Call
from flowsim.equations.functions.table import builtin
from flowsim.equations.functions.vectors import flatten, join
from flowsim.equations.scalars import Flag, choose
from flowsim.equations.values import Value, Vector
from flowsim.equations.work import spend, spend_on_text
from flowsim.errors import EquationError


def _same(a: Value, b: Value) -> Flag:
    spend(2)
    if isinstance(a, Vector) and isinstance(b, Vector):
        return len(a) == len(b) and all(map(_same, a.items, b.items))
    return not (isinstance(a, Vector) or isinstance(b, Vector)) and operators.equal(a, b)


def _identities(items: Sequence[Value]) -> Sequence[Hashable]:
    """For each item, something that only the same items share."""
    spend(3 * len(items))
    if all(type(item) is float for item in items):
        return [object() if math.isnan(item) else item for item in items]
    if all(isinstance(item, str) for item in items):
        spend_on_text(sum(map(len, items)))
        return [item.lower() for item in items]
    firsts: dict[int, None] = {}
    found = []
    for index, item in enumerate(items):
        found.append(next((first for first in firsts if _same(item, items[first])), index))
        firsts[found[-1]] = None
    return found


def _shared(first: Vector, second: Vector) -> list[tuple[Value, bool]]:
    """The items of both vectors, each with whether both have it."""
    items = [*first.items, *second.items]
    identities = _identities(items)
    both = set(identities[: len(first)]) & set(identities[len(first) :])
    return [(item, identity in both) for item, identity in zip(items, identities, strict=True)]


@builtin("IndexOf", written="either")
def index_of(call: Call, vector: Vector, item: Value) -> Value:
    """The item's first position, or 0 if it is not there. For a vector of items, the position of each."""
    if isinstance(item, Vector):
        return Vector([_position(call, vector, one) for one in item.items])
    return _position(call, vector, item)


def _position(call: Call, vector: Vector, item: Value) -> Value:
    if not len(vector):
        return 0.0
    places = call.evaluator.numbered(vector, lambda one, position: choose(_same(item, one), position, math.inf))
    first = places.fold(scalars.smaller, "Smaller")
    return choose(first < math.inf, first, 0.0)


@builtin("Contains", written="either")
def contains(call: Call, vector: Vector, item: Value) -> Value:
    """Whether the item is anywhere in the vector."""
    if isinstance(item, Vector):
        raise EquationError("Contains looks for a single value, not a vector")
    return index_of(call, flatten(vector), item) > 0.0


@builtin("Unique", written="either")
def unique(*values: Value) -> Value:
    """The items without repeats."""
    vector = join(*values)
    firsts: dict[Hashable, int] = {}
    for index, identity in enumerate(_identities(vector.items)):
        firsts.setdefault(identity, index)
    kept = firsts.values()
    return Vector([vector.items[i] for i in kept], vector.keys and [vector.keys[i] for i in kept])


@builtin("Union", written="either")
def union(first: Vector, second: Vector) -> Value:
    """The items that are in either vector, without repeats."""
    return unique(*first.items, *second.items)


@builtin("Intersection", written="either")
def intersection(first: Vector, second: Vector) -> Value:
    """The items that are in both vectors, without repeats."""
    return unique(*(item for item, shared in _shared(first, second) if shared))


@builtin("Difference", written="either")
def difference(first: Vector, second: Vector) -> Value:
    """The items that are in only one of the two vectors, without repeats."""
    return unique(*(item for item, shared in _shared(first, second) if not shared))
