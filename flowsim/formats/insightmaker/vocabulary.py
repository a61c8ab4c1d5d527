"""What the reader and the writer agree on: Insight Maker's tags, attributes and their usual values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

Item = TypeVar("Item")

LAST_BACKSLASH_VERSION = 38  # up to here, a line break is written as backslash-n
LEFTOVERS = "ModelJSON"  # our own attribute: JSON of the keys that Insight Maker has no attribute for
UNIT_SEPARATOR = "<>"

# For each tag, its attributes with their keys in `behavior`.
EQUATIONS = {
    "Stock": {"InitialValue": "initial_value"},
    "Flow": {"FlowRate": "value"},
    "Variable": {"Equation": "value"},
    "State": {"Active": "initial_value", "Residency": "_residency"},
    "Transition": {"Value": "value"},
    "Action": {"Value": "value", "Action": "action"},
}
_TRIGGER_SWITCHES = {"Repeat": "_repeat", "Recalculate": "_recalculate"}
SWITCHES = {
    "Stock": {"NonNegative": "non_negative"},
    "Flow": {"OnlyPositive": "non_negative"},
    "Transition": _TRIGGER_SWITCHES,
    "Action": _TRIGGER_SWITCHES,
}
CONSTRAINTS = {"MinConstraint": "_min", "MaxConstraint": "_max"}
SLIDER = {"SliderMin": "interactive_min", "SliderMax": "interactive_max", "SliderStep": "_interactive_step"}
TIMES = {"TimeStart": "time_start", "TimeLength": "time_length", "TimeStep": "time_step"}
DISPLAY_TYPES = {"Time Series": "TIME_SERIES", "Tabular": "TABLE", "Scatterplot": "_PHASE"}

MEASURED = ("Stock", "Flow", "Variable", "Converter")
VALUED = (*MEASURED, "State")
ARROWS = ("Flow", "Transition", "Link")
SHAPES = ("Text", "Picture", "Button", "Ghost")

_IMAGE = {"Image": "None", "FlipHorizontal": "false", "FlipVertical": "false", "LabelPosition": "Middle"}
_SLIDER = {"ShowSlider": "false", "SliderMax": "100", "SliderMin": "0", "SliderStep": ""}
_MEASURE = {
    "Units": "Unitless",
    "MaxConstraintUsed": "false",
    "MinConstraintUsed": "false",
    "MaxConstraint": "100",
    "MinConstraint": "0",
    **_SLIDER,
}
# The writer supplies these, so the reader need not keep them.
USUAL: dict[str, dict[str, str]] = {
    "Stock": {"StockMode": "Store", "Delay": "10", "Volume": "100", **_MEASURE, **_IMAGE},
    "Flow": {"TimeIndependent": "false", **_MEASURE},
    "Variable": _MEASURE | _IMAGE,
    "Converter": _MEASURE | _IMAGE,
    "State": {"Residency": "0", **_IMAGE},
    "Transition": {},
    "Action": {},
    "Link": {"BiDirectional": "false"},
    "Folder": {
        "Type": "None",
        "Solver": '{"enabled": false, "algorithm": "RK1", "timeStep": 1}',
        "AgentBase": "",
        **_IMAGE,
    },
    "Text": {"LabelPosition": "Middle"},
    "Picture": _IMAGE | {"LabelPosition": "Bottom"},
    "Button": _IMAGE,
    "Ghost": {},
    "Display": {
        "Note": "",
        "xAxis": "Time (%u)",
        "yAxis": "",
        "yAxis2": "",
        "showMarkers": "false",
        "showLines": "true",
        "showArea": "false",
        "ThreeDimensional": "false",
        "AutoAddPrimitives": "false",
        "ScatterplotOrder": "X Primitive, Y Primitive",
        "legendPosition": "Automatic",
        **_IMAGE,
        "Image": "Display",
        "LabelPosition": "Bottom",
    },
    "Setting": {
        "Note": "",
        "StrictUnits": "true",
        "StrictLinks": "true",
        "StrictAgentResolution": "true",
        "HiddenUIGroups": "Validation,User Interface",
        "BackgroundColor": "white",
        "Throttle": "-1",
        "SensitivityPrimitives": "",
        "SensitivityRuns": "50",
        "SensitivityBounds": "50, 80, 95, 100",
        "SensitivityShowRuns": "false",
        "StyleSheet": "{}",
        "article": '{"comments":true, "facebookUID": ""}',
    },
}


def usual_style(tag: str) -> str:
    return "" if tag in ("Flow", "Setting", "Display") else tag.lower()


def in_engine_order(contents: Mapping[Item | None, Sequence[Item]]) -> Iterator[Item]:
    """The order in which Insight Maker meets things, given each folder's contents in file order (`None` is the top).

    It takes the top level forwards, then each folder's contents backwards. A non-negative stock serves its flows so.
    """
    folders: list[Item | None] = [None]
    while folders:
        folder = folders.pop()
        members = contents.get(folder, ())[:: 1 if folder is None else -1]
        yield from members
        folders += [member for member in reversed(members) if member in contents]
