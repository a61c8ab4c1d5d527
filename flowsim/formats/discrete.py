"""Rewrites a `_DISCRETE` model as one for Euler's method that computes the same columns."""

from __future__ import annotations

import re

from flowsim.errors import FlowsimError, Problem
from flowsim.model import Document, Element, Flow, Simulation, Stock, Variable, name_key
from flowsim.model.elements import Display, FlowBehavior, VariableBehavior
from flowsim.model.names import UniqueNames
from flowsim.model.references import readers, with_behavior


def without_discrete(document: Document) -> Document:
    if problems := _problems(document):
        raise FlowsimError(problems)
    if document.simulation.algorithm != "_DISCRETE":
        return document
    rewriter = _Rewriter(document)
    elements = tuple(new for element in document.elements for new in rewriter.rewrite(element))
    simulation = document.simulation.model_copy(update={"algorithm": "RK1"})
    return document.model_copy(update={"elements": elements, "simulation": simulation})


def _problems(document: Document) -> list[Problem]:
    mapped = {e.name: e for e in document.elements if isinstance(e, Stock) and e.behavior.next_value is not None}
    if document.simulation.algorithm != "_DISCRETE":
        hint = 'Use the algorithm "_DISCRETE", or give the stock flows instead.'
        return [Problem("_next is for discrete models only", element=f'stock "{name}"', hint=hint) for name in mapped]
    problems = [
        Problem("a folder's own solver cannot be rewritten from _DISCRETE", element=f'folder "{folder.name}"')
        for folder in document.folders
        if folder.solver
    ]
    for flow in document.elements:
        if isinstance(flow, Flow) and (stock := mapped.get(flow.source or "") or mapped.get(flow.target or "")):
            cause = f'it touches "{stock.name}", whose _next already says how that stock changes'
            problems.append(Problem(cause, element=f'flow "{flow.name}"', hint="Give a stock either flows or _next."))
    return problems


class _Rewriter:
    def __init__(self, document: Document) -> None:
        simulation: Simulation = document.simulation
        self._step = simulation.time_step
        self._time_units = simulation.time_units.title()
        self._names = UniqueNames(part.name for part in (*readers(document), *document.folders))
        self._units = {e.name: _stated(e.behavior.units) for e in document.elements if isinstance(e, Stock)}

    def rewrite(self, element: Element) -> list[Element]:
        if isinstance(element, Flow) and (element.source or element.target):
            return self._flow(element)
        if isinstance(element, Stock) and element.behavior.next_value is not None:
            return self._map(element)
        return [element]

    def _flow(self, flow: Flow) -> list[Element]:
        """The flow lets go of its stocks and goes on reporting the amount; a new one moves that at the right rate."""
        units, stock_units = _stated(flow.behavior.units), self._units[flow.source or flow.target or ""]
        if units is None or (stock_units and _is_per_time(units, stock_units)):
            if self._step == 1:
                return [flow]
            rate = self._per_step(_reference(flow), None)
        elif stock_units and name_key(units) == name_key(stock_units):
            rate, units = self._per_step(_reference(flow), units), self._per_time(units)
        else:  # only the engine can tell whether these units are an amount or a rate
            units = self._per_time(stock_units or "1")
            as_amount, as_rate = self._per_step(_reference(flow), units), self._per_step(_reference(flow), None)
            rate = f"try\n  {as_amount} + {{0 {units}}}\ncatch err\n  {as_rate}\nend try"
        drawn = flow.display
        slider = {key: value for key, value in drawn if key.startswith("interactive")}
        amount = flow.model_copy(update={"source": None, "target": None, "display": Display(**slider)})
        mover = Flow(
            name=self._names.claim(f"{flow.name} rate"),
            description=f"Moves {flow.name} in each step.",
            source=flow.source,
            target=flow.target,
            display=Display(**{key: value for key, value in drawn if key not in slider}),
            behavior=FlowBehavior(value=rate, units=units, non_negative=flow.behavior.non_negative),
        )
        return [amount, mover]

    def _map(self, stock: Stock) -> list[Element]:
        """One flow empties the stock and the next refills it. One net flow would lose digits in `next - now`."""
        behavior, units = stock.behavior, self._units[stock.name]
        following, rate_units = self._names.claim(f"{stock.name} next"), units and self._per_time(units)
        emptying = FlowBehavior(value=self._per_step(_reference(stock), units), units=rate_units)
        refill = self._per_step(f"[{following}]", units)
        refilling = FlowBehavior(value=refill, units=rate_units, non_negative=behavior.non_negative)
        start = behavior.initial_value
        if behavior.non_negative and not isinstance(start, str):
            start = max(start, 0)
        return [
            # Insight Maker would refill a non-negative stock before emptying it, which loses digits too.
            with_behavior(stock, initial_value=start, next_value=None, non_negative=False),
            Variable(name=following, behavior=VariableBehavior(value=behavior.next_value or 0, units=units)),
            Flow(name=self._names.claim(f"{stock.name} out"), source=stock.name, behavior=emptying),
            Flow(name=self._names.claim(f"{stock.name} in"), target=stock.name, behavior=refilling),
        ]

    def _per_step(self, amount: str, units: str | None) -> str:
        if units:
            return f"{amount} / TimeStep()"
        return amount if self._step == 1 else f"{amount} / {self._step!r}".removesuffix(".0")

    def _per_time(self, units: str) -> str:
        return f"{units}/{self._time_units}" if units.isalnum() else f"({units})/{self._time_units}"


def _stated(units: str | None) -> str | None:
    return None if name_key(units or "") in ("", "unitless") else (units or "").strip()


def _is_per_time(flow_units: str, stock_units: str) -> bool:
    return bool(re.fullmatch(rf"{re.escape(name_key(stock_units))}( ?/ ?| per )\w+", name_key(flow_units)))


def _reference(element: Stock | Flow) -> str:
    if "[" in element.name or "]" in element.name:
        cause = "no equation can refer to a name with square brackets, and rewriting _DISCRETE needs to"
        raise FlowsimError(cause, element=f'{element.type.lower()} "{element.name}"', hint="Rename it.")
    return f"[{element.name}]"
