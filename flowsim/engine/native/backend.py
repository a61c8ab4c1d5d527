"""Runs of one traced program. It picks the kernel for the work ahead, and compiles each only once."""

from __future__ import annotations

import threading
from dataclasses import replace
from functools import lru_cache

import numpy as np

from flowsim.compiler.plan import Plan
from flowsim.compiler.tracing.program import Program
from flowsim.engine.batch import Batch, Runs
from flowsim.engine.interpreted import Pulse, interpret
from flowsim.engine.native.columns import layout_of
from flowsim.engine.native.faults import Fault
from flowsim.engine.native.jit import has_avx512
from flowsim.engine.native.kernel import Design, Harvest, Kernel
from flowsim.engine.native.memory import Memory
from flowsim.engine.native.module import SMALL
from flowsim.engine.native.operations import check_forms
from flowsim.engine.overrides import Inputs
from flowsim.engine.recording import Recording, check_size
from flowsim.engine.seeds import Seed
from flowsim.engine.table import Layout, Table
from flowsim.equations.clock import Clock
from flowsim.errors import FlowsimError

# Better code is compiled once the steps taken, the ones ahead included, would have paid for compiling it.
_STEPS_TO_OPTIMISE = 30_000
_STEPS_TO_USE_LANES = 200_000
_DOUBLES_FOR_LANES = 1 << 22
_KERNELS_KEPT = 8


