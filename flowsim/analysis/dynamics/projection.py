"""A model that is linear in its stocks: the matrix of one step, and what it says about the long run."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy import linalg

from flowsim.analysis.dynamics.dual import Switch, Watch
from flowsim.analysis.dynamics.items import item_names
from flowsim.analysis.dynamics.landscape import Landscape
from flowsim.analysis.dynamics.probe import FAILURES, some_of
from flowsim.analysis.dynamics.spectrum import Spectrum
from flowsim.analysis.dynamics.system import System, seeds, split

_MOST_PARAMETERS = 3000


@dataclass(eq=False)
class Linear:
    """One step takes the states from x to `matrix @ x + inflow`."""

    matrix: np.ndarray
    inflow: np.ndarray
    has_limits: bool  # it holds only for states that are not negative


@dataclass(eq=False)
class Growth:
    rate: float  # the dominant eigenvalue, or its size if it is complex
    eigenvalues: np.ndarray
    damping_ratio: float | None = None
    distribution: dict[str, float] | None = None
    reproductive_values: dict[str, float] | None = None
    elasticities: dict[str, float] | None = None
    notes: list[str] = field(default_factory=list)


def linear_form(land: Landscape) -> Linear | None:
    """None unless a step only adds and scales stocks, and no switch can flip while they are not negative."""
    x = land.typical * np.random.default_rng(0).uniform(0.5, 1.5, len(land.typical))
    watch = Watch(x)
    try:
        following = land.system.step(seeds(x, watch))
    except FAILURES:
        return None
    if watch.lost or any(getattr(number, "curved", False) for number in following):
        return None
    values, matrix = split(following, len(x))
    matrix[np.abs(matrix) < 1e-15 * np.eye(len(x))] = 0  # what is left of 1 - s - (1 - s)
    inflow = _beyond_rounding(values - matrix @ x, np.abs(matrix) @ x + x)
    if not np.isfinite(matrix).all() or not all(_never_flips(switch, x) for switch in watch.switches):
        return None
    if watch.switches and min(matrix.min(), inflow.min(), land.system.initial.min()) < -1e-15:
        return None
    return Linear(matrix, inflow, bool(watch.switches))


def growth_of(system: System, linear: Linear) -> Growth:
    spectrum = Spectrum.of(linear.matrix, is_discrete=True)
    first, *others = spectrum.values
    is_real = abs(first.imag) <= 1e-7 * abs(first)
    growth = Growth(float(first.real if is_real else abs(first)), spectrum.values)
    if others and abs(others[0]) > 1e-7 * abs(first):
        growth.damping_ratio = float(abs(first) / abs(others[0]))
    if not is_real or growth.rate <= 0:
        cause = "complex, and the growth rate is its size" if not is_real else "not positive"
        growth.notes.append(f"The dominant eigenvalue is {cause}. There is no stable distribution.")
    elif any(abs(other - first) < 1e-7 * abs(first) for other in others):
        growth.notes.append("The dominant eigenvalue is repeated, so the long-run distribution depends on the start.")
    else:
        _add_vectors(growth, system, linear)
    return growth


def _add_vectors(growth: Growth, system: System, linear: Linear) -> None:
    right, left = _eigenvectors(linear.matrix, growth.rate)
    if not (np.isfinite(right).all() and np.isfinite(left).all() and abs(left @ right) > 1e-10):
        growth.notes.append("The dominant eigenvalue is too ill-conditioned for its eigenvectors to be trusted.")
        return
    if linear.inflow.any():
        growth.notes.append("The model has a constant inflow or outflow. The growth rate is that of the rest of it.")
    if right.min() < 0:
        growth.notes.append("The dominant eigenvector has both signs, so it is no distribution.")
    elif not linear.inflow.any():
        growth.distribution = dict(zip(system.names, (right / right.sum()).tolist(), strict=True))
        if left.min() >= 0:
            growth.reproductive_values = dict(zip(system.names, (left / left[left > 0][0]).tolist(), strict=True))
        if growth.damping_ratio and growth.damping_ratio < 1 + 1e-9:
            growth.notes.append(
                "The damping ratio is 1: a run cycles for ever and never nears the stable distribution."
            )
    if right.min() >= 0 or not linear.has_limits:
        _add_elasticities(growth, system, right, left / (left @ right))


def _eigenvectors(matrix: np.ndarray, value: float) -> tuple[np.ndarray, np.ndarray]:
    """The right one and the left one, each with 1 as its largest item, by inverse iteration."""
    factors = linalg.lu_factor(matrix - value * (1 + 1e-11) * np.eye(len(matrix)))
    vectors = np.random.default_rng(0).uniform(0.5, 1.5, (2, len(matrix)))
    for transposed, vector in enumerate(vectors):
        for _ in range(8):
            vector[:] = linalg.lu_solve(factors, vector, transposed, check_finite=False)
            vector /= vector[np.abs(vector).argmax()]
    vectors[np.abs(vectors) < np.where(vectors < 0, 1e-12, 1e-30)] = 0
    return vectors[0], vectors[1]


def _add_elasticities(growth: Growth, system: System, right: np.ndarray, left: np.ndarray) -> None:
    """dλ/dp is left · d(matrix @ right)/dp, so steps from the stable distribution give it for all p at once."""
    machine, plan = system.machine, system.subject.plan
    plain = machine.inputs
    keys = [key for key in plan.parameters if key in system.subject.drivers and not plan.elements[key].holds_value]
    values = np.array([number for key in keys for number in plain[key]])
    if len(values) > _MOST_PARAMETERS:
        growth.notes.append(f"No elasticities: the model has more than {_MOST_PARAMETERS:,} parameters.")
        return
    names = [name for key in keys for name in item_names(plan.elements[key].name, machine.compute(plan.elements[key]))]
    watch = Watch(values)
    supply = iter(seeds(values, watch))
    machine.inputs = {**plain, **{key: tuple(next(supply) for _ in plain[key]) for key in keys}}  # type: ignore[misc]
    try:
        once, twice = (split(system.step((right * size).tolist()), len(values))[1] for size in (1, 2))
    except FAILURES:
        return
    finally:
        machine.inputs = plain
    rough = np.zeros(len(values), dtype=bool)
    for slope in (*watch.lost, *(switch.gap.slope for switch in watch.switches if switch.tied)):
        rough |= np.abs(slope * values) > 1e-12
    elasticities = _beyond_rounding(left @ (twice - once) * values / growth.rate, 1e-3)
    rough |= ~np.isfinite(elasticities)
    growth.elasticities = {name: e for name, e, no in zip(names, elasticities.tolist(), rough, strict=True) if not no}
    if skipped := [name for name in names if name not in growth.elasticities]:
        growth.notes.append(f"No elasticity to {some_of(skipped)}: each is a count, or sits at a switch.")


def _never_flips(switch: Switch, x: np.ndarray) -> bool:
    gap = switch.gap
    terms = np.append(gap.slope * x, gap.value - gap.slope @ x)
    terms = _beyond_rounding(terms, np.abs(terms).sum() + x.min())
    return not (gap.curved or switch.jumps or terms.min() < 0 < terms.max())


def _beyond_rounding(values: np.ndarray, sizes: np.ndarray | float) -> np.ndarray:
    return np.where(np.abs(values) <= 1e-12 * sizes, 0.0, values)
