"""The time step, stated once. The interpreter performs it; the compiler performs it on symbols and keeps the trace."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence

from flowsim.compiler.conveyors import Conveyor
from flowsim.compiler.machine import Machine, check_bounds
from flowsim.compiler.plan import Element, Transfer
from flowsim.equations import scalars
from flowsim.equations.operators import (
    add,
    divide,
    keeping_units,
    larger,
    multiply,
    pair_items,
    smaller,
    subtract,
    total,
)
from flowsim.equations.scalars import Scalar
from flowsim.equations.values import Value, Vector
from flowsim.errors import EquationError

Rates = Mapping[str, Value]
Levels = dict[Hashable, Value]


class Step:
    """Moves some stocks forward by their flows."""

    def __init__(self, machine: Machine, stocks: Sequence[Element], transfers: Sequence[Transfer], method: str) -> None:
        self.machine, self.stocks, self.transfers = machine, stocks, transfers
        self.advance: Callable[[], None] = self._runge_kutta if method == "RK4" else self._euler
        self.conveyors = {stock.key: Conveyor(machine, stock) for stock in stocks if "delay" in stock.others}
        self.slots: list[Hashable] = [*(stock.key for stock in stocks), *(c.transit for c in self.conveyors.values())]

    def fill(self, stock: Element) -> None:
        """Give a stock or state its initial value."""
        value = self.machine.compute(stock)
        conveyor = self.conveyors.get(stock.key)
        self.machine.save(stock.key, conveyor.fill(value) if conveyor else value)

    def check_stocks(self) -> None:
        for stock in self.stocks:
            with self.machine.working_on(stock):
                keeping_units(lambda number: _checked(stock, number), self.machine.load(stock.key))  # noqa: B023

    def rates(self) -> Rates:
        return {transfer.flow.key: self.machine.value(transfer.flow.key) for transfer in self.transfers}

    def _euler(self) -> None:
        machine, plan = self.machine, self.machine.plan
        following: Levels = {}
        for key, variable in plan.next_values.items():
            with machine.working_on(plan.elements[key]):
                following[key] = machine.conform(plan.elements[key], machine.value(variable))
        self._move({slot: machine.load(slot) for slot in self.slots}, self.rates(), 1.0, final=True)
        for slot, value in following.items():
            machine.save(slot, value)

    def _runge_kutta(self) -> None:
        machine = self.machine
        start: Levels = {slot: machine.keep(machine.load(slot)) for slot in self.slots}
        sums = self._signed_rates()
        rates = first = {key: machine.keep(rate) for key, rate in self.rates().items()}
        # In Insight Maker a flow's latest past value is that of the stage before.
        delayed = [key for key in machine.plan.remembered if key in first]
        for stage, share, weight in ((1, 0.5, 2.0), (2, 0.5, 2.0), (3, 1.0, 1.0)):
            self._move(start, rates, share, final=False)
            machine.enter_stage(stage)
            signed = self._signed_rates()
            rates = self._forwards_only(signed)
            sums = {key: machine.keep(add(sums[key], multiply(rate, weight))) for key, rate in signed.items()}
            for key in delayed:
                machine.remember(key, (rates if stage < 3 else first)[key])
        # The average is taken before a non-negative flow is cut off at 0, not after.
        self._move(start, self._forwards_only({key: divide(rate, 6.0) for key, rate in sums.items()}), 1.0, final=True)

    def _signed_rates(self) -> Rates:
        return {one.flow.key: self.machine.keep(self.machine.signed_rate(one.flow)) for one in self.transfers}

    def _forwards_only(self, signed: Rates) -> Rates:
        rates = dict(signed)
        for transfer in self.transfers:
            if (flow := transfer.flow).signed:
                with self.machine.working_on(flow):
                    rates[flow.key] = self.machine.conform(flow, signed[flow.key])
        return rates

    def _move(self, start: Levels, rates: Rates, share: float, final: bool) -> None:
        """Set the stocks to where they are after this share of a step at these rates."""
        levels = dict(start)
        for conveyor in self.conveyors.values():
            conveyor.release(levels, share)
        for transfer in self.transfers:
            with self.machine.working_on(transfer.flow):
                self._apply(transfer, rates[transfer.flow.key], share, levels)
        for conveyor in self.conveyors.values():
            conveyor.admit(levels, final)
        for slot in self.slots:
            if slot not in self.machine.plan.next_values:
                self.machine.save(slot, levels[slot])

    def _apply(self, transfer: Transfer, rate: Value, share: float, levels: Levels) -> None:
        flow, elements = transfer.flow, self.machine.plan.elements
        source, target = flow.source, flow.target
        amount = wanted = _scale(rate, (transfer.taken if source else transfer.added) * share)
        ratio = transfer.added / transfer.taken if source and target else 1.0
        if source and elements[source].non_negative:
            amount = smaller(amount, _limit(levels[source], amount))
        if target and elements[target].non_negative and not flow.non_negative:
            amount = larger(amount, _scale(_limit(levels[target], amount), -1 / ratio))
        if amount is not wanted:
            amount = self.machine.keep(amount)
        if source:
            levels[source] = subtract(levels[source], collapse(amount, levels[source]))
        if target:
            slot = self.conveyors[target].entrance if target in self.conveyors else target
            levels[slot] = add(levels[slot], collapse(_scale(amount, ratio), levels[slot]))


def _checked(stock: Element, number: Scalar) -> Scalar:
    scalars.require(scalars.is_finite(number), "its value is no longer a finite number")
    check_bounds(stock, number)
    return number


def _scale(value: Value, factor: float) -> Value:
    return value if factor == 1 else multiply(value, factor)


def _depth(value: Value) -> int:
    return 1 + (_depth(value.at(0)) if len(value) else 0) if isinstance(value, Vector) else 0


def _limit(level: Value, amount: Value) -> Value:
    if _depth(amount) > _depth(level):
        raise EquationError("a non-negative stock cannot limit a flow that has more dimensions than it has")
    collapse(amount, level)
    return level


def collapse(amount: Value, level: Value) -> Value:
    """Sum an amount over the dimensions that the stock does not have."""
    if not isinstance(level, Vector):
        return total(amount)
    if _depth(amount) < _depth(level):
        raise EquationError("the flow needs a value for each item of its stock", hint="Make the flow a vector too.")
    if _depth(amount) == _depth(level):
        return amount
    if amount.keys and level.keys and {key.lower() for key in amount.keys} != {key.lower() for key in level.keys}:
        return collapse(amount.fold(add, "Add"), level)
    return pair_items(level, amount, lambda inner_level, inner_amount: collapse(inner_amount, inner_level))
