"""The attributes that state each part of a Document in an .InsightMaker file."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from flowsim.formats.insightmaker import vocabulary as words
from flowsim.formats.insightmaker.drawing import number_text
from flowsim.formats.modeljson.writer import to_data
from flowsim.model import Converter, Document, Folder, Link, Shape, Visualization
from flowsim.model.base import Equation, Part
from flowsim.model.elements import Named

Ids = Mapping[str, str]

_VERSION = str(words.LAST_BACKSLASH_VERSION + 1)
# Insight Maker has no attribute for these.
_HOMELESS = {"name", "description", "file_notes", "save_every"}
_HOMELESS_IN_PARTS = {"symbol", "polarity", "times", "log", "class_label", "class_start", "class_width", "class_end"}


def part_attributes(part: Named, tag: str, ids: Ids) -> dict[str, str]:
    attributes = {"name": part.name, "Note": part.description}
    if isinstance(part, Shape):
        attributes["name"] = part.text
        if part.of:
            attributes |= {"name": part.of, "Source": ids[part.of]}
    elif isinstance(part, Folder):
        attributes |= {"name": part.attributes.get("name", part.name), "Type": "None"}
        if solver := part.solver:
            stated = {"enabled": True, "algorithm": solver.algorithm, "timeStep": solver.time_step}
            attributes["Solver"] = json.dumps(stated)
    elif isinstance(part, Link):
        attributes["name"] = part.name or "Link"
    else:
        attributes |= _behavior(part, tag, ids)
    if part.display.interactive:
        display = part.display.model_dump(by_alias=True)
        attributes["ShowSlider"] = "true"
        attributes |= {name: _text(display[key]) for name, key in words.SLIDER.items() if display[key] is not None}
    return attributes | _stored(_leftovers(part, _HOMELESS_IN_PARTS))


def _behavior(part: Any, tag: str, ids: Ids) -> dict[str, str]:
    behavior = part.behavior.model_dump(by_alias=True)
    keys = words.EQUATIONS.get(tag, {}) | words.SWITCHES.get(tag, {}) | {"Units": "units"}
    attributes = {name: _text(behavior[key]) for name, key in keys.items() if behavior.get(key) is not None}
    for name, key in words.CONSTRAINTS.items():
        if behavior.get(key) is not None:
            attributes |= {f"{name}Used": "true", name: _text(behavior[key])}
    if behavior.get("_delay") is not None:
        attributes |= {"StockMode": "Conveyor", "Delay": _text(behavior["_delay"])}
    if "trigger" in behavior:
        attributes["Trigger"] = behavior["trigger"].title()
    if isinstance(part, Converter):
        attributes["Source"] = ids[behavior["input_element"]] if behavior["input"] == "ELEMENT" else "Time"
        attributes["Data"] = ";".join(f"{_text(x)},{_text(y)}" for x, y in behavior["data"])
        attributes["Interpolation"] = behavior["interpolation"].title()
    return attributes


def visualization_attributes(visualization: Visualization, ids: Ids) -> dict[str, str]:
    kind = next((word for word, ours in words.DISPLAY_TYPES.items() if ours == visualization.type), None)
    leftovers = _leftovers(visualization, _HOMELESS_IN_PARTS) | ({} if kind else {"type": visualization.type})
    wholes = dict.fromkeys(name if name in ids else name.rpartition("[")[0] for name in visualization.elements)
    first = [name for name in wholes if name not in visualization.secondary]
    attributes = {
        "name": visualization.name,
        "Type": visualization.attributes.get("Type", kind or "Time Series"),
        "Primitives": ",".join(ids[name] for name in first if name in ids),
        "Primitives2": ",".join(ids[name] for name in visualization.secondary if name in ids),
    }
    if visualization.type == "_PHASE":
        attributes |= {axis: visualization.attributes.get(axis, "%o") for axis in ("xAxis", "yAxis")}
    return attributes | _stored(leftovers)


def setting_attributes(document: Document, ids: Ids) -> dict[str, str]:
    simulation, units = document.simulation, document.engine_settings.units
    scenarios = [
        {key: value for key, value in to_data(scenario).items() if key != "values"}
        | {"primitives": {ids[name]: _text(value) for name, value in scenario.values.items()}}
        for scenario in document.scenarios
    ]
    return {
        "Version": _VERSION,
        **{name: _text(getattr(simulation, key)) for name, key in words.TIMES.items()},
        "TimeUnits": simulation.time_units.title(),
        "SolutionAlgorithm": simulation.algorithm,
        "Units": "\n".join(words.UNIT_SEPARATOR.join([unit.name, _text(unit.factor), unit.base]) for unit in units),
        "Macros": document.engine_settings.globals,
        **({"ScenariosList": json.dumps(scenarios, ensure_ascii=False)} if scenarios else {}),
        **_stored(_leftovers(document, _HOMELESS)),
    }


def _text(value: Equation) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else number_text(value)


def _leftovers(part: Part, homeless: set[str]) -> dict[str, Any]:
    leftovers = dict(part.model_extra or {})
    for name, field in type(part).model_fields.items():
        value = getattr(part, name)
        if name in homeless and value != field.default:
            leftovers[field.alias or name] = to_data(value)
        elif isinstance(value, Part) and (inner := _leftovers(value, homeless)):
            leftovers[name] = inner
    return leftovers


def _stored(leftovers: dict[str, Any]) -> dict[str, str]:
    return {words.LEFTOVERS: json.dumps(leftovers, ensure_ascii=False, default=repr)} if leftovers else {}
