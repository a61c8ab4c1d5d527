"""A conveyor: a stock whose inflows take a fixed time to arrive. Its own slot holds what has arrived."""

from __future__ import annotations

import math
from collections.abc import Hashable

from flowsim.compiler.machine import Machine
from flowsim.compiler.plan import Element
from flowsim.equations.functions.history import in_steps
from flowsim.equations.operators import add, in_units, multiply, subtract
from flowsim.equations.scalars import Scalar, divide, smaller
from flowsim.equations.values import Value, each_leaf
from flowsim.errors import EquationError


class Conveyor:
    def __init__(self, machine: Machine, stock: Element) -> None:
        self._machine, self._stock = machine, stock
        self.transit = (stock.key, "in transit")
        self._initial = (stock.key, "initial")
        self._entered = (stock.key, "entered")
        self._steps = 0.0

    @property
    def entrance(self) -> Hashable:
        """The level that inflows add to. What enters a short conveyor arrives within the step."""
        return self._entered if self._steps > 1 else self._stock.key

    def fill(self, contents: Value) -> Value:
        """Spread the initial contents evenly along the way, and return the part that has arrived."""
        machine = self._machine
        delay = float(
            in_units(machine.evaluate(self._stock.others["delay"], self._stock), machine.clock.unit, "a delay")
        )
        if not 0 <= delay < math.inf:
            raise EquationError("a conveyor's delay must be 0 or more")
        self._steps = in_steps(delay, machine.step_of(self._stock.key))
        machine.save(self._initial, contents)
        arrived = multiply(machine.load(self._initial), self._arrived_share(0.0))
        machine.save(self.transit, subtract(machine.load(self._initial), arrived))
        return arrived

    def release(self, levels: dict[Hashable, Value], share: float) -> None:
        """Hand over what arrives in this share of the step."""
        if self._steps <= 1:
            return
        machine, now, lag = self._machine, self._machine.step_number, float(math.ceil(self._steps) - 1)
        initial = machine.load(self._initial)
        nothing = each_leaf(lambda _: 0.0, initial)
        entered = machine.evaluator.branch(
            now >= lag, lambda: machine.recall(self._entered, now - lag, lag, initial), lambda: nothing
        )
        arriving = add(multiply(initial, self._arrived_share(now + 1.0) - self._arrived_share(now)), entered)
        arriving = machine.keep(multiply(arriving, share))
        levels[self._stock.key] = add(levels[self._stock.key], arriving)
        levels[self.transit] = subtract(levels[self.transit], arriving)
        levels[self._entered] = nothing

    def admit(self, levels: dict[Hashable, Value], final: bool) -> None:
        if self._steps > 1:
            levels[self.transit] = add(levels[self.transit], levels[self._entered])
            if final:
                self._machine.remember(self._entered, levels[self._entered])

    def _arrived_share(self, step_number: Scalar) -> Scalar:
        return smaller(divide(step_number + 1.0, self._steps), 1.0)
