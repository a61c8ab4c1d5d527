"""When transitions and actions fire. They act between rows, at any time, and read the values of the row before."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flowsim import limits
from flowsim.compiler.plan import Element, Formula
from flowsim.equations import operators
from flowsim.equations.values import Quantity, Value, kind_of
from flowsim.errors import EquationError

if TYPE_CHECKING:
    from flowsim.engine.interpreter import Interpreter


@dataclass(eq=False)
class _Residency:
    """Its end starts the waits of the state's transitions, even if the state has been off in between."""

    state: str


def _ticks_on(event: Element) -> bool:
    """A timer that repeats runs from the start, whatever its state does."""
    return bool(event.spec.behavior.repeat) and event.spec.behavior.trigger != "CONDITION"


class Agenda:
    def __init__(self, run: Interpreter) -> None:
        self._run = run
        self.events = sorted(run.plan.events, key=lambda event: event.kind != "action")
        self._leaving: defaultdict[str | None, list[Element]] = defaultdict(list)
        for event in self.events:
            self._leaving[event.source].append(event)
        self._switched: dict[str, bool] = {}  # states that have changed since equations were last shown them
        self._due: dict[Element | _Residency, float] = {}  # ties go in this order
        self._waiting_since: dict[Element, float] = {}
        self._met: set[Element] = set()  # events that have had their first review
        self._spent: set[Element] = set()
        self._chain: list[Element] = []  # transitions that have set each other off in no time
        self._evaluations = self._firings = 0

    def start(self) -> None:
        for key in self._leaving:
            if key and self._is_on(key):
                self._start_residency(self._run.plan.elements[key])

    def review(self, events: Iterable[Element]) -> None:
        """At the start of a step: test conditions, and time what is new or is recalculated."""
        self._firings = 0
        for event in events:
            behavior, is_new = event.spec.behavior, event not in self._met
            self._met.add(event)
            is_awake = is_new or behavior.recalculate or behavior.trigger == "CONDITION"
            if behavior.recalculate and event in self._waiting_since:
                self._schedule(event)
            elif (is_new and _ticks_on(event)) or (is_awake and self._is_open(event)):
                self._arm(event)

    def fire_until(self, end: float) -> None:
        """In order of time, all that is due before the end."""
        while self._due and self._due[first := min(self._due, key=self._due.__getitem__)] < end:
            self._run.now = self._due.pop(first)
            if isinstance(first, _Residency):
                self._arm_exits(first.state)
            else:
                self._fire(first)

    def show_states(self) -> None:
        for key, is_on in self._switched.items():
            self._run.save(key, float(is_on))
        self._switched.clear()

    def switch(self, key: str, is_on: bool) -> None:
        """Turning on a state that is on already starts its waits afresh."""
        state = self._run.plan.elements[key]
        self._switched[key] = is_on
        for event in () if is_on else self._leaving[key]:
            if not _ticks_on(event):
                self._disarm(event)
            elif event not in self._due:
                self._arm(event)
        if is_on and not self._start_residency(state):
            self._arm_exits(key)

    def _is_on(self, key: str) -> bool:
        return self._switched[key] if key in self._switched else bool(self._run.value(key))

    def _is_open(self, event: Element) -> bool:
        return event not in self._spent and (event.source is None or self._is_on(event.source))

    def _start_residency(self, state: Element) -> bool:
        if state.duration:
            self._due[_Residency(state.key)] = self._run.now + state.duration
        return bool(state.duration)

    def _arm_exits(self, key: str) -> None:
        for event in self._leaving[key]:
            self._met.add(event)
            if self._is_on(key) and not (_ticks_on(event) and event in self._due):
                self._arm(event)

    def _arm(self, event: Element) -> None:
        if event.spec.behavior.trigger != "CONDITION":
            self._waiting_since[event] = self._run.now
            self._schedule(event)
            return
        with self._run.working_on(event):
            holds = operators.truth(self._evaluate(event, event.formula))
        if holds:
            self._fire(event)

    def _disarm(self, event: Element) -> None:
        self._due.pop(event, None)
        self._waiting_since.pop(event, None)

    def _schedule(self, event: Element) -> None:
        now = self._run.now
        with self._run.working_on(event):
            value = self._evaluate(event, event.formula)
            try:
                if event.spec.behavior.trigger == "TIMEOUT":
                    time = max(now, self._waiting_since[event] + self._timeout(event, value))
                else:
                    time = now + self._random_wait(event, value)
            except EquationError as error:
                raise error.locate(equation=event.formula.text, span=event.formula.tree.span) from None
        self._due.pop(event, None)
        self._due[event] = time

    def _timeout(self, event: Element, value: Value) -> float:
        if not isinstance(value, float | Quantity):
            raise EquationError(f"a timeout must be a number, not {kind_of(value)}")
        wait = float(operators.in_units(value, self._run.clock.unit, "a timeout"))
        if not wait >= 0:
            raise EquationError("a timeout must be 0 or more")
        if wait == 0 and event.spec.behavior.repeat:
            raise EquationError("a timeout of 0 that repeats would fire without end")
        return wait

    def _random_wait(self, event: Element, chance: Value) -> float:
        """The chance is that of firing within one unit of time."""
        if not (isinstance(chance, float) and 0 <= chance <= 1):
            raise EquationError("a probability must be a number from 0 to 1, without units")
        if chance == 1 and event.spec.behavior.repeat:
            raise EquationError("a probability of 1 that repeats would fire without end")
        if chance in (0, 1):
            return 0.0 if chance else math.inf
        return math.log(self._run.uniform([event.identity, -self._evaluations])) / math.log1p(-chance)

    def _fire(self, event: Element) -> None:
        self._disarm(event)
        self._firings += 1
        with self._run.working_on(event):
            if self._firings > limits.FIRINGS.value:
                raise limits.FIRINGS.exceeded("Do some transitions lead round in no time?")
            if len(self._chain) >= limits.RECURSION.value:
                raise limits.RECURSION.exceeded("Each transition that sets off another at once counts as a call.")
            if self._chain.count(event) > 1:
                names = " → ".join(f"[{one.name}]" for one in (*dict.fromkeys(self._chain), event))
                raise EquationError(f"these set each other off without end: {names}", hint="Give a state a residency.")
            self._chain.append(event)
            try:
                self._take_effect(event)
            finally:
                self._chain.pop()
        if _ticks_on(event) and event not in self._due:
            self._arm(event)

    def _take_effect(self, event: Element) -> None:
        if event.kind == "action":
            if not event.spec.behavior.repeat:
                self._spent.add(event)
            self._evaluate(event, event.others["action"])
        elif event.source != event.target:
            for key, is_on in ((event.source, False), (event.target, True)):
                if key:
                    self.switch(key, is_on)

    def _evaluate(self, event: Element, formula: Formula) -> Value:
        self._evaluations += 1  # so that each evaluation within a step draws its own random numbers
        return self._run.evaluator.run(formula.tree, formula.text, event.identity + self._evaluations * 2.0**32)
