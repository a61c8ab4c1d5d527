"""The verdict on one equilibrium, or the reason why there is none."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from flowsim.analysis.dynamics.continua import Rest
from flowsim.analysis.dynamics.dual import Watch
from flowsim.analysis.dynamics.landscape import LARGE, Landscape
from flowsim.analysis.dynamics.newton import is_at_rest
from flowsim.analysis.dynamics.orbits import orbits_close
from flowsim.analysis.dynamics.probe import FAILURES
from flowsim.analysis.dynamics.search import has_negatives
from flowsim.analysis.dynamics.spectrum import Spectrum
from flowsim.analysis.dynamics.switches import AtSwitch, NoJacobian, jacobian_of, slope_at

_STABLE = {"stable": True, "unstable": False, "neutral": False, "undecided": None}


@dataclass(eq=False)
class Equilibrium:
    stocks: dict[str, float]
    stability: str = "undecided"  # or stable, unstable or neutral
    isolated: bool = True
    jacobian: np.ndarray | None = None
    eigenvalues: np.ndarray | None = None
    period: float | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def stable(self) -> bool | None:
        """Whether the stocks come back after any small push. None if that is not known."""
        return _STABLE[self.stability]


def unjudged(land: Landscape, rest: Rest) -> Equilibrium:
    system = land.system
    own = {
        name: x for name, x, stock in zip(system.names, rest.x.tolist(), system.owners, strict=True) if not stock.hidden
    }
    equilibrium = Equilibrium(own | system.constants, isolated=not rest.freedom)
    if has_negatives(land, rest.x):
        equilibrium.notes.append("A stock that is never negative in the run is negative here.")
    if rest.freedom:
        place = "at the edge" if rest.is_edge else "one"
        equilibrium.notes.append(
            f"It is {place} of a continuum of equilibria; which one a run reaches depends on its start."
        )
    return equilibrium


def judge(land: Landscape, rest: Rest, is_linear: bool) -> Equilibrium:
    equilibrium = unjudged(land, rest)
    try:
        slope = slope_at(land, rest.x)
        spectrum = spectrum_of(land, slope.jacobian)
        if slope.below_zero is not None and not _grows(land, slope.jacobian):
            if _grows(land, slope.below_zero):
                raise AtSwitch(slope.ties)
            equilibrium.notes.append("A switch sits at 0, so only pushes that leave no stock negative are judged.")
    except NoJacobian as reason:
        equilibrium.notes.append(f"No verdict: {reason}.")
        equilibrium.notes += _side_notes(land, rest.x) if isinstance(reason, AtSwitch) else []
        return equilibrium
    equilibrium.jacobian, equilibrium.eigenvalues = slope.jacobian, spectrum.values
    equilibrium.period = spectrum.period(land.system.subject.plan.clock.step)
    doubt = _doubt(land, rest.x, spectrum)
    on_edge = np.abs(spectrum.margins) <= doubt
    if spectrum.margin > doubt:
        equilibrium.stability = "unstable"
    elif not on_edge.any():
        equilibrium.stability = "stable"
    elif on_edge.sum() == rest.freedom:
        equilibrium.stability = "neutral"
        equilibrium.notes.append("After a small push the stocks settle close by, but do not come back.")
    elif is_linear and _are_distinct(spectrum.values[on_edge]):
        equilibrium.stability = "neutral"
        equilibrium.notes.append("A push neither grows nor dies away.")
    elif on_edge.all() and orbits_close(land, rest.x, spectrum):
        equilibrium.stability = "neutral"
        equilibrium.notes.append("The orbits that were followed around it close on themselves: it is a centre.")
    else:
        edge = "on the unit circle" if spectrum.is_discrete else "on the imaginary axis"
        equilibrium.notes.append(f"No verdict: an eigenvalue lies {edge}, so the Jacobian does not decide.")
    equilibrium.notes += _step_notes(land, equilibrium, spectrum)
    return equilibrium


def spectrum_of(land: Landscape, jacobian: np.ndarray) -> Spectrum:
    return Spectrum.of(land.totals.reduced(jacobian), land.system.subject.is_discrete)


def _side_notes(land: Landscape, x: np.ndarray) -> list[str]:
    """What the formulas on the run's side of a switch would do alone, if the point is at rest under them."""
    with suppress(*FAILURES):
        side = land.system.local(x, Watch(x, land.visited[0] - x))
        if np.any(land.visited[0] != x) and is_at_rest(land, x, side) and np.isfinite(side.jacobian).all():
            spectrum = spectrum_of(land, jacobian_of(land, side))
            if abs(spectrum.margin) > 1e4 * spectrum.noise:
                effect = "draw the stocks towards it" if spectrum.margin < 0 else "drive the stocks away from it"
                return [f"Taken alone, the formulas that hold on the side of the run's start {effect}."]
    return []


def _grows(land: Landscape, jacobian: np.ndarray) -> bool:
    spectrum = spectrum_of(land, jacobian)
    return spectrum.margin > spectrum.noise


def _doubt(land: Landscape, x: np.ndarray, spectrum: Spectrum) -> float:
    """How far the error in the point's place, and rounding, may have moved the eigenvalues nearest the edge."""
    if len(x) > LARGE or not len(spectrum.values):
        return 100 * spectrum.noise
    scatter, system = np.random.default_rng(0), land.system
    drift = 0.0
    with suppress(*FAILURES):
        near = x * (1 + 1e-6 * scatter.uniform(0.3, 1, len(x)) * (-1) ** np.arange(len(x)))
        jacobian = jacobian_of(land, system.local(near, Watch(near, land.typical)))
        if np.isfinite(jacobian).all():
            shaken = spectrum_of(land, jacobian * (1 + 1e-14 * scatter.normal(size=jacobian.shape)))
            drift = abs(shaken.margin - spectrum.margin)
    return spectrum.noise + drift


def _are_distinct(values: np.ndarray) -> bool:
    gaps = np.abs(values[:, None] - values) + np.diag(np.full(len(values), np.inf))
    return bool(gaps.min() > 1e-6 * np.abs(values).max())


def _step_notes(land: Landscape, equilibrium: Equilibrium, spectrum: Spectrum) -> list[str]:
    """Where a run, which takes whole steps, will not behave as the differential equations do."""
    plan = land.system.subject.plan
    if spectrum.is_discrete or equilibrium.stability not in ("stable", "neutral"):
        return []
    stepped = spectrum.after_step(plan.clock.step, 4 if plan.method == "RK4" else 1)
    if not stepped.margin > 1e-9 + stepped.noise:
        return []
    advice = "Use a shorter step, or --method discrete if the steps are the model."
    return [f"A run with steps of {plan.clock.step:g} moves away from it, by {stepped.margin:.2%} a step. {advice}"]
