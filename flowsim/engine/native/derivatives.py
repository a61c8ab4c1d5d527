"""A model as dy/dt = f(t, y) on machine code, for solvers that choose their own steps."""

from __future__ import annotations

import numpy as np

from flowsim.compiler.plan import Plan
from flowsim.compiler.tracing import trace_plan
from flowsim.compiler.tracing.program import Array, NotNative
from flowsim.engine.native.backend import NativeProgram
from flowsim.engine.native.faults import Fault
from flowsim.engine.native.kernel import Design, Kernel
from flowsim.engine.overrides import Inputs
from flowsim.engine.recording import Recording
from flowsim.engine.table import Table
from flowsim.errors import FlowsimError


class RightHandSide:
    """`y` is every stock's items, hidden stocks included; `owners` names the stock of each. Not for several threads."""

    def __init__(self, plan: Plan, inputs: Inputs) -> None:
        self._plan, self._inputs = plan, inputs
        try:
            self._native = NativeProgram(plan, trace_plan(plan, inputs, derivatives=True))
            self._kernel, self._cells, _ = self._started(())
        except NotNative as refusal:
            raise FlowsimError(f"the model cannot be compiled: {refusal}", file=plan.file) from None
        program = self._native.program
        self.owners = [key for key in program.changes for _ in range(program.levels[key].size)]
        self._levels = self._places(self._kernel, program.levels)
        self._changes = self._places(self._kernel, program.changes)
        self._no_row = np.empty(1)
        self.initial = self._cells[self._levels, 0]

    def rates(self, t: float, y: np.ndarray) -> np.ndarray:
        self._cells[self._levels, 0] = y
        self._raise(self._kernel.evaluate_at(self._cells, t, self._no_row), t)
        return self._cells[self._changes, 0]

    def table(self, times: np.ndarray, states: np.ndarray, recording: Recording) -> Table:
        """`states` has a row for each time."""
        if refusal := self._native.refusal_to_record(recording.keys):
            raise FlowsimError(f"the model cannot be compiled: {refusal}", file=self._plan.file)
        kernel, cells, constants = self._started(recording.keys)
        levels, rows = self._places(kernel, self._native.program.levels), np.empty((len(times), len(kernel.memory.row)))
        for time, state, row in zip(times, states, rows, strict=True):
            cells[levels, 0] = state
            self._raise(kernel.evaluate_at(cells, time, row), time)
        return Table(np.array(times, dtype=float), self._native.arrangement(recording.keys)[1], rows, constants)

    def _started(self, recorded: tuple[str, ...]) -> tuple[Kernel, np.ndarray, np.ndarray]:
        kernel = self._native.kernel(Design(recorded, careful=True, optimised=self._native.program.has_loops))
        cells = kernel.new_cells(self._inputs)
        constants, fault = kernel.begin(cells)
        self._raise(fault, self._plan.clock.start)
        return kernel, cells, constants

    def _places(self, kernel: Kernel, arrays: dict[str, Array]) -> np.ndarray:
        stocks = (arrays[key] for key in self._native.program.changes)
        return np.array([kernel.memory.places[array] + item for array in stocks for item in range(array.size)], int)

    def _raise(self, code: float, time: float) -> None:
        if code:
            fault = Fault.decode(code, self._native.program)
            raise fault.error(self._plan, float(time)) or FlowsimError(
                "the model calls Stop()", file=self._plan.file, time=float(time)
            )
