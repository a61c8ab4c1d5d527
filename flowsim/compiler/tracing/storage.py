"""Values in arrays. A vector's items lie one after another, in the order of the result's columns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from flowsim.compiler.tracing import vectors
from flowsim.compiler.tracing.program import Array, Cell, Index, NotNative
from flowsim.compiler.tracing.terms import FlagTerm
from flowsim.compiler.tracing.trace import Trace
from flowsim.equations import units
from flowsim.equations.operators import scaled
from flowsim.equations.scalars import FLAG_TYPES, NUMBER_TYPES, Scalar
from flowsim.equations.values import Quantity, Value, Vector, leaves, with_unit


@dataclass(frozen=True)
class Single:
    unit: units.Unit | None = None
    is_flag: bool = False
    width = 1


@dataclass(frozen=True)
class Several:
    length: int
    keys: tuple[str, ...] | None
    kinds: tuple[Shape, ...]  # one for each item, or one for all

    @property
    def items(self) -> tuple[Shape, ...]:
        return self.kinds * self.length if len(self.kinds) == 1 else self.kinds

    @cached_property
    def width(self) -> int:
        return self.kinds[0].width * self.length if len(self.kinds) == 1 else sum(kind.width for kind in self.kinds)


Shape = Single | Several
NUMBER = Single()


def shape_of(value: Value) -> Shape | None:
    """None for what cells cannot hold: text, functions and objects."""
    if isinstance(value, NUMBER_TYPES):
        return NUMBER
    if isinstance(value, FLAG_TYPES):
        return Single(is_flag=True)
    if type(value) is Quantity:
        return Single(value.unit)
    if not isinstance(value, Vector) or value.parent is not None:
        return None
    if value.keys and len(set(value.keys)) < len(value):
        raise NotNative("a vector has the same key twice")
    is_long = isinstance(value, vectors.LongVector)
    found = [shape_of(item) for item in ((one.template for one in value.segments) if is_long else value.items)]  # type: ignore[attr-defined]
    kinds = [kind for kind in found if kind is not None]
    if len(kinds) < len(found):
        return None
    if all(kind == kinds[0] for kind in kinds):
        return Several(len(value), value.keys, tuple(kinds[:1]))
    return shape_of(Vector(value.items)) if is_long else Several(len(value), value.keys, tuple(kinds))


def view(trace: Trace, shape: Shape, first: Cell, *picks: Scalar) -> Value:
    """The value that the cells from this one on hold. `picks` are as in `Trace.read`."""
    if isinstance(shape, Single):
        number = trace.read(first, *picks)
        return number != 0.0 if shape.is_flag else with_unit(number, shape.unit)
    entries = tuple(zip(first.args, first.entries, strict=True))
    if shape.length > vectors.LONG and len(shape.kinds) == 1 and not shape.keys and not trace.unrolled:
        index, (kind,) = Index(shape.length), shape.kinds
        cell = Cell(first.array, first.offset, (*first.strides, (index, kind.width)), entries)
        return vectors.LongVector(trace, [vectors.Segment(view(trace, kind, cell, *picks), index)])
    items, offset = [], first.offset
    for kind in shape.items:
        trace.spend()
        items.append(view(trace, kind, Cell(first.array, offset, first.strides, entries), *picks))
        offset += kind.width
    return Vector(items, shape.keys)


def assign(trace: Trace, target: Value, value: Value) -> None:
    """Write a value into a view of the same shape."""
    if isinstance(target, Vector):
        if not isinstance(value, Vector) or len(value) != len(target) or (value.keys or None) != (target.keys or None):
            raise NotNative("a vector changes its shape during the run")
        target.zip(value, lambda place, item: assign(trace, place, item))
    elif type(target) is Quantity and type(value) is Quantity and (factor := units.conversion(value.unit, target.unit)):
        trace.write(target.number.node, scaled(value.number, factor))
    elif isinstance(target, FlagTerm) and isinstance(value, FLAG_TYPES):
        trace.write(target.node.args[0], value)
    elif isinstance(target, NUMBER_TYPES) and isinstance(value, NUMBER_TYPES):
        trace.write(target.node, value)  # type: ignore[union-attr]
    else:
        raise NotNative("a value changes its kind or its units during the run")


def reserve(trace: Trace, like: Value, role: str = "scratch") -> tuple[Value, Array]:
    """New cells for a value of this shape."""
    shape = shape_of(like)
    if shape is None:
        raise NotNative("text or a function changes during the run")
    array = trace.allocate(shape.width, role)
    return view(trace, shape, Cell(array)), array


def store(trace: Trace, value: Value, role: str = "scratch") -> tuple[Value, Array]:
    stored, array = reserve(trace, value, role)
    assign(trace, stored, value)
    return stored, array


def data_array(trace: Trace, value: Value) -> Array | None:
    """Cells that hold a known value from the start, with no code to fill them."""
    if shape_of(value) is None or not is_known(value):
        return None
    numbers = tuple(float(leaf.number if type(leaf) is Quantity else leaf) for leaf in leaves(value))
    return trace.allocate(len(numbers), "data", numbers)


def as_data(trace: Trace, value: Value) -> Value:
    array, shape = data_array(trace, value), shape_of(value)
    return view(trace, shape, Cell(array)) if array and shape else value


def is_known(value: Value) -> bool:
    if isinstance(value, Vector):
        return not value.looped and value.parent is None and all(map(is_known, value.items))
    return isinstance(value.number if type(value) is Quantity else value, float | bool | str)
