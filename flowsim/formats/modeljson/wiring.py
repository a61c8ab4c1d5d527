"""Checks the names in a document: each is unique, and each mention is of something that fits."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

from flowsim import limits
from flowsim.errors import did_you_mean
from flowsim.formats.modeljson.spelling import Location, Remark
from flowsim.model.names import UniqueNames, name_key

_Json = dict[str, Any]
_VALUED = ("stock", "flow", "variable", "converter", "state")
_SETTABLE = ("stock", "flow", "variable", "state", "transition")
_GROUPED = (*_VALUED, "transition", "action", "folder")
_ENDS = {"flow": ("stock",), "transition": ("state",), "link": (*_VALUED, "transition")}
_MOST_SUGGESTIONS = 20  # each one reads every name


class Wiring:
    """Works on tidied JSON, so that it can report beside pydantic, and skips whatever has the wrong type.

    It completes the JSON in place: nameless elements are named, and a mention is spelt as the name is.
    """

    def __init__(self, data: _Json) -> None:
        self.faults: list[Remark] = []
        self.doubts: list[Remark] = []
        self._data = data
        self._known: dict[str, tuple[str, str]] = {}  # name key: the name and its kind

    def check(self) -> list[Remark]:
        elements = [(where, part, str(part.get("type")).lower()) for where, part in self._parts("elements")]
        named = [entry for entry in elements if entry[2] != "link"]
        named += [(where, part, kind) for kind in ("action", "folder") for where, part in self._parts(f"_{kind}s")]
        self._declare(named)
        for where, part, kind in elements:
            if kind in _ENDS:
                self._mention(part, "from", where, _ENDS[kind])
                self._mention(part, "to", where, _ENDS[kind])
            elif kind == "converter" and isinstance(behavior := part.get("behavior", {}), dict):
                self._converter(behavior, where)
        for where, shape in self._parts("_shapes"):
            self._mention(shape, "of", where, _GROUPED)
            self._mention(shape, "folder", where, ("folder",))
        for where, visualization in self._parts("visualizations"):
            self._mentions(visualization, "elements", where, _VALUED)
            self._mentions(visualization, "_secondary", where, _VALUED)
        self._folders()
        self._scenarios()
        return self.faults

    def _parts(self, key: str) -> Iterator[tuple[Location, _Json]]:
        parts = self._data.get(key)
        if isinstance(parts, list):
            yield from (((key, index), part) for index, part in enumerate(parts) if isinstance(part, dict))

    def _declare(self, named: list[tuple[Location, _Json, str]]) -> None:
        nameless = []
        for where, part, kind in named:
            if not isinstance(name := part.get("name", ""), str):
                continue
            part["name"], key = name.strip(), name_key(name)
            if not key:
                nameless.append((part, kind))
            elif key in self._known:
                cause = 'this name is repeated: there is already a {1} "{0}"'.format(*self._known[key])
                self.faults.append((where, cause, "Rename one of them. Letter case and spaces make no difference."))
            else:
                self._known[key] = part["name"], kind
        names = UniqueNames(self._known if nameless else ())
        for part, kind in nameless:
            if kind in _GROUPED:
                part["name"] = names.claim(f"New {kind.title()}")
                self._known[name_key(part["name"])] = part["name"], kind

    def _resolve(self, mention: Any, key: str, where: Location, kinds: tuple[str, ...]) -> Any:
        if not isinstance(mention, str):
            return mention
        name, kind = self._known.get(name_key(mention), (mention, None))
        if kind is None:
            fitting = (known for known, its_kind in self._known.values() if its_kind in kinds)
            hint = did_you_mean(mention, fitting) if len(self.faults) < _MOST_SUGGESTIONS else None
            self.faults.append((where, f'"{key}" names "{mention}", but there is no element of that name', hint))
        elif kind not in kinds and kind in _GROUPED:
            wanted = " or ".join(filter(None, [", ".join(kinds[:-1]), kinds[-1]]))
            self.faults.append((where, f'"{key}" names the {kind} "{name}", but it must name a {wanted}', None))
        return name

    def _mention(self, part: _Json, key: str, where: Location, kinds: tuple[str, ...]) -> None:
        if isinstance(mention := part.get(key), str):
            part[key] = self._resolve(mention, key, where, kinds) if mention.strip() else None

    def _mentions(self, part: _Json, key: str, where: Location, kinds: tuple[str, ...]) -> list[str]:
        if not isinstance(mentions := part.get(key), list):
            return []
        part[key] = [m if self._is_item(m, kinds) else self._resolve(m, key, where, kinds) for m in mentions]
        return [name for name in part[key] if isinstance(name, str)]

    def _is_item(self, mention: Any, kinds: tuple[str, ...]) -> bool:
        """A visualization may show one item of a vector, `N[1]`."""
        if kinds != _VALUED or not isinstance(mention, str):
            return False
        return mention.endswith("]") and name_key(mention.rpartition("[")[0]) in self._known

    def _converter(self, behavior: _Json, where: Location) -> None:
        if behavior.get("input") == "ELEMENT":
            self._mention(behavior, "input_element", where, _VALUED)
            if behavior.get("input_element") is None:
                self.faults.append((where, '"input" is ELEMENT, but there is no "input_element"', None))
        elif "input" not in behavior and behavior.get("input_element"):  # Insight Maker would quietly read the time
            cause = '"input_element" is given without "input"'
            self.faults.append((where, cause, 'Add "input": "ELEMENT" to read that element, or "TIME" to ignore it.'))
        if behavior.get("data", []) == []:
            self.faults.append((where, "a converter needs data", 'Give it points, as in "data": [[0, 1], [10, 2]].'))
        with suppress(LookupError, TypeError, ValueError, OverflowError):
            if any(float(after[0]) < float(before[0]) for before, after in pairwise(behavior["data"])):
                hint = "As in Insight Maker they are not sorted for you, so some are passed over. List them in order."
                self.doubts.append((where, "the inputs of its data points do not rise", hint))

    def _folders(self) -> None:
        folders = [(where, folder) for where, folder in self._parts("_folders") if isinstance(folder["name"], str)]
        parents: dict[str, str] = {}
        for where, folder in folders:
            for name in self._mentions(folder, "elements", where, _GROUPED):
                if parents.setdefault(name, folder["name"]) != folder["name"]:
                    self.faults.append((where, f'"{name}" is already in the folder "{parents[name]}"', None))
        most = limits.NESTING.value
        for where, folder in folders:
            above, depth = parents.get(folder["name"]), 1
            while above not in (None, folder["name"]) and depth <= most:
                above, depth = parents.get(above or ""), depth + 1
            if above == folder["name"]:
                self.faults.append((where, "this folder is inside itself", None))
            elif depth > most and not self.faults:
                raise limits.NESTING.exceeded()

    def _scenarios(self) -> None:
        seen = set()
        for where, scenario in self._parts("scenarios"):
            if isinstance(name := scenario.get("name"), str):
                if name_key(name) in seen:
                    self.faults.append((where, "this name is repeated", "Rename one of the scenarios."))
                seen.add(name_key(name))
            if isinstance(values := scenario.get("values"), dict):
                scenario["values"] = {}
                for mention, value in values.items():
                    name = self._resolve(mention, "values", where, _SETTABLE)
                    if name in scenario["values"]:
                        self.faults.append((where, f'"values" gives "{name}" twice', None))
                    scenario["values"][name] = value
