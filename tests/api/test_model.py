import json
import pickle

import numpy as np
import pytest

import flowsim
from tests.support import flow, model, stock, variable

BACKENDS = pytest.mark.parametrize("backend", ["native", "interpreter"])


@pytest.fixture(scope="module")
def savings():
    scenarios = [{"name": "High", "values": {"Rate": 1}}]
    elements = stock("Money", 100), variable("Rate", 0.5), flow("Interest", "[Rate] * [Money]", target="Money")
    return model(*elements, length=2, scenarios=scenarios)


@BACKENDS
def test_a_result_is_read_by_name_in_any_case(savings, backend):
    result = savings.run(backend=backend)
    assert (result.backend, result.columns) == (backend, ["Money", "Rate", "Interest"])
    assert result.time.tolist() == [0, 1, 2]
    assert result[" money"].tolist() == [100, 150, 225]
    assert result.to_pandas().loc[2].tolist() == [225, 0.5, 112.5]


@BACKENDS
@pytest.mark.parametrize(
    ("options", "final"),
    [
        ({"params": {"rate": 1}}, 400),
        ({"params": {"Money": 4}}, 9),
        ({"params": {"Interest": 7}}, 114),
        ({"params": {"Rate": "Years()"}}, 200),
        ({"scenario": "high"}, 400),
        ({"scenario": "High", "params": {"Rate": 0}}, 100),
        ({"length": 1}, 150),
        ({"dt": 0.5}, 100 * 1.25**4),
        ({"dt": 0.5, "method": "discrete"}, 100 * 1.5**4),
        ({"dt": 2, "method": "RK4"}, 100 * (1 + 1 + 1 / 2 + 1 / 6 + 1 / 24)),
    ],
)
def test_a_runs_own_values_and_settings_do_not_leak(savings, backend, options, final):
    assert savings.run(backend=backend, **options)["Money"][-1] == pytest.approx(final)
    assert savings.run(backend=backend)["Money"][-1] == 225
    assert savings.replace(**options).run(backend=backend)["Money"][-1] == pytest.approx(final)


@BACKENDS
def test_a_vector_gives_a_column_for_each_item(backend):
    result = model(variable("N", "{usa: {1, 2}, uk: {3, Years()}}"), variable("v", "{5, 6}")).run(backend=backend)
    assert result.columns == ["N[usa,1]", "N[usa,2]", "N[uk,1]", "N[uk,2]", "v[1]", "v[2]"]
    assert result["N"][4].tolist() == [[1, 2], [3, 4]]
    assert result["n[UK, 2]"][7] == 7


@BACKENDS
def test_times_are_exact_decimals(backend):
    assert model(variable("v", 1), length=0.4, dt=0.1).run(backend=backend).time.tolist() == [0, 0.1, 0.2, 0.3, 0.4]
    assert len(model(variable("v", 1), length=2.5).run(backend=backend).time) == 3


@BACKENDS
def test_a_seed_repeats_a_run(backend):
    noisy = model(variable("v", "Rand()"))
    first, again, other, unseeded = (noisy.run(backend=backend, seed=seed)["v"] for seed in (1, 1, 2, None))
    np.testing.assert_array_equal(first, again)
    assert len({*first, *other, *unseeded}) == 33


def test_changing_a_result_does_not_change_the_next(savings):
    result = savings.run()
    result.time[:] = result["Money"][:] = result["Rate"][:] = -1
    fresh = savings.run()
    assert (fresh.time[1], fresh["Money"][1], fresh["Rate"][1]) == (1, 150, 0.5)


def test_a_model_is_immutable_and_pickles_after_a_run(savings):
    result = savings.run()
    with pytest.raises(AttributeError):
        savings.name = "other"
    assert pickle.loads(pickle.dumps(savings)).run()["Money"][-1] == 225
    assert pickle.loads(pickle.dumps(result))["Money"][-1] == 225


def test_a_built_model_saves_and_loads(tmp_path):
    builder = flowsim.Builder("Tub", method="euler", length=3).stock("Water", 8, non_negative=True)
    builder.converter("Tap", [(0, 0), (3, 3)]).flow("Drain", "5 - [Tap]", source="Water")
    builder.build().save(tmp_path / "tub.json")
    assert flowsim.load(tmp_path / "tub.json").run()["Water"].tolist() == [8, 3, 0, 0]
    assert json.loads((tmp_path / "tub.json").read_text())["name"] == "Tub"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"params": {"Rat": 1}}, 'Did you mean "Rate"'),
        ({"params": {"Rate": float("nan")}}, "finite number"),
        ({"params": {"Rate": None}}, "must be a number"),
        ({"params": {"Rate": "1 +"}}, 'variable "Rate"'),
        ({"params": [1]}, "must be a dict"),
        ({"only": ["Mony"]}, 'Did you mean "Money"'),
        ({"scenario": "Low"}, 'It has: "High"'),
        ({"backend": "gpu"}, "no back end"),
        ({"method": "rk5"}, "no method"),
        ({"dt": 0}, "above 0"),
        ({"dt": 1e-18}, "time steps"),
        ({"save_every": 1.5}, "multiple of the time step"),
        ({"seed": "x"}, "seed"),
    ],
)
def test_bad_arguments(savings, options, message):
    with pytest.raises(flowsim.FlowsimError, match=message):
        savings.run(**options)


def test_model_text_is_not_python(tmp_path):
    with pytest.raises(flowsim.FlowsimError):
        model(variable("v", f'open("{tmp_path / "made"}", "w")')).run()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("backend", ["native", "interpreter"])
def test_absent_times_are_numbers_like_any_other(backend):
    elements = [variable("v", "Unitless(Time() + TimeStart() + TimeStep() + TimeLength())")]
    elements.append({"type": "CONVERTER", "name": "c", "behavior": {"data": [[0, 3]]}})
    result = flowsim.Model({"elements": elements}).run(backend=backend)
    assert (result["v"][0], result["c"][0]) == (11, 3)
