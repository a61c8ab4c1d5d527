import math
import sys

import pytest

import flowsim
from tests.support import flow, model, stock, variable

UNIT = dict.fromkeys("abc", (0, 1))


def formula(equation, length=1):
    return model(*(variable(name, 0.5) for name in "abc"), variable("y", equation), length=length)


def slider(element, low, high):
    return element | {"display": {"interactive": True, "interactive_min": low, "interactive_max": high}}


def test_ishigami_matches_its_closed_form():
    pytest.importorskip("SALib")
    ishigami = formula("Sin([a]) + 7 * Sin([b])^2 + 0.1 * [c]^4 * Sin([a])")
    found = ishigami.sensitivity(dict.fromkeys("abc", (-math.pi, math.pi)), "y")
    a, b, ac = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * 8 / 225
    variance, indices = a + b + ac, found["Y"]
    total = {"a": (a + ac) / variance, "b": b / variance, "c": ac / variance}
    assert indices.first_order == pytest.approx({"a": a / variance, "b": b / variance, "c": 0}, abs=0.01)
    assert indices.total == pytest.approx(total, abs=0.01)
    assert all(low < total[name] < high < low + 0.15 for name, (low, high) in indices.total_interval.items())
    assert not found.notes


@pytest.mark.parametrize("scale", ["1", "1e-200", "1e200"])
def test_morris_and_sobol_on_a_plane_of_any_size(scale):
    pytest.importorskip("SALib")
    plane, ranges = formula(f"{scale} * (3 * [a] - 2 * [b])"), UNIT | {"b": (0, 2)}
    effects = plane.sensitivity(ranges, "y", analysis="morris", samples=10)["y"]
    assert [value / float(scale) for value in effects.mu.values()] == pytest.approx([3, -4, 0])
    assert [value / float(scale) for value in effects.mu_star.values()] == pytest.approx([3, 4, 0])
    assert max(effects.sigma.values()) < 1e-12 * float(scale)
    assert plane.sensitivity(ranges, "y", samples=500)["y"].total == pytest.approx(
        {"a": 0.36, "b": 0.64, "c": 0}, abs=0.02
    )


def test_a_tornado_moves_one_parameter_from_the_models_own_values():
    found = formula("[a] * [b] - [c]").sensitivity({"a": (0, 4), "c": (0, 3)}, "y", analysis="tornado", params={"b": 2})
    assert vars(found["y"]) == {
        "baseline": 0.5,
        "low": {"a": -0.5, "c": 1},
        "high": {"a": 7.5, "c": -2},
        "swing": {"a": 8, "c": 3},
    }


@pytest.mark.parametrize(
    ("judged", "expected"),
    [
        ({}, 0),
        ({"statistic": "max"}, 4),
        ({"statistic": "min"}, 0),
        ({"statistic": "mean"}, 2),
        ({"at": 1}, 3),
        ({"at": 0.5}, 1.5),
    ],
)
def test_what_is_judged(judged, expected):
    arch = formula("[a] * Years() * (4 - Years())", length=4)
    assert arch.sensitivity({"a": (0, 1)}, "y", analysis="tornado", **judged)["y"].high["a"] == expected


def test_a_run_that_stops_is_judged_where_it_stopped():
    subject = formula("IfThenElse(Years() > [a], Stop(), Years())", length=10)
    assert subject.sensitivity({"a": (3, 20)}, "y", analysis="tornado")["y"].swing == {"a": 7}


def test_sliders_and_stocks_are_the_defaults():
    growth = flow("Growth", "[rate] * {1, 2} * [other]", target="N")
    subject = model(stock("N", "{0, 0}"), growth, slider(variable("rate", 1), 0, 3), slider(variable("other", 1), 1, 2))
    found = subject.sensitivity(analysis="tornado", params={"other": 1})
    assert {name: found[name].swing for name in found} == {"N[1]": {"rate": 30}, "N[2]": {"rate": 60}}


@pytest.mark.parametrize("analysis", ["sobol", "morris"])
def test_results_repeat_unless_the_seed_changes(analysis):
    pytest.importorskip("SALib")
    first, second, third = (
        formula("[a] * [b]^2").sensitivity(UNIT, "y", analysis=analysis, samples=16, seed=seed).to_dict()
        for seed in (None, None, 5)
    )
    assert first == second != third


def test_failed_runs_are_left_out_with_their_samples_and_reported():
    pytest.importorskip("SALib")
    found = formula("[a] + [b] + 0 * Sqrt([a] - 0.25)").sensitivity(UNIT, "y", samples=1024)
    share = 0.75**2 / (0.75**2 + 1)  # of a, over the part of its range that runs
    assert found["y"].total == pytest.approx({"a": share, "b": 1 - share, "c": 0}, abs=0.03)
    assert found.failed_runs == found.runs / 4
    assert "may be biased" in found.notes[0]
    with pytest.raises(flowsim.FlowsimError, match="too many to go on"):
        formula("Sqrt([a] - 0.75)").sensitivity(UNIT, "y", samples=64)


def test_a_failed_end_of_a_tornado_is_empty():
    found = formula("1 / [a] + [b]").sensitivity(UNIT, "y", analysis="tornado").to_dict()["y"]
    assert (found["swing"], found["failed_runs"]) == ({"a": None, "b": 1, "c": 0}, 1)


def test_rounding_in_a_conserved_total_is_not_sensitivity():
    pytest.importorskip("SALib")
    found = formula("(1 + [a]) + [b] - [a] - [b]").sensitivity(UNIT, "y", samples=32)
    assert found["y"].total == dict.fromkeys("abc", 0)
    assert "no difference to y" in found.notes[0]


def test_without_salib_it_says_how_to_install_it(monkeypatch):
    for name in ["SALib", *(name for name in sys.modules if name.startswith("SALib"))]:
        monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(flowsim.FlowsimError, match="pip install SALib"):
        formula("[a]").sensitivity(UNIT, "y")
    assert formula("[a]").sensitivity(UNIT, "y", analysis="tornado")["y"].swing["a"] == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"analysis": "fast"}, "no analysis"),
        ({"statistic": "mode"}, "no statistic"),
        ({"statistic": "max", "at": 1}, "Give one"),
        ({"samples": 0}, "whole number"),
        ({"samples": 10**12}, "over the limit"),
        ({"only": "why"}, "no element named"),
        ({"only": None}, "no stocks"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(flowsim.FlowsimError, match=message):
        formula("[a]").sensitivity(**{"vary": UNIT, "only": "y"} | changes)
