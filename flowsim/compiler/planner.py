"""From a document to a plan. Every problem that shows without a run is reported at once."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from flowsim import limits
from flowsim.compiler.constants import duration
from flowsim.compiler.ordering import ancestors, order_equations, order_transfers
from flowsim.compiler.plan import Element, Formula, Plan, Transfer
from flowsim.compiler.scan import Scanner, assigned_at_top
from flowsim.compiler.smoothing import expand_smooths
from flowsim.compiler.solvers import make_solvers, merged_clock
from flowsim.equations import syntax, units
from flowsim.equations.clock import Clock
from flowsim.equations.parser import parse
from flowsim.equations.stack import deep_stack
from flowsim.errors import FlowsimError, Problem
from flowsim.model import Action, Converter, Document, Link, name_key
from flowsim.model.base import Equation
from flowsim.model.lookup import rising_points

_OTHER_EQUATIONS = ("delay", "residency", "action")


def make_plan(document: Document, file: str | None = None) -> Plan:
    try:
        with deep_stack():
            return _Planner(document, file).plan()
    except FlowsimError as error:
        raise error.locate(file=file) from None
    except RecursionError:
        raise FlowsimError("an equation is too long or too deeply nested", file=file) from None


def make_formula(equation: Equation) -> Formula:
    if isinstance(equation, str):
        return Formula(equation, parse(equation))
    text = str(equation).lower()
    return Formula(text, syntax.Literal((0, len(text)), equation if isinstance(equation, bool) else float(equation)))


def plain_numbers(tree: syntax.Node) -> tuple[float, ...] | None:
    """The numbers of an equation that is just a number, or just a flat vector of them."""
    numbers = []
    for node in tree.items if isinstance(tree, syntax.VectorLiteral) else (tree,):
        sign = -1.0 if isinstance(node, syntax.Unary) and node.operator == "-" else 1.0
        literal = node.operand if isinstance(node, syntax.Unary) and sign < 0 else node
        if not (isinstance(literal, syntax.Literal) and type(literal.value) is float):
            return None
        numbers.append(sign * literal.value)
    return tuple(numbers) or None


class _Planner:
    def __init__(self, document: Document, file: str | None) -> None:
        self.document, self.file = document, file
        self.problems: list[Problem] = []
        self.elements: dict[str, Element] = {}
        self.events: list[Element] = []
        self.next_values: dict[str, str] = {}
        settings = document.simulation
        self.discrete = settings.algorithm == "_DISCRETE"
        time_unit = units.TIME_UNITS[settings.time_units]
        self.clock = Clock(settings.time_start, settings.time_length, settings.time_step, time_unit)
        self.units = units.UnitSystem((unit.name, unit.base, unit.factor) for unit in document.engine_settings.units)

    def plan(self) -> Plan:
        with self.collecting("simulation"):
            if not self.clock.length / self.clock.step <= limits.STEPS.value:
                raise limits.STEPS.exceeded("Use a longer time step or a shorter run.")
            if not math.isfinite(self.clock.start + self.clock.length + 2 * self.clock.step):
                raise FlowsimError("the times are too large")
        globals_ = self.formula(self.document.engine_settings.globals, "globals")
        for spec in (*self.document.elements, *self.document.actions):
            if not isinstance(spec, Link):
                self.add(spec)
        self.add_hidden_stocks(assigned_at_top(globals_.tree))
        scanner = self.scan(globals_)
        transfers = [self.transfer(i, flow) for i, flow in enumerate(self.elements.values()) if flow.kind == "flow"]

        held = [element for element in self.elements.values() if element.holds_value]
        needed = ancestors(held, self.elements, through_stocks=True)
        step = order_equations({key: one for key, one in self.elements.items() if not one.holds_value})
        initial = order_equations({key: one for key, one in self.elements.items() if key in needed})
        if problems := list(dict.fromkeys([*self.problems, *(step.cycles or initial.cycles)])):
            raise FlowsimError(problems)
        solvers = make_solvers(self.document, self.clock, [*self.elements, *(event.key for event in self.events)])
        return Plan(
            self.document,
            self.file,
            merged_clock(solvers) if solvers else self.clock,
            self.units,
            globals_,
            self.elements,
            self.events,
            self.parameters(),
            initial.elements,
            step.elements,
            order_transfers([one for one in transfers if one.flow.source or one.flow.target], self.elements),
            self.next_values,
            remembered=[key for key in self.elements if scanner.remembers_all or key in scanner.remembered],
            tangled=step.tangled or initial.tangled,
            changes_globals=scanner.changes_globals,
            solvers=solvers,
        )

    @contextmanager
    def collecting(self, label: str) -> Iterator[None]:
        try:
            yield
        except FlowsimError as error:
            self.problems += error.locate(element=label).problems

    def formula(self, equation: Equation, label: str) -> Formula:
        try:
            return make_formula(equation)
        except FlowsimError as error:
            self.problems += error.locate(element=label).problems
            return make_formula("")

    def add(self, spec: Any) -> None:
        kind = "action" if isinstance(spec, Action) else spec.type.lower()
        label, fields = f'{kind} "{spec.name}"', vars(spec.behavior)
        formula = self.formula(fields.get("initial_value", fields.get("value", 0)), label)
        element = Element(name_key(spec.name), spec.name, kind, label, formula, spec)
        element.non_negative = fields.get("non_negative", False)
        element.minimum, element.maximum = fields.get("minimum"), fields.get("maximum")
        for name in _OTHER_EQUATIONS:
            if fields.get(name) is not None:
                element.others[name] = self.formula(fields[name], label)
        for name in element.others.keys() & {"delay", "residency"}:
            with self.collecting(label):
                element.duration = duration(element.others[name], name, self.units, self.clock)
        if kind in ("flow", "transition"):
            element.source, element.target = (end and name_key(end) for end in (spec.source, spec.target))
        if fields.get("units"):
            with self.collecting(label):
                element.unit = self.units.parse(fields["units"])
        if isinstance(spec, Converter):
            self.add_converter_input(element, spec)
        if kind in ("transition", "action"):
            self.events.append(element)
        else:
            self.elements[element.key] = element
        if fields.get("next_value") is not None:
            self.add_next_value(element, fields["next_value"])

    def add_converter_input(self, element: Element, spec: Converter) -> None:
        element.points = tuple(rising_points(spec.behavior))
        if not element.points:
            self.problems.append(Problem("it has no data points", element=element.label))
        if spec.behavior.input == "ELEMENT" and (name := spec.behavior.input_element):
            element.formula = Formula(f"[{name}]", syntax.Reference((0, len(name) + 2), name, name_key(name)))

    def add_next_value(self, stock: Element, equation: Equation) -> None:
        if not self.discrete:
            hint = 'Use the algorithm "_DISCRETE", or give the stock flows instead.'
            self.problems.append(Problem("_next is for discrete models only", element=stock.label, hint=hint))
        key = self.next_values[stock.key] = f"{stock.key}\tnext"
        self.elements[key] = Element(key, stock.name, "variable", stock.label, self.formula(equation, stock.label))

    def add_hidden_stocks(self, shadowed: set[str]) -> None:
        for element in [*self.elements.values(), *self.events]:
            try:
                self.elements.update((one.key, one) for one in expand_smooths(element, shadowed))
            except FlowsimError as error:
                self.problems += error.locate(element=element.label).problems

    def scan(self, globals_: Formula) -> Scanner:
        scanner = Scanner(self.elements, globals_.tree)
        scanner.scan(globals_, "globals", is_globals=True)
        for element in (*self.elements.values(), *self.events):
            element.needs = scanner.scan(element.formula, element.label)
            if "action" in element.others:
                scanner.scan(element.others["action"], element.label)
        self.problems += scanner.problems
        return scanner

    def parameters(self) -> dict[str, tuple[float, ...]]:
        candidates = (
            one for one in self.elements.values() if not one.hidden and one.kind not in ("converter", "state")
        )
        return {one.key: numbers for one in candidates if (numbers := plain_numbers(one.formula.tree))}

    def transfer(self, position: int, flow: Element) -> Transfer:
        if flow.non_negative and self.document.simulation.algorithm == "RK4":
            flow.signed = replace(flow, non_negative=False, minimum=None, maximum=None)
        ends = (flow.source, flow.target)
        forwards, backwards = (end is not None and self.elements[end].non_negative for end in ends)
        taken, added = (self.amount_per_rate(flow, end) for end in ends)
        return Transfer(flow, taken, added, position, forwards, backwards and not flow.non_negative)

    def amount_per_rate(self, flow: Element, end: str | None) -> float:
        span = 1.0 if self.discrete and not flow.hidden else self.clock.step
        stock = self.elements.get(end or "")
        if stock and stock.key in self.next_values:
            cause = f'it touches "{stock.name}", whose _next already says how that stock changes'
            self.problems.append(Problem(cause, element=flow.label, hint="Give a stock either flows or _next."))
        if stock is None or (flow.unit is None and stock.unit is None):
            return span
        factor = units.conversion(flow.unit, stock.unit) if self.discrete else None
        if factor is None and flow.unit:
            per_time, scale = units.divide(stock.unit, self.clock.unit)
            factor = units.conversion(flow.unit, per_time)
            factor = factor and factor / scale
        if factor is None:
            cause = f'its units ({flow.unit or "none"}) do not suit stock "{stock.name}" ({stock.unit or "no units"})'
            hint = f"Give it the stock's units per time, such as {stock.unit or 1}/{self.clock.unit}."
            self.problems.append(Problem(cause, element=flow.label, hint=hint))
        return span * (factor or 1.0)
