"""Runs a plan on the back end that suits it, and keeps what it compiled for the next run."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from flowsim.compiler.plan import Plan
from flowsim.compiler.planner import make_plan
from flowsim.engine.batch import Batch, Runs, stack
from flowsim.engine.brevity import is_brief
from flowsim.engine.collector import collector_paused
from flowsim.engine.interpreted import Pulse, first_step, interpret
from flowsim.engine.overrides import Inputs, Overrides, with_equations
from flowsim.engine.recording import Recording
from flowsim.engine.seeds import Seed
from flowsim.engine.table import Table
from flowsim.errors import FlowsimError

if TYPE_CHECKING:
    from flowsim.engine.native.backend import NativeProgram

BACKENDS = ("auto", "native", "interpreter")
_VARIANTS_KEPT = 16


class Simulator:
    """Safe to use from several threads at once."""

    def __init__(self, plan: Plan, single_use: bool = False) -> None:
        self.plan = plan
        self.single_use = single_use  # the process ends after one run, so compiling may not pay
        self._variants: dict[str, Simulator] = {}
        self._programs: list[tuple[Inputs, NativeProgram | str]] = []  # each for some values of pinned parameters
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
                self._variants[identity] = Simulator(make_plan(document, self.plan.file), self.single_use)
            return self._variants[identity], overrides.inputs

    def why_not_native(self, inputs: Inputs, recording: Recording | None = None) -> str | None:
        native = self._traced(inputs, recording or Recording.of(self.plan))
        return native if isinstance(native, str) else None

    def run(
        self, inputs: Inputs, recording: Recording, seed: Seed, backend: str = "auto", pulse: Pulse | None = None
    ) -> tuple[Table, str]:
        """The results, and the back end that made them."""
        native = self._native(inputs, recording, backend)
        try:
            if native and (table := native.run(inputs, recording, seed, pulse)) is not None:
                return table, "native"
            return interpret(self.plan, inputs, recording, seed, pulse), "interpreter"
        except FlowsimError as error:
            raise error.locate(file=self.plan.file) from None

    def run_batch(
        self, inputs: Inputs, runs: Runs, recording: Recording, backend: str = "auto", pulse: Pulse | None = None
    ) -> Batch:
        """Many runs, on the calling thread. Native code lets other threads go on meanwhile."""
        shared = {**{key: self.plan.parameters[key] for key, _ in runs.varied}, **inputs}
        if not all(np.isfinite(values).all() for values in runs.varied.values()):
            raise FlowsimError("a parameter's values must be finite numbers", file=self.plan.file)
        native = self._native(runs.inputs(0, shared), recording, backend) if runs.count else None
        if native and not any(key in native.program.pinned for key, _ in runs.varied):
            return native.run_batch(shared, runs, recording, pulse)
        outcomes: list[Table | FlowsimError] = []
        for run in range(runs.count):
            report = None if pulse is None else partial(_report_share, pulse, run, runs.count)
            try:
                outcomes.append(self.run(runs.inputs(run, shared), recording, runs.seed_of(run), backend, report)[0])
            except FlowsimError as error:
                outcomes.append(error.with_traceback(None))
        return stack(recording.times(self.plan.clock), outcomes, "native" if native else "interpreter")

    def _native(self, inputs: Inputs, recording: Recording, backend: str) -> NativeProgram | None:
        chosen = str(backend).strip().lower()
        if chosen not in BACKENDS:
            raise FlowsimError(f'there is no back end "{backend}"', hint=f"Choose from {', '.join(BACKENDS)}.")
        if chosen == "interpreter" or (chosen == "auto" and self.single_use and is_brief(self.plan)):
            return None
        native = self._traced(inputs, recording)
        if not isinstance(native, str):
            return native
        if chosen == "native":
            first_step(self.plan, inputs)  # a fault of the model itself is the better message
            hint = 'The back end "auto" falls back on the interpreter.'
            raise FlowsimError(f"the model cannot run on native code: {native}", file=self.plan.file, hint=hint)
        return None

    def _traced(self, inputs: Inputs, recording: Recording) -> NativeProgram | str:
        """The program for these inputs, or why there is none."""
        with self._lock:
            for pinned, native in self._programs:  # noqa: B007
                if all(inputs.get(key, self.plan.parameters[key]) == value for key, value in pinned.items()):
                    break
            else:
                pinned, native = _trace(self.plan, inputs)
                self._programs = [(pinned, native), *self._programs[: _VARIANTS_KEPT - 1]]
        return native if isinstance(native, str) else native.refusal_to_record(recording.keys) or native


@collector_paused()
def _trace(plan: Plan, inputs: Inputs) -> tuple[Inputs, NativeProgram | str]:
    """The parameters that had to be pinned, and the program or why there is none."""
    from flowsim.compiler.tracing import trace_plan
    from flowsim.compiler.tracing.program import NotNative
    from flowsim.engine.native.backend import NativeProgram

    try:
        native = NativeProgram(plan, trace_plan(plan, inputs))
    except NotNative as refusal:
        return refusal.pinned, str(refusal)
    return native.program.pinned, native


def _report_share(pulse: Pulse, run: int, count: int, share: float) -> None:
    pulse((run + share) / count)
