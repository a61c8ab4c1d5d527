"""What machine code remembers: ring buffers for delays and conveyors."""

from __future__ import annotations

import math
from collections.abc import Hashable

from flowsim.compiler.tracing import storage
from flowsim.compiler.tracing.program import Array, Cell, Entries, NotNative
from flowsim.compiler.tracing.terms import Term
from flowsim.compiler.tracing.trace import Trace, node_of
from flowsim.equations.scalars import Scalar
from flowsim.equations.values import Value

_WHOLE_RUN_CELLS = 1 << 22  # up to here the whole run is remembered, so that a delay's length can stay an input
_MOST_CELLS = 1 << 27


class Misshapen(Exception):
    """A slot was recalled before its value was known, and its shape was guessed wrong."""

    def __init__(self, slot: Hashable, shape: storage.Shape | None) -> None:
        self.slot, self.shape = slot, shape


class Past:
    def __init__(self, trace: Trace, steps: int) -> None:
        self._trace, self._steps = trace, steps
        self._rings: dict[Hashable, tuple[storage.Shape, Array, Entries]] = {}

    def recall(self, slot: Hashable, index: Scalar, reach: Scalar, shape: storage.Shape) -> Value:
        shape, array, entries = self._ring(slot, shape)
        if isinstance(reach, Term) and self._steps * shape.width <= _WHOLE_RUN_CELLS:
            reach = self._steps
        back = math.ceil(reach if 0 <= float(reach) < self._steps else self._steps)
        entries.count = max(entries.count, 1 << (back + 1).bit_length())
        array.size = entries.count * shape.width
        if array.size > _MOST_CELLS:
            raise NotNative("a delay needs too much memory")
        return self._at(slot, index)

    def remember(self, slot: Hashable, step: Scalar, value: Value) -> None:
        shape = storage.shape_of(value)
        if shape is None and slot not in self._rings:
            return
        if shape is None or shape != self._ring(slot, shape)[0]:
            raise Misshapen(slot, shape)
        storage.assign(self._trace, self._at(slot, step), value)

    def _ring(self, slot: Hashable, shape: storage.Shape) -> tuple[storage.Shape, Array, Entries]:
        """It grows as recalls show how far back they reach."""
        if slot not in self._rings:
            self._rings[slot] = (shape, self._trace.allocate(shape.width, "carried"), Entries(shape.width, 1))
        return self._rings[slot]

    def _at(self, slot: Hashable, index: Scalar) -> Value:
        shape, array, entries = self._rings[slot]
        return storage.view(self._trace, shape, Cell(array, picks=((node_of(index), entries),)), index)
