"""What all the runs of an ensemble share."""

from __future__ import annotations

import pickle
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from flowsim.compiler.planner import make_plan
from flowsim.engine.batch import Batch, Runs
from flowsim.engine.interpreted import Pulse
from flowsim.engine.overrides import Inputs
from flowsim.engine.recording import Recording
from flowsim.engine.simulator import Simulator


@dataclass(frozen=True)
class Job:
    """It travels as the model's document, so that each worker compiles it for its own processor, once."""

    simulator: Simulator
    inputs: Inputs  # with a value for each that is varied
    recording: Recording
    backend: str = "auto"

    def run(self, runs: Runs, pulse: Pulse | None = None) -> Batch:
        return self.simulator.run_batch(self.inputs, runs, self.recording, self.backend, pulse)

    @cached_property
    def interpreted(self) -> bool:
        if self.backend == "auto":
            return self.simulator.why_not_native(self.inputs, self.recording) is not None
        return self.backend == "interpreter"

    @cached_property
    def _model(self) -> bytes:
        return pickle.dumps((self.simulator.plan.document, self.simulator.plan.file))

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrive, (self._model, self.inputs, self.recording, self.backend)


def _arrive(model: bytes, inputs: Inputs, recording: Recording, backend: str) -> Job:
    return Job(_simulator(model), inputs, recording, backend)


@lru_cache(maxsize=4)
def _simulator(model: bytes) -> Simulator:
    return Simulator(make_plan(*pickle.loads(model)))
