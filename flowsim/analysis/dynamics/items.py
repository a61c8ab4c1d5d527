"""Between a model's values, which may be nested vectors with units, and flat lists of numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

from flowsim.equations.scalars import NUMBER_TYPES, Scalar
from flowsim.equations.values import Quantity, Value, Vector, each_leaf, leaves


def numbers_in(value: Value) -> list[Scalar]:
    """Text, flags and functions are passed over."""
    bare = (leaf.number if type(leaf) is Quantity else leaf for leaf in leaves(value))
    return [leaf for leaf in bare if isinstance(leaf, NUMBER_TYPES)]


def each_number(function: Callable[[Scalar], Scalar], value: Value) -> Value:
    def apply(leaf: Value) -> Value:
        if type(leaf) is Quantity:
            return Quantity(function(leaf.number), leaf.unit)
        return function(leaf) if isinstance(leaf, NUMBER_TYPES) else leaf

    return each_leaf(apply, value)


def refilled(value: Value, numbers: Iterable[Scalar]) -> Value:
    """A value of the same shape and units that holds the next of these numbers."""
    supply = iter(numbers)
    return each_number(lambda _: next(supply), value)


def item_names(name: str, value: Value) -> list[str]:
    """As in a run's columns: `N`, or `N[1]`, `N[usa,2]`."""
    return [f"{name}[{','.join(path)}]" if path else name for path in _paths(value)]


def _paths(value: Value) -> Iterator[tuple[str, ...]]:
    if not isinstance(value, Vector):
        yield ()
        return
    for key, item in zip(value.keys or range(1, len(value) + 1), value.items, strict=True):
        yield from ((str(key), *path) for path in _paths(item))
