"""From an .InsightMaker file to a Document, by way of ModelJSON."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

from flowsim.errors import FlowsimError, Problem
from flowsim.formats.insightmaker import vocabulary as words
from flowsim.formats.insightmaker.behavior import read_behavior, resolved
from flowsim.formats.insightmaker.cells import Cell, as_equation, read_cells
from flowsim.formats.insightmaker.drawing import read_details, read_display
from flowsim.formats.insightmaker.graph import Graph
from flowsim.formats.modeljson.reader import validate_document
from flowsim.model import Document
from flowsim.model.names import UniqueNames

_Json = dict[str, Any]
_ELEMENTS = (*words.VALUED, "Transition")
_GROUPED = (*_ELEMENTS, "Action", "Folder")
_SETTINGS_WITH_IDS = ("SensitivityPrimitives", "OptimizerPrimitives", "SlidersList", "unfolding")


def read_insightmaker(text: str, file: str | None = None) -> Document:
    try:
        cells, header = read_cells(text, file)
        return validate_document(_Reader(Graph(cells)).document(header), file)
    except FlowsimError as error:
        raise error.locate(file=file) from None


class _Reader:
    def __init__(self, graph: Graph) -> None:
        if not graph.tagged("Setting"):
            raise FlowsimError("this file has no <Setting>, so it gives no times to run", hint="Is it cut short?")
        self._graph = graph
        self._setting = graph.tagged("Setting")[0]  # a pasted model brings its own, which does not count
        self._keeps_ids = any(map(self._setting.attributes.get, _SETTINGS_WITH_IDS))
        self._problems: list[Problem] = []
        self._members = defaultdict(list)
        for cell in graph.tagged(*_GROUPED):
            self._members[cell.folder].append(cell.name)

    def document(self, header: dict[str, str]) -> _Json:
        setting, author = self._setting, header.get("model_author_name")
        data = {
            "name": header.get("model_title"),
            "file_notes": author and f"From Insight Maker, by {author}.",
            "simulation": _simulation(setting),
            "engine_settings": {"globals": setting.text("Macros"), "units": _units(setting)},
            "elements": [*self._each(self._element, *_ELEMENTS), *self._links()],
            "_actions": self._each(self._element, "Action"),
            "_folders": self._each(self._folder, "Folder"),
            "_shapes": self._each(self._shape, *words.SHAPES),
            "visualizations": self._each(self._visualization, "Display"),
            "scenarios": [*self._scenarios()],
        }
        if self._problems:
            raise FlowsimError(self._problems)
        return _completed(data, setting)

    def _each(self, read: Callable[[Cell], _Json], *tags: str) -> list[_Json]:
        parts = []
        for cell in self._graph.tagged(*tags):
            try:
                parts.append(read(cell))
            except FlowsimError as error:
                self._problems += error.problems
        return parts

    def _part(self, cell: Cell, data: _Json) -> _Json:
        """Add what all parts of the diagram have. Call this last: it keeps the attributes that were not read."""
        display = read_display(cell)
        if cell.tag != "Converter" and cell.tag in _ELEMENTS and cell.switch("ShowSlider"):
            display |= {"interactive": True} | {key: cell.number(name) for name, key in words.SLIDER.items()}
        ends = self._ends(cell, display) if cell.tag in words.ARROWS else {}
        cell.attributes |= read_details(cell) | ({"id": cell.id} if self._keeps_ids else {})
        return _completed({"name": cell.name, "description": cell.text("Note"), "display": display} | ends | data, cell)

    def _ends(self, arrow: Cell, display: _Json) -> _Json:
        ends = {}
        for end, key in [("source", "from"), ("target", "to")]:
            drawn = self._graph.find(arrow.drawing.get(end))
            meant = self._graph.original(drawn)
            if meant and (meant.tag in _ELEMENTS or (arrow.tag != "Link" and meant.tag == "Action")):
                ends[key] = meant.name
            if drawn and drawn.name and drawn.tag not in _ELEMENTS:
                display[f"_{key}_shape"] = drawn.name
        return ends

    def _element(self, cell: Cell) -> _Json:
        kind = {} if cell.tag == "Action" else {"type": cell.tag.upper()}
        return self._part(cell, kind | {"behavior": read_behavior(cell, self._graph)})

    def _links(self) -> Iterator[_Json]:
        for link in self._each(self._link, "Link"):
            yield link
            if link["_attributes"].get("BiDirectional") == "true":
                drawn = link["display"]
                back = {"_from_shape": drawn.get("_to_shape"), "_to_shape": drawn.get("_from_shape")}
                yield {"type": "LINK", "from": link.get("to"), "to": link.get("from"), "display": back}

    def _link(self, cell: Cell) -> _Json:
        return self._part(cell, {"type": "LINK", "name": "" if cell.label == "Link" else cell.label})

    def _folder(self, cell: Cell) -> _Json:
        data: _Json = {"elements": self._members[cell]}
        solver = cell.json("Solver", dict)
        if solver.get("enabled"):
            algorithm = "RK4" if solver.get("algorithm") == "RK4" else "RK1"
            data["solver"] = {"algorithm": algorithm, "time_step": solver.get("timeStep")}
        if cell.label != cell.name:
            cell.attributes["name"] = cell.label
        return self._part(cell, data)

    def _shape(self, cell: Cell) -> _Json:
        data = {"type": cell.tag.upper(), "text": cell.label, "folder": cell.folder and cell.folder.name}
        if cell.tag == "Ghost":
            source = self._graph.original(cell)
            data |= {"text": "", "of": source.name if source and source.tag in _GROUPED else None}
        return self._part(cell, data)

    def _visualization(self, cell: Cell) -> _Json:
        first, second = (self._shown(cell.items(attribute, ",")) for attribute in ("Primitives", "Primitives2"))
        shown = list(dict.fromkeys(first + second))
        kind = words.DISPLAY_TYPES.get(cell.attributes.get("Type", ""))
        if kind == "_PHASE" and len(shown) != 2:
            kind = None
        if kind:  # otherwise Insight Maker's own type stays among the attributes
            cell.text("Type")
        return _completed({"type": kind, "name": cell.label, "elements": shown, "_secondary": second}, cell)

    def _shown(self, identifiers: list[str]) -> list[str]:
        cells = (self._graph.original(self._graph.find(identifier.strip())) for identifier in identifiers)
        return [cell.name for cell in cells if cell and cell.tag in words.VALUED]

    def _scenarios(self) -> Iterator[_Json]:
        names = UniqueNames()
        for scenario in self._setting.json("ScenariosList", list):
            if not isinstance(scenario, dict) or not isinstance(given := scenario.pop("primitives", {}), dict):
                raise self._setting.error('each scenario must be like {"name": "", "primitives": {}}')
            values = {}
            for identifier, value in given.items():
                cell = self._graph.find(identifier)  # none if it was deleted after the scenario was saved
                if cell and cell.tag == "Converter":
                    cell.warn(f'a scenario cannot change a converter, so "{scenario.get("name")}" leaves it as it is')
                elif cell and cell.tag in _ELEMENTS:
                    equation = as_equation(value if isinstance(value, str) else json.dumps(value))
                    values[cell.name] = resolved(equation, cell, self._graph)
            ours = {key: value for key, value in scenario.items() if key == "description" or key.startswith("_")}
            yield ours | {"name": names.claim(str(scenario.get("name") or "Scenario")), "values": values}


def _simulation(setting: Cell) -> _Json:
    for attribute in ("TimeLength", "TimeStep", "TimeUnits"):
        if not setting.attributes.get(attribute, "").strip():
            raise setting.error(f"there is no {attribute}")
    times = {key: setting.text(attribute).strip() or 0 for attribute, key in words.TIMES.items()}
    algorithm = "RK4" if setting.is_exactly("SolutionAlgorithm", "RK4") else "RK1"
    return times | {"algorithm": algorithm, "time_units": setting.text("TimeUnits")}


def _units(setting: Cell) -> list[_Json]:
    rows = [[*line.split(words.UNIT_SEPARATOR, 3), "", ""] for line in setting.items("Units", "\n")]
    return [
        {"name": name.strip(), "factor": factor.strip() or 1, "base": base.strip()}
        for name, factor, base, *_ in rows
        if name.strip()
    ]


def _completed(data: _Json, cell: Cell) -> _Json:
    """Add the keys that flowsim stored in the file, where the file itself says nothing, and the unread attributes."""
    leftovers = cell.json(words.LEFTOVERS, dict)
    if cell.tag == "Display" and data["type"] == "TIME_SERIES" and "type" in leftovers:
        data["type"] = None  # one of ours, which Insight Maker shows as a time series
    _fill(data, leftovers)
    return data | {"_attributes": cell.unread()}


def _fill(data: _Json, leftovers: _Json) -> None:
    for key, value in leftovers.items():
        if data.get(key) is None:
            data[key] = value
        elif isinstance(data[key], dict) and isinstance(value, dict):
            _fill(data[key], value)
