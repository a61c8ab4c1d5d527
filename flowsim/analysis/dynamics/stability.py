"""The verdict on one equilibrium, or the reason why there is none."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from flowsim.analysis.dynamics.dual import Watch
from flowsim.analysis.dynamics.landscape import LARGE, Landscape
from flowsim.analysis.dynamics.newton import is_at_rest
from flowsim.analysis.dynamics.orbits import orbits_close
from flowsim.analysis.dynamics.probe import FAILURES
from flowsim.analysis.dynamics.search import Rest, has_negatives
from flowsim.analysis.dynamics.spectrum import Spectrum

_MOST_TIES = 6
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


class NoJacobian(Exception):
    """Its text says why."""


def unjudged(land: Landscape, rest: Rest) -> Equilibrium:
    system = land.system
    own = {
        name: x for name, x, stock in zip(system.names, rest.x.tolist(), system.owners, strict=True) if not stock.hidden
    }
    equilibrium = Equilibrium(own | system.constants, isolated=not rest.freedom)
    if has_negatives(land, rest.x):
        equilibrium.notes.append("A stock that is never negative in the run is negative here.")
    if rest.freedom:
        equilibrium.notes.append(
            "It is one of a continuum of equilibria; which one a run reaches depends on its start."
        )
    return equilibrium


def judge(land: Landscape, rest: Rest, is_linear: bool) -> Equilibrium:
    equilibrium = unjudged(land, rest)
    try:
        equilibrium.jacobian = jacobian_at(land, rest.x)
    except NoJacobian as reason:
        equilibrium.notes.append(f"No verdict: {reason}.")
        return equilibrium
    spectrum = spectrum_of(land, equilibrium.jacobian)
    equilibrium.eigenvalues = spectrum.values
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


def jacobian_at(land: Landscape, x: np.ndarray) -> np.ndarray:
    """Where a switch sits at the point, there is one only if all sides of the switch agree on it."""
    system = land.system
    local = system.local(x, Watch(x))
    if local.limited:
        raise NoJacobian("a non-negative stock holds its outflow back here, which is a switch at the equilibrium")
    if local.watch.lost:
        raise NoJacobian("a stock goes through a function that has no derivative here")
    if not land.totals.hold_at(local):
        raise NoJacobian("the totals that are conserved along the run are not conserved here")
    if ties := [switch for switch in local.watch.switches if switch.tied]:
        at_switch = NoJacobian("a switch (a condition, a limit or a corner in a table) sits at the equilibrium")
        normals = np.unique([np.nan_to_num(switch.gap.slope) for switch in ties], axis=0)
        if any(switch.jumps and not switch.gap.slope.any() for switch in ties):
            raise at_switch
        try:
            local, *others = (system.local(x, Watch(x, lean)) for lean in _leans(land, x, normals))
        except FAILURES:
            raise at_switch from None
        tolerance = 1e-9 * np.abs(local.jacobian).max(axis=1, keepdims=True)
        for side in (local, *others):
            if not is_at_rest(land, x, side) or np.any(np.abs(side.jacobian - local.jacobian) > tolerance):
                raise at_switch
    if not np.isfinite(local.jacobian).all():
        raise NoJacobian("a derivative is infinite here")
    return local.jacobian + np.eye(len(x)) * system.subject.is_discrete


def _leans(land: Landscape, x: np.ndarray, normals: np.ndarray) -> list[np.ndarray]:
    """Directions to both sides of each switch. A stock that is never negative can only rise from 0."""
    upwards = land.positive & (x == 0)
    generic = land.sizes(x) * np.random.default_rng(0).uniform(0.5, 1.5, len(x))
    two_sided = [normal for normal in normals if normal[~upwards].any() or normal.min() < 0 < normal.max()]
    leans = [generic, np.where(upwards, generic, -generic)] if two_sided else [generic]
    for normal in two_sided[:: max(1, len(two_sided) // _MOST_TIES)]:
        for way in (np.sign(normal), -np.sign(normal)):
            leans.append(generic * (np.where(upwards, way.clip(0), way) + 1e-9))
    return leans


def _doubt(land: Landscape, x: np.ndarray, spectrum: Spectrum) -> float:
    """How far the error in the point's place, and rounding, may have moved the eigenvalues nearest the edge."""
    if len(x) > LARGE or not len(spectrum.values):
        return 100 * spectrum.noise
    scatter, system = np.random.default_rng(0), land.system
    drift = 0.0
    with suppress(*FAILURES, NoJacobian):
        near = x * (1 + 1e-6 * scatter.uniform(0.3, 1, len(x)) * (-1) ** np.arange(len(x)))
        jacobian = system.local(near, Watch(near, land.typical)).jacobian + np.eye(len(x)) * spectrum.is_discrete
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
