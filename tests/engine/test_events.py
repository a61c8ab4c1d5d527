"""What cannot be checked against Insight Maker's recorded answers: chance, messages, and where the two differ."""

import math

import numpy as np
import pytest

import flowsim
from tests.support import action, flow, folder, model, state, stock, transition


@pytest.mark.parametrize("recalculate", [False, True])
def test_a_probability_is_that_of_one_unit_of_time(recalculate):
    parts = [state(f"s{i}", True) for i in range(600)]
    parts += [transition(f"t{i}", f"s{i}", None, 0.3, "PROBABILITY", _recalculate=recalculate) for i in range(600)]
    result = model(*parts, length=2, dt=0.5).run(seed=1)
    assert np.mean([result[name] for name in result.columns], axis=0) == pytest.approx(0.7**result.time, abs=0.06)


@pytest.mark.parametrize(
    ("there", "back", "trigger", "message"),
    [
        ("true", "true", "CONDITION", r"without end: \[go\] → \[return\] → \[go\]"),
        (0, 0, "TIMEOUT", "FLOWSIM_MAX_FIRINGS"),
        (-1, 1, "TIMEOUT", 'transition "go" at time 0: a timeout must be 0 or more'),
        (2, 1, "PROBABILITY", "from 0 to 1"),
    ],
)
def test_triggers_that_cannot_work(there, back, trigger, message):
    transitions = transition("go", "A", "B", there, trigger), transition("return", "B", "A", back, trigger)
    with pytest.raises(flowsim.FlowsimError, match=message):
        model(state("A", True), state("B"), *transitions).run()


def test_an_assignment_that_rk4_loses_is_reported():
    with pytest.warns(flowsim.FlowsimWarning, match=r"loses a timed action's assignment to \[S\]"):
        model(stock("S"), action("fill", "[S] <- 5", 2), algorithm="RK4").run()


@pytest.mark.parametrize("algorithm", ["RK1", "RK4"])
def test_a_folder_under_rk4_keeps_its_accuracy(algorithm):
    fine = folder("fine", ["S", "in"], "RK4", 0.125)
    growth = model(stock("S", 1), flow("in", "[S]", None, "S"), algorithm=algorithm, length=2, _folders=[fine])
    result = growth.run(save_every=1)
    assert result["S"].tolist() == pytest.approx([1, math.e, math.e**2], rel=1e-5)
    with pytest.raises(flowsim.FlowsimError, match="every solver's time step"):
        growth.run(save_every=0.5)


def test_a_sweep_has_the_rows_of_every_solver():
    fine = folder("fine", ["S", "in"], "RK1", 0.5)
    runs = model(stock("S", 1), flow("in", "[S]", None, "S"), length=1, _folders=[fine]).sweep({"S": [1, 2]})
    assert runs["S"].tolist() == [[1, 1.5, 2.25], [2, 3, 4.5]]


def test_a_long_chain_of_conditions_meets_a_limit():
    parts = [state(f"s{i}", i == 0) for i in range(3000)]
    parts += [transition(f"t{i}", f"s{i}", f"s{i + 1}", "true", "CONDITION") for i in range(2999)]
    with pytest.raises(flowsim.FlowsimError, match="FLOWSIM_MAX_RECURSION"):
        model(*parts, length=1).run()
