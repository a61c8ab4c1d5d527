"""Many runs of one model, as one table with an axis for the run in front."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from flowsim.engine.gathering import Gathering
from flowsim.engine.overrides import Inputs
from flowsim.engine.seeds import Seed
from flowsim.engine.table import Table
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
    """Put single runs together."""
    gathering, failures = Gathering(time, len(outcomes)), {}
    for run, outcome in enumerate(outcomes):
        if isinstance(outcome, FlowsimError):
            failures[run] = FlowsimError(outcome.problems)  # without its traceback, which holds the whole run
        elif len(outcome.time):
            gathering.put(run, outcome)
    return Batch(gathering.table(), failures, backend)


def join(parts: Iterable[Batch], count: int) -> Batch:
    """Put consecutive parts together, letting go of each before taking the next. They hold `count` runs in all."""
    gathering, failures, start = None, dict[int, FlowsimError](), 0
    for part in parts:
        stop = start + len(part.table.rows)
        if stop - start == count:
            return part
        gathering = gathering or Gathering(part.table.time, count)
        gathering.put(slice(start, stop), part.table)
        failures.update((start + run, error) for run, error in part.failures.items())
        start = stop
    assert gathering is not None
    return Batch(gathering.table(), failures, part.backend)
