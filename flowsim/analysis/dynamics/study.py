"""The whole analysis: each part in turn, as far as it applies and as far as the time allows."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from threadpoolctl import threadpool_limits

from flowsim.analysis.dynamics.budget import Budget, OutOfTime
from flowsim.analysis.dynamics.course import cause_of, follow
from flowsim.analysis.dynamics.equations import equations_of
from flowsim.analysis.dynamics.findings import ConservedTotal, Findings
from flowsim.analysis.dynamics.landscape import Landscape, resurvey, survey
from flowsim.analysis.dynamics.links import link_signs
from flowsim.analysis.dynamics.loops import find_loops
from flowsim.analysis.dynamics.probe import Obstacle, Subject, obstacle_text, some_of
from flowsim.analysis.dynamics.projection import growth_of, linear_form
from flowsim.analysis.dynamics.resting import find_equilibria, ruling_out_rest
from flowsim.analysis.dynamics.system import System
from flowsim.analysis.dynamics.threshold import Threshold, find_crossings
from flowsim.analysis.dynamics.timestep import check_step
from flowsim.engine.overrides import Inputs
from flowsim.engine.simulator import Simulator
from flowsim.equations.stack import deep_stack
from flowsim.equations.world import Stopped
from flowsim.errors import FlowsimError

MOST_STATES = 2000


@dataclass(frozen=True)
class Range:
    """Where to look for a threshold. `configure` gives the model at a value of the parameter."""

    name: str
    low: float
    high: float
    configure: Callable[[float], tuple[Simulator, Inputs]]


def study(simulator: Simulator, inputs: Inputs, most_loops: int, seconds: float, scan: Range | None) -> Findings:
    with (
        deep_stack(),
        threadpool_limits(1, "blas"),  # on a busy machine its threads wait for each other, and cannot be cut short
        np.errstate(all="ignore"),
        warnings.catch_warnings(action="ignore", category=linalg.LinAlgWarning),
    ):
        work = _Study(simulator, inputs, Budget(seconds))
        work.equations()
        work.loops(most_loops, 0.25)
        work.statics(0.35 if scan else 0.7)
        if scan:
            work.threshold(scan, 0.8)
        work.time_step(1.0)
    return work.findings


class _Study:
    """Each part is given a share of the time that is left."""

    def __init__(self, simulator: Simulator, inputs: Inputs, budget: Budget) -> None:
        self._simulator, self._budget, self._subject = simulator, budget, Subject(simulator.plan, inputs)
        self._course = follow(simulator, self._subject, budget.share(0.3))
        document = simulator.plan.document
        criterion = "unit circle" if self._subject.is_discrete else "half plane"
        self.findings = Findings(document.name, criterion, document.simulation.time_units.lower())
        self.findings.notes["run"] += self._course.notes
        self._land: Landscape | None = None

    @contextmanager
    def _part(self, part: str) -> Iterator[list[str]]:
        notes = self.findings.notes[part]
        try:
            yield notes
        except OutOfTime:
            notes.append("Cut short by the time limit.")
        except Stopped:
            notes.append("This does not apply: the model stops itself.")
        except FlowsimError as error:
            notes.append(f"This could not be worked out: {cause_of(error)}.")
        except linalg.LinAlgError:
            notes.append("This could not be worked out: a matrix is too ill-conditioned.")

    def equations(self) -> None:
        if self._course.moments:
            self.findings.equations = equations_of(self._subject, self._course.moments[0])

    def loops(self, most: int, share: float) -> None:
        with self._part("loops") as notes:
            budget = self._budget.share(share)
            signs = link_signs(self._course, budget.share(0.7))
            self.findings.loops, self.findings.loop_count = find_loops(self._subject.plan, signs, most, budget)
            if signs.cut_short:
                notes.append("Cut short by the time limit: the signs were taken at fewer times than usual.")
            if Obstacle.CHANCE in self._subject.obstacles() and self.findings.loops:
                notes.append("The model is random: the signs are those of one run.")
            if self._subject.plan.events:
                notes.append("Loops through transitions and actions are not listed.")

    def statics(self, share: float) -> None:
        """Growth and equilibria."""
        findings, budget = self.findings, self._budget.share(share)
        obstacles = self._subject.obstacles()
        if obstacles:
            findings.notes["growth"].append(f"This does not apply: the model has {obstacle_text(obstacles)}.")
        with self._part("equilibria") as notes:
            if fatal := ruling_out_rest(obstacles):
                notes.append(f"This does not apply: the model has {obstacle_text(fatal)}.")
                return
            system = System(self._subject, budget)
            if not 0 < len(system.owners) <= MOST_STATES:
                cause = (
                    f"its stocks have over {MOST_STATES:,} items" if system.owners else "it has no stock that changes"
                )
                notes.append(f"This does not apply: {cause}.")
                return
            land = self._land = survey(system, self._course)
            self._describe(land)
            if not obstacles:
                with self._part("growth"):
                    self._growth(land)
            find_equilibria(land, self._course.work, findings, budget)

    def _describe(self, land: Landscape) -> None:
        findings, names = self.findings, land.system.names
        findings.states = names
        for weights, value in zip(land.totals.weights, land.totals.values.tolist(), strict=True):
            findings.conserved.append(
                ConservedTotal({names[i]: float(weights[i]) for i in weights.nonzero()[0]}, value)
            )
        if counters := [f'"{self._subject.name_of(stock)}"' for stock in land.counters]:
            findings.notes["equilibria"].append(
                f"Left out, as no flow reads them and they may go on changing: {some_of(counters, 6)}."
            )

    def _growth(self, land: Landscape) -> None:
        findings, linear = self.findings, linear_form(land)
        if obstacles := self._subject.obstacles():
            findings.notes["growth"].append(f"This does not apply: the model has {obstacle_text(obstacles)}.")
        elif linear is None:
            findings.notes["growth"].append("This does not apply: the model is not linear in its stocks.")
        else:
            findings.projection_matrix = linear.matrix
            growth = growth_of(land.system, linear)
            findings.growth_rate, findings.damping_ratio = growth.rate, growth.damping_ratio
            if growth.rate:
                findings.intrinsic_rate = math.log(abs(growth.rate)) / self._subject.plan.clock.step
            findings.stable_distribution, findings.reproductive_values = growth.distribution, growth.reproductive_values
            findings.elasticities = growth.elasticities
            findings.notes["growth"] += growth.notes

    def threshold(self, scan: Range, share: float) -> None:
        threshold = self.findings.threshold = Threshold(scan.name, scan.low, scan.high)
        budget, land = self._budget.share(share), self._land
        with self._part("threshold") as notes:
            if obstacles := self._subject.obstacles():
                notes.append(f"This does not apply: the model has {obstacle_text(obstacles)}.")
            elif land is None:
                notes.append("This does not apply, as equilibria do not.")
            else:

                def family(value: float) -> Landscape:
                    simulator, inputs = scan.configure(value)
                    return resurvey(land, System(Subject(simulator.plan, inputs), budget))

                notes += find_crossings(threshold, family, self.findings.growth_rate is not None, self._course.work)

    def time_step(self, share: float) -> None:
        subject = self._subject
        with self._part("time_step") as notes:
            if subject.is_discrete:
                notes.append("This does not apply: in a discrete model the steps are the model.")
            elif chance := subject.obstacles().get(Obstacle.CHANCE):
                cause = obstacle_text({Obstacle.CHANCE: chance})
                notes.append(f"This does not apply: the model has {cause}, so another step draws other numbers.")
            else:
                check = self.findings.time_step = check_step(
                    self._simulator, subject.inputs, self._budget.share(share), notes
                )
                if check.too_coarse and subject.may_be_discrete:
                    notes.append(
                        "Euler's method with a step of 1 often stands for difference equations. If it does here, "
                        "keep the step, and analyze with --method discrete."
                    )
