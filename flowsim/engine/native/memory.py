"""Where a program's arrays lie in the one block of cells that a kernel works in.

With several lanes, each cell is that many doubles side by side: one for each run.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from flowsim.compiler.tracing.program import Array, Program, cells_in
from flowsim.compiler.tracing.vectors import LONG

_CACHE_LINE = 8  # cells


class Memory:
    """Constants, rows and stocks each lie together, so that they are copied out or looked over in one go."""

    def __init__(self, program: Program, recorded: Sequence[str]) -> None:
        self.fault = Array(1, "carried")
        self.places: dict[Array, int] = {}
        self.size = 0
        outputs = [program.outputs[key] for key in recorded]
        self.constants = self._place(one.array for one in outputs if one.constant)
        self._place(array for array in program.arrays if array.data)
        self.preloaded = self.size
        self.recorded = [one.array for one in outputs if not one.constant]
        self._align()
        rates = self._place(array for array in self.recorded if array.role != "level")
        shown = self._place(self.recorded)
        hidden = self._place(array for array in program.arrays if array.role == "level")
        self.row = range(rates.start, shown.stop)
        self.levels = range(shown.start, hidden.stop)
        self._place([self.fault, program.step, program.stage, program.moments, program.seed, *program.arrays])

    def _place(self, arrays: Iterable[Array]) -> range:
        start = self.size
        for array in arrays:
            if array not in self.places:
                if array.size > LONG:
                    self._align()
                self.places[array] = self.size
                self.size += array.size
        return range(start, self.size)

    def _align(self) -> None:
        self.size += -self.size % _CACHE_LINE


def influenced_by(sources: Collection[Array], program: Program) -> set[Array]:
    """The arrays that may differ between runs in which only the sources do."""
    readers = defaultdict(list)
    for array in program.arrays:
        for read in {cell.array for value in array.values for cell in cells_in(value)}:
            readers[read].append(array)
    found, pending = set(sources), list(sources)
    while pending:
        new = set(readers[pending.pop()]) - found
        found |= new
        pending += new
    return found
