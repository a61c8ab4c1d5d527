"""`--portable`, and with it the rewriting of difference equations for Euler's method."""

import json

import pytest

import flowsim
from flowsim import FlowsimError
from flowsim.formats.discrete import without_discrete
from flowsim.formats.models import validate_document
from tests.support import flow, model, model_data, stock, variable


@pytest.fixture
def portable(tmp_path):
    def save(original):
        notes = original.save(tmp_path / "portable.json", portable=True)
        return json.loads((tmp_path / "portable.json").read_text("utf-8")), notes

    return save


def test_links_and_positions_are_added_where_missing(portable):
    placed = stock("Hares", 1) | {"display": {"coordinates": [5, 6]}}
    data, notes = portable(
        model(placed, variable("Birth rate", 1), flow("Births", "[Hares] * [birth  RATE] # [Nothing]", target="Hares"))
    )
    hares, rate, births, link = data["elements"]
    assert (link["from"], link["to"], notes) == ("Birth rate", "Births", [])
    assert hares["display"]["coordinates"] == [5, 6] != rate["display"]["coordinates"]
    assert births["behavior"]["value"] == "[Hares] * [Birth rate] # [Nothing]"


def test_a_scenarios_references_are_linked_too(portable):
    data, _ = portable(model(variable("A", 1), variable("B", 2), scenarios=[{"name": "S", "values": {"B": "[A]"}}]))
    assert (data["elements"][2]["from"], data["elements"][2]["to"]) == ("A", "B")


def test_what_insight_maker_would_ignore_is_said(portable):
    (note,) = portable(model(stock("Pipe", _delay=2)))[1]
    assert note.startswith('stock "Pipe"') and "conveyor delay; convert to .InsightMaker" in note


DISCRETE = {
    "amounts": ([stock("N", 8), flow("Loss", "[N] / 2", "N")], {"N": [8, 4, 2, 1], "Loss": [4, 2, 1, 0.5]}),
    "amounts with units": (
        [stock("N", 8, units="Hares"), flow("Loss", "[N] / 2", "N", units="Hares")],
        {"N": [8, 4, 2, 1], "Loss": [4, 2, 1, 0.5]},
    ),
    "amounts in other units": (
        [stock("N", 8, units="Meters"), flow("Loss", 100, "N", units="Centimeters")],
        {"N": [8, 7, 6, 5], "Loss": [100] * 4},
    ),
    "a stock that runs dry": ([stock("N", 3, non_negative=True), flow("Loss", 2, "N")], {"N": [3, 1, 0, 0]}),
    "all stocks at once": (
        [stock("A", 1, _next="[A] + [B]"), stock("B", 0, _next="[A]")],
        {"A": [1, 1, 2, 3], "B": [0, 1, 1, 2]},
    ),
    "a collapse": ([stock("N", 1, _next="[N] * 1e-20")], {"N": [1, 1e-20, 1e-40, 1e-60]}),
    "a floor": ([stock("N", 3, _next="[N] - 2", non_negative=True)], {"N": [3, 1, 0, 0]}),
    "a vector": ([stock("N", "{1, 2}", _next="Reverse([N])")], {"N[1]": [1, 2, 1, 2]}),
    "a name that is taken": ([stock("N", 1, _next="[N next]"), variable("N next", 5)], {"N": [1, 5, 5, 5]}),
}


@pytest.mark.parametrize("dt", [1, 0.25, 5])
@pytest.mark.parametrize("case", DISCRETE)
def test_difference_equations_give_the_same_numbers_by_eulers_method(case, dt, portable):
    elements, expected = DISCRETE[case]
    data, _ = portable(model(*elements, algorithm="_DISCRETE", dt=dt, length=3 * dt))
    assert data["simulation"]["algorithm"] == "RK1" and '"_next"' not in json.dumps(data)
    result = flowsim.Model(data).run(backend="interpreter")
    for name, values in expected.items():
        assert result[name] == pytest.approx(values, rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (model_data(stock("N", _next=1)), "_next is for discrete models only"),
        (model_data(stock("N", _next=1), flow("F", 1, "N"), algorithm="_DISCRETE"), "either flows or _next"),
        (model_data(stock("N[1]", _next=1), algorithm="_DISCRETE"), "square brackets"),
    ],
)
def test_what_cannot_be_rewritten_is_refused(data, message):
    with pytest.raises(FlowsimError, match=message):
        without_discrete(validate_document(data))
