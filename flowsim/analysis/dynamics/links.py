"""The sign of each link: which way an element moves when one thing that it reads rises, at each moment of a run."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from flowsim.analysis.dynamics.budget import Budget, OutOfTime
from flowsim.analysis.dynamics.course import Course, Moment
from flowsim.analysis.dynamics.dual import Dual, Watch, value_of
from flowsim.analysis.dynamics.items import each_number, numbers_in, refilled
from flowsim.analysis.dynamics.probe import FAILURES, Probe
from flowsim.analysis.dynamics.system import seeds, split
from flowsim.compiler.plan import Element, Plan
from flowsim.equations import syntax
from flowsim.equations.operators import add, subtract
from flowsim.equations.scalars import Scalar
from flowsim.equations.values import Value

Link = tuple[str, str]  # the keys of its source and its target
BOTH = math.nan  # a sign, for a vector whose items differ
_MOST_DERIVATIVES = 10_000_000  # for one element: its items times those that it reads


@dataclass(eq=False)
class Signs:
    times: np.ndarray
    by_link: dict[Link, np.ndarray]  # at each time: 1, -1, 0 or BOTH
    initial: dict[Link, float]  # of the links to initial values
    unknown: set[Link]
    cut_short: bool = False


def overall(signs: np.ndarray) -> float:
    """The one sign that they have when they have any; else BOTH."""
    rises, falls = np.any(signs > 0), np.any(signs < 0)
    return BOTH if (rises and falls) or np.isnan(signs).any() else float(rises) - float(falls)


def sources_of(plan: Plan, element: Element) -> list[str]:
    """The user's elements that a formula reads, directly or through its smooths."""
    found, pending = set[str](), [element]
    for reader in pending:
        inflow = plan.elements[_inflow(plan, reader)] if reader.hidden and reader.holds_value else None
        new = ({inflow.key} if inflow else reader.needs.all()) - found
        found |= new
        pending += (plan.elements[key] for key in new if plan.elements[key].hidden)
    return sorted(key for key in found if not plan.elements[key].hidden)


def formulas(plan: Plan) -> Iterator[tuple[str, Element]]:
    """Each of the user's elements that is computed at every step, with the element that has its formula."""
    for element in plan.visible:
        if element.key in plan.next_values:
            yield element.key, plan.elements[plan.next_values[element.key]]
        elif not element.holds_value:
            yield element.key, element


def link_signs(course: Course, budget: Budget) -> Signs:
    plan, moments = course.run.plan, course.moments
    readers = [(key, formula, sources) for key, formula in formulas(plan) if (sources := sources_of(plan, formula))]
    links = [(source, key) for key, _, sources in readers for source in sources]
    signs = Signs(
        np.array([one.time for one in moments]), {link: np.zeros(len(moments)) for link in links}, {}, set(links)
    )
    try:
        probe = _Isolated(course, budget)
        for index in sorted(range(len(moments)), key=lambda index: -(index & -index)):  # coarse to fine, if cut short
            for key, formula, sources in readers:
                for source, sign in probe.signs(moments[index], formula, sources, key):
                    signs.by_link[source, key][index] = sign
                    signs.unknown.discard((source, key))
        for key, formula, sources in readers:
            for source in (source for source in sources if not signs.by_link[source, key].any()):
                signs.by_link[source, key] = probe.jumps(moments, formula, source)
        for stock in (one for one in plan.visible if one.holds_value and moments):
            for source, sign in probe.signs(moments[0], stock, sources_of(plan, stock)):
                signs.initial[source, stock.key] = sign
    except OutOfTime:
        signs.cut_short = True
    return signs


def _inflow(plan: Plan, hidden_stock: Element) -> str:
    return next(one.flow.key for one in plan.transfers if one.flow.target == hidden_stock.key)


