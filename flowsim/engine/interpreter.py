"""The back end that runs the whole language, and the reference for the other."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from types import TracebackType

from flowsim.compiler.machine import HALF_STEPS, Machine
from flowsim.compiler.ordering import circular
from flowsim.compiler.plan import Element, Plan
from flowsim.compiler.step import Step
from flowsim.engine.agenda import Agenda
from flowsim.engine.eventful_step import EventfulStep
from flowsim.engine.multirate import Multirate
from flowsim.engine.seeds import Seed
from flowsim.equations import draws, syntax
from flowsim.equations.evaluator import Evaluator
from flowsim.equations.functions.history import in_steps, next_refresh
from flowsim.equations.values import Value
from flowsim.equations.world import Stopped
from flowsim.errors import EquationError, FlowsimError


class Interpreter(Machine):
    """A run in progress. Elements are evaluated when they are first read, at most once in each stage."""

    def __init__(self, plan: Plan, inputs: Mapping[str, tuple[float, ...]], seed: Seed) -> None:
        super().__init__(plan)
        self.inputs = {**plan.parameters, **inputs}
        self.evaluator = Evaluator(self)
        self.agenda = Agenda(self)
        self.step = EventfulStep(self) if plan.events else Step(self, plan.stocks, plan.transfers, plan.method)
        self._multirate = Multirate(self) if plan.solvers else None
        self.steps_done = 0
        self.own_steps = 0  # of the solver at work, where folders have their own
        self.now = self.clock.start
        self.slots: dict[Hashable, Value] = {}
        self.values: dict[str, Value] = {}
        self.past: defaultdict[Hashable, list[Value]] = defaultdict(list)
        self.stack: list[Element | None] = []  # what is being evaluated, innermost last
        self._pending: set[str] = set()
        self._assigned: list[tuple[float, str, Value]] | None = None
        self._seed = seed
        self._draws_since_reseed: int | None = None
        self._order = plan.step_order
        if plan.changes_globals:  # then the order shows, so it is Insight Maker's
            position = {key: index for index, key in enumerate(plan.elements)}
            self._order = sorted(self._order, key=lambda element: (element.kind != "flow", position[element.key]))

    def start(self) -> None:
        self.run_globals()
        for element in self.plan.initial_order:
            if element.holds_value or not self.plan.tangled:
                self.value(element.key)
        self.agenda.start()

    def observe(self) -> None:
        """Evaluate everything at the present step."""
        if self._multirate:
            self._multirate.observe()
            return
        self.step.check_stocks()
        for element in self._order:
            self.value(element.key)
        for key in self.plan.remembered:
            self.remember(key, self.value(key))

    def advance(self) -> None:
        if self._multirate:
            following = self.clock.time(2 * self.steps_done + 2)
            self._multirate.advance(following)
            self.steps_done, self.now = self.steps_done + 1, following
        else:
            self.step.advance()
            self.steps_done += 1
            self.enter_stage(0)

    @contextmanager
    def between_rows(self) -> Iterator[list[tuple[float, str, Value]]]:
        """While events fire. Gathers what they assign to stocks, and when."""
        self._assigned = []
        try:
            yield self._assigned
        finally:
            self._assigned = None

    def forget_present(self) -> None:
        """After a value was set from outside, the present step is to be observed afresh."""
        if self._multirate:
            self._multirate.forget_present()
            return
        self.values = {}
        for values in self.past.values():
            del values[self.steps_done :]

    @property
    def time(self) -> float:
        return self.now

    @property
    def step_number(self) -> float:
        return float(self.own_steps if self._multirate else self.steps_done)

    def remembered(self, key: str) -> float:
        if self._multirate or self._assigned is not None:  # between the element's steps, the nearest counts
            return float(math.floor(in_steps(self.now - self.clock.start, self.step_of(key)) + 0.5))
        return float(self.steps_done + (self.stage > 0))

    def value(self, key: str) -> Value:
        if key in self.slots:
            return self.slots[key]
        if key in self.values:
            return self.values[key]
        element = self.plan.elements[key]
        if key in self._pending:
            raise FlowsimError([circular([one for one in self.stack[self.stack.index(element) :] if one])])
        self._pending.add(key)
        try:
            with self.working_on(element):
                if element.holds_value:
                    self.step.fill(element)
                    return self.slots[key]
                value = self.values[key] = self.compute(element)
                return value
        finally:
            self._pending.discard(key)

    def load(self, slot: Hashable) -> Value:
        return self.slots[slot]

    def save(self, slot: Hashable, value: Value) -> None:
        self.slots[slot] = value

    def keep(self, value: Value) -> Value:
        return value

    def enter_stage(self, stage: int) -> None:
        self.stage = stage
        self.now = self.clock.time(2 * self.steps_done + HALF_STEPS[stage])
        self.values = {}

    def remember(self, slot: Hashable, value: Value) -> None:
        self.past[slot][int(self.step_number) :] = [value]

    def recall(self, slot: Hashable, index: float, reach: float, like: Value | None = None) -> Value:
        return self.with_units(slot, self.past[slot][int(index)])

    def history(self, key: str) -> list[Value]:
        past = self.past[key][: int(self.remembered(key))]
        return [
            *(past if self.plan.elements[key].unit is None else (self.with_units(key, v) for v in past)),
            self.read(key),
        ]

    def working_on(self, element: Element | None) -> Interpreter:
        self.stack.append(element)
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        element = self.stack.pop()
        if isinstance(error, FlowsimError):
            self.plan.locate(error, element, self.now if element else None)

    def parameter(self, key: str) -> Sequence[float]:
        return self.inputs[key]

    def write(self, key: str, value: Value) -> None:
        element = self.plan.elements[key]
        if not element.holds_value:
            raise EquationError(f"only a stock or a state can be assigned to, and [{element.name}] is a {element.kind}")
        value = self.conform(replace(element, non_negative=False), value)
        if element.kind == "state":
            self.agenda.switch(key, bool(value))
        elif self._assigned is not None and key in self.plan.next_values:
            raise EquationError(f"an action cannot assign to [{element.name}], whose _next says how it changes")
        elif self._assigned is not None:
            self._assigned.append((self.now, key, value))
        elif self._multirate:
            self._multirate.assign(key, value)
        self.slots[key] = value

    def hold(self, site: syntax.Node, period: float, compute: Callable[[], Value]) -> Value:
        slot = (self.stack[-1] and self.stack[-1].key, site.span)
        due, value = self.slots.get(slot, (-math.inf, None))
        if self.now >= due:
            value = compute()
            self.slots[slot] = (next_refresh(self.clock, self.now, period), value)
        return value

    def uniform(self, path: Sequence[float]) -> float:
        if self._draws_since_reseed is not None:
            self._draws_since_reseed += 1
            return draws.uniform([self._seed.number, self._draws_since_reseed])
        return draws.uniform([self._seed.number, 4 * self.steps_done + self.stage, *path])

    def reseed(self, seed: float) -> None:
        if self.stack[0] is None and self._draws_since_reseed is None:
            self._seed = self._seed.unless_chosen(seed)
        else:  # inside an equation, the same seed must give the same draws wherever they are made
            self._seed, self._draws_since_reseed = Seed.from_model(seed), 0

    def stop(self) -> None:
        raise Stopped
