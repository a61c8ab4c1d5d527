"""The model as differential or difference equations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from flowsim.analysis.dynamics.course import Moment
from flowsim.analysis.dynamics.items import item_names
from flowsim.analysis.dynamics.notation import Named, Written, latex_text, write
from flowsim.analysis.dynamics.probe import Subject
from flowsim.analysis.dynamics.symbolic import Symbols, symbol
from flowsim.compiler.ordering import ancestors
from flowsim.compiler.plan import Element
from flowsim.compiler.tracing.forms import Constant, Node, build
from flowsim.engine.overrides import Overrides
from flowsim.equations.values import Vector

_LONGEST_TYPED = 600
_MOST_TERMS = 40


@dataclass(frozen=True)
class Equation:
    name: str
    left: Written
    right: Written

    @property
    def text(self) -> str:
        return f"{self.left.text} = {self.right.text}"

    @property
    def latex(self) -> str:
        return f"{self.left.latex} = {self.right.latex}"


class Equations(list[Equation]):
    """Those of the stocks, then of whatever they mention, then the parameters."""

    @property
    def latex(self) -> str:
        rows = " \\\\\n".join(f"{one.left.latex} &= {one.right.latex}" for one in self)
        return f"\\begin{{aligned}}\n{rows}\n\\end{{aligned}}"

    def __repr__(self) -> str:
        return "\n".join(one.text for one in self)

    def _repr_latex_(self) -> str:
        return f"$${self.latex}$$"


def equations_of(subject: Subject, start: Moment) -> Equations:
    return _Writer(subject, start).equations()


class _Writer:
    def __init__(self, subject: Subject, start: Moment) -> None:
        self._subject, self._plan, self._start = subject, subject.plan, start
        self._symbols = Symbols(subject.plan, start)
        self._given = Overrides(inputs=subject.inputs).written_out(subject.plan)
        self._mentioned: set[str] = set()
        self._flows: defaultdict[str | None, list[tuple[Element, float]]] = defaultdict(list)
        duration = 1.0 if subject.is_discrete else self._plan.clock.step
        position = {key: index for index, key in enumerate(self._plan.elements)}
        transfers = sorted(self._plan.transfers, key=lambda one: position[one.flow.key])
        for one in transfers:
            self._flows[one.flow.target].append((one.flow, one.added / duration))
        for one in transfers:
            self._flows[one.flow.source].append((one.flow, -one.taken / duration))

    def equations(self) -> Equations:
        plan = self._plan
        equations = Equations(one for stock in plan.stocks if not stock.hidden for one in self._of_stock(stock))
        read = [plan.elements[key] for key in self._mentioned]
        while len(needed := ancestors(read, plan.elements) | self._inside_smooths(read)) > len(read):
            read = [plan.elements[key] for key in needed]
        rest = [one for one in plan.visible if not one.holds_value and (one.key in needed or not equations)]
        for element in sorted(rest, key=lambda one: one.key in plan.parameters):
            equations += (Equation(element.name, *sides) for sides in self._sides(element, element))
        return equations

    def _inside_smooths(self, read: list[Element]) -> set[str]:
        return {flow.key for stock in read if stock.hidden for flow, _ in self._flows[stock.key]}

    def _of_stock(self, stock: Element) -> Iterator[Equation]:
        if stock.key in self._plan.next_values:
            formula = self._plan.elements[self._plan.next_values[stock.key]]
            self._mentioned |= formula.needs.all()
            sides = list(self._sides(stock, formula))
        else:
            sides = [(symbol(stock.name), self._net_flow(stock))]
        for left, right in sides:
            if self._subject.is_discrete:
                later = f"(t + {self._plan.clock.step:g})"
                left = Written(left.text + later, left.latex + later)
            else:
                left = Written(f"d{left.text}/dt", rf"\frac{{d\,{left.latex}}}{{dt}}")
            yield Equation(stock.name, left, _with_remarks(right, stock))

    def _net_flow(self, stock: Element) -> Written:
        total: Node = Named(symbol(stock.name)) if self._subject.is_discrete else None
        for index, (flow, factor) in enumerate(self._flows[stock.key]):
            term = self._rate(flow)
            if abs(abs(factor) - 1) > 1e-12:  # its units differ from the stock's
                term = build("Mul", [Constant(abs(factor)), term])
            if total is None:
                total = term if factor > 0 else build("Negative", [term])
            else:
                total = build("Add" if factor > 0 else "Subtract", [total, term])
            if index % _MOST_TERMS == _MOST_TERMS - 1:  # keeps the tree shallow
                total = Named(write(total))
        return write(Constant(0.0) if total is None else total)

    def _rate(self, flow: Element) -> Node:
        """The flow's formula if that is one short expression, else its name."""
        is_single = not isinstance(self._start[flow.key], Vector)
        if is_single and (nodes := self._symbols.expressions(flow)) and len(write(nodes[0]).text) < 100:
            self._mentioned |= flow.needs.all()
            return nodes[0]
        self._mentioned.add(flow.key)
        return Named(symbol(flow.name))

    def _sides(self, element: Element, formula: Element) -> Iterator[tuple[Written, Written]]:
        nodes, items = self._symbols.expressions(formula) or [], item_names(element.name, self._start[element.key])
        if len(nodes) == 1:
            yield symbol(element.name), write(nodes[0])
        elif len(nodes) == len(items) and element.holds_value:
            yield from ((symbol(element.name, item), write(node)) for item, node in zip(items, nodes, strict=True))
        else:
            yield symbol(element.name), self._as_typed(formula)

    def _as_typed(self, element: Element) -> Written:
        if element.kind == "converter":
            by_time = element.spec.behavior.input == "TIME"
            words = f"a table of {len(element.points)} points, at {'t' if by_time else element.formula.text}"
            return Written(words, latex_text(words))
        if element.key in self._plan.parameters and type(number := self._start[element.key]) is float:
            return write(Constant(number))
        lines = str(self._given.get(element.key, element.formula.text)).splitlines()
        text = "; ".join(filter(None, (" ".join(line.split()) for line in lines)))
        text = text if len(text) <= _LONGEST_TYPED else text[:_LONGEST_TYPED] + "…"
        if element.non_negative:
            text += "  (never below 0)"
        return Written(text, latex_text(text, "texttt"))


def _with_remarks(right: Written, stock: Element) -> Written:
    remarks = ["the stock never falls below 0"] * stock.non_negative
    if "delay" in stock.others:
        remarks.append(f"inflows arrive after a delay of {' '.join(stock.others['delay'].text.split())}")
    if not remarks:
        return right
    words = f"({'; '.join(remarks)})"
    return Written(f"{right.text}  {words}", rf"{right.latex} \quad {latex_text(words)}")