class NativeProgram:
    def __init__(self, plan: Plan, program: Program) -> None:
        check_forms(program.forms)
        self.plan, self.program = plan, program
        self._stops = any(check.problem is None for check in program.checks)
        self._arrangements: dict[tuple[str, ...], tuple[Memory, Layout]] = {}
        self._kernels: dict[Design, Kernel] = {}
        self._steps_taken = self._steps_in_batches = 0
        self._lock = threading.RLock()

    def refusal_to_record(self, recorded: tuple[str, ...]) -> str | None:
        texts = () if recorded in self._arrangements else [key for key in recorded if key not in self.program.outputs]
        return f"{self.plan.elements[texts[0]].label} holds text" if texts else None

    def arrangement(self, recorded: tuple[str, ...]) -> tuple[Memory, Layout]:
        with self._lock:
            if recorded not in self._arrangements:
                memory = Memory(self.program, recorded)
                _make_room(self._arrangements)
                self._arrangements[recorded] = memory, layout_of(self.plan, self.program, memory, recorded)
            return self._arrangements[recorded]

    def kernel(self, design: Design) -> Kernel:
        with self._lock:
            if design not in self._kernels:
                _make_room(self._kernels)
                memory = self.arrangement(design.recorded)[0]
                self._kernels[design] = Kernel(self.program, self.plan.clock, design, memory)
            return self._kernels[design]

    def run(self, inputs: Inputs, recording: Recording, seed: Seed, pulse: Pulse | None) -> Table | None:
        """None if only the interpreter can tell how the run ends."""
        clock, runs = self.plan.clock, Runs(1, {}, seed)
        design = self._design(recording, runs)
        harvest = self._harvest(design, inputs, runs, recording, pulse)
        if harvest.faults[0] and not design.careful:
            harvest = self._harvest(replace(design, careful=True), inputs, runs, recording, pulse)
        time, rows = _times(clock, recording.first, recording.every).copy(), harvest.rows[0]
        if fault := self._fault(harvest.faults[0]):
            if _needs_interpreter(fault):
                return None
            if error := fault.error(self.plan):
                raise error
            if recording.first:
                time[0] = clock.time(2 * fault.complete_steps - 2)
            kept = _rows_before(fault, recording)
            time, rows = time[:kept], rows[:kept]
        return Table(time, self.arrangement(recording.keys)[1], rows, harvest.constants[0])

    def run_batch(self, inputs: Inputs, runs: Runs, recording: Recording, pulse: Pulse | None) -> Batch:
        design = self._design(recording, runs)
        harvest = self._harvest(design, inputs, runs, recording, pulse)
        faulty = np.flatnonzero(harvest.faults)
        if len(faulty) and not design.careful:
            careful = Design(design.recorded, careful=True, optimised=design.optimised)
            again = self._harvest(careful, inputs, runs.part(faulty), recording, pulse and (lambda _: pulse(1.0)))
            harvest.rows[faulty], harvest.faults[faulty] = again.rows, again.faults
        time = _times(self.plan.clock, recording.first, recording.every).copy()
        batch = Batch(Table(time, self.arrangement(recording.keys)[1], harvest.rows, harvest.constants), {}, "native")
        for run in map(int, faulty):
            if fault := self._fault(harvest.faults[run]):
                try:
                    self._mend(batch.table, run, fault, inputs, runs, recording, pulse)
                except FlowsimError as error:
                    batch.failures[run] = error.with_traceback(None)
                    harvest.rows[run] = harvest.constants[run] = np.nan
        return batch

    def _mend(
        self,
        table: Table,
        run: int,
        fault: Fault,
        inputs: Inputs,
        runs: Runs,
        recording: Recording,
        pulse: Pulse | None,
    ) -> None:
        """Raise the run's error, or blank the rows after its stop."""
        if not _needs_interpreter(fault):
            if error := fault.error(self.plan):
                raise error
            table.rows[run, _rows_before(fault, recording) :] = np.nan
            return
        own_inputs = runs.inputs(run, {**self.plan.parameters, **inputs})
        own = interpret(self.plan, own_inputs, recording, runs.seed_of(run), pulse and (lambda _: pulse(1.0)))
        table.rows[run] = np.nan
        if len(own.time) and own.layout.columns != table.layout.columns:
            raise FlowsimError("its vectors have other items than those of the other runs")
        for series, same in zip(table.layout.series, own.layout.series, strict=True):
            if len(own.time) and not series.constant:
                table.rows[run, : len(own.time), series.start : series.start + series.width] = own.block(same)

    def _fault(self, code: float) -> Fault | None:
        """A kernel goes one step past the end, where a fault does not count."""
        fault = Fault.decode(code, self.program) if code else None
        return fault if fault and fault.complete_steps <= self.plan.clock.steps else None

    def _design(self, recording: Recording, runs: Runs) -> Design:
        program, steps = self.program, runs.count * (self.plan.clock.steps + 1)
        self._steps_taken += steps
        self._steps_in_batches += steps * (runs.count > 1)
        lanes = _lanes_for(program)
        if (
            runs.count >= lanes // 2
            and self._steps_in_batches >= _STEPS_TO_USE_LANES
            and not (program.has_loops or self._stops)
            and lanes * self.arrangement(recording.keys)[0].size <= _DOUBLES_FOR_LANES
        ):
            varied = {program.inputs[key] for key, _ in runs.varied if key in program.inputs}
            return Design(
                recording.keys,
                False,
                True,
                lanes,
                frozenset(varied | ({program.seed} if runs.seeds is not None else set())),
            )
        return Design(recording.keys, self._stops, program.has_loops or self._steps_taken >= _STEPS_TO_OPTIMISE)

    def _harvest(
        self, design: Design, inputs: Inputs, runs: Runs, recording: Recording, pulse: Pulse | None
    ) -> Harvest:
        program, saved = self.program, recording.steps(self.plan.clock)
        memory = self.arrangement(design.recorded)[0]
        check_size(max(memory.size, runs.count * len(saved) * (1 + len(memory.row))))
        seed = runs.seed.unless_chosen(program.model_seed).number if runs.seeds is None else runs.seeds
        columns = {(program.seed, 0): np.asarray(seed)}
        columns.update(
            ((program.inputs[key], item), values)
            for (key, item), values in runs.varied.items()
            if key in program.inputs
        )
        kernel = self.kernel(design)
        return kernel.run(kernel.new_cells(inputs), columns, runs.count, saved, pulse)


def _lanes_for(program: Program) -> int:
    """A short step waits on its own results, so it takes as many runs at once as the registers hold."""
    if not has_avx512() or program.step_size > SMALL:
        return 8
    return 32 if program.step_size <= SMALL // 10 else 16


def _needs_interpreter(fault: Fault) -> bool:
    return fault.check.doubtful or (fault.check.problem is None and not fault.complete_steps)


def _rows_before(fault: Fault, recording: Recording) -> int:
    return 1 if recording.first else len(range(0, fault.complete_steps, recording.every))


@lru_cache(maxsize=2)
def _times(clock: Clock, first: int, every: int) -> np.ndarray:
    return Recording((), first, every).times(clock)


def _make_room(cache: dict) -> None:
    if len(cache) >= _KERNELS_KEPT:
        del cache[next(iter(cache))]