class _Isolated(Probe):
    """Evaluates one formula at a moment of the run. A delay or a smooth passes on the slope of what goes into it."""

    def __init__(self, course: Course, budget: Budget) -> None:
        super().__init__(course.run.subject, budget)
        self.evaluator.globals = course.run.evaluator.globals
        self.past = defaultdict(list, course.run.past)
        self._given: dict[str, Value] = {}
        self._open: set[str] = set()

    def signs(self, moment: Moment, formula: Element, sources: list[str], own: str = "") -> Iterator[tuple[str, float]]:
        """`own` is the stock whose next value this is: what counts then is its change."""
        with suppress(*FAILURES):
            parts = [numbers_in(moment[source]) for source in sources]
            inputs, watch = np.array([number for part in parts for number in part]), Watch()
            if not 0 < len(inputs) * max(len(inputs), len(numbers_in(moment[formula.key]))) <= _MOST_DERIVATIVES:
                return
            supply = iter(seeds(inputs, watch))
            given = {source: refilled(moment[source], supply) for source in sources}
            values, slopes = split(self._result(moment, formula, given), len(inputs))
            slopes = np.nan_to_num(slopes)
            slopes[(np.abs(slopes * inputs) < 1e-14 * np.abs(values)[:, None]) & (inputs != 0)] = 0
            blocks = np.split(slopes, np.cumsum([len(part) for part in parts])[:-1], axis=1)
            for source, block in zip(sources, blocks, strict=True):
                if source == own and formula.hidden and len(block) == block.shape[1]:
                    block -= np.diag(np.diag(block) != 0)
                yield source, overall(block)

    def jumps(self, moments: list[Moment], formula: Element, source: str) -> np.ndarray:
        """A link through a condition has no slope, so compare the source's lowest value in the run with its highest."""
        signs = np.zeros(len(moments))
        seen = [one[source] for one in moments if type(one[source]) is float]
        if seen and min(seen) < max(seen):
            for index, moment in enumerate(moments):
                with suppress(*FAILURES):
                    low, high = (self._result(moment, formula, {source: end}) for end in (min(seen), max(seen)))
                    signs[index] = overall(np.subtract(high, low)) if len(low) == len(high) else BOTH
        return signs

    def _result(self, moment: Moment, formula: Element, given: dict[str, Value]) -> list[Scalar]:
        self._moment, self._given = moment, given
        self.slots, self.steps_done, self.now = dict(moment.slots), moment.step, moment.time
        self._open = {formula.key}
        with self.working_on(formula):
            return numbers_in(self.compute(formula))

    def value(self, key: str) -> Value:
        element, plain = self.plan.elements[key], self._moment[key]
        if not element.hidden or key in self._open or key in self._given:
            return self._given.get(key, plain)
        self._open.add(key)
        if not element.holds_value:
            self._given[key] = self.compute(element)
        else:
            rate = self.value(_inflow(self.plan, element))
            self._given[key] = _with_slopes(plain, rate)
        self._open.discard(key)
        return self._given[key]

    def recall(self, slot: Hashable, index: float, reach: float, like: Value | None = None) -> Value:
        return self._moved(str(slot), super().recall(slot, value_of(index), reach, like))

    def history(self, key: str) -> list[Value]:
        *past, present = super().history(key)
        return [*(self._moved(key, value) for value in past), present]

    def hold(self, site: syntax.Node, period: float, compute: Callable[[], Value]) -> Value:
        return compute() if value_of(period) >= 0 else super().hold(site, -1.0, compute)

    def _moved(self, key: str, past: Value) -> Value:
        """A past value, changed as the present one was."""
        if key not in self._given:
            return past
        return add(past, self.with_units(key, subtract(self._given[key], self._moment[key])))


def _with_slopes(value: Value, donor: Value) -> Value:
    donors = iter(numbers_in(donor))

    def combined(number: float) -> Scalar:
        giver = next(donors, None)
        return Dual(number, giver.slope, giver.watch) if isinstance(giver, Dual) else number

    return each_number(combined, value)
