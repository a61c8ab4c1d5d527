import warnings
from contextlib import suppress
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import flowsim
from tests.equations.grammar import equation
from tests.equations.probes import series_of
from tests.support import flow, model, stock, variable


@pytest.fixture
def low_limits(monkeypatch):
    monkeypatch.setenv("FLOWSIM_MAX_WORK", "100000")
    monkeypatch.setenv("FLOWSIM_MAX_LOOP_TURNS", "5000")


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("while true\n1\nend loop", "LOOP_TURNS"),
        ("try\nwhile true\n1\nend loop\ncatch why\n0\nend try", "LOOP_TURNS"),
        ("Sum(1:1e12)", "VECTOR_LENGTH"),
        ("Repeat(0, 1e12)", "VECTOR_LENGTH"),
        ("f(n) <- f(n + 1)\nf(0)", "RECURSION"),
        ("(" * 50_000 + "1" + ")" * 50_000, "NESTING"),
        ("s <- 'ab'\nwhile true\ns <- s + s\nend loop", "(TEXT_LENGTH|WORK)"),
        ("u <- 1:1000\nu.Map(Sum(u.Map(x + 1)))", "(WORK|LOOP_TURNS)"),
        ("SmoothN(1, 1, 1e9)", "SMOOTH_ORDER"),
    ],
    ids=lambda value: value[:24],
)
def test_a_refusal_names_the_element_and_the_limit(text, limit, low_limits):
    with pytest.raises(flowsim.FlowsimError, match=f'(?s)variable "v".*FLOWSIM_MAX_{limit}'):
        model(variable("v", text)).run(backend="interpreter")


@pytest.mark.parametrize("times", [{"length": 1e18}, {"dt": 0}, {"dt": -1}, {"dt": 1e-320}])
def test_impossible_times(times):
    with pytest.raises(flowsim.FlowsimError, match="step"):
        model(stock("s"), flow("f", 1, None, "s"), **times).run()


def test_a_limit_can_be_raised(monkeypatch):
    deep = variable("v", "f(n) <- IfThenElse(n = 0, 0, 1 + f(n - 1))\nf(600)")
    with pytest.raises(flowsim.FlowsimError, match="RECURSION"):
        model(deep).run()
    monkeypatch.setenv("FLOWSIM_MAX_RECURSION", "700")
    assert model(deep).run()["v"][0] == 600


def test_a_wildcard_among_conditions():
    with pytest.raises(flowsim.FlowsimError, match="same keys"):
        series_of("IfThenElse({*: true}, [named], 0)")


@settings(max_examples=300)
@given(st.one_of(st.text(max_size=30), st.integers(0, 2**32).map(lambda seed: equation(Random(seed), nonsense=0.2))))
def test_only_a_flowsim_error_comes_out(text):
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(), suppress(flowsim.FlowsimError):
        warnings.simplefilter("ignore", flowsim.FlowsimWarning)
        patch.setenv("FLOWSIM_MAX_WORK", "30000")
        assert len(series_of(text)) <= 7
