"""`flowsim.load` and `flowsim.Model`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from flowsim.api.result import Result
from flowsim.api.run import Run
from flowsim.compiler.planner import make_plan
from flowsim.engine.collector import collector_paused
from flowsim.engine.overrides import Inputs, Overrides, changed_settings, is_adaptive, scenario_values, with_equations
from flowsim.engine.recording import Recording
from flowsim.engine.seeds import Seed
from flowsim.engine.session import Session
from flowsim.engine.simulator import Simulator
from flowsim.errors import FlowsimError
from flowsim.formats.bundled import locate
from flowsim.formats.modeljson.writer import to_data
from flowsim.formats.models import read_model, validate_document, write_model
from flowsim.formats.text import FilePath
from flowsim.model import Document

if TYPE_CHECKING:
    from flowsim.api.analysis import Analysis
    from flowsim.api.diagram import Diagram
    from flowsim.api.fit import Fit, Optimum
    from flowsim.api.sensitivity import Sensitivity
    from flowsim.api.sweep import Sweep


def load(path: FilePath, *, encoding: str | None = None) -> Model:
    """Read a ModelJSON or .InsightMaker file, or the bundled model of that name, and check its equations."""
    if not isinstance(path, str | os.PathLike):
        raise FlowsimError(f"load needs a file's path, not {type(path).__name__}", hint="flowsim.Model takes a dict.")
    with collector_paused():
        model = model_of(read_model(locate(path), encoding), os.fspath(path))
        simulator_of(model)
    return model


class Model:
    """A stock-and-flow model. It never changes: methods that would change it return a new one."""

    _document: Document
    _file: str | None

    def __init__(self, data: Mapping[str, Any]) -> None:
        """A model from ModelJSON, as `json.load` gives it. `flowsim.Builder` is the shorter way to write one."""
        with collector_paused():
            document = validate_document(dict(data) if isinstance(data, Mapping) else data)
            vars(self).update(_document=document, _file=None)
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
        rtol: float | None = None,
        atol: float | None = None,
    ) -> Result:
        """Simulate. `params` replaces equations and initial values for this run; `only` names what to keep."""
        if is_adaptive(method):
            from flowsim.engine.adaptive import Tolerances, run_adaptive

            # Its rows need not be a multiple of any step.
            times = {"start": start, "length": length, "save_every": save_every, "dt": save_every or dt}
            simulator, inputs = configure(self, params, scenario, **times)
            plan, step = simulator.plan, changed_settings(self._document.simulation, dt=dt).get("time_step")
            resolution = step or self._document.simulation.time_step
            table = run_adaptive(plan, inputs, Recording.of(plan, only), Tolerances(rtol, atol), resolution, backend)
            return Result(**vars(table), backend="native", _document=plan.document)
        if rtol is not None or atol is not None:
            raise FlowsimError("rtol and atol belong to the adaptive method", hint="Add --method adaptive.")
        simulator, inputs = configure(
            self, params, scenario, method=method, start=start, length=length, dt=dt, save_every=save_every
        )
        table, used = simulator.run(inputs, Recording.of(simulator.plan, only), Seed.of(seed), backend)
        return Result(**vars(table), backend=used, _document=simulator.plan.document)

    def start(
        self,
        params: Mapping[str, Any] | None = None,
        only: Iterable[str] | None = None,
        *,
        seed: int | None = None,
        scenario: str | None = None,
        method: str | None = None,
        start: float | None = None,
        length: float | None = None,
        dt: float | None = None,
        save_every: float | None = None,
    ) -> Run:
        """A run at its first time, to advance, read, set and fork. `only` names what its result keeps."""
        simulator, inputs = configure(
            self, params, scenario, method=method, start=start, length=length, dt=dt, save_every=save_every
        )
        return Run(Session(simulator.plan, inputs, Recording.of(simulator.plan, only), Seed.of(seed)))

    def sweep(
        self,
        vary: Mapping[str, Any] | FilePath | None = None,
        only: Iterable[str] | None = None,
        save: str = "all",
        *,
        grid: bool = False,
        samples: int | None = None,
        sampling: str | None = None,
        replicates: int | None = None,
        params: Mapping[str, Any] | None = None,
        scenario: str | None = None,
        seed: int | None = None,
        backend: str = "auto",
        method: str | None = None,
        start: float | None = None,
        length: float | None = None,
        dt: float | None = None,
        save_every: float | None = None,
        output: FilePath | None = None,
        workers: int | None = None,
        client: Any = None,
        progress: bool = True,
    ) -> Sweep:
        """Many runs, on all cores or on a Dask `client`. `save` is "all" times or the "last".

        `vary` gives names lists of equal length, one run for each index, or with `grid` one for each combination.
        With `samples`, it may also give ranges, (low, high), and distributions; `sampling` is lhs, sobol or random.
        `replicates` repeats each run with so many seeds. With `output`, the series go to that file and are not kept.
        """
        from flowsim.api.sweeper import Sweeper

        design: dict[str, Any] = {"grid": grid, "samples": samples, "sampling": sampling, "replicates": replicates}
        design |= {"params": params, "scenario": scenario, "seed": seed, "backend": backend}
        design |= {"method": method, "start": start, "length": length, "dt": dt, "save_every": save_every}
        sweeper = Sweeper.of(self, vary, only, save, workers=workers, client=client, progress=progress, **design)
        return sweeper.keep() if output is None else sweeper.save(output)

    def fit(
        self,
        data: Any,
        vary: Any = None,
        only: Iterable[str] | None = None,
        *,
        noise: str = "additive",
        confidence: float = 0.95,
        population: int | None = None,
        params: Mapping[str, Any] | None = None,
        scenario: str | None = None,
        seed: int | None = None,
        backend: str = "auto",
        length: float | None = None,
        time_column: str | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
    ) -> Fit:
        """Estimate the parameters in `vary`, {name: (low, high)}, from a file, a dict of columns or a DataFrame."""
        from flowsim.api.fit import Setup, TableOptions, fit

        setup = Setup(self, vary, params, scenario, seed, backend, {"length": length})
        options = TableOptions(delimiter, decimal, encoding, sheet)
        return fit(setup, data, only, noise, confidence, population, options, time_column)

    def optimize(
        self,
        vary: Any = None,
        *,
        maximize: str | None = None,
        minimize: str | None = None,
        statistic: str | None = None,
        at: float | None = None,
        population: int | None = None,
        params: Mapping[str, Any] | None = None,
        scenario: str | None = None,
        seed: int | None = None,
        backend: str = "auto",
    ) -> Optimum:
        """Find the values in `vary`, {name: (low, high)}, that make one output largest or smallest."""
        from flowsim.api.fit import Setup, optimize

        setup = Setup(self, vary, params, scenario, seed, backend)
        return optimize(setup, maximize, minimize, statistic, at, population)

    def sensitivity(
        self,
        vary: Any = None,
        only: Iterable[str] | None = None,
        *,
        analysis: str = "sobol",
        statistic: str | None = None,
        at: float | None = None,
        samples: int | None = None,
        confidence: float = 0.95,
        params: Mapping[str, Any] | None = None,
        scenario: str | None = None,
        seed: int | None = None,
        backend: str = "auto",
    ) -> Sensitivity:
        """How much each of `vary`, {name: (low, high)}, drives the outputs. `analysis`: sobol, morris or tornado."""
        from flowsim.api.sensitivity import Setup, sensitivity

        setup = Setup(self, vary, params, scenario, seed, backend)
        return sensitivity(setup, only, analysis, statistic, at, samples, confidence)

    def analyze(
        self,
        params: Mapping[str, Any] | None = None,
        *,
        threshold: Mapping[str, tuple[float, float]] | None = None,
        scenario: str | None = None,
        method: str | None = None,
        start: float | None = None,
        length: float | None = None,
        dt: float | None = None,
        max_loops: int = 50,
        time_limit: float = 12,
    ) -> Analysis:
        """Equations, equilibria, growth, loops and the time step. `threshold` is {name: (low, high)}."""
        from flowsim.api.analysis import analyze

        settings = {"method": method, "start": start, "length": length, "dt": dt}
        return analyze(self, params, scenario, threshold, max_loops, time_limit, **settings)

    def diagram(self, path: FilePath | None = None, *, auto_layout: bool = False) -> Diagram:
        """The stock-and-flow diagram, saved too if given a path. `auto_layout` ignores the file's coordinates."""
        from flowsim.api.diagram import diagram_of

        diagram = diagram_of(self, auto_layout)
        if path is not None:
            diagram.save(path)
        return diagram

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
