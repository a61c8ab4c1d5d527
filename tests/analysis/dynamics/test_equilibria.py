"""Equilibria and their verdicts, against closed forms."""

import math
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import flowsim
from tests.analysis.dynamics.textbook import analyzed, difference, differential, epidemic
from tests.support import flow, model, stock


def verdicts(subject):
    found = analyzed(subject).equilibria
    return {tuple(float(f"{value:.7g}") for value in one.stocks.values()): one.stability for one in found}


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ({"N": (10, "0.5 * [N] * (1 - [N] / 1000)")}, {(0,): "unstable", (1000,): "stable"}),
        ({"N": (0, "0.5 * [N] * (1 - [N] / 1e9)")}, {(0,): "unstable", (1e9,): "stable"}),
        ({"N": (1, "[N] * ([N] / 20 - 1) * (1 - [N] / 100)")}, {(0,): "stable", (20,): "unstable", (100,): "stable"}),
        ({"N": (80, "[N] * (1 - [N] / 100) - 16")}, {(20,): "unstable", (80,): "stable"}),
        ({"N": (1, "0.3 * [N] * Ln(500 / [N])")}, {(500,): "stable"}),
        ({"T": (90, "0.1 * (20 - [T])")}, {(20,): "stable"}),
        ({"x": (0, "(100 - Smooth([x], 2, 0)) / 4")}, {(100,): "stable"}),
        (
            {"A": (5, "[A] * (3 - [A] - 2 * [B])"), "B": (1, "[B] * (2 - [A] - [B])")},
            {(0, 0): "unstable", (3, 0): "stable", (0, 2): "stable", (1, 1): "unstable"},
        ),
    ],
    ids=["logistic", "far from the start", "Allee", "harvest", "Gompertz", "cooling", "smooth", "competition"],
)
def test_differential_equations(names, expected):
    assert verdicts(differential(**names)) == expected


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ({"N": (10, "[N] * Exp(1.5 * (1 - [N] / 100))")}, {(0,): "unstable", (100,): "stable"}),
        ({"N": (10, "[N] * Exp(2.5 * (1 - [N] / 100))")}, {(0,): "unstable", (100,): "unstable"}),
        ({"N": (5, "30 * [N]^2 / (200 + [N]^2)")}, {(0,): "stable", (10,): "unstable", (20,): "stable"}),
        ({"a": (6, "0.9 * [a] + 0.5 * [b]"), "b": (0, "0.1 * [a] + 0.5 * [b]")}, {(5, 1): "stable"}),
    ],
    ids=["Ricker", "Ricker past 2", "depensation", "Markov chain"],
)
def test_difference_equations(names, expected):
    assert verdicts(difference(**names)) == expected


def test_every_community_of_competitors_in_a_vector_stock():
    found = verdicts(differential(N=("{1, 2, 3, 4} / 10", "[N] * (1 - 0.7 * [N] - 0.3 * Sum([N]))")))
    assert found == {
        tuple(float(f"{is_there / (0.7 + 0.3 * sum(present)):.7g}") for is_there in present): (
            "stable" if all(present) else "unstable"
        )
        for present in product((0, 1), repeat=4)
    }


def test_one_formula_is_judged_by_the_half_plane_or_by_the_unit_circle():
    logistic = model(stock("N", 10), flow("Growth", "2.5 * [N] * (1 - [N] / 100)", None, "N"))
    continuous, discrete = (
        next(one for one in analyzed(logistic, method=method).equilibria if one.stocks["N"])
        for method in ("euler", "discrete")
    )
    assert (continuous.stable, continuous.eigenvalues) == (True, approx([-2.5]))
    assert "A run with steps of 1 moves away from it" in continuous.notes[0]
    assert (discrete.stable, discrete.eigenvalues, discrete.period) == (False, approx([-1.5]), approx(2))


def test_lotka_volterra_has_a_centre_and_a_saddle():
    r, a, e, d = 1, 0.05, 0.2, 0.5
    centre, saddle = analyzed(flowsim.load("predator_prey"), length=5).equilibria
    assert centre.stocks == approx({"Prey": d / (e * a), "Predators": r / a})
    assert centre.jacobian == approx(np.array([[0, -d / e], [e * r, 0]]), abs=1e-13)
    assert (centre.stability, centre.stable, centre.period) == ("neutral", False, approx(2 * math.pi / (r * d) ** 0.5))
    assert (saddle.stocks, saddle.stable, saddle.eigenvalues) == ({"Prey": 0, "Predators": 0}, False, approx([r, -d]))


