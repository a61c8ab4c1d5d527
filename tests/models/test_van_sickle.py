"""Van Sickle's size-structured populations, against the thesis's tables and steady-state equations."""

from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from flowsim import load

STEADY_GROWTH = {"A": 0.505173, "B": 0.346606, "C": 0.442386, "D": 0.534745}  # where R0 = 1
TABLE_5_2 = {  # generations until numbers settle, and until biomass does
    "A numbers": (3.8, 2.2),
    "A biomass": (4.2, 3.0),
    "B numbers": (1.3, 1.2),
    "B biomass": (1.8, 1.1),
    "C numbers": (7.3, 3.4),
    "C biomass": (10.0, 4.9),
    "D numbers": (7.0, 4.0),
    "D biomass": (10.4, 4.2),
}
KEPT = ["Numbers", "Biomass", "Density", "Growth rate", "Mean weight", "First breeding weight"]
model = cache(load)


@cache
def fish(scenario, *changes):
    return model("size_structured_fish").run(dict(changes), KEPT, scenario=scenario, save_every=0.25)


def steady(run, name):
    return run[name][run.time >= 500].mean()


def settling_time(run, name):
    """Generations until it stays within 10% of its steady value. A generation is the time to reach breeding weight."""
    generation = (run["First breeding weight"][0] - 1) / steady(run, "Growth rate")
    return run.time[np.abs(run[name] / steady(run, name) - 1) > 0.1][-1] / generation


@pytest.mark.parametrize("scenario", TABLE_5_2)
def test_growth_slows_until_each_fish_replaces_itself(scenario):
    run = fish(scenario)
    assert (run["Numbers"][0], run.time[-1]) == approx((10, 600))
    assert run["Growth rate"][-1] == approx(STEADY_GROWTH[scenario[0]], rel=0.015)
    assert np.array_equal(run["Density"], run[scenario.split()[1]])


@pytest.mark.parametrize("scenario", TABLE_5_2)
def test_biomass_settles_before_numbers(scenario):
    numbers, biomass = (settling_time(fish(scenario), name) for name in ("Numbers", "Biomass"))
    assert biomass < numbers
    assert (numbers, biomass) == approx(TABLE_5_2[scenario], abs=2)  # the thesis's gmax and C are unknown


@pytest.mark.parametrize(
    ("change", "density", "size"),
    [
        (("Fertility", 12), 1, -1),
        (("Last breeding weight", 21), 1, -1),
        (("First breeding weight", 12), -1, 1),
        (("Mortality", 0.14), -1, 0),  # the table has +, but equation 5.2-5 fixes μ/g, and with it the sizes
    ],
)
def test_the_signs_of_table_5_1(change, density, size):
    def sign(name):
        ratio = steady(fish("B numbers", change), name) / steady(fish("B numbers"), name)
        return np.sign(round(ratio - 1, 4))

    assert (sign("Density"), sign("Mean weight")) == (density, size)


def test_reproduction_model_a_keeps_cycling_unless_fertility_is_low():
    assert np.ptp(fish("Reproduction model A")["Growth rate"][-400:]) > 0.5
    growth = steady(fish("Reproduction model A", ("Fertility", 1), ("Mortality", 0.116)), "Growth rate")
    first, last = np.exp(-0.116 * np.array([10, 19]) / growth)  # survivorship to the ends of the breeding interval
    assert (first - last) / 0.116 == approx(1, rel=0.01)  # R0


def plaice_growth(weight, k):
    return 3 * k * (2867 ** (1 / 3) * weight ** (2 / 3) - weight)


def plaice_density(weight, k, mortality):
    """Equation 4.4-3: recruits × survivorship / g."""
    age, _ = quad(lambda z: 1 / plaice_growth(z, k), 100, weight)
    return 1000 * np.exp(-mortality * age) / plaice_growth(weight, k)


@cache
def plaice(scenario):
    return model("plaice_fishery").run(scenario=scenario, save_every=50)


@pytest.mark.parametrize(
    ("scenario", "k", "fishing"), [(None, 0.1, 0.2), ("Unfished", 0.1, 0), ("Fast growth", 0.2, 0.2)]
)
def test_plaice_reach_the_steady_state_of_chapter_4(scenario, k, fishing):
    run, mortality = plaice(scenario), 0.1 + fishing
    expected = [2.5 * plaice_density(weight, k, mortality) for weight in run["Weight"][-1, ::50]]
    assert run["Fish"][-1, ::50] == approx(expected, rel=0.03)  # the grid's error grows with weight
    biomass, _ = quad(lambda z: z * plaice_density(z, k, mortality), 100, 2600)
    production, _ = quad(lambda z: plaice_growth(z, k) * plaice_density(z, k, mortality), 100, 2600)
    totals = [run[name][-1] for name in ("Biomass", "Production", "Yield")]
    assert totals == approx([biomass, production, fishing * biomass], rel=0.01)
    assert run["Estimated mortality"][-1] == approx(mortality, rel=0.01)


def test_plaice_stack_up_where_growth_slows_faster_than_they_die():
    run = plaice("Fast growth, unfished")
    weight, rising = run["Weight"][-1, 1:], np.diff(run["Fish"][-1]) > 0
    turning = 2867 * (2 / (3 - 0.1 / 0.2)) ** 3  # g′ + μ = 0
    assert rising[weight > turning + 5].all() and not rising[weight < turning - 5].any()
