"""Reading a batch of runs: values at any times, or one number for each run."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from flowsim.compiler.plan import Plan
from flowsim.engine.recording import Recording
from flowsim.engine.table import Table
from flowsim.errors import FlowsimError

STATISTICS = ("final", "mean", "min", "max")
_ON_A_STEP = 1e-6  # of a step; what rounding in a data file can amount to


class Sampler:
    """Reads series at given times. Between steps it follows a cubic under RK4, and otherwise a straight line."""

    def __init__(self, plan: Plan, names: Sequence[str], times: np.ndarray) -> None:
        clock = plan.clock
        position = np.clip((times - clock.start) / clock.step, 0, clock.steps)
        nearest = np.round(position)
        self.between_steps = np.abs(position - nearest) > _ON_A_STEP
        points = min(4 if plan.method == "RK4" else 2, clock.steps + 1)
        first = np.clip(np.floor(position) - (points - 1) // 2, 0, clock.steps + 1 - points)
        steps = np.where(self.between_steps[:, None], first[:, None] + np.arange(points), nearest[:, None]).astype(int)
        self._weights = np.where(self.between_steps[:, None], _lagrange(position - first, points), np.eye(points)[0])
        earliest = int(steps.min())
        every = int(np.gcd.reduce(steps.ravel() - earliest)) or clock.steps + 1
        self._rows = (steps - earliest) // every
        self.recording = Recording(Recording.of(plan, names).keys, earliest, every)

    def read(self, table: Table, name: str, which: slice = slice(None)) -> np.ndarray:
        """An array of (runs, times)."""
        return (numbers(table, name)[:, self._rows[which]] * self._weights[which]).sum(axis=-1)


def _lagrange(offset: np.ndarray, points: int) -> np.ndarray:
    """The weights that interpolate values at 0, 1, 2… at each offset."""
    weights = np.ones((len(offset), points))
    for node in range(points):
        for other in set(range(points)) - {node}:
            weights[:, node] *= (offset - other) / (node - other)
    return weights


def outside_run(plan: Plan, times: np.ndarray) -> np.ndarray:
    position = (times - plan.clock.start) / plan.clock.step
    return (position < -_ON_A_STEP) | (position > plan.clock.steps + _ON_A_STEP)


def span_of(plan: Plan) -> str:
    return f"from {plan.clock.start:.12g} to {plan.clock.time(2 * plan.clock.steps):.12g}"


def numbers(table: Table, name: str) -> np.ndarray:
    values = table[name]
    if values.dtype == object:
        raise FlowsimError(f'"{name}" holds text, and only numbers can be judged')
    return values


@dataclass(frozen=True)
class Statistic:
    """What is judged of a series."""

    kind: str = "final"
    at: float | None = None

    @staticmethod
    def of(plan: Plan, kind: str | None, at: float | None) -> Statistic:
        if at is None:
            word = "final" if kind is None else str(kind).strip().lower()
            if word not in STATISTICS:
                raise FlowsimError(f'there is no statistic "{kind}"', hint=f"Choose from {', '.join(STATISTICS)}.")
            return Statistic(word)
        if kind is not None:
            raise FlowsimError("--at and --statistic both say what to judge", hint="Give one of them.")
        if not isinstance(at, Real) or not math.isfinite(at) or outside_run(plan, np.array([at]))[0]:
            raise FlowsimError(f"there is no time {at} in the run, which goes {span_of(plan)}", file=plan.file)
        return Statistic("at", float(at))

    def describe(self, name: str) -> str:
        if self.at is not None:
            return f"{name} at time {self.at:.12g}"
        return f"{ {'min': 'lowest', 'max': 'highest'}.get(self.kind, self.kind) } {name}"


class Outputs:
    """One number from each run for each of some columns. A run that calls `Stop` is judged as far as it went."""

    def __init__(self, plan: Plan, columns: Sequence[str], statistic: Statistic) -> None:
        self.columns, self.statistic = list(columns), statistic
        self._sampler = None if statistic.at is None else Sampler(plan, columns, np.array([statistic.at]))
        whole = Recording(Recording.of(plan, columns).keys, plan.clock.steps if statistic.kind == "final" else 0)
        self.recording = self._sampler.recording if self._sampler else whole

    def read(self, table: Table) -> np.ndarray:
        """An array of (runs, columns)."""
        return np.stack([self._judge(table, column) for column in self.columns], axis=1)

    def _judge(self, table: Table, column: str) -> np.ndarray:
        if self._sampler:
            return self._sampler.read(table, column)[:, 0]
        values = numbers(table, column)
        if self.statistic.kind == "mean":
            return np.nansum(values, axis=1) / (values == values).sum(axis=1)
        return (np.fmin if self.statistic.kind == "min" else np.fmax).reduce(values, axis=1)  # "final" has one row
