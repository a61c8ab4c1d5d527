"""A model as a function of one flat array of its stocks."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from flowsim.analysis.dynamics.budget import Budget
from flowsim.analysis.dynamics.course import Moment
from flowsim.analysis.dynamics.dual import Dual, Watch, value_of
from flowsim.analysis.dynamics.items import item_names, numbers_in, refilled
from flowsim.analysis.dynamics.probe import Probe, Subject
from flowsim.compiler.plan import Element
from flowsim.compiler.step import Step, collapse
from flowsim.equations.operators import add, multiply
from flowsim.equations.scalars import Scalar
from flowsim.equations.values import Value
from flowsim.errors import FlowsimError


@dataclass(eq=False)
class Local:
    """How the stocks change at one point: per step in a discrete model, otherwise per unit of time."""

    change: np.ndarray
    jacobian: np.ndarray  # of `change`
    turnover: np.ndarray  # the size of the terms whose sum is `change`
    watch: Watch
    limited: bool = False  # a non-negative stock holds its flows back


class _Steady(Probe):
    """A run that has always been as it is now, so that a delayed value is the present one."""

    has_started = False

    def remembered(self, key: str) -> float:
        return 2.0**40 if self.has_started else super().remembered(key)

    def recall(self, slot: Hashable, index: float, reach: float, like: Value | None = None) -> Value:
        return self.read(str(slot))


class System:
    """Its states are the items of the stocks that have flows or a next value. Other stocks are constants."""

    def __init__(self, subject: Subject, budget: Budget) -> None:
        self.subject, plan = subject, subject.plan
        self.machine = _Steady(subject, budget)
        self.machine.start()
        self.machine.has_started = True
        self._initial = dict(self.machine.slots)
        self._euler = Step(self.machine, plan.stocks, plan.transfers, "RK1")
        self._own = Step(self.machine, plan.stocks, plan.transfers, plan.method)
        self.time = plan.clock.end
        moved = {end for one in plan.transfers for end in (one.flow.source, one.flow.target)} | set(plan.next_values)
        self._choose([stock for stock in plan.stocks if stock.key in moved])
        self.constants = {
            name: number
            for stock in plan.stocks
            if stock.key not in moved
            for name, number in zip(self.names_of(stock), numbers_in(self._initial[stock.key]), strict=True)
        }

    def without(self, stocks: Sequence[Element]) -> System:
        """The same system with these stocks, which nothing reads, left out."""
        smaller, keys = copy(self), {stock.key for stock in stocks}
        smaller._choose([stock for stock in self.stocks if stock.key not in keys])
        return smaller

    def _choose(self, stocks: list[Element]) -> None:
        self.stocks = stocks
        self.owners: list[Element] = []  # the stock of each state
        self._rows: dict[str | None, tuple[slice, Value]] = {}  # each stock's states, and zeros in its shape
        for stock in stocks:
            initial, first = self._initial[stock.key], len(self.owners)
            self.owners += [stock] * len(numbers_in(initial))
            self._rows[stock.key] = slice(first, len(self.owners)), multiply(initial, 0.0)

    @property
    def names(self) -> list[str]:
        return [name for stock in self.stocks for name in self.names_of(stock)]

    def names_of(self, stock: Element) -> list[str]:
        return item_names(self.subject.name_of(stock), self._initial[stock.key])

    @property
    def initial(self) -> np.ndarray:
        return np.array(self._flat(self._initial))

    def states_at(self, moments: Sequence[Moment]) -> np.ndarray:
        """A row for each moment at which the stocks have the shape they started with."""
        rows = [self._flat(moment.slots) for moment in moments]
        return np.array([self.initial, *(row for row in rows if len(row) == len(self.owners))])

    def change(self, x: np.ndarray) -> np.ndarray:
        return self._local(x, x.tolist(), Watch(), inputs=0).change

    def local(self, x: np.ndarray, watch: Watch | None = None) -> Local:
        watch = watch or Watch()
        watch.stack = self.machine.stack
        return self._local(x, seeds(x, watch), watch, len(x))

    def step(self, states: Sequence[Scalar], euler: bool = False) -> list[Scalar]:
        """The states one step later, by the model's own method unless Euler's is asked for."""
        self._place(states)
        (self._euler if euler else self._own).advance()
        return self._checked(self._flat(self.machine.slots))

    def check_bounds(self, x: np.ndarray) -> None:
        self._place(x.tolist())
        self._euler.check_stocks()

    def _local(self, x: np.ndarray, states: Sequence[Scalar], watch: Watch, inputs: int) -> Local:
        def stepped(duration: float) -> Local:
            following, slopes = split(self.step(states, euler=True), inputs)
            change, jacobian = following - x, slopes - np.eye(len(x), inputs)
            return Local(change / duration, jacobian / duration, np.abs(x) / duration, watch)

        if self.subject.is_discrete:
            return stepped(1.0)
        free = self._net_rates(states, watch, inputs)
        if not any(stock.non_negative for stock in self.stocks):
            return free
        # The limit belongs to the step, not to the rates. It counts only where it changes the result.
        switches = watch.switches[:]
        limited = stepped(self.subject.plan.clock.step)
        limited.turnover += free.turnover
        if np.any(np.abs(limited.change - free.change) > 1e-12 * limited.turnover):
            return replace(limited, limited=True)
        watch.switches = switches
        return free

    def _net_rates(self, states: Sequence[Scalar], watch: Watch, inputs: int) -> Local:
        self._place(states)
        plan, count = self.subject.plan, len(states)
        net = Local(np.zeros(count), np.zeros((count, inputs)), np.zeros(count), watch)
        for transfer in plan.transfers:
            for key, amount in ((transfer.flow.source, -transfer.taken), (transfer.flow.target, transfer.added)):
                if key in self._rows:
                    rows, nothing = self._rows[key]
                    rate = add(nothing, collapse(self.machine.value(transfer.flow.key), nothing))
                    rates, slopes = split(self._checked(numbers_in(rate), rows.stop - rows.start), inputs)
                    factor = amount / plan.clock.step
                    net.change[rows] += factor * rates
                    net.jacobian[rows] += factor * slopes
                    net.turnover[rows] += np.abs(factor * rates)
        return net

    def _place(self, states: Sequence[Scalar]) -> None:
        supply = iter(states)
        self.machine.slots.update(self._initial)
        for stock in self.stocks:
            self.machine.save(stock.key, refilled(self._initial[stock.key], supply))
        self.machine.enter_stage(0)
        self.machine.now = self.time

    def _flat(self, slots: dict) -> list[Scalar]:
        return [number for stock in self.stocks for number in numbers_in(slots[stock.key])]

    def _checked(self, numbers: list[Scalar], count: int | None = None) -> list[Scalar]:
        if len(numbers) != (len(self.owners) if count is None else count):
            raise FlowsimError("a stock changes its number of items")
        return numbers


def seeds(x: np.ndarray, watch: Watch) -> list[Dual]:
    return [watch.seed(value, index, len(x)) for index, value in enumerate(x.tolist())]


def split(numbers: Sequence[Scalar], inputs: int) -> tuple[np.ndarray, np.ndarray]:
    """Their values, and a row of derivatives for each."""
    flat = np.zeros(inputs)
    slopes = [number.slope if type(number) is Dual else flat for number in numbers]
    return np.array([value_of(number) for number in numbers], dtype=float), np.array(slopes).reshape(
        len(numbers), inputs
    )
