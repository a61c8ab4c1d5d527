"""`Model.fit` and `Model.optimize`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

from flowsim.analysis.fitting.calibrate import calibrate
from flowsim.analysis.fitting.data import read_data
from flowsim.analysis.fitting.estimates import Calibration
from flowsim.analysis.fitting.observations import Observations, length_to_cover, match_series, within_run
from flowsim.analysis.fitting.optimise import Extreme, optimise
from flowsim.analysis.fitting.residuals import Residuals
from flowsim.analysis.sensitivity.outputs import Outputs, Statistic
from flowsim.api.model import configure, model_of, simulator_of
from flowsim.api.result import Result
from flowsim.api.sensitivity import Setup, names_in
from flowsim.engine.overrides import Overrides, scenario_values
from flowsim.engine.recording import Recording
from flowsim.errors import FlowsimError
from flowsim.formats.bundled import locate
from flowsim.formats.output import refuse_overwrite
from flowsim.formats.tables import TableOptions
from flowsim.formats.text import FilePath
from flowsim.model.document import Scenario
from flowsim.model.names import UniqueNames
from flowsim.views.fit_text import fit_text, optimum_text, optimum_title
from flowsim.views.progress import progress_bar
from flowsim.views.report_text import for_json, preformatted

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Found:
    """What a fit and an optimum have in common."""

    parameters: Mapping[str, Any]
    _setup: Setup
    _description: str
    _data_file: FilePath | None = None

    @property
    def values(self) -> dict[str, float]:
        """The best value of each parameter, as `model.run(params=…)` takes them."""
        return {name: parameter.value for name, parameter in self.parameters.items()}

    def run(self) -> Result:
        """Simulate with those values, and with the settings and random numbers of the search."""
        model = self._setup.prepared_model()
        simulator, inputs = configure(model, self.values)
        table, used = simulator.run(inputs, Recording.of(simulator.plan), self._setup.run_seed, self._setup.backend)
        return Result(**vars(table), backend=used, _document=simulator.plan.document)

    def save_scenario(self, path: FilePath, name: str = "Fit") -> str:
        """Write a copy of the model with these values as one more scenario. Returns that scenario's name."""
        setup = self._setup
        plan = simulator_of(setup.model.replace(**setup.settings)).plan
        check_scenario_file(path, name, _source_of(plan.file), self._data_file)
        given = [*scenario_values(plan, setup.scenario).items(), *(setup.params or {}).items(), *self.values.items()]
        equations = Overrides.of(plan, given).written_out(plan)
        values = {plan.named[key].name: equation for key, equation in equations.items()}
        name = UniqueNames(setup.model.scenarios).claim(name.strip())
        scenarios = (*plan.document.scenarios, Scenario(name=name, description=self._description, values=values))
        model_of(plan.document.model_copy(update={"scenarios": scenarios})).save(path)
        return name

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw the result, and save the picture if given a path."""
        from flowsim.views.figures import saved

        return saved(self._figure(), path)

    def _figure(self) -> Figure:
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return preformatted(repr(self))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Calibration, _Found):
    """Parameters fitted to observations. Print it for the report."""

    def to_dict(self) -> dict[str, Any]:
        """What `flowsim fit --json` prints."""
        names = list(self.parameters)
        rows = (dict(zip(names, row, strict=True)) for row in self.correlation.tolist())
        return for_json(
            {
                "parameters": {name: asdict(estimate) for name, estimate in self.parameters.items()},
                "confidence": self.confidence,
                "correlation": dict(zip(names, rows, strict=True)),
                "series": {
                    one.name: {"observations": len(one.time), "rmse": one.rmse, "r_squared": one.r_squared}
                    for one in self.series
                },
                **_effort(self),
            }
        )

    def _figure(self) -> Figure:
        from flowsim.views.fit_plot import plot_fit

        run = self.run()
        return plot_fit(self, run, run._document.simulation.time_units)

    def __repr__(self) -> str:
        return fit_text(self)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Optimum(Extreme, _Found):
    """The parameters that make an output largest or smallest; `value` is the output there. Print it for the report."""

    def to_dict(self) -> dict[str, Any]:
        """What `flowsim fit --maximize NAME --json` prints."""
        keys = ("value", "range", "bound")
        parameters = {name: {key: getattr(one, key) for key in keys} for name, one in self.parameters.items()}
        objective = {"name": self.output, "goal": self.goal, "value": self.value}
        return for_json({"parameters": parameters, "objective": objective, **_effort(self)})

    def _figure(self) -> Figure:
        from flowsim.views.fit_plot import plot_optimum

        return plot_optimum(self)

    def __repr__(self) -> str:
        return optimum_text(self)


def fit(
    setup: Setup,
    data: Any,
    only: Iterable[str] | None,
    noise: str,
    confidence: float,
    population: int | None,
    options: TableOptions,
    time_column: str | None,
) -> Fit:
    file = locate(data, ".csv") if isinstance(data, str | os.PathLike) else None
    reference, names = read_data(file or data, options, time_column), names_in(only) or None
    experiment = setup.experiment()
    layout = experiment.layout(names)
    try:
        series, notes = match_series(reference, layout, names and layout.columns_of(names))
        length = length_to_cover(experiment.plan, series)
        if length is not None and setup.settings.get("length") is None:
            setup = replace(setup, settings={**setup.settings, "length": length})
            experiment = setup.experiment()
            notes.append(f"The run was lengthened to {length:.12g} to reach the last observation.")
        series, left_out = within_run(experiment.plan, series)
        residuals = Residuals(experiment, Observations(experiment.plan, series), noise)
    except FlowsimError as error:
        raise error.locate(file=file and os.fspath(data)) from None
    with progress_bar("Searching") as experiment.pulse:
        found = calibrate(residuals, confidence, population, notes + left_out)
    description = f"Fitted to {file.name if file else 'observations'}."
    return Fit(**vars(found), _setup=setup, _description=description, _data_file=file)


def optimize(
    setup: Setup,
    maximize: str | None,
    minimize: str | None,
    statistic: str | None,
    at: float | None,
    population: int | None,
) -> Optimum:
    if (maximize is None) == (minimize is None):
        raise FlowsimError("name one output, either to maximize or to minimize")
    goal, name = ("maximize", str(maximize)) if minimize is None else ("minimize", str(minimize))
    experiment = setup.experiment()
    judged = Statistic.of(experiment.plan, statistic, at)
    columns = experiment.layout([name]).columns_of([name])
    if len(columns) != 1:
        hint = "Name one of its items, or a variable that sums them."
        raise FlowsimError(
            f'"{name}" is a vector, and the goal must be one number', file=experiment.plan.file, hint=hint
        )
    with progress_bar("Searching") as experiment.pulse:
        found = optimise(experiment, Outputs(experiment.plan, columns, judged), goal, population)
    return Optimum(**vars(found), _setup=setup, _description=f"{optimum_title(found)}.")


def check_scenario_file(path: FilePath, name: str, *inputs: FilePath | None) -> None:
    """The copy may replace an earlier result, but never the model or the data that it came from."""
    refuse_overwrite(path, *inputs)
    if os.path.splitext(path)[1].lower() != ".json":
        hint = "End the name in .json."
        raise FlowsimError("a scenario is saved in a ModelJSON file", file=os.fspath(path), hint=hint)
    if not isinstance(name, str) or not name.strip():
        raise FlowsimError("a scenario needs a name")


def _source_of(model_file: str | None) -> FilePath | None:
    try:
        return model_file and locate(model_file)
    except FlowsimError:  # it has gone since it was loaded
        return None


def _effort(found: Calibration | Extreme) -> dict[str, Any]:
    return {"runs": found.runs, "failed_runs": found.failed_runs, "notes": found.notes}
