"""Hastings's interacting populations. The constants are ours, so the tests are of behaviour and of equilibria."""

import numpy as np
import pytest
from pytest import approx

from flowsim import load


def final_swing(values):
    """The range of the last tenth of a run, as a share of its mean."""
    tail = values[-len(values) // 10 :]
    return np.ptp(tail) / tail.mean()


@pytest.mark.parametrize("nudge", [0.9, 1, 1.1])
def test_hassell_comins_has_two_stable_outcomes(nudge):
    model = load("hassell_comins")
    both, one = (model.run({"Adults X": x * nudge, "Adults Y": y}, length=1000) for x, y in ((100, 300), (300, 100)))
    assert both["Adults X"][-1] > 100 and both["Adults Y"][-1] > 100
    assert one["Adults X"][-1] > 100 and one["Adults Y"][-1] < 1e-6
    assert max(final_swing(run["Adults X"]) for run in (both, one)) < 1e-6


def test_hassell_comins_scenarios_show_both():
    model = load("hassell_comins")
    assert model.run(scenario="Coexistence")["Adults Y"][-1] > 100 > 1 > model.run(scenario="Exclusion")["Adults Y"][-1]


@pytest.mark.parametrize(("ratio", "stable"), [(0.95, True), (1.05, False)])
def test_beddington_free_loses_its_equilibrium_at_a_ratio_of_one(ratio, stable):
    model = load("beddington_free")
    values = model.parameters
    attack = ratio * values["Young attack rate"] / values["Predator survival"]
    run = model.run({"Old attack rate": attack}, length=5000)
    assert (final_swing(run["Young predators"]) < 1e-6) == stable
    if stable:
        assert run["Prey"][-1] == approx(1 / (values["Conversion efficiency"] * attack * values["Predator survival"]))


def test_beddington_free_scenarios_show_both():
    model = load("beddington_free")
    assert final_swing(model.run(scenario="Equilibrium")["Young predators"]) < 0.02
    first, second, third = model.run(scenario="Two-point cycle")["Young predators"][-3:]
    assert first == approx(third, abs=0.1) and min(first, second) < 0.02 * max(first, second)


def test_weak_parasites_leave_all_ages_present():
    run = load("host_parasite").run(scenario="All ages present")
    for species in ("Hosts", "Parasites"):
        ages = run[species][-1]
        assert final_swing(run[f"Adult {species}"]) < 0.05 and ages.min() > 0.05 * ages.max() > 0


def test_strong_parasites_make_discrete_generations():
    adults = load("host_parasite").run(scenario="Discrete generations")["Adult hosts"][-300:]
    assert 0 < adults.min() < 0.02 * adults.max()
    peaks = np.flatnonzero((adults[1:-1] > adults[:-2]) & (adults[1:-1] > adults[2:]))
    assert len(peaks) > 5 and set(np.diff(peaks)) <= set(range(40, 51))  # the ages at which hosts breed


@pytest.mark.parametrize("lifespan", [2, 2.5])
def test_a_fixed_lifespan_predator_just_replaces_itself(lifespan):
    prey = load("fixed_lifespan_predator").run({"Lifespan": lifespan}, length=400)["Prey"][-1]
    assert 0.2 * (0.0625 * prey / (1 + 0.0625 * 0.08 * prey)) * lifespan == approx(1)


def test_a_fixed_lifespan_is_less_stable_than_a_constant_death_rate():
    model = load("fixed_lifespan_predator")
    assert final_swing(model.run(scenario="Cycles", length=300)["Prey"]) > 0.5
    memoryless = {"Predator deaths": "[Predators] / [Lifespan]"}
    assert final_swing(model.run(memoryless, scenario="Cycles", length=300)["Prey"]) < 1e-6


def test_delayed_predation_settles_where_the_delays_allow():
    model = load("delayed_predation")
    stable = model.run(scenario="Stable", length=400)
    assert (stable["Prey"][-1], stable["Predators"][-1]) == approx((0.5 / 0.01, 1 / 0.05))
    prey = model.run(scenario="Unstable")["Prey"]
    assert np.ptp(prey[-200:]) > 2 * np.ptp(prey[:200])
