"""A conveyor: a stock whose inflows take a fixed time to arrive. Its own slot holds what has arrived.

Material moves in ticks: one in each Euler step, and two in each Runge-Kutta step.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from fractions import Fraction

from flowsim.compiler.machine import Machine
from flowsim.compiler.plan import Element
from flowsim.equations.clock import Clock
from flowsim.equations.functions.history import in_steps
from flowsim.equations.operators import add, keeping_units, multiply, subtract
from flowsim.equations.scalars import Flag, Scalar, choose, divide, larger, smaller
from flowsim.equations.values import Value, each_leaf

Levels = dict[Hashable, Value]
_MOST_CUTS = 200


class Conveyor:
    def __init__(self, machine: Machine, stock: Element, ticks: int) -> None:
        self._machine, self.stock, self._ticks = machine, stock, ticks
        self.transit = (stock.key, "in transit")
        self._initial = (stock.key, "initial")
        self._entered = (stock.key, "entered")
        self._steps = in_steps(stock.duration, machine.step_of(stock.key))
        self._lag = math.ceil(in_steps(self._steps, 1.0 / ticks)) - 1  # in ticks
        self.is_long = self._steps * ticks > 1  # else it is a plain stock
        self._prompt_shares = _prompt_shares(self._steps * ticks) if self.is_long else []
        self._stragglers = (stock.key, "a tick late")
        self.slots: list[Hashable] = [self.transit, *([self._stragglers] if self._prompt_shares else [])]

    @property
    def entrance(self) -> Hashable:
        """The level that inflows add to."""
        return self._entered if self.is_long else self.stock.key

    def fill(self, contents: Value) -> Value:
        """Spread the initial contents evenly along the way, and return the part that has arrived."""
        machine = self._machine
        machine.save(self._initial, contents)
        arrived = multiply(machine.load(self._initial), self._arrived_share(0.0))
        machine.save(self.transit, subtract(machine.load(self._initial), arrived))
        if self._prompt_shares:
            machine.save(self._stragglers, self._nothing())
        return arrived

    def open(self, levels: Levels, start: Scalar, end: Scalar) -> None:
        """Before the flows move, between two times that are counted in steps: some of the initial contents arrive."""
        share = self._arrived_share(end) - self._arrived_share(start)
        self.receive(levels, multiply(self._machine.load(self._initial), share))
        levels[self._entered] = self._nothing()

    def close(self, levels: Levels) -> Value:
        """After the flows have moved: what they put in."""
        levels[self.transit] = add(levels[self.transit], levels[self._entered])
        return levels[self._entered]

    def receive(self, levels: Levels, amount: Value) -> None:
        amount = self._machine.keep(amount)
        levels[self.stock.key] = add(levels[self.stock.key], amount)
        levels[self.transit] = subtract(levels[self.transit], amount)

    def deliver(self, levels: Levels, amount: Value) -> None:
        """What entered earlier has come to the end. It may be negative."""
        self.receive(levels, amount)
        if self.stock.non_negative:
            levels[self.stock.key] = keeping_units(lambda number: larger(number, 0.0), levels[self.stock.key])

    def begin_tick(self, levels: Levels, tick: int) -> None:
        now = self._machine.step_number
        if self._ticks > 1 and tick == 0:
            self.receive(levels, multiply(self._foreseen(levels, tick), -1.0))
        self.open(levels, now + tick / self._ticks, now + (tick + 1) / self._ticks)

    def end_tick(self, levels: Levels, tick: int, last: bool, final: bool) -> None:
        levels[self._entered, tick] = entered = self._on_time(levels, self._machine.keep(self.close(levels)), tick)
        if final:
            self._machine.remember((self._entered, tick), entered)
        self.deliver(levels, self._due(levels, tick, True))
        if self._ticks > 1 and last:
            self.receive(levels, self._foreseen(levels, tick + 1))

    def _on_time(self, levels: Levels, entered: Value, tick: int) -> Value:
        """What will arrive with this tick's load: its prompt share, and the rest of the load before."""
        if not self._prompt_shares:
            return entered
        machine, share = self._machine, 1.0
        for first_tick, smaller_share in self._prompt_shares:
            share = choose(machine.step_number * float(self._ticks) + float(tick) >= first_tick, smaller_share, share)
        load = machine.keep(add(multiply(entered, share), levels[self._stragglers]))
        levels[self._stragglers] = machine.keep(multiply(entered, 1.0 - share))
        return load

    def _foreseen(self, levels: Levels, tick: int) -> Value:
        """Under RK4, equations see what is due in the coming half step, though outflows cannot take it yet."""
        clock, now = self._machine.clock, self._machine.step_number * 2.0 + float(tick)
        # Insight Maker's sum of the two times may round to just before the arrival.
        in_sight = clock.is_binary or _time(clock, now) + clock.step / 2 >= _time(clock, now + 1.0)
        return self._due(levels, tick, in_sight)

    def _due(self, levels: Levels, tick: int, wanted: Flag) -> Value:
        """What is to arrive at the end of this tick of the present step."""
        machine, now = self._machine, self._machine.step_number
        steps, part = divmod(tick - self._lag, self._ticks)
        slot, back = (self._entered, part), float(-steps)
        return machine.evaluator.branch(
            (now >= back) & wanted,
            lambda: machine.recall(slot, now - back, back, machine.load(self._initial)) if back else levels[slot],
            self._nothing,
        )

    def _nothing(self) -> Value:
        return each_leaf(lambda _: 0.0, self._machine.load(self._initial))

    def _arrived_share(self, steps: Scalar) -> Scalar:
        if not self.is_long:
            return 1.0
        return divide(smaller(steps + 1.0, larger(self._steps, 1.0)), self._steps)


def _prompt_shares(delay: float) -> list[tuple[float, float]]:
    """From which tick on, what share of a tick's load arrives at the earliest tick that it can.

    Insight Maker cuts a load wherever an earlier one arrives, and times each piece from its start. So a delay that is
    not a whole number of ticks cuts ever finer, at its multiples.
    """
    exact_delay = Fraction(delay).limit_denominator(_MOST_CUTS * 1000)
    slack, shares, least = math.ceil(exact_delay) - exact_delay, [], Fraction(1)
    for multiple in range(1, min(exact_delay.denominator, _MOST_CUTS)):
        tick, cut = divmod(multiple * exact_delay, 1)
        if slack < cut < least:
            shares.append((float(tick), float(least := cut)))
    return shares


def _time(clock: Clock, half_steps: Scalar) -> Scalar:
    start, half, scale = clock.whole_numbers
    return divide(float(start) + half_steps * float(half), float(scale))
