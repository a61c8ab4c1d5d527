"""Long vectors, whose operations become loops: 10,000 items take no more code than 100."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import accumulate, pairwise

from flowsim.compiler.tracing import storage
from flowsim.compiler.tracing.program import Cell, Check, Index, Position, Reduce, flattened
from flowsim.compiler.tracing.substitution import Substitution, position
from flowsim.compiler.tracing.terms import Term
from flowsim.compiler.tracing.trace import Trace, Unroll, node_of
from flowsim.equations.scalars import NUMBER_TYPES
from flowsim.equations.values import Quantity, Value, Vector, each_leaf, with_unit

LONG = 32  # up to this length a vector is unrolled, which leaves the SIMD lanes to an ensemble's runs
_LARGEST_TEMPLATE = 100


@dataclass(frozen=True, slots=True)
class Segment:
    """Consecutive items that one template describes; with no index, a single item."""

    template: Value
    index: Index | None = None

    def __len__(self) -> int:
        return self.index.length if self.index else 1


class LongVector(Vector):
    """An item is computed where it is used, until the vector is stored."""

    looped = True

    def __init__(self, trace: Trace, segments: Sequence[Segment]) -> None:
        self.trace, self.segments = trace, segments
        self.keys = self.parent = None
        self._starts = [0, *accumulate(map(len, segments))]

    @staticmethod
    def counting(trace: Trace, start: float, step: float, length: int) -> LongVector:
        index = Index(length)
        if start.is_integer() and step.is_integer() and abs(start) + abs(step) * length < 2**53:
            return LongVector(trace, [Segment(position(trace, int(start), ((index, int(step)),)), index)])
        return LongVector(trace, [Segment(start + position(trace, 0, ((index, 1),)) * step, index)])

    @staticmethod
    def of(trace: Trace, vector: Vector) -> LongVector:
        if isinstance(vector, LongVector):
            return vector
        if len(vector) > LONG and isinstance(data := storage.as_data(trace, Vector(vector.items)), LongVector):
            return data
        return LongVector(trace, [Segment(item) for item in vector.items])

    @cached_property
    def items(self) -> list[Value]:  # type: ignore[override]
        return [self._item(segment, turn) for segment in self.segments for turn in range(len(segment))]

    def __len__(self) -> int:
        return self._starts[-1]

    def placed(self) -> Iterator[tuple[int, Segment]]:
        """Each segment, after the place of its first item."""
        return zip(self._starts, self.segments, strict=False)

    def at(self, index: int) -> Value:
        index = range(len(self))[index]
        return next(self._item(one, index - start) for start, one in self.placed() if index < start + len(one))

    def map(self, function: Callable[[Value], Value]) -> Vector:
        return LongVector(
            self.trace, [self._mapped(function, [self._part(one, range(len(one)))]) for one in self.segments]
        )

    def zip(self, other: Vector, function: Callable[[Value, Value], Value]) -> Vector:
        if other.keys:
            return Vector(self.items).zip(other, function)
        other = LongVector.of(self.trace, other)
        segments = []
        for start, stop in pairwise(sorted({*self._starts, *other._starts})):
            index = Index(stop - start)
            segments.append(self._mapped(function, [one._between(start, stop, index) for one in (self, other)]))
        return LongVector(self.trace, segments)

    def fold(self, function: Callable[[Value, Value], Value], form: str) -> Value:
        parts = [self._reduced(segment, form) for segment in self.segments]
        # The interpreter's Max and Min pass over a NaN unless it comes first.
        return reduce(function, parts if form in ("Add", "Mul") else [self.at(0), *parts])

    def slice(self, indices: range) -> Vector:
        if len(indices) <= LONG:
            return Vector([self.at(index) for index in indices])
        parts, rising = [], indices if indices.step > 0 else indices[::-1]
        for start, segment in self.placed():
            before, upto = (len(range(rising.start, end, rising.step)) for end in (start, start + len(segment)))
            if inside := rising[before:upto]:
                turns = range(inside.start - start, inside.stop - start, inside.step)
                parts.append(self._part(segment, turns if indices.step > 0 else turns[::-1]))
        return LongVector(self.trace, parts if indices.step > 0 else parts[::-1])

    def progression(self) -> range | None:
        node = getattr(self.segments[0].template, "node", None)
        if len(self.segments) > 1 or type(node) is not Position or len(node.strides) > 1:
            return None
        index, step = node.strides[0]
        return range(node.offset, node.offset + step * len(self), step) if index is self.segments[0].index else None

    def join(self, parts: Sequence[Vector]) -> Vector:
        return LongVector(self.trace, [one for part in parts for one in LongVector.of(self.trace, part).segments])

    def copy(self) -> Vector:
        return LongVector(self.trace, self.segments)

    def _item(self, segment: Segment, turn: int) -> Value:
        self.trace.spend()
        return (
            segment.template
            if segment.index is None
            else substitute(segment.template, Substitution(self.trace, segment.index, turn))
        )

    def _part(self, segment: Segment, turns: range, index: Index | None = None) -> Segment:
        """Some of a segment's items, under a new index: a loop inside another over the same vector needs its own."""
        if segment.index is None or len(turns) == 1:
            return Segment(self._item(segment, turns[0]))
        index = index or Index(len(turns))
        return Segment(
            substitute(segment.template, Substitution(self.trace, segment.index, turns[0], turns.step, index)), index
        )

    def _between(self, first: int, stop: int, index: Index) -> Segment:
        start, segment = next(pair for pair in self.placed() if first < pair[0] + len(pair[1]))
        return self._part(segment, range(first - start, stop - start), index)

    def _mapped(self, function: Callable[..., Value], parts: Sequence[Segment]) -> Segment:
        trace, index, templates = self.trace, parts[0].index, [part.template for part in parts]
        if index is None:
            return Segment(function(*templates))
        with trace.loop(index) as body:
            result = function(*templates)
            if result is None:
                return Segment(None, index)
            needs_its_turn = any(not isinstance(statement, Check) for statement in flattened(body))
            shape = storage.shape_of(result)
            if not needs_its_turn and (
                shape is None or sum(term.size for term in terms_in(result)) <= _LARGEST_TEMPLATE
            ):
                return Segment(result, index)
            if shape is None:
                raise Unroll
            array = trace.allocate(index.length * shape.width)
            array.loops -= {index}
            stored = storage.view(trace, shape, Cell(array, 0, ((index, shape.width),)))
            storage.assign(trace, stored, result)
            return Segment(stored, index)

    def _reduced(self, segment: Segment, form: str) -> Value:
        part, trace = self._part(segment, range(len(segment))), self.trace
        if (index := part.index) is None:
            return part.template

        def reduced(leaf: Value) -> Value:
            number, unit = (leaf.number, leaf.unit) if type(leaf) is Quantity else (leaf, None)
            if not isinstance(number, NUMBER_TYPES) or (unit and form == "Mul"):
                raise Unroll
            cell = Cell(trace.allocate(1))
            cell.array.values.append(node_of(number))
            trace.statements.append(Reduce(cell, node_of(number), form, index))
            trace.spend(index.length * getattr(number, "size", 1))
            trace.program.has_loops = True
            return with_unit(trace.read(cell), unit)

        return each_leaf(reduced, part.template)


def substitute(value: Value, substitution: Substitution) -> Value:
    if isinstance(value, Term):
        return substitution(value)
    if type(value) is Quantity:
        return Quantity(substitute(value.number, substitution), value.unit)
    if isinstance(value, LongVector):
        return LongVector(
            value.trace, [Segment(substitute(one.template, substitution), one.index) for one in value.segments]
        )
    if isinstance(value, Vector) and value.parent is None:
        return value.map(lambda item: substitute(item, substitution))
    if isinstance(value, tuple | list):
        return type(value)(substitute(item, substitution) for item in value)
    if not isinstance(value, float | bool | str):
        raise Unroll  # a function, say, which may have captured the counter
    return value


def terms_in(value: Value) -> Iterator[Term]:
    """The terms of a value, with each template of a long vector taken once."""
    if isinstance(value, Term):
        yield value
    elif type(value) is Quantity:
        yield from terms_in(value.number)
    elif isinstance(value, Vector):
        for item in (one.template for one in value.segments) if isinstance(value, LongVector) else value.items:
            yield from terms_in(item)
