"""Many runs of one model, as one table with an axis for the run in front."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from flowsim.engine.overrides import Inputs
from flowsim.engine.seeds import Seed
from flowsim.engine.table import Layout, Table
from flowsim.errors import FlowsimError

Varied = Mapping[tuple[str, int], np.ndarray]  # by an input's key and item: a value for each run


@dataclass(frozen=True)
class Runs:
    """What differs from run to run."""

    count: int
    varied: Varied
    seed: Seed
    seeds: np.ndarray | None = None  # a number for each run, in place of `seed`

    def inputs(self, run: int, shared: Inputs) -> Inputs:
        """`shared` has every input that is varied."""
        inputs = dict(shared)
        for (key, item), values in self.varied.items():
            inputs[key] = (*inputs[key][:item], float(values[run]), *inputs[key][item + 1 :])
        return inputs

    def seed_of(self, run: int) -> Seed:
        return self.seed if self.seeds is None else Seed(int(self.seeds[run]), chosen=True)

    def part(self, runs: slice | np.ndarray) -> Runs:
        count = len(range(self.count)[runs] if isinstance(runs, slice) else runs)
        varied = {name: values[runs] for name, values in self.varied.items()}
        return Runs(count, varied, self.seed, None if self.seeds is None else self.seeds[runs])


@dataclass
class Batch:
    """A run that failed is NaN throughout, and one that stopped early is NaN from then on."""

    table: Table
    failures: dict[int, FlowsimError]
    backend: str


def stack(time: np.ndarray, outcomes: Sequence[Table | FlowsimError], backend: str) -> Batch:
    """Put single runs together. One whose series differ from the first's counts as failed."""
    first = next((one for one in outcomes if isinstance(one, Table) and len(one.time)), None)
    series, width = [], 0
    for one in first.layout.series if first else ():
        series.append(replace(one, start=width, constant=False))
        width += one.width
    rows = np.full((len(outcomes), len(time), width), np.nan)
    texts: dict[str, np.ndarray] = {}
    failures: dict[int, FlowsimError] = {}
    for run, table in enumerate(outcomes):
        if isinstance(table, FlowsimError):
            failures[run] = table
        elif first and len(table.time) and table.layout.columns != first.layout.columns:
            failures[run] = FlowsimError("its vectors have other items than those of the other runs")
        elif len(table.time):
            for own, shared in zip(table.layout.series, series, strict=True):
                block = table.block(own)
                if block.dtype == object:
                    if own.name not in texts:
                        texts[own.name] = np.full((*rows.shape[:2], own.width), np.nan, dtype=object)
                    texts[own.name][run, : len(block)] = block
                else:
                    rows[run, : len(block), shared.start : shared.start + shared.width] = block
    return Batch(Table(time, Layout(series), rows, np.empty((len(outcomes), 0)), texts), failures, backend)
