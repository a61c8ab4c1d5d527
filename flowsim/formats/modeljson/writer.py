"""A Document as short, readable ModelJSON."""

from __future__ import annotations

import json
from typing import Any

from flowsim.errors import FlowsimError
from flowsim.model import Document
from flowsim.model.base import Part

# Insight Maker insists on some of these, and a reader should not have to know the defaults of the others.
_ALWAYS = {
    "Document": {"engine", "simulation", "elements"},
    "Simulation": {"algorithm", "time_start", "time_length", "time_step", "time_units"},
    "Flow": {"source", "target"},
    "Transition": {"source", "target"},
    "Link": {"source", "target"},
    "ConverterBehavior": {"input", "interpolation"},
    "TriggerBehavior": {"trigger"},
    "ActionBehavior": {"trigger"},
    "Visualization": {"elements"},
    "Scenario": {"values"},
}
_FIRST = ("type", "name", "from", "to", "description", "behavior")
_BOX, _ENDS = ("coordinates", "size"), ("from_coordinates", "to_coordinates")
_SLIDER = ("interactive", "interactive_min", "interactive_max")
_MEANINGLESS = {
    "STOCK": _ENDS,
    "VARIABLE": _ENDS,
    "STATE": _ENDS,
    "CONVERTER": _ENDS + _SLIDER,
    "FLOW": _BOX,
    "TRANSITION": _BOX,
    "LINK": _BOX + _SLIDER,
}
_WIDTH = 120


def to_data(value: Any) -> Any:
    """Plain JSON values under the file's keys, without those that say nothing."""
    if isinstance(value, Part):
        always, data = _ALWAYS.get(type(value).__name__, ()), {}
        for name, field in type(value).model_fields.items():
            item = getattr(value, name)
            is_default = item == ({} if field.default_factory else field.default)
            if not is_default or name == "type" or name in always or _is_worth_saying(name, item):
                data[field.alias or name] = to_data(item)
        first = {} if isinstance(value, Document) else {key: data[key] for key in _FIRST if key in data}
        return first | data | (value.model_extra or {})
    if isinstance(value, tuple | list):
        return [to_data(item) for item in value]
    if isinstance(value, dict):
        return {key: to_data(item) for key, item in value.items()}
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _is_worth_saying(name: str, item: Any) -> bool:
    """`false` equals the default 0 in Python, but not in an equation."""
    if name == "behavior":
        return any(_is_worth_saying(*field) for field in item)
    return name == "value" and item is False


def to_text(document: Document) -> str:
    try:
        return _format(_loadable(to_data(document)), "", _WIDTH) + "\n"
    except (TypeError, ValueError) as error:
        raise FlowsimError(f"the model holds a value that JSON cannot: {error}") from None


def _loadable(data: dict[str, Any]) -> dict[str, Any]:
    """Insight Maker refuses a display key that means nothing for the type, and a converter not linked to its input."""
    elements = data["elements"]
    linked = {(link["from"], link["to"]) for link in elements if link["type"] == "LINK"}
    for element in list(elements):
        for key in _MEANINGLESS[element["type"]]:
            element.get("display", {}).pop(key, None)
        behavior = element.get("behavior", {})
        if behavior.get("input") == "ELEMENT" and (behavior["input_element"], element["name"]) not in linked:
            elements.append({"type": "LINK", "from": behavior["input_element"], "to": element["name"]})
    return data


def _format(value: Any, indent: str, room: int) -> str:
    """Whatever fits on a line stays on one, and numbers fill their lines."""
    line = json.dumps(value, ensure_ascii=False, allow_nan=False)
    if len(line) <= room or not isinstance(value, dict | list) or not value:
        return line
    inner = indent + "  "
    if isinstance(value, dict):
        heads = [f"{inner}{json.dumps(str(key), ensure_ascii=False)}: " for key in value]
        rows = [
            head + _format(item, inner, _WIDTH - len(head) - 1)
            for head, item in zip(heads, value.values(), strict=True)
        ]
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    rows = []
    for item in value:
        text = _format(item, inner, _WIDTH - len(inner) - 1)
        if rows and not isinstance(item, dict) and len(rows[-1]) + len(text) + 3 <= _WIDTH:
            rows[-1] += f", {text}"
        else:
            rows.append(inner + text)
    return "[\n" + ",\n".join(rows) + f"\n{indent}]"
