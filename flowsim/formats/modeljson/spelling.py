"""Turns JSON as people type it into JSON as pydantic takes it, and finds the keys that do not belong."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection
from difflib import get_close_matches
from functools import cache, lru_cache, partial
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from flowsim import limits
from flowsim.errors import did_you_mean
from flowsim.model import Document
from flowsim.model.base import Part

Location = tuple[str | int, ...]
Remark = tuple[Location, str, str | None]  # where, the cause, a hint

_SYNONYMS = {
    "EULER": "RK1",
    "source": "from",
    "target": "to",
    "equation": "value",
    "rate": "value",
    "value": "initial_value",
    "initial_value": "value",
    "dt": "time_step",
    "method": "algorithm",
}
_CLOSE = 0.8
_DECISIVE = ("algorithm", "time_start", "time_length", "time_step", "time_units", "value", "initial_value", "factor")
_MOST_GUESSES = 1000  # at what an unknown key was meant to be; each is slow


class Spelling:
    """One pass over a document. Nulls become defaults; values of the wrong type are left for pydantic."""

    def __init__(self) -> None:
        self.faults: list[Remark] = []
        self.doubts: list[Remark] = []
        self._strangers: set[str] = set()
        self._longest_list = limits.ELEMENTS.value

    def document(self, data: Any) -> Any:
        return self.part(data, (), Document)

    def part(self, data: Any, where: Location, kind: type[Part]) -> Any:
        if not isinstance(data, dict):
            return data
        rules, tidy, misplaced = _rules(kind), {}, {}
        for key, value in data.items():
            if key in rules:
                if value is not None:
                    rule = rules[key]
                    tidy[key] = rule(self, value, (*where, key)) if rule else value
                elif key in _DECISIVE:
                    self.doubts.append((where, f'"{key}" is null, so its default is used', None))
            elif not str(key).startswith("_"):
                self.faults.append((where, f'unknown key "{key}"', self._guess(_suggest_key, str(key), kind)))
            elif key in _behavior_keys(kind):
                misplaced[key] = value
            else:
                tidy[key] = value
                if hint := self._guess(_doubt_extension, key, kind):
                    self.doubts.append((where, f'the key "{key}" has no effect here', hint))
        if misplaced and isinstance(behavior := tidy.get("behavior", {}), dict):
            self.faults += [(where, f'"{key}" is given twice', None) for key in misplaced if key in behavior]
            tidy["behavior"] = behavior | self.part(misplaced, where, _behavior(kind))
        return tidy

    def _guess(self, guess: Callable[[str, type[Part]], str | None], key: str, kind: type[Part]) -> str | None:
        if len(self._strangers) < _MOST_GUESSES:
            self._strangers.add(key)
        return guess(key, kind) if key in self._strangers else None

    def element(self, data: Any, where: Location, kinds: dict[str, type[Part]]) -> Any:
        if not isinstance(data, dict):
            return data
        word = data.get("type")
        word = _choose(word, kinds) if isinstance(word, str) else ""
        return self.part(data, where, kinds[word]) if word in kinds else data

    def items(self, data: Any, where: Location, rule: Rule) -> Any:
        if not isinstance(data, list | tuple):
            return data
        if len(data) > self._longest_list:
            raise limits.ELEMENTS.exceeded()
        return [rule(self, item, (*where, index)) for index, item in enumerate(data)]

    def choice(self, data: Any, where: Location, choices: tuple[str, ...]) -> Any:
        return _choose(data, choices) if isinstance(data, str) else data

    def text(self, data: Any, where: Location) -> Any:
        return str(data) if type(data) in (int, float) else data

    def number(self, data: Any, where: Location) -> Any:
        if isinstance(data, bool):  # pydantic would take it for 0 or 1
            return str(data).lower()
        return data.strip().replace("−", "-") if isinstance(data, str) else data

    def switch(self, data: Any, where: Location) -> Any:
        return data.strip() if isinstance(data, str) else data


Rule = Callable[[Spelling, Any, Location], Any]


def _choose(word: str, choices: Collection[str]) -> str:
    """The choice that `word` spells, in any case and spacing, in the singular, or without its underscore."""
    if word in choices:
        return word
    plain = re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", word[:100]).strip().rstrip(".").upper())
    spellings = (plain, f"_{plain}", f"{plain}S", _SYNONYMS.get(plain, ""))
    return next((spelling for spelling in spellings if spelling in choices), word)


@cache
def _rules(kind: type[Part]) -> dict[str, Rule | None]:
    return {field.alias or name: _rule(field.annotation) for name, field in kind.model_fields.items()}


def _rule(annotation: Any) -> Rule | None:
    origin, arguments = get_origin(annotation), [a for a in get_args(annotation) if a is not NoneType]
    if origin is Literal:
        return partial(Spelling.choice, choices=tuple(arguments))
    if origin is tuple:
        item_rule = _rule(arguments[0])
        return item_rule and partial(Spelling.items, rule=item_rule)
    if origin is Annotated or (origin in (Union, UnionType) and len(arguments) == 1):
        return _rule(arguments[0])
    if origin in (Union, UnionType) and issubclass(arguments[0], Part):
        return partial(Spelling.element, kinds={kind.model_fields["type"].default: kind for kind in arguments})
    if origin is None and issubclass(annotation, Part):
        return partial(Spelling.part, kind=annotation)
    plain: dict[Any, Rule] = {str: Spelling.text, float: Spelling.number, bool: Spelling.switch}
    return plain.get(annotation)


def _behavior(kind: type[Part]) -> type[Part]:
    return type(kind.model_fields["behavior"].default)


def _behavior_keys(kind: type[Part]) -> Collection[str]:
    return _rules(_behavior(kind)) if "behavior" in kind.model_fields else ()


@lru_cache
def _suggest_key(key: str, kind: type[Part]) -> str:
    keys = _rules(kind)
    for name, field in kind.model_fields.items():
        if isinstance(field.default, Part) and key in _rules(type(field.default)):
            return f'It belongs inside "{name}".'
        if name == key:
            return f'Did you mean "{field.alias}"?'
    if _SYNONYMS.get(key) in keys:
        return f'Did you mean "{_SYNONYMS[key]}"?'
    standard = ", ".join(known for known in keys if not known.startswith("_"))
    return did_you_mean(key, keys) or f"The keys here are {standard}. A key of your own must start with _."


@lru_cache
def _doubt_extension(key: str, kind: type[Part]) -> str | None:
    """Other programs' extensions are kept quietly, but a slip in one of ours would silently change the numbers."""
    ours = [known for known in (*_rules(kind), *_behavior_keys(kind)) if known.startswith("_")]
    if close := get_close_matches(key.strip().lower()[:100], ours, n=1, cutoff=_CLOSE):
        return f'Did you mean "{close[0]}"?'
    homes = {"_next": "a stock", "_delay": "a stock", "_save_every": '"simulation"'}
    return f"It belongs in {homes[key]}." if key in homes else None
