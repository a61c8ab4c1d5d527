"""Moves a model whose folders have solvers of their own.

All flows run all the time, each at the rate that its solver last found. An element keeps its value until its solver's
next turn, and that is what other solvers read.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from flowsim.compiler.conveyors import Conveyor, Levels
from flowsim.compiler.solvers import Solver
from flowsim.compiler.step import Step
from flowsim.equations.operators import add, divide, multiply
from flowsim.equations.values import Value

if TYPE_CHECKING:
    from flowsim.engine.interpreter import Interpreter


class Multirate:
    def __init__(self, run: Interpreter) -> None:
        self._run, plan = run, run.plan
        self._step = Step(run, plan.stocks, plan.transfers, "RK1")
        self._turns = dict.fromkeys(plan.solvers, 0)  # how many each has had
        # When turns fall together, Insight Maker takes RK4 first, then the longer step, then the folder.
        self._solvers = sorted(plan.solvers, key=lambda solver: (solver.method == "RK4", solver.clock.step))[::-1]
        self._levels: Levels = {}
        self._rates: dict[str, Value] = {}
        self._poured_until = plan.clock.start
        self._just_served: list[Solver] = []

    def observe(self) -> None:
        """Give a turn to each solver whose time it is."""
        run, now = self._run, self._run.now
        if not self._levels:
            self._levels = {slot: run.load(slot) for slot in self._step.slots}
            self._rates = dict(self._step.rates())
            for element in run.plan.step_order:
                run.value(element.key)
        for solver in self._solvers:
            if self._next_turn(solver) == now:
                self._just_served.append(solver)
                self._serve(solver)

    def forget_present(self) -> None:
        """A solver that is between two turns sees a new value at its next."""
        for solver in self._just_served:
            self._evaluate(solver)
            self._rates.update(self._own_rates(solver))

    def advance(self, end: float) -> None:
        run, agenda = self._run, self._run.agenda
        for solver in self._just_served:
            if solver.method == "RK4":
                average = self._average_rates(solver)
                self._rates.update(average)
        with run.between_rows() as assigned:
            agenda.review(e for e in agenda.events if any(e.key in solver.keys for solver in self._just_served))
            agenda.fire_until(end)
        for time, key, value in assigned:
            self._pour_until(time)
            self._levels[key] = value
        self._pour_until(end)
        agenda.show_states()
        self._just_served = []

    def assign(self, key: str, value: Value) -> None:
        if self._levels:
            self._levels[key] = value

    def _next_turn(self, solver: Solver) -> float:
        return solver.clock.time(2 * self._turns[solver])

    def _serve(self, solver: Solver) -> None:
        run, turn = self._run, self._turns[solver]
        for conveyor in self._conveyors(solver) if turn else ():
            run.own_steps = turn - 1
            conveyor.end_tick(self._levels, 0, last=True, final=True)
        run.own_steps = turn
        if turn:
            self._evaluate(solver)
        self._step.check_stocks()
        self._rates.update(self._own_rates(solver))
        for key, value in {key: run.value(key) for key in run.plan.remembered if key in solver.keys}.items():
            run.remember(key, value)
        for conveyor in self._conveyors(solver):
            conveyor.begin_tick(self._levels, 0)
        self._turns[solver] += 1

    def _evaluate(self, solver: Solver) -> None:
        run = self._run
        for slot in self._step.slots:
            if (slot[0] if isinstance(slot, tuple) else slot) in solver.keys:
                run.save(slot, self._levels[slot])
        run.values = {key: value for key, value in run.values.items() if key not in solver.keys}
        for element in run.plan.step_order:
            run.value(element.key)

    def _conveyors(self, solver: Solver) -> list[Conveyor]:
        return [conveyor for key, conveyor in self._step.conveyors.items() if key in solver.keys and conveyor.is_long]

    def _own_rates(self, solver: Solver) -> dict[str, Value]:
        return {key: self._run.value(key) for key in self._rates if key in solver.keys}

    def _pour_until(self, time: float) -> None:
        if time > self._poured_until:
            share = (time - self._poured_until) / self._run.clock.step
            self._step.pour(self._rates, self._step.waiting(self._rates), share, self._levels)
            self._poured_until = time

    def _average_rates(self, solver: Solver) -> dict[str, Value]:
        sums = rates = self._own_rates(solver)
        for stage, half_steps, weight in ((1, 1, 2.0), (2, 1, 2.0), (3, 2, 1.0)):
            with self._trial():
                self._rates.update(rates)
                self._look_ahead(solver.clock.time(2 * self._turns[solver] - 2 + half_steps))
                self._run.stage, self._run.own_steps = stage, self._turns[solver] - 1
                self._evaluate(solver)
                rates = self._own_rates(solver)
            sums = {key: add(sums[key], multiply(rate, weight)) for key, rate in rates.items()}
        return {key: divide(rate, 6.0) for key, rate in sums.items()}

    def _look_ahead(self, end: float) -> None:
        """The other solvers take the turns that they would, by Euler's method."""
        while (time := self._next_turn(first := min(self._solvers, key=self._next_turn))) < end:
            self._pour_until(time)
            self._run.now = time
            self._serve(first)
        self._pour_until(end)
        self._run.now = end

    @contextmanager
    def _trial(self) -> Iterator[None]:
        run = self._run
        own = dict(self._turns), dict(self._levels), dict(self._rates), self._poured_until
        its = dict(run.slots), dict(run.values), run.now, run.stage
        lengths = {slot: len(values) for slot, values in run.past.items()}
        yield
        self._turns, self._levels, self._rates, self._poured_until = own
        run.slots, run.values, run.now, run.stage = its
        for slot, values in run.past.items():
            del values[lengths.get(slot, 0) :]
