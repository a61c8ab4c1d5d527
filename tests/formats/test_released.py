"""Files written by released versions open whole, for ever. Add to `released/`; never change what is there."""

import json
from pathlib import Path

import numpy as np
import pytest

import flowsim
from flowsim.formats.tables import read_time_series

pytestmark = pytest.mark.filterwarnings("error::flowsim.FlowsimWarning")
RELEASED = Path(__file__).parent / "released"
POND = ["0.1-every-key.json", "0.1-every-key.InsightMaker"]
POND_BY_INSIGHT_MAKER = {
    "Water": [100, 70, 40, 10, 0],
    "Pipe": [0, 0, 15, 45, 75],
    "Rain": [10, 7, 4, 1, 0],
    "Été[usa]": [5, 3.5, 2, 0.5, 0],
    "Dry": [1, 1, 0, 0, 0],
    "Algae": [1, 2.71820993920132, 7.38866527357286, 20.0839433840574, 54.5923745249015],
}


def by_name(data):
    """An .InsightMaker file lists a folder's contents last."""
    return data | {"elements": sorted(data["elements"], key=lambda element: json.dumps(element, sort_keys=True))}


@pytest.mark.parametrize("name", POND)
def test_every_key_is_still_read(name):
    stated = json.loads((RELEASED / POND[0]).read_text("utf-8"))
    assert by_name(flowsim.load(RELEASED / name).to_dict()) == by_name(stated)


@pytest.mark.parametrize("name", POND)
def test_every_key_still_means_the_same(name):
    model = flowsim.load(RELEASED / name)
    result = model.run()
    assert result.time.tolist() == [1, 2, 3, 4, 5]
    for column, values in POND_BY_INSIGHT_MAKER.items():
        assert result[column] == pytest.approx(values, rel=1e-13), column
    assert model.run(scenario="Slow")["Water"] == pytest.approx([50, 40, 30, 20, 10])


def test_the_discrete_model_still_counts_fibonacci_numbers():
    result = flowsim.load(RELEASED / "0.1-discrete.json").run()
    assert (result["N[1]"].tolist(), result["Total"].tolist()) == ([1, 1, 2, 3], [0, 1, 2, 4])


@pytest.mark.parametrize("name", ["0.1-results.csv", "0.1-results.json"])
def test_results_are_still_read(name):
    time, columns = read_time_series(RELEASED / name)
    assert (time.tolist(), list(columns)) == ([1, 2, 3, 4, 5], ["Water", "Été[usa]", "=Mood", "Dry"])
    assert columns["Water"].tolist() == POND_BY_INSIGHT_MAKER["Water"]
    assert columns["Été[usa]"].tolist() == POND_BY_INSIGHT_MAKER["Été[usa]"]
    assert columns["=Mood"].tolist() == ["dry, still", "dry, still", "wet", "wet", "wet"]
    np.testing.assert_array_equal(columns["Dry"], [1, 1, np.nan, 0, 0])
