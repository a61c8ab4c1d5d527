"""The attributes of a cell that affect the numbers, read as Insight Maker's engine reads them."""

from __future__ import annotations

from typing import Any

from flowsim.formats.insightmaker.cells import Cell, as_number
from flowsim.formats.insightmaker.graph import Graph
from flowsim.formats.insightmaker.vocabulary import CONSTRAINTS, EQUATIONS, MEASURED, SWITCHES, VALUED
from flowsim.model.base import Equation, Point
from flowsim.model.references import rewrite_references


def read_behavior(cell: Cell, graph: Graph) -> dict[str, Any]:
    equations = {key: cell.equation(attribute) for attribute, key in EQUATIONS.get(cell.tag, {}).items()}
    if cell.tag == "Stock" and cell.is_exactly("StockMode", "Conveyor"):
        if "Delay" not in cell.attributes:
            raise cell.error("this conveyor has no Delay")
        equations["_delay"] = cell.equation("Delay")
    if equations.get("_residency") == 0:
        del equations["_residency"]
    behavior: dict[str, Any] = {key: resolved(equation, cell, graph) for key, equation in equations.items()}
    behavior |= {key: cell.switch(attribute) for attribute, key in SWITCHES.get(cell.tag, {}).items()}
    if cell.tag in ("Transition", "Action"):
        behavior["trigger"] = cell.text("Trigger") or None
    if cell.tag == "Converter":
        behavior |= _lookup(cell, graph)
    return behavior | _measure(cell) if cell.tag in MEASURED else behavior


def resolved(equation: Equation, reader: Cell, graph: Graph) -> Equation:
    if not isinstance(equation, str):
        return equation
    return rewrite_references(equation, lambda reference: graph.meaning(reference, reader))


def _measure(cell: Cell) -> dict[str, Any]:
    units = cell.text("Units").strip()
    measure: dict[str, Any] = {"units": None if units.lower() in ("", "unitless") else units}
    for attribute, key in CONSTRAINTS.items():
        if cell.switch(f"{attribute}Used") and attribute in cell.attributes:
            measure[key] = as_number(cell.text(attribute).strip() or "0")
    return measure


def _lookup(cell: Cell, graph: Graph) -> dict[str, Any]:
    lookup = {"interpolation": "LINEAR" if cell.is_exactly("Interpolation", "Linear") else "NONE", "data": _data(cell)}
    identifier = cell.text("Source")
    if identifier == "Time":
        return lookup
    source = graph.original(graph.find(identifier))
    if source is None or source.tag not in VALUED:
        raise cell.error("this converter has no input source", "Choose one for it in Insight Maker.")
    return lookup | {"input": "ELEMENT", "input_element": source.name}


def _data(cell: Cell) -> list[Point]:
    if "Data" in cell.attributes:
        pairs = [pair.split(",", 2) for pair in cell.items("Data", ";") if pair.strip()]
    else:  # the oldest files have two lists
        inputs, outputs = cell.items("Inputs", ","), cell.items("Outputs", ",")
        if len(inputs) != len(outputs):
            raise cell.error(f"it has {len(inputs)} inputs but {len(outputs)} outputs")
        pairs = [[x, y] for x, y in zip(inputs, outputs, strict=True) if x.strip() or y.strip()]
    points = []
    for pair in pairs:
        x, y = (as_number(text.strip() or "0") for text in pair) if len(pair) == 2 else (None, None)
        if x is None or y is None:
            raise cell.error(f'the data point "{",".join(pair).strip()[:60]}" is not two numbers, "input, output"')
        points.append((x, y))
    return points
