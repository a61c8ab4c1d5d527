"""From parsed JSON to a Document, with every problem reported at once and in the file's own words."""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from pydantic import ValidationError

from flowsim.errors import FlowsimError, FlowsimWarning, Problem, did_you_mean
from flowsim.formats.modeljson.spelling import Location, Remark, Spelling
from flowsim.formats.modeljson.wiring import Wiring
from flowsim.model import Document

NO_AGENTS = "agent populations are not supported", "flowsim runs stock-and-flow models; run this one in Insight Maker."

_ELEMENT_TYPES = ("STOCK", "FLOW", "VARIABLE", "CONVERTER", "STATE", "TRANSITION", "LINK")
_NOT_ELEMENTS = {
    **dict.fromkeys(["AGENT", "POPULATION", "AGENT_POPULATION"], NO_AGENTS),
    "ACTION": ("an action is not an element", 'Put it in the list "_actions", without a "type".'),
    "FOLDER": ("a folder is not an element", 'Put it in the list "_folders", without a "type".'),
}
_LISTS = ("elements", "_actions", "_folders", "_shapes", "visualizations", "scenarios")
_EQUATION_BRANCHES = ("bool", "int", "float", "str")
_POINTS = ("coordinates", "size", "from_coordinates", "to_coordinates", "_waypoints", "data")
_EXPECTED = {  # by the start of pydantic's name for the error
    "bool": "true or false",
    "float": "a number",
    "finite": "a finite number",
    "greater_than": "greater than zero",
    "string": "text in quotes",
    "tuple": "a list, [...]",
    "dict": "an object, {...}",
    "model": "an object, {...}",
}
_MOST_PROBLEMS = 100


def validate_document(data: Any, file: str | None = None) -> Document:
    """The document that parsed ModelJSON describes. `data` is left as it is."""
    if not isinstance(data, dict) or data.get("elements") is None:
        close = isinstance(data, dict) and did_you_mean("elements", map(str, data), '"elements" instead of "{}"')
        hint = close or 'A model looks like {"elements": [...]}; `flowsim examples` lists some to start from.'
        raise FlowsimError('this is not a model: it has no "elements"', file=file, hint=hint)
    try:
        return _validate(data, file)
    except FlowsimError as error:
        raise error.locate(file=file) from None


def _validate(data: dict[str, Any], file: str | None) -> Document:
    spelling = Spelling()
    tidy = spelling.document({key: value for key, value in data.items() if key != "$schema"})
    wiring = Wiring(tidy)
    faults = spelling.faults + wiring.check()
    try:
        if len(faults) <= _MOST_PROBLEMS:
            document = Document.model_validate(tidy)
    except ValidationError:
        found = islice(_all_errors(tidy), 5 * _MOST_PROBLEMS)  # an equation has four ways to be wrong
        faults += [remark for fault in found for remark in _translate(fault)]
    for doubt in (spelling.doubts + wiring.doubts)[:_MOST_PROBLEMS]:
        warnings.warn(str(_problem(doubt, tidy, file)), FlowsimWarning, stacklevel=2)
    if not faults:
        return document
    faults = list(dict.fromkeys(faults))
    shown = sorted(faults[:_MOST_PROBLEMS], key=lambda fault: [str(step).zfill(9) for step in fault[0][:2]])
    problems = [_problem(fault, tidy, file) for fault in shown]
    if len(faults) > _MOST_PROBLEMS:
        problems.append(Problem("and more problems"))
    raise FlowsimError(problems)


def _all_errors(data: dict[str, Any]) -> Iterator[Mapping[str, Any]]:
    """Validation stops at a list's first bad item, so each is tried alone."""
    lists = {key: data[key] for key in _LISTS if isinstance(data.get(key), list)}
    yield from _errors({key: value for key, value in data.items() if key not in lists})
    for key, parts in lists.items():
        for index, part in enumerate(parts):
            yield from ({**error, "loc": (key, index, *error["loc"][2:])} for error in _errors({key: [part]}))


def _errors(data: dict[str, Any]) -> Sequence[Mapping[str, Any]]:
    try:
        Document.model_validate(data)
    except ValidationError as error:
        return error.errors(include_url=False)
    return []


def _translate(fault: Mapping[str, Any]) -> Iterator[Remark]:
    where: Location = fault["loc"]
    kind, value = fault["type"], fault["input"]
    if where[0] == "elements" and len(where) > 2:
        where = where[:2] + where[3:]  # pydantic puts in the element's type
    key = next((step for step in reversed(where) if isinstance(step, str)), "")
    if kind == "union_tag_not_found":
        yield where, 'there is no "type"', f"The types are {', '.join(_ELEMENT_TYPES)}."
    elif kind == "union_tag_invalid":
        known = _NOT_ELEMENTS.get(str(value["type"]).strip().upper().removesuffix("S"))
        yield where, *(known or _wrong_choice("type", value["type"], list(_ELEMENT_TYPES)))
    elif kind == "literal_error":
        yield where[:-1], *_wrong_choice(key, value, re.findall("'(.+?)'", fault["ctx"]["expected"]))
    elif key in _POINTS and kind in ("missing", "too_long", "tuple_type") and "values" not in where:
        shape = "a list of pairs of numbers" if key in ("data", "_waypoints") else "a pair of numbers"
        yield where[: where.index(key)], f'"{key}" must be {shape}, but has {_show(value)}', None
    elif kind == "missing":
        yield where[:-1], f'there is no "{key}"', None
    elif where[-1] in _EQUATION_BRANCHES and len(where) > 2:
        hint = 'A vector is an equation: "{1, 2, 3}".' if isinstance(value, list | dict) else None
        yield where[:-2], f'"{where[-2]}" must be a number or an equation in quotes, not {_show(value)}', hint
    else:
        expected = next((words for start, words in _EXPECTED.items() if kind.startswith(start)), "something else")
        subject = f'"{key}"' if key == where[-1] else f'each item of "{key}"'
        hint = "Write decimals with a point, and no thousands separator." if _has_comma(kind, value) else None
        yield where[: where.index(key)] if key else where, f"{subject} must be {expected}, not {_show(value)}", hint


def _has_comma(kind: str, value: Any) -> bool:
    return kind == "float_parsing" and "," in str(value)


def _wrong_choice(key: str, value: Any, choices: list[str]) -> tuple[str, str]:
    return f'"{key}" cannot be {_show(value)}', did_you_mean(str(value), choices) or f"Use {', '.join(choices)}."


def _show(value: Any) -> str:
    try:
        text = json.dumps(value, ensure_ascii=False, default=repr)
    except (TypeError, ValueError):
        text = repr(value)
    return _shortened(text, 60)


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 3]}..."


def _problem(remark: Remark, data: dict[str, Any], file: str | None) -> Problem:
    where, cause, hint = remark
    return Problem(_shortened(cause, 500), file=file, element=_label(where, data), hint=hint)


def _label(where: Location, data: dict[str, Any]) -> str | None:
    if len(where) < 2 or where[0] not in _LISTS:
        return " ".join(str(step + 1 if isinstance(step, int) else step) for step in where) or None
    key, index = str(where[0]), int(where[1])
    part = data[key][index] if isinstance(data[key], list) and isinstance(data[key][index], dict) else {}
    kind = part["type"].lower() if part.get("type") in _ELEMENT_TYPES else key.strip("_").removesuffix("s")
    if kind == "link":
        return f"link from {_show(part.get('from'))} to {_show(part.get('to'))}"
    name = part.get("name")
    return f'{kind} "{_shortened(name, 200)}"' if name and isinstance(name, str) else f"{kind} number {index + 1}"
