"""`flowsim.Builder`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from flowsim.api.model import Model
from flowsim.engine.overrides import as_equation, changed_settings
from flowsim.model import Simulation


class Builder:
    """The short way to write a model in Python. Each method adds an element and returns the builder.

    Values are numbers, equations, lists (vectors) or dicts (named vectors). Further keywords are the element's
    `behavior` keys in ModelJSON, such as `units`, `non_negative` and `_next`.
    """

    def __init__(
        self,
        name: str = "",
        *,
        method: str = "rk4",
        start: float = 0,
        length: float = 10,
        dt: float = 1,
        time_units: str = "years",
    ) -> None:
        settings = changed_settings(Simulation(), method, start=start, length=length, dt=dt)
        self._root = {"name": name, "simulation": {**settings, "time_units": time_units}}
        self._elements: list[dict[str, Any]] = []

    def stock(self, name: str, initial: Any = 0, **behavior: Any) -> Builder:
        return self._add("STOCK", name, {"initial_value": as_equation(initial), **behavior})

    def flow(
        self, name: str, rate: Any, source: str | None = None, target: str | None = None, **behavior: Any
    ) -> Builder:
        return self._add("FLOW", name, {"value": as_equation(rate), **behavior}, {"from": source, "to": target})

    def variable(self, name: str, value: Any, **behavior: Any) -> Builder:
        return self._add("VARIABLE", name, {"value": as_equation(value), **behavior})

    def converter(
        self, name: str, points: Iterable[Iterable[float]], of: str | None = None, **behavior: Any
    ) -> Builder:
        """Straight lines between (input, output) points. The input is the element `of`, or else the time."""
        source = {"input": "ELEMENT", "input_element": of} if of else {"input": "TIME"}
        data = [[float(number) for number in point] for point in points]
        return self._add("CONVERTER", name, {"interpolation": "LINEAR", "data": data, **source, **behavior})

    def build(self) -> Model:
        return Model({**self._root, "elements": self._elements})

    def _add(self, kind: str, name: str, behavior: dict[str, Any], ends: dict[str, Any] | None = None) -> Builder:
        self._elements.append({"type": kind, "name": name, **(ends or {}), "behavior": behavior})
        return self
