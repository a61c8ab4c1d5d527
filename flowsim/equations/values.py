"""What an equation can be worth: a number, a quantity, a flag, text, a vector or a function."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TYPE_CHECKING, Any

from flowsim import limits
from flowsim.equations.scalars import FLAG_TYPES, NUMBER_TYPES, Scalar
from flowsim.equations.units import Unit
from flowsim.errors import EquationError, did_you_mean

if TYPE_CHECKING:
    from flowsim.equations.evaluator import Evaluator

Value = Any
WILDCARD = "*"


@dataclass(slots=True, eq=False)
class Quantity:
    """A number with units. A number without them is never wrapped."""

    number: Scalar
    unit: Unit


@dataclass(slots=True, eq=False)
class ElementValue:
    """An element's value held in a local variable, which `Delay` and its kin can still trace to the element."""

    key: str
    value: Value


class Function:
    """Anything that an equation can call."""

    def call(self, evaluator: Evaluator, arguments: Sequence[Value], owner: Value = None) -> Value:
        raise NotImplementedError


class Vector:
    """Items in order, with or without keys.

    The compiler has a subclass for long vectors, in which the methods below become loops. Code that
    goes through them stays fast there; code that reads `items` is unrolled.
    """

    looped = False

    def __init__(self, items: list[Value], keys: Sequence[str] | None = None, parent: Vector | None = None) -> None:
        self.items = items
        self.keys = None if keys is None else tuple(keys)
        self.parent = parent  # what `new` made this from

    def __len__(self) -> int:
        return len(self.items)

    def map(self, function: Callable[[Value], Value]) -> Vector:
        return Vector([function(item) for item in self.items], self.keys)

    def zip(self, other: Vector, function: Callable[[Value, Value], Value]) -> Vector:
        """Combine with a vector of the same length, by position."""
        if other.looped:
            return other.zip(self, lambda b, a: function(a, b))
        pairs = zip(self.items, other.items, strict=True)
        return Vector([function(a, b) for a, b in pairs], self.keys or other.keys)

    def fold(self, function: Callable[[Value, Value], Value], form: str) -> Value:
        """Combine the items of a vector that has some. `form` names the operation: Add, Mul, Larger or Smaller."""
        return reduce(function, self.items)

    def at(self, index: int) -> Value:
        return self.items[index]

    def slice(self, indices: range) -> Vector:
        return Vector([self.items[i] for i in indices], self.keys and [self.keys[i] for i in indices])

    def progression(self) -> range | None:
        """The items as a range, where they are known to be one."""
        return None

    def join(self, parts: Sequence[Vector]) -> Vector:
        """The items of all the parts, of which this is one, without their keys."""
        return Vector([item for part in parts for item in part.items])

    def copy(self) -> Vector:
        return Vector(
            [item.copy() if isinstance(item, Vector) else item for item in self.items], self.keys, self.parent
        )

    def find(self, key: str) -> int | None:
        wanted = key.lower()
        return next((i for i, name in enumerate(self.keys or ()) if name.lower() == wanted), None)

    def get(self, key: str) -> Value | None:
        """The item of that key, else the wildcard's, else the parent's."""
        index = self.find(key)
        if index is None:
            index = self.find(WILDCARD)
        if index is not None:
            return self.items[index]
        return None if self.parent is None else self.parent.get(key)

    def lookup(self, key: str) -> Value:
        item = self.get(key)
        if item is None:
            cause = f'the vector has no key "{key}"' if self.keys else f'the vector has no keys, so none is "{key}"'
            raise EquationError(cause, hint=did_you_mean(key, self.keys or ()))
        return item


def concatenate(parts: Sequence[Vector]) -> Vector:
    limits.VECTOR_LENGTH.check(sum(map(len, parts)))
    return next((part for part in parts if part.looped), Vector([])).join(parts)


def each_leaf(function: Callable[[Value], Value], value: Value) -> Value:
    """Apply a function to a single value, or to every single value inside a vector."""
    if isinstance(value, Vector):
        return value.map(lambda item: each_leaf(function, item) if isinstance(item, Vector) else function(item))
    return function(value)


def leaves(value: Value) -> Iterator[Value]:
    if isinstance(value, Vector):
        for item in value.items:
            yield from leaves(item)
    else:
        yield value


def with_unit(number: Scalar, unit: Unit | None) -> Value:
    return number if unit is None else Quantity(number, unit)


def kind_of(value: Value) -> str:
    """A value's kind, for messages."""
    if isinstance(value, Quantity):
        return f"a number in {value.unit}"
    kinds = [(NUMBER_TYPES, "a number"), (FLAG_TYPES, "true or false"), (str, "text"), (Vector, "a vector")]
    return next((name for types, name in kinds if isinstance(value, types)), "a function")  # type: ignore[arg-type]


def as_text(value: Value) -> str:
    """A value as it reads when joined to text."""
    if isinstance(value, str):
        return value
    if isinstance(value, FLAG_TYPES):
        return "true" if value else "false"
    if isinstance(value, Quantity):
        return f"{{{as_text(value.number)} {str(value.unit).lower()}}}"
    if isinstance(value, Vector):
        labels = [f"{key}: " for key in value.keys] if value.keys else [""] * len(value)
        return "{" + ", ".join(label + as_text(item) for label, item in zip(labels, value.items, strict=True)) + "}"
    if isinstance(value, Function):
        raise EquationError("a function cannot be turned into text")
    number = float(value)
    return str(int(number)) if number.is_integer() and abs(number) < 1e21 else repr(number)
