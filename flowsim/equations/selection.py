"""Picking items out of a vector, and putting items in: `v{2}`, `v{"usa", *}`, `v{*, sum}`, `v{1} <- 5`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from flowsim.equations import syntax
from flowsim.equations.operators import plain
from flowsim.equations.remarks import remark
from flowsim.equations.scalars import FLAG_TYPES, NUMBER_TYPES, Symbolic
from flowsim.equations.scope import Scope
from flowsim.equations.shapes import across
from flowsim.equations.values import WILDCARD, Function, NoKey, Value, Vector, as_text, kind_of
from flowsim.equations.work import spend
from flowsim.errors import EquationError

if TYPE_CHECKING:
    from flowsim.equations.evaluator import Evaluator

_COPY_FIRST = "Compute a copy first: v <- [Name] + 0."


def selectors_of(evaluator: Evaluator, node: syntax.Select, scope: Scope) -> list[Value | None]:
    values = [part and evaluator.evaluate(part, scope) for part in node.selectors]
    return [None if type(value) is str and value == WILDCARD else value for value in values]


def detached(node: syntax.Node, value: Value) -> Value:
    """A selection is a copy. It is made here, only when the value is kept."""
    return value.copy() if isinstance(value, Vector) and isinstance(node, syntax.Select | syntax.Member) else value


def select(evaluator: Evaluator, value: Value, selectors: Sequence[Value | None]) -> Value:
    """One selector for each level of nesting; None takes every item, and a function sums them up."""
    if not selectors:
        return value
    vector, (first, *rest) = _selectable(value), selectors
    if first is not None and not isinstance(first, Vector | Function):
        return select(evaluator, _one(evaluator, vector, first), rest)
    if isinstance(first, Vector):
        vector = _several(evaluator, vector, first)
    if not isinstance(first, Function):
        return vector.map(lambda item: select(evaluator, item, rest)) if rest else vector
    # Insight Maker does not look into the items of {[A], [B]} to sum them up.
    if len(vector) and isinstance(vector.at(0), Vector) and (rest or not vector.sources):
        return select(evaluator, across(vector.items, lambda column: first.call(evaluator, [column])), rest)
    return select(evaluator, first.call(evaluator, [vector]), rest)


def store(value: Value, selectors: Sequence[Value | None], new: Value) -> None:
    """Put a value in place of each selected item. A key that is not there yet is added."""
    vector, (first, *rest) = _selectable(value), selectors
    if vector.frozen:
        if not isinstance(first, str):
            raise EquationError("an element's items cannot be changed one by one", hint=_COPY_FIRST)
        return remark(f"an assignment to a key of an element's value changes nothing. {_COPY_FIRST}")
    if isinstance(first, Function) or (first is None and not rest):
        return remark("an assignment that ends in * or a function changes nothing. Select by a range instead.")
    vector.sources = None
    if first is None:
        wanted: list[Value] = [position + 1.0 for position in range(len(vector))]
    else:
        wanted = _wanted(first) if isinstance(first, Vector) else [first]
    spend(2 * len(wanted))
    for selector in wanted:
        if isinstance(selector, str) and vector.index_of(selector) is None:
            if rest:
                store(vector.lookup(selector), rest, new)
            else:
                vector.append(selector, new)
            continue
        index = _index(vector, selector)
        if not rest:
            vector.items[index] = new
            continue
        if isinstance(vector.items[index], Vector) and vector.items[index].frozen:
            vector.items[index] = vector.items[index].copy()
        store(vector.items[index], rest, new)
    return None


def _selectable(value: Value) -> Vector:
    if not isinstance(value, Vector):
        raise EquationError(f"only a vector has items to select, and this is {kind_of(value)}")
    return value


def _one(evaluator: Evaluator, vector: Vector, selector: Value) -> Value:
    if isinstance(selector, str):
        return vector.lookup(selector)
    if isinstance(selector, Symbolic):
        return evaluator.pick(vector, plain(selector, "a position"))
    return vector.at(_index(vector, selector))


def _several(evaluator: Evaluator, vector: Vector, selector: Vector) -> Vector:
    positions = selector.progression()
    if positions and 1 <= min(positions[0], positions[-1]) <= max(positions[0], positions[-1]) <= len(vector):
        return vector.slice(range(positions.start - 1, positions.stop - 1, positions.step))
    if selector.looped and not vector.keys and isinstance(selector.at(0), NUMBER_TYPES):
        return selector.map(lambda position: _one(evaluator, vector, position))
    wanted = _wanted(selector)
    picked = [_one(evaluator, vector, one) for one in wanted]
    return Vector(picked, [_key(vector, one, place) for place, one in enumerate(wanted, 1)] if vector.keys else None)


def _wanted(selector: Vector) -> list[Value]:
    """The positions and keys that a vector of them, or of conditions, asks for."""
    spend(2 * len(selector))
    return [
        float(position) if isinstance(item, FLAG_TYPES) else item
        for position, item in enumerate(selector.items, 1)
        if not isinstance(item, FLAG_TYPES) or item
    ]


def _key(vector: Vector, selector: Value, place: int) -> str:
    index = vector.index_of(selector) if isinstance(selector, str) else _index(vector, selector)
    return NoKey(place) if index is None or vector.keys is None else vector.keys[index]


def _index(vector: Vector, selector: Value) -> int:
    if isinstance(selector, str) and (index := vector.index_of(selector)) is not None:
        return index
    position = float(plain(selector, "a position"))
    if not (position.is_integer() and 1 <= position <= len(vector)):
        raise EquationError(f"there is no item {as_text(position)} in a vector of {len(vector)}; the first is item 1")
    return int(position) - 1
