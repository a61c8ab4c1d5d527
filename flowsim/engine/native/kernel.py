"""A compiled program, and the calls that drive it: each is short, so that Ctrl-C and progress bars work."""

from __future__ import annotations

import ctypes
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from flowsim.compiler.tracing.program import Array, Program
from flowsim.engine.collector import collector_paused
from flowsim.engine.interpreted import Pulse
from flowsim.engine.native.expressions import Target
from flowsim.engine.native.jit import MachineCode
from flowsim.engine.native.memory import Memory, influenced_by
from flowsim.engine.native.module import COUNTS, POINTERS, write_module
from flowsim.engine.overrides import Inputs
from flowsim.equations.clock import Clock
from flowsim.equations.stack import deep_stack

_WORK_IN_A_CALL = 30_000_000
_STEPS_IN_A_CALL = 1 << 17
_PARAMETERS = [*[ctypes.c_void_p] * len(POINTERS), *[ctypes.c_int64] * len(COUNTS)]

Columns = Mapping[tuple[Array, int], np.ndarray]  # for some cells, a value for each run


@dataclass(frozen=True)
class Design:
    """What sets one kernel of a program apart from another."""

    recorded: tuple[str, ...]
    careful: bool
    optimised: bool
    lanes: int = 1
    varied: frozenset[Array] = frozenset()


@dataclass
class Harvest:
    rows: np.ndarray  # (runs, saved steps, columns)
    constants: np.ndarray  # (runs, columns)
    faults: np.ndarray  # 0 for a run in which every check held


class Kernel:
    def __init__(self, program: Program, clock: Clock, design: Design, memory: Memory) -> None:
        self.program, self.clock, self.design, self.memory = program, clock, design, memory
        outputs = [program.outputs[key] for key in design.recorded]
        fills = [line for one in outputs if not one.constant for line in one.fill]
        constant_fills = [line for one in outputs if one.constant for line in one.fill]
        varying = {memory.fault, *influenced_by(design.varied, program)} if design.lanes > 1 else ()
        target = Target(program, memory, design.lanes, varying, design.careful, None if design.optimised else {})
        with deep_stack(), collector_paused():
            ir = write_module(target, fills, constant_fills, design.optimised)
        self._code = MachineCode(ir, "run", _PARAMETERS, design.optimised)
        self._literals = np.array(list(target.literals or ()))
        self._preloaded = np.zeros((memory.preloaded, 1))
        for array in program.arrays:
            if array.data:
                self._preloaded[memory.places[array] : memory.places[array] + array.size, 0] = array.data

    def new_cells(self, inputs: Inputs) -> np.ndarray:
        size, lanes = self.memory.size, self.design.lanes
        block = np.zeros(size * lanes + len(self._literals) + 8)
        start = -block.ctypes.data % 64 // 8
        cells = block[start : start + size * lanes].reshape(size, lanes)
        block[start + size * lanes :][: len(self._literals)] = self._literals
        cells[: len(self._preloaded)] = self._preloaded
        for key, numbers in inputs.items():
            if array := self.program.inputs.get(key):
                cells[self.memory.places[array] :][: array.size].T[:] = numbers
        return cells

    def run(self, cells: np.ndarray, columns: Columns, count: int, saved: range, pulse: Pulse | None) -> Harvest:
        """`columns` has the seed at least. A careful kernel asked for the last step gives the last complete one."""
        lanes, steps, width = self.design.lanes, self.clock.steps + 1, len(self.memory.row)
        groups = -(-count // lanes)
        rows = np.empty((groups, len(saved), width, lanes))
        constants, faults = np.empty((groups, len(self.memory.constants), lanes)), np.zeros((groups, lanes))
        varied = _in_lanes(list(columns.values()), count, groups, lanes)
        places = np.array([self.memory.places[array] + item for array, item in columns], np.int64)
        pitch = width * lanes
        if self.design.careful and saved.start:
            saved, pitch = range(steps), 0
        work = (self.program.work + width + 20) * max(1, lanes // 4)
        steps_at_once = max(1, min(_WORK_IN_A_CALL // work, _STEPS_IN_A_CALL))
        groups_at_once = max(1, _WORK_IN_A_CALL // (work * steps)) if steps <= steps_at_once else 1
        homes = [(array.ctypes.data, array.strides[0]) for array in (rows, constants, faults, varied)]
        cells_at, places_at, span = cells.ctypes.data, places.ctypes.data, rows[0].size
        for group in range(0, groups, groups_at_once):
            rows_at, *others = (start + group * stride for start, stride in homes)
            for first in range(0, steps, steps_at_once):
                stop, done = min(first + steps_at_once, steps), len(range(saved.start, first, saved.step))
                times = _half_steps(self.clock, first, stop) if self.program.reads_time else cells
                self._code.entry(
                    *(cells_at, rows_at + 8 * done * pitch, *others, places_at, times.ctypes.data),
                    *(min(groups_at_once, groups - group), len(places), first, stop),
                    *(saved.start + done * saved.step, saved.step, pitch, span),
                )
                if pulse:
                    pulse((group + stop / steps) / groups)
                if stop < steps and faults[group].all():
                    break
        return Harvest(*(_by_run(array, count) for array in (rows, constants, faults)))

    def begin(self, cells: np.ndarray) -> tuple[np.ndarray, float]:
        """Set a single run up, and go through its first step with no row. Returns the constants and the fault."""
        constants, fault, seed = np.empty(len(self.memory.constants)), np.zeros(1), np.zeros(1)
        place, times = np.array([self.memory.places[self.program.seed]], np.int64), _half_steps(self.clock, 0, 1)
        arrays = (cells, cells, constants, fault, seed, place, times)
        self._code.entry(*(array.ctypes.data for array in arrays), 1, 1, 0, 1, -1, 1, 0, 0)
        return constants, fault[0]

    def evaluate_at(self, cells: np.ndarray, time: float, row: np.ndarray) -> float:
        """Go through one step of a run that has begun. Returns the fault."""
        times, fault = (ctypes.c_double * 3)(time, time, time), ctypes.c_double()
        cells[self.memory.places[self.memory.fault]] = 0
        pointers = (cells.ctypes.data, row.ctypes.data, 0, ctypes.addressof(fault), 0, 0, ctypes.addressof(times))
        self._code.entry(*pointers, 1, 0, 1, 2, 1, 1, 0, 0)
        return fault.value


@lru_cache(maxsize=4)
def _half_steps(clock: Clock, first: int, stop: int) -> np.ndarray:
    return clock.times(range(2 * first, 2 * stop + 1))


def _in_lanes(columns: Sequence[np.ndarray], count: int, groups: int, lanes: int) -> np.ndarray:
    """As (groups, columns, lanes). Spare lanes repeat the last run."""
    padded = np.empty((len(columns), groups * lanes))
    for line, column in zip(padded, columns, strict=True):
        line[:count] = column
    padded[:, count:] = padded[:, count - 1 : count]
    return np.ascontiguousarray(padded.reshape(len(columns), groups, lanes).transpose(1, 0, 2))


def _by_run(array: np.ndarray, count: int) -> np.ndarray:
    groups, *inner, lanes = array.shape
    return array[..., 0] if lanes == 1 else np.moveaxis(array, -1, 1).reshape(groups * lanes, *inner)[:count]
