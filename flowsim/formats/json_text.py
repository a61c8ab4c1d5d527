"""Strict JSON, with the line and column of whatever is wrong."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any, NoReturn

from flowsim import limits
from flowsim.errors import FlowsimError

_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_TOKEN = re.compile(rf"(?P<string>{_STRING})(?P<key>\s*+:)?|[\[\]{{}}]|NaN|-?Infinity|-?\d[\d.eE+-]*+", re.DOTALL)
_SURROGATE = re.compile("[\ud800-\udfff]")
_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")
_MAX_DIGITS = 308
_FEW_KEYS = 100  # too few to be worth looking up the limit
_CAUSES = {
    "Expecting value": "expected a value",
    "Expecting property name": "expected a key in double quotes",
    "Expecting ','": "expected a comma or a closing bracket",
    "Expecting ':'": "expected a colon",
    "Unterminated string": "this text has no closing quote",
    "Invalid control character": "a line break or tab inside quotes must be written \\n or \\t",
    "Invalid \\": "a backslash inside quotes must be written \\\\",
    "Extra data": "there is more text after the end",
}


def parse_json(text: str, file: str | None = None) -> Any:
    """Like `json.loads`, but a repeated key, NaN, a number out of range and deep nesting are errors."""
    try:
        limits.FILE_VALUES.check(sum(map(text.count, ",[{")))
        try:
            data = json.loads(
                text, object_pairs_hook=_unique, parse_constant=_refuse, parse_float=_float, parse_int=_int
            )
        except json.JSONDecodeError as error:
            raise _syntax_error(text, error) from None
        except (ValueError, RecursionError):
            raise _first_fault(text) from None
        if _is_deeper(data, limits.NESTING.value) or (_SURROGATE_ESCAPE.search(text) and _has_half_character(data)):
            raise _first_fault(text)
    except FlowsimError as error:
        raise error.locate(file=file) from None
    return data


def error_at(text: str, position: int, cause: str, hint: str | None = None) -> FlowsimError:
    """An error that gives the line and column of `position`, and shows the place."""
    line, column = text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position)
    span = (position, position + 1)
    return FlowsimError(f"line {line}, column {column}: {cause}", equation=text, span=span, hint=hint)


# The hooks only notice a fault, since they are not told where they are; `_first_fault` then finds it.
def _refuse(_: str) -> NoReturn:
    raise ValueError


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(pairs) > _FEW_KEYS:
        limits.ELEMENTS.check(len(pairs))
    members = dict(pairs)
    return members if len(members) == len(pairs) else _refuse("")


def _float(digits: str) -> float:
    number = float(digits)
    return number if number - number == 0 else _refuse(digits)


def _int(digits: str) -> int:
    return int(digits) if len(digits) <= _MAX_DIGITS else _refuse(digits)


def _is_deeper(data: Any, most: int) -> bool:
    level = [data] if isinstance(data, dict | list) else []
    while level and most >= 0:
        groups = (part.values() if type(part) is dict else part for part in level)
        level, most = [item for group in groups for item in group if type(item) in (dict, list)], most - 1
    return most < 0


def _has_half_character(data: Any) -> bool:
    return bool(_SURROGATE.search(json.dumps(data, ensure_ascii=False)))


def _first_fault(text: str) -> FlowsimError:
    return next(_faults(text), FlowsimError("the JSON is nested too deeply to read"))


def _faults(text: str) -> Iterator[FlowsimError]:
    keys: list[set[str]] = []
    most = limits.NESTING.value
    for token in _TOKEN.finditer(text):
        if token[0] in "[{":
            keys.append(set())
            if len(keys) > most:
                yield limits.NESTING.exceeded()
        elif token[0] in "]}":
            del keys[-1:]
        elif token["string"]:
            try:
                string = json.loads(token["string"])
            except json.JSONDecodeError:  # broken text inside an object that the fault precedes
                continue
            if _SURROGATE.search(string):
                yield error_at(text, token.start(), "this text has a \\u escape that is only half a character")
            if token["key"] and keys:
                if string in keys[-1]:
                    yield error_at(text, token.start(), f'the key "{string}" is repeated', "Keep only one of them.")
                keys[-1].add(string)
        else:
            try:
                _int(token[0]) if token[0].lstrip("-").isdigit() else _float(token[0])
            except ValueError:
                yield error_at(text, token.start(), f"{token[0][:20]} is not a number that JSON can hold")


def _syntax_error(text: str, error: json.JSONDecodeError) -> FlowsimError:
    cause = next((ours for theirs, ours in _CAUSES.items() if error.msg.startswith(theirs)), error.msg)
    before, after = text[: error.pos].rstrip()[-1:], text[error.pos :].lstrip()[:2]
    hint = None
    if not after:
        hint = "The file ends too early: is it cut short, or is a closing bracket missing?"
    elif (before == "," and after[0] in "]}") or "trailing comma" in error.msg:
        hint = "JSON allows no comma after the last item."
    elif after in ("//", "/*") or after[0] == "#":
        hint = "JSON allows no comments."
    elif after[0] in "'“”‘’":
        hint = 'JSON needs straight double quotes: "like this".'
    return error_at(text, error.pos, f"this is not valid JSON: {cause}", hint)
