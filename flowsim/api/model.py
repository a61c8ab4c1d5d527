"""`flowsim.load` and `flowsim.Model`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from flowsim.api.result import Result
from flowsim.compiler.planner import make_plan
from flowsim.engine.overrides import Inputs, Overrides, changed_settings, scenario_values, with_equations
from flowsim.engine.recording import Recording
from flowsim.engine.seeds import Seed
from flowsim.engine.simulator import Simulator
from flowsim.errors import FlowsimError
from flowsim.formats.bundled import locate
from flowsim.formats.modeljson.writer import to_data
from flowsim.formats.models import read_model, validate_document, write_model
from flowsim.formats.text import FilePath
from flowsim.model import Document


def load(path: FilePath, *, encoding: str | None = None) -> Model:
    """Read a ModelJSON or .InsightMaker file, or the bundled model of that name, and check its equations."""
    if not isinstance(path, str | os.PathLike):
        raise FlowsimError(f"load needs a file's path, not {type(path).__name__}", hint="flowsim.Model takes a dict.")
    model = model_of(read_model(locate(path), encoding), os.fspath(path))
    simulator_of(model)
    return model


class Model:
    """A stock-and-flow model. It never changes: methods that would change it return a new one."""

    _document: Document
    _file: str | None

    def __init__(self, data: Mapping[str, Any]) -> None:
        """A model from ModelJSON, as `json.load` gives it. `flowsim.Builder` is the shorter way to write one."""
        vars(self).update(_document=validate_document(dict(data) if isinstance(data, Mapping) else data), _file=None)
        simulator_of(self)

    @property
    def name(self) -> str:
        return self._document.name

    @property
    def scenarios(self) -> list[str]:
        return [scenario.name for scenario in self._document.scenarios]

    @property
    def parameters(self) -> dict[str, float | list[float]]:
        """The elements whose equation or initial value is a plain number, or a vector of them."""
        plan = self._simulator.plan
        return {
            plan.elements[key].name: list(numbers) if "{" in plan.elements[key].formula.text else numbers[0]
            for key, numbers in plan.parameters.items()
        }

    def run(
        self,
        params: Mapping[str, Any] | None = None,
        only: Iterable[str] | None = None,
        backend: str = "auto",
        seed: int | None = None,
        *,
        scenario: str | None = None,
        method: str | None = None,
        start: float | None = None,
        length: float | None = None,
        dt: float | None = None,
        save_every: float | None = None,
    ) -> Result:
        """Simulate. `params` replaces equations and initial values for this run; `only` names what to keep."""
        simulator, inputs = configure(
            self, params, scenario, method=method, start=start, length=length, dt=dt, save_every=save_every
        )
        table, used = simulator.run(inputs, Recording.of(simulator.plan, only), Seed.of(seed), backend)
        return Result(**vars(table), backend=used, _document=simulator.plan.document)

    def sweep(
        self,
        vary: Any = None,
        only: Iterable[str] | None = None,
        save: str = "all",
        *,
        params: Mapping[str, Any] | None = None,
        scenario: str | None = None,
        seed: int | None = None,
        backend: str = "auto",
    ) -> Any:
        """Many runs at once."""
        from flowsim.api.sweep import sweep

        return sweep(self, vary, only, save, params, scenario, seed, backend)

    def replace(
        self,
        params: Mapping[str, Any] | None = None,
        *,
        scenario: str | None = None,
        method: str | None = None,
        start: float | None = None,
        length: float | None = None,
        dt: float | None = None,
        save_every: float | None = None,
    ) -> Model:
        """A model with these values and settings as its own."""
        plan = self._simulator.plan
        settings = changed_settings(
            plan.document.simulation, method, start=start, length=length, dt=dt, save_every=save_every
        )
        values = _values(self, params, scenario)
        if not values and not settings:
            return self
        document = with_equations(self._document, Overrides.of(plan, values).written_out(plan))
        simulation = document.simulation.model_copy(update=settings)
        model = model_of(document.model_copy(update={"simulation": simulation}), self._file)
        simulator_of(model)
        return model

    def to_dict(self) -> dict[str, Any]:
        """The model as ModelJSON."""
        return {"elements": [], **to_data(self._document)}

    def save(self, path: FilePath, *, portable: bool = False) -> list[str]:
        """Write a .json or .InsightMaker file. Returns notes on whatever that format cannot carry."""
        return write_model(self._document, path, portable)

    @cached_property
    def _simulator(self) -> Simulator:
        return Simulator(make_plan(self._document, self._file))

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a model cannot be changed; model.replace(…) makes a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        return model_of, (self._document, self._file)

    def __repr__(self) -> str:
        return f"<flowsim.Model {self.name or self._file or 'without a name'!r}>"


# For the rest of the package, which must not widen Model's public face.


def model_of(document: Document, file: str | None = None) -> Model:
    model = object.__new__(Model)
    vars(model).update(_document=document, _file=file)
    return model


def simulator_of(model: Model) -> Simulator:
    return model._simulator


def configure(
    model: Model, params: Mapping[str, Any] | None = None, scenario: str | None = None, **settings: Any
) -> tuple[Simulator, Inputs]:
    """`settings` are method, start, length, dt and save_every."""
    changes = changed_settings(model._document.simulation, **settings)
    return model._simulator.configured(_values(model, params, scenario), changes)


def _values(model: Model, params: Mapping[str, Any] | None, scenario: str | None) -> list[tuple[str, Any]]:
    if params is not None and not hasattr(params, "items"):
        raise FlowsimError(f'params must be a dict, such as {{"growth": 0.3}}, not {type(params).__name__}')
    return [*scenario_values(model._simulator.plan, scenario).items(), *(() if params is None else params.items())]
