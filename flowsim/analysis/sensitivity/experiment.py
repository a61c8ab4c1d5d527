"""Runs a model at many points at once, and keeps count of the runs that fail."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

import numpy as np

from flowsim import limits
from flowsim.analysis.compare import listing
from flowsim.analysis.sensitivity.factors import Factor
from flowsim.compiler.plan import Plan
from flowsim.engine.batch import Batch, Runs
from flowsim.engine.ensemble import Job, run_in_parts
from flowsim.engine.interpreted import Pulse
from flowsim.engine.overrides import Inputs
from flowsim.engine.recording import Recording
from flowsim.engine.seeds import Seed
from flowsim.engine.simulator import Simulator
from flowsim.engine.table import Layout, Table, UnknownSeries
from flowsim.equations import syntax
from flowsim.equations.functions import BUILTINS
from flowsim.errors import FlowsimError

_LAYOUT_TRIES = (4, 64, 1024)


@dataclass
class Experiment:
    """A point has a value for each factor. Every run gets the same seed, so only the factors make runs differ."""

    simulator: Simulator
    inputs: Inputs
    factors: Sequence[Factor]
    places: Sequence[tuple[str, int]]  # each factor's input and item
    seed: Seed
    backend: str
    pulse: Pulse | None = None  # for the analysis to tell how far it is
    runs: int = field(default=0, init=False)
    failed: int = field(default=0, init=False)
    _first_failure: str = field(default="", init=False)

    @property
    def plan(self) -> Plan:
        return self.simulator.plan

    def measure(
        self, points: np.ndarray, recording: Recording, read: Callable[[Table], np.ndarray], pulse: Pulse | None = None
    ) -> np.ndarray:
        """`read` makes a row of numbers of each run. A run that fails, or lacks one of them, gives a row of NaN."""
        pieces: list[tuple[slice, np.ndarray]] = []
        start = 0
        with closing(self._batches(points, recording, pulse)) as batches:
            for batch in batches:
                part = slice(start, start := start + len(batch.table.rows))
                rows = _read(batch.table, read)
                failed = ~np.isfinite(rows).all(axis=1)
                failed[list(batch.failures)] = True
                self._count(points[part], failed, batch)
                pieces.append((part, np.where(failed[:, None], np.nan, rows)))
        values = np.empty((len(points), max(rows.shape[1] for _, rows in pieces)))
        for part, rows in pieces:
            values[part] = rows
        return values

    def layout(self, names: Iterable[str] | None) -> Layout:
        """The series of these elements, or of all. It takes a run that works, which the model's own values may not."""
        recording = Recording.of(self.plan, names, last=True)
        low, high = np.array([(factor.low, factor.high) for factor in self.factors]).T
        for count in _LAYOUT_TRIES:
            points = np.random.default_rng(0).uniform(low, high, (count, len(low)))
            points[0] = np.clip([factor.baseline for factor in self.factors], low, high)
            with closing(self._batches(points, recording, None)) as batches:
                for batch in batches:
                    if batch.table.layout.series:
                        return batch.table.layout
                    if not self._first_failure:
                        self._describe_failure(points[0], batch.failures.get(0))
        raise self.hopeless("every run within these ranges failed")

    def notes(self, consequence: str) -> list[str]:
        """`consequence` says what became of the runs that failed."""
        notes = []
        if self.failed:
            cause = self._first_failure.partition("\n")[0]
            notes.append(f"{self.failed:,} of {self.runs:,} runs failed. {consequence} {cause}")
        if replaced := [factor.name for factor in self.factors if factor.replaces_equation]:
            notes.append(f"A constant takes the place of the equation of {listing(replaced)}.")
        if _is_random(self.plan):
            notes.append(
                "The model is random, and every run had the same random numbers. See whether another --seed agrees."
            )
        return notes

    def hopeless(self, cause: str) -> FlowsimError:
        return FlowsimError(cause, file=self.plan.file, hint=self._first_failure or None)

    def _batches(self, points: np.ndarray, recording: Recording, pulse: Pulse | None) -> Generator[Batch, None, None]:
        varied = dict(zip(self.places, np.ascontiguousarray(points.T), strict=True))
        job = Job(self.simulator, self.inputs, recording, self.backend)
        return run_in_parts(job, Runs(len(points), varied, self.seed), pulse)

    def _count(self, points: np.ndarray, failed: np.ndarray, batch: Batch) -> None:
        if failed.any() and not self.failed:
            first = int(failed.argmax())
            self._describe_failure(points[first], batch.failures.get(first))
        self.runs += len(points)
        self.failed += int(failed.sum())

    def _describe_failure(self, point: np.ndarray, error: FlowsimError | None) -> None:
        values = listing([f"{factor.name} = {value:.6g}" for factor, value in zip(self.factors, point, strict=True)])
        cause = error.problems[0] if error else "it stopped before the time that is judged, or its values are too large"
        self._first_failure = f"The first to fail had {values}: {cause}"


def _read(table: Table, read: Callable[[Table], np.ndarray]) -> np.ndarray:
    try:
        with np.errstate(all="ignore"):
            return read(table)
    except UnknownSeries:  # every one of these runs failed, or none has that item of a vector
        return np.full((len(table.rows), 1), np.nan)


def _is_random(plan: Plan) -> bool:
    elements = [*plan.elements.values(), *plan.events]
    formulas = [plan.globals, *(formula for one in elements for formula in (one.formula, *one.others.values()))]
    calls = (node.function for one in formulas for node in syntax.walk(one.tree) if isinstance(node, syntax.Call))
    names = {function.name.lower() for function in calls if isinstance(function, syntax.Name | syntax.Member)}
    by_chance = any(event.spec.behavior.trigger == "PROBABILITY" for event in plan.events)
    return by_chance or any(name.startswith("rand") and name in BUILTINS for name in names)


def whole_number(value: Any, name: str, least: int) -> int:
    if not isinstance(value, Integral) or value < least:
        raise FlowsimError(f"--{name} must be a whole number, {least} or more, not {value!r}")
    limits.RUNS.check(int(value))
    return int(value)


def check_confidence(confidence: Any) -> None:
    if not isinstance(confidence, Real) or not 0 < float(confidence) < 1:
        raise FlowsimError(f"the confidence must be between 0 and 1, such as 0.95, not {confidence!r}")


def check_size(values: int) -> None:
    if values > limits.RESULT_VALUES.value:
        raise limits.RESULT_VALUES.exceeded("Ask for fewer runs or outputs.")
