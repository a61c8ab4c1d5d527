"""Feedback loops and the check of the time step."""

import math

import pytest
from pytest import approx

import flowsim
from tests.analysis.dynamics.textbook import analyzed, difference, differential
from tests.support import flow, model, stock, variable


def loops(subject):
    return {tuple(loop.elements): loop.polarity for loop in analyzed(subject).loops}


def test_the_loops_of_predator_and_prey():
    assert loops(flowsim.load("predator_prey").replace(length=1)) == {
        ("Prey", "Prey births"): "reinforcing",
        ("Prey", "Predation"): "balancing",
        ("Predators", "Predator deaths"): "balancing",
        ("Predators", "Predation", "Predator births"): "reinforcing",
    }


@pytest.mark.parametrize(
    ("rate", "polarity"),
    [
        ("[k] * [N]", "balancing"),  # the sign is in a parameter, not in the formula
        ("-[k] * [N]", "reinforcing"),
        ("-Smooth([N], 2, 1)", "balancing"),
        ("-Delay([N], 1, 1)", "balancing"),
        ("IfThenElse([N] < 2, 1, 0)", "balancing"),
        ("0 * [N]", "inactive"),
    ],
)
def test_a_loop_has_the_sign_of_its_derivatives(rate, polarity):
    assert loops(differential(length=3, N=(1, rate), k=-0.5)) == {("N", "N change"): polarity}


def test_a_vector_whose_items_differ():
    assert loops(differential(length=1, N=("{1, 1}", "{1, -1} * [N]"))) == {("N", "N change"): "mixed"}


@pytest.mark.parametrize(("factor", "polarity"), [(0.5, "balancing"), (1.5, "reinforcing")])
def test_a_next_value_is_judged_by_the_change_that_it_makes(factor, polarity):
    assert loops(difference(N=(1, f"{factor} * [N]"))) == {("N",): polarity}


def test_logistic_growth_turns_balancing_at_half_its_capacity():
    (loop,) = analyzed(differential(length=6, N=(10, "[N] * (1 - [N] / 100)"))).loops
    assert loop.polarity == "changing"
    assert loop.phases == [(0, "reinforcing"), (approx(math.log(9), abs=0.1), "balancing")]


def test_the_list_is_capped_and_says_so():
    web = difference(length=2, **dict.fromkeys("abcd", (1, "([a] + [b] + [c] + [d]) / 5")))
    analysis = analyzed(web, max_loops=5)
    assert analysis.loop_count == sum(math.comb(4, k) * math.factorial(k - 1) for k in range(1, 5)) == 24
    assert [len(loop.elements) for loop in analysis.loops] == [1, 1, 1, 1, 2]
    assert "The 5 shortest of 24" in str(analysis)


def test_a_coarse_step_gets_a_warning_and_the_step_to_use():
    def change(dt):  # Euler's method gives (1 + dt)^(t/dt), and the two runs differ most at the end
        return 1 - (1 + dt) ** (2 / dt) / (1 + dt / 2) ** (4 / dt)

    growth = differential(algorithm="RK1", length=2, dt=0.5, N=(1, "[N]"))
    analysis = analyzed(growth)
    check = analysis.time_step
    assert (check.too_coarse, check.stock, check.change) == (True, "N", approx(change(0.5)))
    assert change(check.suggested) < 0.01 < change(2 * check.suggested)
    assert f"Use --dt {check.suggested}" in str(analysis)
    assert analyzed(growth, dt=check.suggested).time_step.too_coarse is False


def test_a_step_that_the_results_depend_on_gets_no_suggestion():
    check = analyzed(model(stock("N"), flow("In", "1 / Unitless(TimeStep())", None, "N"), length=1)).time_step
    assert (check.too_coarse, check.suggested) == (True, None)


def test_a_discrete_model_has_no_step_to_check():
    analysis = analyzed(difference(N=(1, "2 * [N]")))
    assert analysis.time_step is None
    assert "the steps are the model" in analysis.notes["time_step"][0]


def test_a_model_without_stocks_has_no_loops():
    analysis = analyzed(model(variable("a", 1), variable("b", "2 * [a]")))
    assert (analysis.loops, analysis.loop_count) == ([], 0)
