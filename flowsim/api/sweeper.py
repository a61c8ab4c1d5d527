"""The work behind `Model.sweep`: settle which runs to do, then keep their results or write them as they come."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, TextIO

import numpy as np

from flowsim.analysis.sampling import Sets, combine, parameter_sets, whole_number
from flowsim.api.model import Model, simulator_of
from flowsim.api.result import results_file
from flowsim.api.sweep import Sweep, write_sweep
from flowsim.api.varied import configure_varied
from flowsim.engine.batch import Batch, Runs, stack
from flowsim.engine.ensemble import Job, run_all, run_in_parts
from flowsim.engine.ensemble.cluster import connected
from flowsim.engine.ensemble.seeding import replicate_seeds, settled_seed
from flowsim.engine.overrides import proper_name
from flowsim.engine.recording import Recording
from flowsim.engine.simulator import BACKENDS
from flowsim.engine.table import Table
from flowsim.errors import FlowsimError, FlowsimWarning
from flowsim.formats.output import refuse_overwrite
from flowsim.formats.text import FilePath
from flowsim.views.progress import progress_bar
from flowsim.views.sweep_table import write_tidy_csv
from flowsim.views.sweep_text import counted, failures_text


@dataclass(frozen=True)
class Sweeper:
    job: Job
    runs: Runs
    parameters: Sets
    replicates: int | None
    workers: int | None
    client: Any
    progress: bool
    sets_file: FilePath | None

    @staticmethod
    def of(
        model: Model,
        vary: Any,
        only: Iterable[str] | None,
        save: str,
        *,
        sets: Sets | None = None,
        grid: bool,
        samples: int | None,
        sampling: str | None,
        replicates: int | None,
        seed: int | None,
        backend: str,
        workers: int | None,
        client: Any,
        progress: bool = True,
        **configuration: Any,
    ) -> Sweeper:
        """`sets` are combined with everything in `vary`. `configuration` is params, scenario and the settings."""
        plan = simulator_of(model).plan
        sets_file = vary if isinstance(vary, str | os.PathLike) else None
        if sets_file is not None:
            from flowsim.analysis.parameter_file import read_sets

            vary, sets = None, read_sets(sets_file, plan)
        if vary is not None and not hasattr(vary, "items"):
            raise FlowsimError(f'vary must be a dict, such as {{"growth": [0.1, 0.2]}}, not {type(vary).__name__}')
        for name, value, choices in (("save", save, ("all", "last")), ("backend", backend, BACKENDS)):
            if value not in choices:
                raise FlowsimError(f'{name} cannot be "{value}"', hint=f"Choose from {', '.join(choices)}.")
        shared_seed = settled_seed(plan, seed)
        factors = [sets] if sets else []
        factors += parameter_sets({} if vary is None else vary, grid, samples, sampling, shared_seed.number)
        if not factors and replicates is None:
            raise FlowsimError("there is nothing to sweep", hint="Give values to vary, or a number of replicates.")
        repeats = 1 if replicates is None else whole_number("replicates", replicates)
        values, count = combine(factors, repeats)
        simulator, inputs, varied = configure_varied(model, values, **configuration)
        seeds = None if replicates is None else np.tile(replicate_seeds(shared_seed, repeats), count // repeats)
        recording = Recording.of(simulator.plan, only, last=save == "last")
        if only is None:  # the model's own elements, without any that stand in for a varied one
            recording = replace(recording, keys=tuple(key for key in recording.keys if key in plan.elements))
        if not recording.keys:
            raise FlowsimError("there is no element to keep", file=plan.file)
        return Sweeper(
            Job(simulator, inputs, recording, backend),
            Runs(count, varied, shared_seed, seeds),
            {proper_name(plan, name): column for name, column in values.items()},
            replicates and repeats,
            None if workers is None else whole_number("workers", workers),
            client,
            progress,
            sets_file,
        )

    def keep(self) -> Sweep:
        with connected(self.client) as client, progress_bar(counted(self.runs.count), self.progress) as pulse:
            return _reported(self._sweep(run_all(self.job, self.runs, pulse, workers=self.workers, client=client)))

    def save(self, path: FilePath) -> Sweep:
        refuse_overwrite(path, self.job.simulator.plan.file, self.sets_file)
        with results_file(path) as (stream, kind):
            return self.write(stream, kind)

    def write(self, stream: TextIO, kind: str) -> Sweep:
        """The sweep that comes back has no series. CSV is never held whole; JSON is, since it goes series by series."""
        time = self.job.recording.times(self.job.simulator.plan.clock)
        nothing = stack(time, [], "interpreter" if self.job.interpreted else "native")
        sweep = self._sweep(nothing)
        if kind == "json":
            write_sweep(kept := self.keep(), stream, kind)
            return replace(sweep, failures=kept.failures, backend=kept.backend)
        with (
            connected(self.client) as client,
            progress_bar(counted(self.runs.count), self.progress) as pulse,
            closing(run_in_parts(self.job, self.runs, pulse, workers=self.workers, client=client)) as parts,
        ):
            write_tidy_csv(stream, sweep, _tables(parts, sweep.failures))
        return _reported(sweep)

    def _sweep(self, batch: Batch) -> Sweep:
        seed, seeds = self.runs.seed.number, self.runs.seeds
        return Sweep(
            **vars(batch.table),
            parameters=self.parameters,
            seed=seed,
            seeds=np.broadcast_to(seed, self.runs.count) if seeds is None else seeds,
            replicates=self.replicates,
            failures=batch.failures,
            backend=batch.backend,
            _document=self.job.simulator.plan.document,
        )


def _tables(parts: Iterable[Batch], failures: dict[int, FlowsimError]) -> Iterator[Table]:
    start = 0
    for part in parts:
        failures.update((start + run, error) for run, error in part.failures.items())
        start += len(part.table.rows)
        yield part.table


def _reported(sweep: Sweep) -> Sweep:
    if len(sweep.failures) == len(sweep):
        raise FlowsimError(failures_text(sweep))
    if sweep.failures:
        warnings.warn(failures_text(sweep), FlowsimWarning, 4)
    return sweep
