"""Linear models and thresholds, against published values and closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

import flowsim
from tests.analysis.dynamics.textbook import analyzed, difference, differential, epidemic
from tests.support import flow, model, stock


def test_the_sowbug():
    analysis = analyzed(flowsim.load("sowbug"))
    ages = [0.8906779, 0.0976487, 0.0101044, 0.0013958, 0.0001733, 0]
    assert analysis.growth_rate == approx(1.006986039, rel=1e-9)
    assert list(analysis.stable_distribution.values()) == approx(ages, abs=1e-7)
    entries = [value for name, value in analysis.elasticities.items() if name.startswith(("Survival[", "Fecundity["))]
    assert sum(entries) == approx(1)


def test_the_lab():
    name = "Transition rate, Age 1 to 2"
    analysis = analyzed(flowsim.load("three_age_classes"), threshold={name: (0, 1)})
    assert analysis.projection_matrix == approx(np.array([[0, 1.3, 1.6], [0.45, 0, 0], [0, 0.35, 0]]))
    assert analysis.growth_rate == approx(0.9258425881, rel=1e-9)
    assert [(one.value, one.event) for one in analysis.threshold.crossings] == [
        (approx(0.5376344086, rel=1e-9), "growth rises above 1")
    ]


def test_fibonaccis_rabbits():
    golden = (1 + 5**0.5) / 2
    analysis = analyzed(difference(Young=(1, "[m] * [Old]"), Old=(0, "[Young] + [s] * [Old]"), m=1, s=1))
    assert (analysis.growth_rate, analysis.damping_ratio) == approx((golden, golden**2))
    assert analysis.stable_distribution == approx({"Young": golden**-2, "Old": 1 / golden})
    assert analysis.reproductive_values == approx({"Young": 1, "Old": golden})
    assert analysis.elasticities == approx({"m": 1 / (golden * 5**0.5), "s": 1 / 5**0.5})  # from λ² = sλ + m


@pytest.mark.parametrize(("algorithm", "order"), [("RK1", 1), ("RK4", 4)])
def test_growth_is_that_of_one_step_of_the_models_own_method(algorithm, order):
    analysis = analyzed(differential(dt=0.5, algorithm=algorithm, N=(1, "0.4 * [N]")))
    assert analysis.growth_rate == approx(sum(0.2**k / math.factorial(k) for k in range(order + 1)), rel=1e-12)


def test_limits_that_never_act_leave_a_model_linear():
    decay = model(stock("N", 9, non_negative=True), flow("Deaths", "0.2 * [N]", "N", non_negative=True))
    assert analyzed(decay).growth_rate == approx(0.8)


@pytest.mark.parametrize("rule", ["[N] * (1 - [N] / 1e12)", "Min(2 * [N], 1e12)"])
def test_a_model_that_only_looks_linear_in_its_run_has_no_growth_rate(rule):
    analysis = analyzed(difference(length=3, N=(1, rule)))
    assert analysis.growth_rate is None
    assert "not linear" in analysis.notes["growth"][0]


def test_breeding_once_never_settles():
    analysis = analyzed(difference(Young=(1, "8 * [Old]"), Old=(0, "0.5 * [Young]")))
    assert (analysis.growth_rate, analysis.damping_ratio) == approx((2, 1))
    assert "cycles for ever" in analysis.notes["growth"][0]


def test_a_repeated_eigenvalue_gives_no_distribution():
    analysis = analyzed(difference(A=(1, "2 * [A]"), B=(1, "2 * [B]")))
    assert (analysis.growth_rate, analysis.stable_distribution) == (2, None)


def test_beddington_and_free_lose_stability_at_an_attack_ratio_of_one():
    threshold = analyzed(flowsim.load("beddington_free"), threshold={"Old attack rate": (0.025, 0.05)}).threshold
    (crossing,) = threshold.crossings
    assert threshold.value * 0.5 / 0.02 == approx(1, rel=1e-7)
    assert (crossing.event, crossing.period) == ("an equilibrium becomes unstable", approx(2))


@pytest.mark.parametrize(
    ("subject", "ends", "values"),
    [
        (difference(x=(0.2, "[p] * [x] * (1 - [x])"), p=2.5), (0.5, 4), [3, 1]),
        (differential(N=(80, "[N] * (1 - [N] / 100) - [p]"), p=16), (0, 40), [25]),
        (differential(x=(1, "1 + [x]^2 * [y] - ([p] + 1) * [x]"), y=(1, "[p] * [x] - [x]^2 * [y]"), p=1), (1, 3), [2]),
        (differential(x=(1, "[p] * [x] - [x]^3"), p=1), (-0.3, 1), [0]),
        (differential(x=(1, "-[p] * [x]"), p=1), (1, 2), []),
    ],
    ids=["logistic map", "greatest sustainable yield", "Brusselator", "pitchfork", "none"],
)
def test_thresholds(subject, ends, values):
    analysis = analyzed(subject, threshold={"p": ends})
    assert [one.value for one in analysis.threshold.crossings] == approx(values, rel=1e-7)
    assert bool(analysis.notes["threshold"]) == (not values)


def test_an_epidemic_starts_at_a_reproduction_number_of_one():
    assert analyzed(epidemic(), threshold={"Contact": (0.02, 1)}).threshold.value == approx(0.1)


def test_a_threshold_that_eulers_method_moves_is_given_both_ways():
    spring = differential(algorithm="RK1", dt=0.1, x=(1, "[v]"), v=(0, "-4 * [x] - [c] * [v]"), c=1)
    crossings = analyzed(spring, threshold={"c": (-1, 1)}).threshold.crossings
    assert [(one.value, one.event) for one in crossings] == [
        (0, "the model turns stable"),
        (approx(4 * 0.1), "growth falls below 1"),
    ]
