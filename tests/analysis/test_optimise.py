import math

import pytest

import flowsim
from tests.support import flow, model, stock, variable


def formula(equation, length=1):
    return model(variable("x", 1), variable("y", 1), variable("f", equation), length=length)


def test_the_best_yield_of_a_logistic_fishery_is_at_half_the_growth_rate():
    fishery = model(
        stock("Fish", 1000),
        flow("Growth", "0.8 * [Fish] * (1 - [Fish] / 1000)", target="Fish"),
        flow("Yield", "[F] * [Fish]", source="Fish"),
        variable("F", 0.1),
        length=80,
    )
    best = fishery.optimize({"F": (0, 1)}, maximize="yield")
    assert best.values["F"] == pytest.approx(0.4, abs=1e-6)
    assert best.value == pytest.approx(0.8 * 1000 / 4)
    assert not best.notes


def test_the_global_minimum_of_rastrigins_function():
    rastrigin = formula("20 + ([x] + 2)^2 + [y]^2 - 10 * Cos(2 * pi * [x]) - 10 * Cos(2 * pi * [y])")
    best = rastrigin.optimize({"x": (-5, 5.5), "y": (-4.3, 5)}, minimize="f")
    assert best.values == pytest.approx({"x": -2, "y": 0}, abs=1e-6)


@pytest.mark.parametrize(
    ("judged", "expected"),
    [({}, 10), ({"at": 3}, 3), ({"statistic": "mean"}, 5), ({"statistic": "max"}, 5)],
)
def test_what_is_judged(judged, expected):
    best = formula("([x] - Years())^2", length=10).optimize({"x": (-20, 20)}, minimize="f", **judged)
    assert best.values["x"] == pytest.approx(expected, abs=1e-5)


def test_a_bound_and_an_idle_parameter_are_reported():
    best = formula("Exp([x])").optimize({"x": (0, 2), "y": (0, 3)}, maximize="f")
    assert (best.values, best.value) == ({"x": 2, "y": 1}, pytest.approx(math.exp(2)))
    assert [one.bound for one in best.parameters.values()] == ["high", None]
    assert "upper bound" in best.notes[0]
    assert "y makes no difference" in best.notes[1]


def test_an_optimum_at_the_edge_of_what_runs():
    best = formula("Sqrt([x] - 3)").optimize({"x": (0, 4)}, minimize="f")
    assert best.values["x"] == pytest.approx(3, abs=1e-6)
    assert best.failed_runs


@pytest.mark.parametrize(
    ("equation", "goal", "message"),
    [
        ("[x]", {}, "name one output"),
        ("[x]", {"maximize": "f", "minimize": "f"}, "name one output"),
        ("{[x], 2}", {"maximize": "f"}, "is a vector"),
        ('"word"', {"maximize": "f"}, "holds text"),
        ("[x]", {"maximize": "f", "at": 5}, "no time 5"),
    ],
)
def test_bad_goals(equation, goal, message):
    with pytest.raises(flowsim.FlowsimError, match=message):
        formula(equation).optimize({"x": (0, 1)}, **goal)
