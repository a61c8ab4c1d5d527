"""The time step, stated once. The interpreter performs it; the compiler performs it on symbols and keeps the trace."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Mapping, Sequence

from flowsim.compiler.conveyors import Conveyor, Levels
from flowsim.compiler.machine import Machine, check_bounds
from flowsim.compiler.plan import Element, Transfer
from flowsim.equations import scalars
from flowsim.equations.operators import (
    add,
    divide,
    fold_leaves,
    keeping_units,
    larger,
    multiply,
    pair_items,
    smaller,
    subtract,
    total,
)
from flowsim.equations.scalars import Flag, Scalar, choose, negated
from flowsim.equations.shapes import depth_of
from flowsim.equations.values import WILDCARD, Value, Vector
from flowsim.errors import EquationError

Rates = Mapping[str, Value]
TICKS = {"RK1": 1, "_DISCRETE": 1, "RK4": 2}  # the equal parts in which a step moves material


class Step:
    """Moves some stocks forward by their flows."""

    def __init__(self, machine: Machine, stocks: Sequence[Element], transfers: Sequence[Transfer], method: str) -> None:
        self.machine, self.stocks, self.transfers = machine, stocks, transfers
        self.advance: Callable[[], None] = self._runge_kutta if method == "RK4" else self._euler
        ticks = TICKS[method]
        self.conveyors = {stock.key: Conveyor(machine, stock, ticks) for stock in stocks if "delay" in stock.others}
        self._long_conveyors = [conveyor for conveyor in self.conveyors.values() if conveyor.is_long]
        # Where nothing limits or delays a flow, two ticks do what one longer one does.
        self._ticks = ticks if self._long_conveyors or any(transfer.limited for transfer in transfers) else 1
        # A flow that only runs forwards either waits its turn or, under Euler's method, moves nothing.
        idle = {one.flow.key for one in transfers if one.limited and one.flow.non_negative and method != "RK4"}
        self._served_at_once = sorted((one for one in transfers if one.flow.key not in idle), key=lambda t: t.position)
        self._served_in_turn = [one for one in transfers if one.limited]
        self._undecided = [one for one in self._served_in_turn if one.flow.key not in idle]
        self.slots: list[Hashable] = [stock.key for stock in stocks]
        self.slots += [slot for conveyor in self.conveyors.values() for slot in conveyor.slots]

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
        rates = self.rates()
        self._move({slot: machine.load(slot) for slot in self.slots}, rates, self.waiting(rates), 1.0, final=True)
        for slot, value in following.items():
            machine.save(slot, value)

    def _runge_kutta(self) -> None:
        machine = self.machine
        start: Levels = {slot: machine.keep(machine.load(slot)) for slot in self.slots}
        sums = self._signed_rates()
        first: Rates = {key: machine.keep(rate) for key, rate in self.rates().items()}
        rates = first
        # In Insight Maker a flow's latest past value is that of the stage before.
        delayed = [key for key in machine.plan.remembered if key in first]
        for stage, share, weight in ((1, 0.5, 2.0), (2, 0.5, 2.0), (3, 1.0, 1.0)):
            self._move(start, rates, self.waiting(rates), share, final=False)
            machine.enter_stage(stage)
            signed = self._signed_rates()
            rates = self._forwards_only(signed)
            sums = {key: machine.keep(add(sums[key], multiply(rate, weight))) for key, rate in signed.items()}
            for key in delayed:
                machine.remember(key, (rates if stage < 3 else first)[key])
        # The average is taken before a non-negative flow is cut off at 0, and the first rates say who waits.
        average = self._forwards_only({key: divide(rate, 6.0) for key, rate in sums.items()})
        self._move(start, average, self.waiting(first), 1.0, final=True)

    def _signed_rates(self) -> Rates:
        return {one.flow.key: self.machine.keep(self.machine.signed_rate(one.flow)) for one in self.transfers}

    def _forwards_only(self, signed: Rates) -> Rates:
        rates = dict(signed)
        for transfer in self.transfers:
            if (flow := transfer.flow).signed:
                with self.machine.working_on(flow):
                    rates[flow.key] = self.machine.conform(flow, signed[flow.key])
        return rates

    def _move(self, start: Levels, rates: Rates, waits: Mapping[str, Flag], share: float, final: bool) -> None:
        """Set the stocks to where they are after this share of a step at these rates."""
        levels, ticks = dict(start), math.ceil(share * self._ticks)
        for tick in range(ticks):
            for conveyor in self._long_conveyors:
                conveyor.begin_tick(levels, tick)
            self.pour(rates, waits, share / ticks, levels)
            for conveyor in self._long_conveyors:
                conveyor.end_tick(levels, tick, tick + 1 == ticks, final)
        for slot in self.slots:
            if slot not in self.machine.plan.next_values:
                self.machine.save(slot, levels[slot])

    def waiting(self, rates: Rates) -> dict[str, Flag]:
        """Which flows draw on a non-negative stock, and so go last."""
        waits = {}
        for transfer in self._undecided:
            rate, draws = rates[transfer.flow.key], False
            if transfer.limited_forwards:
                draws = fold_leaves(rate, larger, "Larger") > 0.0
            if transfer.limited_backwards:
                draws |= fold_leaves(rate, smaller, "Smaller") < 0.0
            waits[transfer.flow.key] = draws
        return waits

    def pour(self, rates: Rates, waits: Mapping[str, Flag], share: float, levels: Levels) -> None:
        """Run the flows for this share of a step."""
        for transfers, turn in ((self._served_at_once, False), (self._served_in_turn, True)):
            for transfer in transfers:
                flow, wait = transfer.flow, waits.get(transfer.flow.key, turn)
                if wait is (not turn):
                    continue
                with self.machine.working_on(flow):
                    amount = _scale(rates[flow.key], (transfer.taken if flow.source else transfer.added) * share)
                    if wait is not turn:
                        amount = _only_if(wait if turn else negated(wait), amount)
                    self._shift(transfer, self._within_limits(transfer, amount, levels), levels)

    def _within_limits(self, transfer: Transfer, amount: Value, levels: Levels) -> Value:
        if transfer.limited_forwards:
            amount = smaller(amount, _limit(levels[transfer.flow.source], amount))
        if transfer.limited_backwards:
            amount = larger(amount, _scale(_limit(levels[transfer.flow.target], amount), -1 / _ratio(transfer)))
        return self.machine.keep(amount) if transfer.limited else amount

    def _shift(self, transfer: Transfer, amount: Value, levels: Levels) -> None:
        source, target = transfer.flow.source, transfer.flow.target
        if source:
            levels[source] = subtract(levels[source], collapse(amount, levels[source]))
        if target:
            slot = self.conveyors[target].entrance if target in self.conveyors else target
            levels[slot] = add(levels[slot], collapse(_scale(amount, _ratio(transfer)), levels[slot]))


def _only_if(flag: Flag, amount: Value) -> Value:
    return keeping_units(lambda number: choose(flag, number, 0.0), amount)


def _ratio(transfer: Transfer) -> float:
    """What the target gains for each unit that the source loses."""
    return transfer.added / transfer.taken if transfer.flow.source and transfer.flow.target else 1.0


def _checked(stock: Element, number: Scalar) -> Scalar:
    scalars.require(scalars.is_finite(number), "its value is no longer a finite number")
    check_bounds(stock, number)
    return number


def _scale(value: Value, factor: float) -> Value:
    return value if factor == 1 else multiply(value, factor)


def _limit(level: Value, amount: Value) -> Value:
    if depth_of(amount) > depth_of(level):
        raise EquationError("a non-negative stock cannot limit a flow that has more dimensions than it has")
    collapse(amount, level)
    return level


def collapse(amount: Value, level: Value) -> Value:
    """An amount in the shape of a stock: summed over the dimensions that the stock does not have."""
    if not isinstance(level, Vector):
        return total(amount)
    if depth_of(amount) < depth_of(level):
        raise EquationError("the flow needs a value for each item of its stock", hint="Make the flow a vector too.")
    return _keyed_like(amount, level) if depth_of(amount) == depth_of(level) else _summed(amount, level)


def _summed(amount: Value, level: Value) -> Value:
    if not isinstance(level, Vector):
        return total(amount)
    if depth_of(amount) < depth_of(level):
        raise EquationError("the flow's keys do not match those of its stock")
    if _names(amount) != _names(level):
        return _summed(amount.fold(add, "Add"), level)
    return pair_items(level, amount, lambda inner_level, inner_amount: _summed(inner_amount, inner_level))


def _keyed_like(amount: Value, level: Value) -> Value:
    """Items without keys pair up by position, and a stock never takes on its flow's keys."""
    if not (isinstance(amount, Vector) and isinstance(level, Vector)) or not _has_keys(amount):
        return amount
    if amount.keys and level.keys and _names(amount) != _names(level) and WILDCARD not in amount.keys:
        raise EquationError("the flow's keys do not match those of its stock")
    paired = pair_items(level, amount, lambda inner_level, inner_amount: _keyed_like(inner_amount, inner_level))
    return paired if level.keys or not paired.keys else Vector(paired.items)


def _names(vector: Vector) -> set[str]:
    return {key.lower() for key in vector.keys or ()}


def _has_keys(value: Value) -> bool:
    return isinstance(value, Vector) and len(value) > 0 and (bool(value.keys) or _has_keys(value.at(0)))
