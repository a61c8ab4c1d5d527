"""Gives a loop counter another meaning in a term: one turn, another counter, or a computed position."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from flowsim.compiler.tracing.forms import FORM_OF, Constant, Node, compute
from flowsim.compiler.tracing.program import Cell, Entries, Index, Position, Strides
from flowsim.compiler.tracing.terms import NumberTerm, Term
from flowsim.compiler.tracing.trace import Trace, node_of
from flowsim.equations.scalars import Scalar


@dataclass
class Substitution:
    """`old` becomes `start + step * new`. With no `new` it is `start`, and with a `computed` term it is that."""

    trace: Trace
    old: Index
    start: int = 0
    step: int = 1
    new: Index | None = None
    computed: Scalar | None = None
    _done: dict[int, Any] = field(default_factory=dict)

    def __call__(self, term: Term) -> Any:
        return self._rebuilt(term.node) if self.old in term.indexes else term

    def _rebuilt(self, node: Node) -> Any:
        if type(node) is Constant:
            return node.value
        if id(node) not in self._done:
            self._done[id(node)] = self._rebuild(node)
        return self._done[id(node)]

    def _rebuild(self, node: Node) -> Any:
        arguments = [self._rebuilt(argument) for argument in node.args]
        if type(node) is Position:
            offset, strides, stride = self._moved(node)
            fixed = position(self.trace, offset, strides)
            return fixed + self.computed * float(stride) if stride and self.computed is not None else fixed
        if type(node) is Cell:
            offset, strides, stride = self._moved(node)
            entries = node.entries
            if stride:
                arguments, entries = [*arguments, self.computed], (*entries, Entries(stride, self.old.length))
            elif node.array.role == "data" and not strides and not entries:
                return node.array.data[offset]
            picks = tuple(zip(map(node_of, arguments), entries, strict=True))
            self.trace.spend()
            return self.trace.read(Cell(node.array, offset, strides, picks), *arguments)
        form = FORM_OF[type(node)]
        if form == "Choose" and type(arguments[0]) is bool:
            return arguments[1] if arguments[0] else arguments[2]
        if form == "Draw" or any(isinstance(argument, Term) for argument in arguments):
            return self.trace.apply(form, arguments)
        return compute(form)(*arguments)

    def _moved(self, node: Cell | Position) -> tuple[int, Strides, int]:
        """The new offset and strides, and the stride that `computed` is to be multiplied by."""
        stride = sum(stride for index, stride in node.strides if index is self.old)
        strides = tuple(pair for pair in node.strides if pair[0] is not self.old)
        if self.computed is not None:
            return node.offset, strides, stride
        if stride and self.new:
            strides += ((self.new, stride * self.step),)
        return node.offset + stride * self.start, strides, 0


def position(trace: Trace, offset: int, strides: Strides) -> Scalar:
    if not strides:
        return float(offset)
    return NumberTerm(trace, Position(offset, strides), 1, frozenset(index for index, _ in strides))
