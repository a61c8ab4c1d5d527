"""Computer Simulation in Biology. The reference values come from the book's equations in plain NumPy."""

import numpy as np
import pytest
from pytest import approx

from flowsim import load

SOWBUG_AGES = [0.8906779, 0.0976487, 0.0101044, 0.0013958, 0.0001733, 0]


def test_sowbug():
    total = load("sowbug").run()["Total"]
    assert (len(total), total[1], total[12]) == approx((21, 11436.6833, 12292.68306))


def test_sowbugs_forget_their_starting_ages():
    model = load("sowbug")
    runs = [model.run(scenario=scenario, length=100) for scenario in model.scenarios]
    assert len({tuple(run["Age distribution"][0]) for run in runs}) == 4
    for run in runs:
        assert run["Age distribution"][-1] == approx(SOWBUG_AGES, abs=1e-7)
        assert run["Total"][-1] / run["Total"][-2] == approx(1.006986039)


def test_logistic_sowbug():
    total = load("sowbug_logistic").run()["Total"]
    assert total[[20, 21, 22, -1]] == approx([11967.13718, 3979.954192, 18156.09534, 11961.41932])


@pytest.mark.parametrize(("scenario", "most", "slope"), [("Strong response", 4, 3), ("Weak response", 1.1, 0.1)])
def test_logistic_sowbug_with_other_terms(scenario, most, slope):
    run = load("sowbug_logistic").run(scenario=scenario)
    assert run["Crowding effect"] == approx(np.maximum(0, most - slope * run["Total"] / 12000))


def test_us_females():
    run = load("us_females_1985").run()
    assert run.time.tolist() == list(range(1985, 2026, 5))
    assert run["Total"][[1, 5, 8]] == approx([126.537474, 133.5527519, 133.7985789])


@pytest.mark.parametrize(
    ("hunters", "total", "share"),
    [(0, 7823.490881, 0.528), (1000, 7811.759828, 0.3965620152), (10000, 7734.487882, 0.2849163224)],
)
def test_deer(hunters, total, share):
    run = load("deer_hunting").run({"Hunters": hunters})
    assert (run["Females"][0].sum(), run["Males"][0].sum()) == (4465, 3351)
    assert (run.time[-1], run["Total"][-1], run["Adult male share"][-1]) == approx((50, total, share))


def test_haddock():
    assert load("haddock").run()["Total"][[1, 9, -1]] == approx([3407.779586, 3054.714609, 3545.23211])


@pytest.mark.parametrize("replacement", [700, 1000])
def test_ricker_settles_at_the_replacement_stock(replacement):
    assert load("ricker").run({"Replacement stock": replacement})["Parents"][-1] == approx(replacement)


def test_ricker_cycles_and_then_turns_chaotic():
    first, second, third = load("ricker").run(scenario="Two-year cycle", length=200)["Parents"][-3:]
    assert first == approx(third) and abs(first - second) > 500 and first + second == approx(2000)
    parents = load("ricker").run(scenario="Chaos", length=2000)["Parents"]
    lyapunov_exponent = np.log(np.abs((1 - parents / 345) * np.exp((1000 - parents) / 345))).mean()
    assert lyapunov_exponent > 0.1


def test_flour_beetle():
    run = load("flour_beetle").run()
    assert run["Adults"][[10, -1]] == approx([0.6546578524, 26.39972729])
    assert run["Immatures"][[10, -1]] == approx([92.46847382, 0.4249858077])


def test_long_lived_beetles_damp_the_cycle():
    model = load("flour_beetle")
    assert np.ptp(model.run(length=600)["Adults"][-50:]) > 30
    assert np.ptp(model.run(scenario="Long-lived adults", length=600)["Adults"][-50:]) < 0.1


@pytest.mark.parametrize("toxicant", [0, 0.001, 0.01, 0.1, 1, 10])
def test_monod_conserves_mass_and_follows_the_integrated_equation(toxicant):
    run = load("monod").run(scenario=f"Toxicant {toxicant}")
    biomass, substrate = run["Biomass"], run["Substrate"]
    assert biomass[0] == 1 and biomass + 0.5 * substrate == approx(101, rel=1e-12)
    fed, ratio = substrate > 1, 25 * 0.5 / 101
    elapsed = (1 + ratio) * np.log(biomass[fed]) - ratio * np.log(substrate[fed] / 200)
    assert elapsed == approx(0.5 * 0.01 / (0.01 + toxicant) * run.time[fed], rel=1e-5)
