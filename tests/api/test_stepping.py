import numpy as np
import pytest

import flowsim
from tests.support import action, flow, folder, model, state, stock, transition, variable


def growth(**settings):
    return model(stock("N", 100), variable("r", 0.5), flow("births", "[r] * [N]", None, "N"), **settings)


def with_memory(**settings):
    return model(
        stock("belt", 6, _delay=3),
        flow("in", "Rand(1, 2) + Delay([belt], 2) / 10 + Smooth([noise], 3) + count()", None, "belt"),
        variable("noise", "Fix(RandNormal(), 2) + IfThenElse([on], 1, 0)"),
        state("on", True),
        state("off"),
        transition("tire", "on", "off", 0.4, "PROBABILITY"),
        transition("rest", "off", "on", 1.5),
        action("tick", "calls <- calls + 1", 1, _repeat=True),
        globals_="calls <- 0\ncount() <- calls",
        **settings,
    )


MEMORIES = [{}, {"algorithm": "RK4"}, {"_folders": [folder("fine", ["belt", "in"], "RK1", 0.5)]}]


@pytest.mark.parametrize("settings", MEMORIES)
def test_stepping_and_forking_give_the_numbers_of_a_whole_run(settings):
    whole = with_memory(**settings).run(seed=4)
    run = with_memory(**settings).start(seed=4).until(4)
    twin, steered = run.fork(), run.fork()
    steered["belt"] = 1000
    steered.until(10)
    for each in (twin, run):
        result = each.until(10).result()
        assert result.time.tolist() == whole.time.tolist()
        assert all(np.array_equal(result[name], whole[name]) for name in whole.columns)
    assert steered["belt"] > run["belt"] + 900


def test_a_set_value_shows_at_once_and_holds_until_it_is_released():
    run = growth().start().step(2)
    assert (run.time, run["n"]) == (2, 225)
    run["r"] = 1
    assert run["births"] == 225
    run.step()["N"] = 10
    run["births"] = 3
    assert run.step(2)["N"] == 16
    run["births"] = run["r"] = None
    assert run.step().result()["N"].tolist() == [100, 150, 225, 10, 13, 16, 24]


def test_a_held_flow_holds_through_the_stages_of_rk4():
    run = model(stock("N"), flow("in", "[N]", None, "N", non_negative=True), algorithm="RK4").start()
    run["in"] = 2
    assert run.step(3)["N"] == 6


def test_vectors_text_and_states():
    run = model(
        stock("N", "{a: 1, b: 2}"), variable("word", '"hi"'), state("on"), transition("t", "on", None, 1.5)
    ).start()
    run["N"], run["on"] = {"a": 5, "b": 6}, True
    assert (run["N"].tolist(), run["N[b]"], run["word"]) == ([5, 6], 6, "hi")
    assert run.step(3).result()["on"].tolist() == [1, 1, 0, 0]


def test_a_refused_value_leaves_the_run_as_it_was():
    run = model(stock("N", 4), variable("root", "Sqrt([N])")).start().step()
    for name, value, cause in [("N", -1, "root"), ("N", None, "must be a number"), ("M", 1, "no element")]:
        with pytest.raises(flowsim.FlowsimError, match=cause):
            run[name] = value
    assert run.step()["root"] == 2


def test_the_end_a_stop_and_a_failure():
    run = growth(length=0.8, dt=0.1).start().until(0.1 + 0.7)
    assert run.done
    with pytest.raises(flowsim.FlowsimError, match=r"ended at time 0\.8"):
        run.step()
    stopping = model(variable("v", "IfThenElse(Years() > 2, Stop(), Years())")).start().step(9)
    assert (stopping.done, stopping.time, stopping["v"]) == (True, 2, 2)
    failing = model(variable("v", "1 / (2 - Years())")).start()
    with pytest.raises(flowsim.FlowsimError, match="not a finite number"):
        failing.step(5)
    assert failing.done
    assert failing.result()["v"].tolist() == [0.5, 1]
