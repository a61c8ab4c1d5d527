"""Names the columns of a kernel's rows and constants."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flowsim.compiler.plan import Plan
from flowsim.compiler.tracing.program import Program
from flowsim.compiler.tracing.storage import Several
from flowsim.engine.native.memory import Memory
from flowsim.engine.table import Axis, Layout, Path
from flowsim.engine.tabulate import describe, series_of


def layout_of(plan: Plan, program: Program, memory: Memory, recorded: Sequence[str]) -> Layout:
    series = []
    for key in recorded:
        element, output = plan.elements[key], program.outputs[key]
        start = memory.places[output.array] - (0 if output.constant else memory.row.start)
        axes = _axes(output.shape)
        if axes is None:
            series.append(describe(element, start, list(_paths(output.shape)), output.constant))
        else:
            series.append(series_of(element, start, axes, constant=output.constant))
    return Layout(series)


def _axes(shape: object) -> tuple[Axis, ...] | None:
    if not isinstance(shape, Several):
        return ()
    inner = _axes(shape.kinds[0]) if len(shape.kinds) == 1 else None
    return None if inner is None else (_labels(shape), *inner)


def _paths(shape: object) -> Iterator[Path]:
    if isinstance(shape, Several):
        for label, item in zip(_labels(shape), shape.items, strict=True):
            yield from ((label, *path) for path in _paths(item))  # type: ignore[misc]
    else:
        yield ()


def _labels(shape: Several) -> Axis:
    return shape.keys or range(1, shape.length + 1)