def test_a_damped_oscillator_has_its_period():
    (rest,) = analyzed(differential(x=(1, "[v]"), v=(0, "-4 * [x] - 0.4 * [v]"))).equilibria
    assert rest.stable
    assert rest.period == approx(2 * math.pi / math.sqrt(4 - 0.2**2), rel=1e-12)


def test_critical_damping_has_no_period():
    (rest,) = analyzed(differential(x=(1, "[v]"), v=(0, "-[x] - 2 * [v]"))).equilibria
    assert (rest.stable, rest.period) == (True, None)


def test_a_discrete_period_is_in_units_of_time():
    turn = difference(dt=5, x=(1, "0.5 * ([x] - [y])"), y=(0, "0.5 * ([x] + [y])"))  # an eighth of a circle a step
    assert analyzed(turn).equilibria[0].period == approx(40)


@pytest.mark.parametrize("non_negative", [False, True])
def test_an_epidemic_keeps_its_total_and_ends_at_its_final_size(non_negative):
    analysis = analyzed(epidemic(non_negative=non_negative), length=400)
    (total,), (after, before) = analysis.conserved, analysis.equilibria
    spared = brentq(lambda s: s - 990 * math.exp(-5 * (1000 - s) / 1000), 1, 100)
    assert (total.weights, total.value) == ({"S": 1, "I": 1, "R": 1}, 1000)
    assert after.stocks == approx({"S": spared, "I": 0, "R": 1000 - spared}, rel=1e-4)
    assert (after.stability, after.isolated) == ("neutral", False)
    assert (before.stocks, before.stability) == (approx({"S": 1000, "I": 0, "R": 0}), "unstable")


def test_the_eigenvalue_of_a_conserved_total_does_not_spoil_a_verdict():
    endemic = analyzed(epidemic(flow("Waning", "0.05 * [R]", "R", "S"))).equilibria[0]
    assert endemic.stocks == approx({"S": 200, "I": 800 / 3, "R": 1600 / 3})
    assert (endemic.stable, len(endemic.eigenvalues)) == (True, 2)


def test_a_total_may_be_weighted():
    culture = differential(S=(10, "-2 * [X] * [S] / (1 + [S])"), X=(1, "[X] * [S] / (1 + [S])"))
    (total,) = analyzed(culture).conserved
    assert (total.weights, total.value) == (approx({"S": 1, "X": 2}), approx(12))


def test_a_stock_that_only_counts_is_left_out():
    analysis = analyzed(differential(N=(1, "5 - [N]"), Sum=(0, "[N]")))
    assert [one.stocks for one in analysis.equilibria] == [approx({"N": 5})]
    assert '"Sum"' in analysis.notes["equilibria"][0]


def test_non_negative_births_and_deaths_leave_the_verdicts_as_they_are():
    logistic = model(
        stock("N", 10, non_negative=True),
        flow("Births", "0.5 * [N]", None, "N", non_negative=True),
        flow("Deaths", "0.5 * [N]^2 / 1000", "N", non_negative=True),
        dt=0.25,
    )
    assert verdicts(logistic) == {(0,): "unstable", (1000,): "stable"}


@pytest.mark.parametrize(
    ("function", "inverse", "slope"),
    [
        ("Sqrt([x])", 0.25, 1),
        ("Log([x])", 10**0.5, 1 / (10**0.5 * math.log(10))),
        ("[x]^3", 0.5 ** (1 / 3), 3 * 0.5 ** (2 / 3)),
        ("2^[x] - 1", math.log2(1.5), 1.5 * math.log(2)),
        ("Atan([x])", math.tan(0.5), math.cos(0.5) ** 2),
        ("Asin([x])", math.sin(0.5), 1 / math.cos(0.5)),
        ("Lookup([x], {0, 2}, {0, 4})", 0.25, 2),
    ],
)
def test_the_jacobian_is_exact(function, inverse, slope):
    rest = analyzed(differential(length=2, x=(0.6, f"0.5 - ({function})"))).equilibria[0]
    assert (rest.stocks["x"], rest.jacobian[0, 0]) == approx((inverse, -slope), rel=1e-12)
