"""A run that its caller moves a step at a time, steers, and copies."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy, deepcopy
from typing import Any

from flowsim.compiler.constants import constant
from flowsim.compiler.plan import Element, Plan
from flowsim.compiler.planner import make_formula
from flowsim.engine.interpreter import Interpreter
from flowsim.engine.overrides import Inputs, as_equation
from flowsim.engine.recording import Recording, check_size
from flowsim.engine.seeds import Seed
from flowsim.engine.table import Table
from flowsim.engine.tabulate import tabulate
from flowsim.equations.stack import deep_stack
from flowsim.equations.values import Value, leaves
from flowsim.equations.world import Stopped
from flowsim.errors import FlowsimError


class _Steered(Interpreter):
    held: dict[str, Value]

    def compute(self, element: Element) -> Value:
        if element.key in self.held:
            return self.conform(element, self.held[element.key])
        return super().compute(element)


class Session:
    def __init__(self, plan: Plan, inputs: Inputs, recording: Recording, seed: Seed) -> None:
        self.plan, self._recording = plan, recording
        self._run = _Steered(plan, inputs, seed)
        self._run.held = {}
        self._rows: list[list[Value]] = []
        self.present: dict[str, Value] = {}
        self._row_number = 0
        self._ended = False
        with self._ending_on_faults():
            self._run.start()
            self._observe()

    @property
    def time(self) -> float:
        return self.plan.clock.time(2 * self._row_number)

    @property
    def next_time(self) -> float | None:
        is_over = self._ended or self._row_number >= self.plan.clock.steps
        return None if is_over else self.plan.clock.time(2 * self._row_number + 2)

    def step(self) -> None:
        with self._ending_on_faults():
            self._run.advance()
            self._observe()

    def set(self, key: str, given: Any) -> None:
        """A value that is refused leaves the run as it was."""
        element = self.plan.elements[key]
        if self._ended:
            raise FlowsimError("the run has stopped or failed, so nothing can be set", file=self.plan.file)
        trial = self.fork()
        with trial._ending_on_faults():
            with trial._run.working_on(element):
                trial._assign(element, given)
            trial._run.forget_present()
            trial._observe()
        vars(self).update(vars(trial))

    def fork(self) -> Session:
        """The plan and past values never change, so both runs share them."""
        plan, run = self.plan, self._run
        signed = (element.signed for element in plan.elements.values())
        fixed = [plan, plan.clock, plan.units, *plan.elements.values(), *plan.events, *plan.transfers, *plan.solvers]
        shared = {id(part): part for part in (*fixed, *signed)}
        shared |= {id(values): list(values) for values in run.past.values()}
        twin = copy(self)
        with deep_stack():
            twin._run, twin._rows = deepcopy(run, shared), list(self._rows)
        return twin

    def table(self) -> Table:
        time = self._recording.times(self.plan.clock)[: len(self._rows)]
        return tabulate(time, [self.plan.elements[key] for key in self._recording.keys], self._rows)

    def _assign(self, element: Element, given: Any) -> None:
        if given is None and not element.holds_value:
            self._run.held.pop(element.key, None)
            return
        value = constant(make_formula(as_equation(given)), self.plan.units)
        if element.holds_value:
            self._run.write(element.key, value)
        else:
            self._run.held[element.key] = value

    def _observe(self) -> None:
        run = self._run
        run.observe()
        self._row_number, self.present = run.steps_done, {one.key: run.value(one.key) for one in self.plan.visible}
        kept = self._recording.steps(self.plan.clock)
        if run.steps_done in kept:
            self._rows[kept.index(run.steps_done) :] = [[self.present[key] for key in self._recording.keys]]
            if len(self._rows) & (len(self._rows) - 1) == 0:  # now and then, since vectors may grow
                check_size(len(self._rows) * sum(1 for value in self._rows[-1] for _ in leaves(value)))

    @contextmanager
    def _ending_on_faults(self) -> Iterator[None]:
        """A step that breaks off is half done, so the run cannot go on."""
        self._ended = True
        try:
            with deep_stack():
                yield
        except Stopped:
            return
        self._ended = False
