"""Runs a plan on the back end that suits it, and keeps what it compiled for the next run."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping
from typing import Any

from flowsim.compiler.plan import Plan
from flowsim.compiler.planner import make_plan
from flowsim.engine.batch import Batch, Runs, stack
from flowsim.engine.interpreted import Pulse, interpret
from flowsim.engine.overrides import Inputs, Overrides, with_equations
from flowsim.engine.recording import Recording
from flowsim.engine.seeds import Seed
from flowsim.engine.table import Table
from flowsim.errors import FlowsimError

BACKENDS = ("auto", "native", "interpreter")
_VARIANTS_KEPT = 16


class Simulator:
    """Safe to use from several threads at once."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._variants: dict[str, Simulator] = {}
        self._lock = threading.Lock()

    def configured(self, values: Iterable[tuple[str, Any]], settings: Mapping[str, Any]) -> tuple[Simulator, Inputs]:
        """The simulator for a run with these values and `changed_settings`, and the inputs to give it."""
        overrides = Overrides.of(self.plan, values)
        if not overrides.equations and not settings:
            return self, overrides.inputs
        identity = repr([sorted(overrides.equations.items()), sorted(settings.items())])
        with self._lock:
            if identity not in self._variants:
                document = with_equations(self.plan.document, overrides.equations)
                document = document.model_copy(update={"simulation": document.simulation.model_copy(update=settings)})
                if len(self._variants) >= _VARIANTS_KEPT:
                    del self._variants[next(iter(self._variants))]
                self._variants[identity] = Simulator(make_plan(document, self.plan.file))
            return self._variants[identity], overrides.inputs

    def why_not_native(self, inputs: Inputs) -> str | None:
        return "native code is being written"

    def run(
        self, inputs: Inputs, recording: Recording, seed: Seed, backend: str = "auto", pulse: Pulse | None = None
    ) -> tuple[Table, str]:
        """The results, and the back end that made them."""
        return interpret(self.plan, inputs, recording, seed, pulse), "interpreter"

    def run_batch(
        self, inputs: Inputs, runs: Runs, recording: Recording, backend: str = "auto", pulse: Pulse | None = None
    ) -> Batch:
        """Many runs, on the calling thread. Native code lets other threads go on meanwhile."""
        shared = {**self.plan.parameters, **inputs}
        outcomes: list[Table | FlowsimError] = []
        for run in range(runs.count):
            try:
                outcomes.append(interpret(self.plan, runs.inputs(run, shared), recording, runs.seed_of(run), pulse))
            except FlowsimError as error:
                outcomes.append(error)
        return stack(recording.times(self.plan.clock), outcomes, "interpreter")
