"""`Model.sensitivity`, and the setting up that it shares with `Model.fit` and `Model.optimize`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from flowsim.analysis.sensitivity.experiment import Experiment
from flowsim.analysis.sensitivity.factors import factors_of
from flowsim.analysis.sensitivity.findings import Finding, Study
from flowsim.analysis.sensitivity.outputs import Outputs, Statistic
from flowsim.analysis.sensitivity.study import study
from flowsim.api.model import Model, simulator_of
from flowsim.api.varied import configure_varied
from flowsim.engine.seeds import Seed
from flowsim.engine.table import UnknownSeries
from flowsim.errors import FlowsimError, did_you_mean
from flowsim.formats.text import FilePath
from flowsim.model import name_key
from flowsim.views.progress import progress_bar
from flowsim.views.report_text import for_json, preformatted
from flowsim.views.sensitivity_text import sensitivity_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Setup:
    """A model, what to vary in it, and how to run it. `settings` are method, start, length and dt."""

    model: Model
    vary: Any
    params: Mapping[str, Any] | None
    scenario: str | None
    seed: int | None
    backend: str
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def run_seed(self) -> Seed:
        """Fixed unless the user or the model gives one, so that results repeat."""
        return Seed(0, chosen=False) if self.seed is None else Seed.of(self.seed)

    def prepared_model(self) -> Model:
        return self.model.replace(self.params, scenario=self.scenario, **self.settings)

    def experiment(self) -> Experiment:
        model = self.prepared_model()
        factors = factors_of(simulator_of(model).plan, self.vary, fixed=self.params or ())
        simulator, inputs, varied = configure_varied(model, {factor.name: np.ones(1) for factor in factors})
        return Experiment(simulator, inputs, factors, list(varied), self.run_seed, self.backend)


class Sensitivity(Study):
    """What drives each output: `sensitivity["Prey"].total` is a dict by parameter. Print it for the report."""

    def __getitem__(self, output: str) -> Finding:
        for name, finding in self.outputs.items():
            if name_key(name) == name_key(str(output)):
                return finding
        raise UnknownSeries(f'there is no output named "{output}"', hint=did_you_mean(str(output), self.outputs))

    def __iter__(self) -> Iterator[str]:
        return iter(self.outputs)

    def to_dict(self) -> dict[str, Any]:
        """What `flowsim sensitivity --json` prints."""
        shared = {"runs": self.runs, "failed_runs": self.failed_runs, "notes": self.notes}
        return for_json({name: asdict(finding) | shared for name, finding in self.outputs.items()})

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draw bars for each output, and save them if given a path."""
        from flowsim.views.figures import saved
        from flowsim.views.sensitivity_plot import plot_sensitivity

        return saved(plot_sensitivity(self), path)

    def __repr__(self) -> str:
        return sensitivity_text(self)

    def _repr_html_(self) -> str:
        return preformatted(repr(self))


def sensitivity(
    setup: Setup,
    only: Iterable[str] | None,
    analysis: str,
    statistic: str | None,
    at: float | None,
    samples: int | None,
    confidence: float,
) -> Sensitivity:
    experiment = setup.experiment()
    plan = experiment.plan
    judged = Statistic.of(plan, statistic, at)
    names = names_in(only) or [stock.name for stock in plan.stocks if not stock.hidden]
    if not names:
        raise FlowsimError("the model has no stocks to judge", file=plan.file, hint="Name an output with --only.")
    outputs = Outputs(plan, experiment.layout(names).columns_of(names), judged)
    with progress_bar("Running") as experiment.pulse:
        return Sensitivity(**vars(study(experiment, outputs, analysis, samples, confidence)))


def names_in(only: Iterable[str] | None) -> list[str]:
    return [only] if isinstance(only, str) else list(only or ())
