"""`Model.sweep` and `flowsim.Sweep`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from flowsim.engine.table import Table
from flowsim.errors import FlowsimError


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sweep(Table):
    """Many runs. `runs["Prey"]` has a row for each run and a column for each of `runs.time`."""

    parameters: dict[str, np.ndarray]
    failures: dict[int, FlowsimError]
    backend: str


def sweep(model, vary, only, save, params, scenario, seed, backend):  # type: ignore[no-untyped-def]
    from flowsim.api.varied import configure_varied
    from flowsim.engine.batch import Runs
    from flowsim.engine.ensemble import Job, run_all
    from flowsim.engine.recording import Recording
    from flowsim.engine.seeds import Seed

    values = {name: np.array(column, dtype=float) for name, column in vary.items()}
    simulator, inputs, varied = configure_varied(model, values, params, scenario)
    job = Job(simulator, inputs, Recording.of(simulator.plan, only, save == "last"), backend)
    batch = run_all(job, Runs(len(next(iter(values.values()))), varied, Seed.of(seed)))
    return Sweep(**vars(batch.table), parameters=values, failures=batch.failures, backend=batch.backend)
