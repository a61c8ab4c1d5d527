"""The data that a model is fitted to, matched with its series."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from flowsim.analysis.compare import Reference, listing
from flowsim.analysis.compare_names import match_headings
from flowsim.analysis.sensitivity.outputs import Sampler, outside_run, span_of
from flowsim.compiler.plan import Plan
from flowsim.engine.table import Layout, Table
from flowsim.equations.clock import exact
from flowsim.errors import FlowsimError


@dataclass(frozen=True, eq=False)
class Observed:
    """One series, without its gaps."""

    name: str
    time: np.ndarray = field(repr=False)
    values: np.ndarray = field(repr=False)


class Observations:
    """Every observed number in one array, series after series."""

    def __init__(self, plan: Plan, series: Sequence[Observed]) -> None:
        self.series = series
        self.values = np.concatenate([one.values for one in series])
        ends = np.cumsum([len(one.values) for one in series])
        self.parts = [slice(end - len(one.values), end) for one, end in zip(series, ends, strict=True)]
        self.sampler = Sampler(plan, [one.name for one in series], np.concatenate([one.time for one in series]))

    def predicted(self, table: Table) -> np.ndarray:
        """What each run gives in their place: (runs, observations)."""
        pairs = zip(self.series, self.parts, strict=True)
        return np.hstack([self.sampler.read(table, one.name, part) for one, part in pairs])


def match_series(data: Reference, layout: Layout, only: Sequence[str] | None) -> tuple[list[Observed], list[str]]:
    """The data's series that the model has too, and notes on the others. `only` holds columns of the model."""
    columns = match_headings(data.headings, layout)
    if not columns:
        hint = f"The data have {listing(data.headings)}.\nThe model has {listing(layout.columns)}."
        raise FlowsimError("the data and the model have no series in common", hint=hint)
    series = []
    for heading, name in columns.items():
        if only is None or name in only:
            values = data.read(heading, False)
            if (given := values == values).any():
                series.append(Observed(name, data.time[given], values[given]))
    if not series:
        raise FlowsimError(f"the data have no values for {listing(only or list(columns))}")
    used = {one.name for one in series}
    if only is None:
        unused = [heading for heading in data.headings if columns.get(heading) not in used]
        cause = "Columns left out, being empty or unknown to the model"
    else:
        unused, cause = [name for name in only if name not in used], "The data have no values for"
    return series, [f"{cause}: {listing(unused)}."] if unused else []


def length_to_cover(plan: Plan, series: Sequence[Observed]) -> float | None:
    """How long the run must be to reach the last observation, if it is too short."""
    times, clock = np.concatenate([one.time for one in series]), plan.clock
    outside = outside_run(plan, times)
    if outside.all():
        hint = (
            f"The data run from {times.min():.12g} to {times.max():.12g} and the model {span_of(plan)}."
            " Move the run with --start and --length."
        )
        raise FlowsimError("no observation lies within the model's run", hint=hint)
    if not outside[times.argmax()]:
        return None
    return float(math.ceil((exact(times.max()) - exact(clock.start)) / exact(clock.step)) * exact(clock.step))


def within_run(plan: Plan, series: Sequence[Observed]) -> tuple[list[Observed], list[str]]:
    kept, left_out = [], 0
    for one in series:
        inside = ~outside_run(plan, one.time)
        left_out += int((~inside).sum())
        if inside.any():
            kept.append(Observed(one.name, one.time[inside], one.values[inside]))
    note = f"Observations left out, being outside the run ({span_of(plan)}): {left_out:,}. See --start and --length."
    return kept, [note] if left_out else []
