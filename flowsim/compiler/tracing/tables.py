"""A converter with many points, searched by halving: its code grows with the logarithm of their number."""

from __future__ import annotations

from collections.abc import Sequence

from flowsim.compiler.tracing.program import Cell, Entries
from flowsim.compiler.tracing.trace import Trace, node_of
from flowsim.equations.functions.general import interpolate
from flowsim.equations.scalars import Scalar, choose, smaller

MANY_POINTS = 8


def look_up(trace: Trace, points: Sequence[tuple[float, float]], x: Scalar, linear: bool) -> Scalar:
    array = trace.allocate(2 * len(points), "data", tuple(float(number) for point in points for number in point))
    last = len(points) - (2 if linear else 1)

    def at(point: Scalar, offset: int) -> Scalar:
        if type(point) is float:
            return array.data[2 * int(point) + offset]
        return trace.read(Cell(array, offset, picks=((node_of(point), Entries(2, last + 1)),)), point)

    found: Scalar = 0.0
    for power in reversed(range(last.bit_length())):
        candidate = smaller(found + 2.0**power, float(last))
        found = choose(x > at(candidate, 0) if linear else x >= at(candidate, 0), candidate, found)
        found = found if found.indexes else trace.keep(found)
    if not linear:
        return at(found, 1)
    return interpolate(x, [at(found, 0), at(found, 2)], [at(found, 1), at(found, 3)])
