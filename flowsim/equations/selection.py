"""Picking items out of a vector, and putting items in: `v{2}`, `v{"usa", *}`, `v{*, sum}`, `v{1} <- 5`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from flowsim.equations.operators import in_units
from flowsim.equations.scalars import FLAG_TYPES, Symbolic
from flowsim.equations.values import Function, Value, Vector, as_text, kind_of
from flowsim.errors import EquationError

if TYPE_CHECKING:
    from flowsim.equations.evaluator import Evaluator


def select(evaluator: Evaluator, value: Value, selectors: Sequence[Value | None]) -> Value:
    """One selector for each level of nesting; None takes every item."""
    if not selectors:
        return value
    vector, (first, *rest) = _selectable(value), selectors
    if first is not None and not isinstance(first, Vector | Function):
        return select(evaluator, _one(evaluator, vector, first), rest)
    if isinstance(first, Vector):
        vector = _several(evaluator, vector, first)
    if rest:
        vector = vector.map(lambda item: select(evaluator, item, rest))
    if not isinstance(first, Function):
        return vector
    # Handing over inner vectors one by one makes `sum` add them up item by item.
    return first.call(evaluator, vector.items if len(vector) > 1 and isinstance(vector.at(0), Vector) else [vector])


def store(value: Value, selectors: Sequence[Value | None], new: Value) -> None:
    """Change the selected items in place. A key that is not there yet is added."""
    vector, (first, *rest) = _selectable(value), selectors
    if first is None or isinstance(first, Vector):
        indices = list(range(len(vector))) if first is None else _indices(vector, first)
        if isinstance(new, Vector) and len(new) != len(indices):
            raise EquationError(f"{len(indices)} items are selected, but {len(new)} are given")
        parts = new.items if isinstance(new, Vector) else [new] * len(indices)
    else:
        if isinstance(first, str) and not rest and vector.find(first) is None and (vector.keys or not len(vector)):
            vector.keys = (*(vector.keys or ()), first)
            vector.items.append(new)
        indices, parts = [_index(vector, first)], [new]
    for index, part in zip(indices, parts, strict=True):
        if rest:
            store(vector.items[index], rest, part)
        else:
            vector.items[index] = part


def _selectable(value: Value) -> Vector:
    if not isinstance(value, Vector):
        raise EquationError(f"only a vector has items to select, and this is {kind_of(value)}")
    return value


def _one(evaluator: Evaluator, vector: Vector, selector: Value) -> Value:
    if isinstance(selector, str):
        return vector.lookup(selector)
    if isinstance(selector, Symbolic):
        return evaluator.pick(vector, in_units(selector, None, "a position"))
    return vector.at(_index(vector, selector))


def _several(evaluator: Evaluator, vector: Vector, selector: Vector) -> Vector:
    positions = selector.progression()
    if positions and 1 <= min(positions[0], positions[-1]) <= max(positions[0], positions[-1]) <= len(vector):
        return vector.slice(range(positions.start - 1, positions.stop - 1, positions.step))
    if len(selector) and not vector.keys and not isinstance(selector.at(0), FLAG_TYPES):
        picked = selector.map(lambda position: _one(evaluator, vector, position))
        picked.keys = None
        return picked
    if len(selector) and all(isinstance(item, str) for item in selector.items):
        return Vector([vector.lookup(key) for key in selector.items], selector.items)
    indices = _indices(vector, selector)
    return Vector([vector.at(i) for i in indices], vector.keys and [vector.keys[i] for i in indices])


def _indices(vector: Vector, selector: Vector) -> list[int]:
    if not len(selector) or not all(isinstance(item, FLAG_TYPES) for item in selector.items):
        return [_index(vector, item) for item in selector.items]
    if len(selector) != len(vector):
        raise EquationError(f"{len(selector)} conditions cannot select from {len(vector)} items")
    return [index for index, wanted in enumerate(selector.items) if wanted]


def _index(vector: Vector, selector: Value) -> int:
    if isinstance(selector, str):
        vector.lookup(selector)
        index = vector.find(selector)
        if index is None:
            raise EquationError(f'the vector has no key "{selector}" of its own')
        return index
    position = float(in_units(selector, None, "a position"))
    if not (position.is_integer() and 1 <= position <= len(vector)):
        raise EquationError(f"there is no item {as_text(position)} in a vector of {len(vector)}; the first is item 1")
    return int(position) - 1
