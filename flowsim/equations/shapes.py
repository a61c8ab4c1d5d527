"""How the items of several vectors are matched up."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flowsim.equations.values import WILDCARD, Value, Vector, kind_of
from flowsim.equations.work import spend
from flowsim.errors import EquationError

Operator = Callable[[Value, Value], Value]
_KEYS_SHOWN = 8


def pair_items(a: Vector, b: Vector, function: Operator) -> Vector:
    """Named vectors pair up by key, at whichever level the keys match; others by position. The deeper one leads."""
    if not (a.keys and b.keys) or a.keys == b.keys:
        _check_lengths(a, b)
        return a.zip(Vector(b.items) if b.keys and not a.keys else b, function)
    if depth_of(a) < depth_of(b):
        return pair_items(b, a, lambda y, x: function(x, y))
    if keys_match(a, b):
        return _pair_by_key(a, b, function)
    return a.map(lambda item: _pair_inside(item, a, b, function))


def _pair_inside(item: Value, a: Vector, b: Vector, function: Operator) -> Vector:
    if not isinstance(item, Vector):
        raise _different_keys(a, b)
    return pair_items(item, b, function)


def keys_match(a: Vector, b: Vector) -> bool:
    left, right = a.positions().keys(), b.positions().keys()
    spend(len(left) + len(right))
    if WILDCARD in right:
        return WILDCARD in left or right - {WILDCARD} <= left
    return left - {WILDCARD} <= right if WILDCARD in left else left == right


def _pair_by_key(a: Vector, b: Vector, function: Operator) -> Vector:
    keys, wildcard = list(a.keys or ()), a.find(WILDCARD)
    if wildcard is not None and b.find(WILDCARD) is None and len(a) > 1:
        raise _different_keys(a, b)
    partners = [b.get(key) for key in keys]
    items = [item if other is None else function(item, other) for item, other in zip(a.items, partners, strict=True)]
    if wildcard is not None:  # as in Insight Maker, it is the wildcard's result that meets the keys left over
        extra = [key for key in b.keys or () if a.find(key) is None]
        keys, items = keys + extra, items + [function(items[wildcard], b.lookup(key)) for key in extra]
    return Vector(items, keys)


def depth_of(value: Value) -> int:
    if not isinstance(value, Vector):
        return 0
    spend(1)
    return 1 + (depth_of(value.at(0)) if len(value) else 0)


def columns(rows: Sequence[Vector]) -> Vector:
    """For each key or position, the tuple of the rows' items there. The rows must be alike: no wildcard helps."""
    first, *others = rows
    others = [_ordered_like(first, row) for row in others]
    if not any(row.looped for row in rows):
        spend(len(first) * len(rows))
        return Vector(list(zip(first.items, *(row.items for row in others), strict=True)), first.keys)
    found = first.map(lambda item: (item,))
    for row in others:
        found = found.zip(row, lambda column, item: (*column, item))
    return found


def _ordered_like(model: Vector, row: Vector) -> Vector:
    _check_lengths(model, row)
    if (model.keys or None) == (row.keys or None):
        return row
    if model.positions().keys() != row.positions().keys():
        raise _different_keys(model, row)
    return Vector([row.lookup(key) for key in model.keys or ()])


def across(values: Sequence[Value], summary: Callable[[Vector], Value]) -> Value:
    """From vectors of one shape, another of that shape: each of its items sums up theirs at the same place."""
    singles = [value for value in values if not isinstance(value, Vector)]
    if len(singles) == len(values):
        return summary(Vector(singles))
    if singles:
        raise EquationError(f"the vectors' shapes differ: one has {kind_of(singles[0])} where another has a vector")
    return columns(values).map(lambda column: across(column, summary))


def _check_lengths(a: Vector, b: Vector) -> None:
    if len(a) != len(b):
        raise EquationError(f"the vectors' lengths differ: {len(a)} and {len(b)}")


def _different_keys(a: Vector, b: Vector) -> EquationError:
    def listed(keys: Sequence[str]) -> str:
        shown = ", ".join(key[:40] for key in keys[:_KEYS_SHOWN])
        return f"{{{shown}{', …' if len(keys) > _KEYS_SHOWN else ''}}}" if keys else "none"

    return EquationError(f"the vectors' keys differ: {listed(a.keys or ())} and {listed(b.keys or ())}")
