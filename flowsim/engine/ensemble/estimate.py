"""How large and how slow one run is likely to be. This decides how work is shared out, and never a result."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from flowsim.engine.batch import Runs
from flowsim.engine.ensemble.job import Job
from flowsim.engine.interpreter import Interpreter
from flowsim.engine.simulator import Simulator
from flowsim.equations.stack import deep_stack
from flowsim.equations.values import leaves
from flowsim.equations.world import Stopped
from flowsim.errors import FlowsimError

_NATIVE_SECONDS_PER_VALUE = 2e-10
_NATIVE_SECONDS_PER_RUN = 2e-8
_TRIAL_SECONDS = 0.01
_TRIAL_RUNS = 4


@dataclass(frozen=True)
class Estimate:
    values: int  # that one run keeps
    seconds: float  # that one run takes


@dataclass(frozen=True)
class _Trial:
    items: dict[str, int]
    values_per_step: int
    seconds_per_step: float


_trials: WeakKeyDictionary[Simulator, dict[bool, _Trial]] = WeakKeyDictionary()


def estimate(job: Job, runs: Runs) -> Estimate:
    plan, trials = job.simulator.plan, _trials.setdefault(job.simulator, {})
    if job.interpreted not in trials:
        trials[job.interpreted] = _try_out(job, runs)
    trial, steps = trials[job.interpreted], plan.clock.steps + 1
    values = len(job.recording.steps(plan.clock)) * sum(trial.items.get(key, 1) for key in job.recording.keys)
    if job.interpreted:
        return Estimate(max(1, values), steps * trial.seconds_per_step)
    evaluations = steps * trial.values_per_step * (4 if plan.method == "RK4" else 1)
    return Estimate(max(1, values), _NATIVE_SECONDS_PER_RUN + (evaluations + values) * _NATIVE_SECONDS_PER_VALUE)


def _try_out(job: Job, runs: Runs) -> _Trial:
    """Interpret the first moments of a run. It may be one that fails, so try a few."""
    plan = job.simulator.plan
    items: dict[str, int] = {}
    for index in range(0, runs.count, max(1, runs.count // _TRIAL_RUNS)):
        run = Interpreter(plan, runs.inputs(index, {**plan.parameters, **job.inputs}), runs.seed_of(index))
        began = time.perf_counter()
        with deep_stack(), suppress(Stopped, FlowsimError):
            run.start()
            run.observe()
            items = {key: sum(1 for _ in leaves(run.value(key))) for key in plan.elements}
            while job.interpreted and run.steps_done < plan.clock.steps:
                run.advance()
                run.observe()
                if time.perf_counter() > began + _TRIAL_SECONDS:
                    break
        if items:
            break
    return _Trial(
        items, sum(items.values()) or len(plan.elements), (time.perf_counter() - began) / (run.steps_done + 1)
    )
