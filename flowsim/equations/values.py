"""What an equation can be worth: a number, a quantity, a flag, text, a vector or a function."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import reduce
from typing import TYPE_CHECKING, Any

from flowsim import limits
from flowsim.equations.scalars import FLAG_TYPES, NUMBER_TYPES, Scalar
from flowsim.equations.units import Unit
from flowsim.equations.work import spend, spend_on_text
from flowsim.errors import EquationError, did_you_mean

if TYPE_CHECKING:
    from flowsim.equations.evaluator import Evaluator

Value = Any
WILDCARD = "*"
_VECTOR_COST, _QUANTITY_COST = 8, 6  # in units of work
_MOST_CHOICES = 2000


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


def unwrapped(value: Value) -> Value:
    return value.value if type(value) is ElementValue else value


class Function:
    """Anything that an equation can call."""

    @property
    def needs_arguments(self) -> bool:
        raise NotImplementedError

    def call(self, evaluator: Evaluator, arguments: Sequence[Value], owner: Value = None) -> Value:
        raise NotImplementedError


class NoKey(str):
    """Stands for the key of an item that has none, in a vector where others do. It reads as the item's position."""


class Vector:
    """Items in order, with or without keys.

    The compiler has a subclass for long vectors, in which the methods below become loops. Code that
    goes through them stays fast there; code that reads `items` is unrolled.
    """

    looped = False
    frozen = False  # it is an element's value, which no equation may change
    sources: Sequence[str | None] | None = None  # the element that each item of `{[A], [B]}` came from
    _positions: dict[str, int] | None = None

    def __init__(self, items: list[Value], keys: Sequence[str] | None = None, parent: Vector | None = None) -> None:
        spend(len(items) + _VECTOR_COST)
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
        spend(len(self.items))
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

    def traced(self, position: Scalar, item: Value) -> Value:
        """The item at a position, as a variable holds it."""
        source = self.sources[int(position) - 1] if self.sources else None
        return ElementValue(source, item) if source else item

    def freeze(self) -> None:
        self.frozen = True
        for item in () if self.looped else self.items:
            if isinstance(item, Vector) and not item.frozen:
                item.freeze()

    def positions(self) -> dict[str, int]:
        """Where each key first stands, by its lower-case form."""
        if self._positions is None:
            keys = self.keys or ()
            spend(sum(3 + len(key) // 8 for key in keys))
            self._positions = {key.lower(): index for index, key in reversed(list(enumerate(keys)))}
        return self._positions

    def find(self, key: str) -> int | None:
        spend_on_text(len(key))
        return self.positions().get(key.lower())

    def index_of(self, key: str) -> int | None:
        """Where the key stands, or else the wildcard."""
        index = self.find(key)
        return self.positions().get(WILDCARD) if index is None else index

    def get(self, key: str) -> Value | None:
        """The item of that key, else the wildcard's, else the parent's."""
        index = self.index_of(key)
        if index is not None:
            return self.items[index]
        if self.parent is None or key.lower() == "parent":
            return self.parent
        return self.parent.get(key)

    def lookup(self, key: str) -> Value:
        item = self.get(key)
        if item is None:
            raise EquationError(f'the vector has no key "{key[:100]}"', hint=suggestion(key, self.keys or ()))
        return item

    def append(self, key: str, item: Value) -> None:
        spend(len(self) // 50)
        self.keys = (*keys_of(self), key)
        self.positions()[key.lower()] = len(self)
        self.items.append(item)


def keys_of(vector: Vector, first: int = 1) -> Sequence[str]:
    if vector.keys:
        return vector.keys
    spend(4 * len(vector))
    return [NoKey(first + index) for index in range(len(vector))]


def concatenate(parts: Sequence[Vector]) -> Vector:
    limits.VECTOR_LENGTH.check(sum(map(len, parts)))
    joined = next((part for part in parts if part.looped), Vector([])).join(parts)
    if not any(part.keys for part in parts):
        return joined
    keys: list[str] = []
    for part in parts:
        keys += keys_of(part, len(keys) + 1)
    return Vector(joined.items, keys)


def suggestion(word: str, choices: Sequence[str], template: str = '"{}"') -> str | None:
    """`did_you_mean`, paid for: a model can provoke an error over and over, and catch it."""
    choices = [choice for choice in choices[:_MOST_CHOICES] if len(choice) < 100]
    spend(len(choices) * (10 + min(len(word), 200)) + sum(map(len, choices)))
    return did_you_mean(word[:200], choices, template)


def each_leaf(function: Callable[[Value], Value], value: Value) -> Value:
    """Apply a function to a single value, or to every single value inside a vector."""
    if isinstance(value, Vector):
        return value.map(lambda item: each_leaf(function, item) if isinstance(item, Vector) else function(item))
    return function(value)


def leaves(value: Value) -> Iterator[Value]:
    if isinstance(value, Vector):
        spend(len(value) + _VECTOR_COST)
        for item in value.items:
            yield from leaves(item)
    else:
        yield value


def with_unit(number: Scalar, unit: Unit | None) -> Value:
    if unit is None:
        return number
    spend(_QUANTITY_COST)
    return Quantity(number, unit)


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
        unit = str(value.unit).replace("(", "").replace(")", "")
        return f"{{{as_text(value.number)} {unit}}}"
    if isinstance(value, Vector):
        items: Iterable[str] = map(as_text, value.items)
        if value.keys:
            items = (f"{key}: {item}" for key, item in zip(value.keys, items, strict=True))
        return f"{{{joined(items, ', ')}}}"
    if isinstance(value, Function):
        raise EquationError("a function cannot be turned into text")
    return _number_text(float(value))


def joined(texts: Iterable[str], separator: str) -> str:
    parts, length, longest = [], 0, limits.TEXT_LENGTH.value
    for text in texts:
        spend_on_text(len(text) + len(separator))
        parts.append(text)
        length += len(text) + len(separator)
        if length - len(separator) > longest:
            raise limits.TEXT_LENGTH.exceeded()
    return separator.join(parts)


def _number_text(number: float) -> str:
    """As JavaScript writes it."""
    spend(5)
    if not math.isfinite(number):
        return "NaN" if math.isnan(number) else "Infinity" if number > 0 else "-Infinity"
    digits = Decimal(repr(number + 0.0))
    plain = number == 0 or 1e-6 <= abs(number) < 1e21
    return f"{digits:f}".removesuffix(".0") if plain else f"{digits:e}"
