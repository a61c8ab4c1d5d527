import csv
import json
import pickle

import numpy as np
import pandas
import pytest

import flowsim
from flowsim import FlowsimError, FlowsimWarning
from flowsim.views import sweep_table
from tests.support import flow, model, stock, variable

GROWTH = model(stock("N", 100), variable("Rate", 0.1), flow("Births", "[N] * [Rate]", target="N"), length=3)
WALK = [stock("X"), variable("Drift", 0), flow("Step", "RandNormal([Drift], 1)", target="X", non_negative=False)]
FRAGILE = model(variable("a", 1), variable("Inverse", "1 / ([a] - Years())"), length=2)
BACKENDS = ["auto", "interpreter"]


def rows_of(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("backend", BACKENDS)
def test_each_index_is_a_run(backend):
    runs = GROWTH.sweep({"rate": [0, 1, 2], "N": np.array([1, 2, 3])}, backend=backend)
    assert runs["n"].tolist() == [[1, 1, 1, 1], [2, 4, 8, 16], [3, 9, 27, 81]]
    assert (len(runs), runs.time.tolist(), list(runs.parameters)) == (3, [0, 1, 2, 3], ["Rate", "N"])


def test_last_keeps_one_time():
    runs = GROWTH.sweep({"Rate": range(3)}, only=["N"], save="last")
    assert (runs["N"].tolist(), runs.time.tolist(), runs.columns) == ([[100], [800], [2700]], [3], ["N"])


def test_grid_with_fixed_values_and_settings():
    runs = GROWTH.sweep({"Rate": "1:2:1", "N": [1, 10]}, grid=True, length=4, save_every=2, params={"Rate": 9})
    assert runs["N"].tolist() == [[1, 4, 16], [10, 40, 160], [1, 9, 81], [10, 90, 810]]
    assert GROWTH.sweep({"Rate": [1]}, params={"N": 1}, save="last")["N"].tolist() == [[8]]


def test_exercise_9_5():
    runs = flowsim.load("deer_hunting").sweep({"Hunters": [0, 1000, 10000]}, save="last")
    assert runs["Total"][:, 0] == pytest.approx([7823.490881, 7811.759828, 7734.487882], rel=1e-9)
    assert runs["Males"].shape == (3, 1, 13)


@pytest.mark.parametrize("backend", BACKENDS)
def test_vectors_vary_whole_or_by_item(backend):
    summed = model(variable("v", "{a: 1, b: 2}"), variable("Sum", "Sum([v])"), length=1)
    by_item = summed.sweep({"V[B]": [10, 20]}, save="last", backend=backend)
    assert (by_item["Sum"].ravel().tolist(), list(by_item.parameters)) == ([11, 21], ["v[b]"])
    assert summed.sweep({"v": [[1, 2, 3], [4, 5, 6]]}, save="last", backend=backend)["Sum"].tolist() == [[6], [15]]


def test_an_equation_or_a_state_can_be_varied():
    assert GROWTH.sweep({"Births": [1, 2]}, save="last")["N"].tolist() == [[103], [106]]
    switch = {"type": "STATE", "name": "On", "behavior": {"initial_value": "false"}}
    runs = model(switch, variable("varied 1", "IfThenElse([On], 5, 7)")).sweep({"On": [True, False]}, save="last")
    assert (runs["varied 1"].tolist(), runs.columns) == ([[5], [7]], ["On", "varied 1"])


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("seed", [None, 5])
@pytest.mark.parametrize("replicates", [None, 3])
@pytest.mark.parametrize("globals_", ["", "SetRandSeed(42)"])
def test_each_run_equals_a_single_run_with_its_seed(backend, seed, replicates, globals_):
    walk = model(*WALK, globals_=globals_)
    runs = walk.sweep({"Drift": [0, 1]}, seed=seed, replicates=replicates, backend=backend)
    assert len(set(runs.seeds)) == (replicates or 1)
    for path, drift, own_seed in zip(runs["X"], runs.parameters["Drift"], runs.seeds, strict=True):
        assert path.tolist() == walk.run({"Drift": drift}, seed=own_seed, backend=backend)["X"].tolist()
    again = walk.sweep({"Drift": [0, 1]}, seed=runs.seed, replicates=replicates, backend=backend)
    assert again["X"].tolist() == runs["X"].tolist()


def test_the_models_own_seed_is_the_default():
    walk = model(*WALK, globals_="SetRandSeed(42)")
    assert walk.sweep({"Drift": [0]})["X"][0].tolist() == walk.run()["X"].tolist()


def test_replicates_are_independent_and_more_of_them_extend_the_first():
    walk = model(*WALK, length=4)
    ends = walk.sweep(replicates=2000, seed=1, save="last")["X"].ravel()
    assert (ends.mean(), ends.var()) == pytest.approx((0, 4), abs=0.35)
    assert abs(np.corrcoef(ends[1:], ends[:-1])[0, 1]) < 0.07
    assert walk.sweep(replicates=5, seed=1, save="last")["X"].ravel().tolist() == ends[:5].tolist()
    assert not set(walk.sweep(replicates=5, seed=2, save="last")["X"].ravel()) & set(ends)


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_failure_has_its_cause_and_costs_no_other_run(backend):
    with pytest.warns(FlowsimWarning, match=r"1 of 3 runs failed\nrun 1 \(a=1\)") as warned:
        runs = FRAGILE.sweep({"a": [4, 1, 3]}, backend=backend)
    assert warned[0].filename == __file__
    with pytest.raises(FlowsimError) as single:
        FRAGILE.run({"a": 1})
    assert {run: str(error) for run, error in runs.failures.items()} == {1: str(single.value)}
    np.testing.assert_equal(runs["Inverse"], [[1 / 4, 1 / 3, 1 / 2], [np.nan] * 3, [1 / 3, 1 / 2, 1]])
    assert runs.quantiles("Inverse", 0.5)[-1] == 0.75
    assert "failed" in repr(runs).splitlines()[3]


def test_it_is_an_error_if_every_run_fails(tmp_path):
    for output in (None, tmp_path / "runs.csv"):
        with pytest.raises(FlowsimError, match=r'(?s)every run failed.*"Inverse" at time 1'):
            FRAGILE.sweep({"a": [1, 2]}, output=output)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_run_that_stops_is_no_failure(backend):
    stopping = model(variable("End", 1), variable("t", "if Years() > [End] then\nStop()\nend if\nYears()"), length=3)
    runs = stopping.sweep({"End": [1, 9]}, backend=backend)
    np.testing.assert_equal(runs["t"], [[0, 1, np.nan, np.nan], [0, 1, 2, 3]])
    assert not runs.failures
    assert runs.quantiles("t", 0).tolist() == [0, 1, 2, 3]
    assert stopping.sweep({"End": [1, 9]}, save="last", backend=backend)["t"].tolist() == [[1], [3]]


def test_runs_may_differ_in_their_vectors_and_in_text():
    uneven = model(variable("n", 2), variable("v", "1:[n]"), variable("Word", 'IfThenElse([n] > 2, "big", [n])'))
    runs = uneven.sweep({"n": [2, 3]}, save="last")
    np.testing.assert_equal(runs["v"], [[[1, 2, np.nan]], [[1, 2, 3]]])
    assert runs["Word"].tolist() == [[2], ["big"]]
    with pytest.raises(FlowsimError, match="text"):
        runs.quantiles("Word")


def test_quantiles_have_a_row_for_each_level():
    runs = GROWTH.sweep({"N": range(101)}, params={"Rate": 1})
    assert runs.quantiles("N", [0.1, 0.5]).tolist() == [[10, 20, 40, 80], [50, 100, 200, 400]]
    assert runs["N"][:, 0].tolist() == list(range(101))
    with pytest.raises(FlowsimError, match="from 0 to 1"):
        runs.quantiles("N", [5, 95])


def test_csv_pandas_and_json_hold_the_same_tidy_table(tmp_path):
    runs = GROWTH.sweep({"Rate": [1, 2], "N": [1, 5]}, only=["N", "Rate"], length=1)
    expected = [[0, 1, 1, 0, 1], [0, 1, 1, 1, 2], [1, 2, 5, 0, 5], [1, 2, 5, 1, 15]]
    frame = runs.to_pandas()
    assert (list(frame), frame.to_numpy().tolist()) == (["Run", "Rate", "N (initial)", "Time", "N"], expected)
    runs.save(tmp_path / "runs.csv")
    assert rows_of(tmp_path / "runs.csv") == [list(frame), *([str(cell) for cell in row] for row in expected)]
    runs.save(tmp_path / "runs.json")
    assert json.loads((tmp_path / "runs.json").read_text()) == {
        "time": [0, 1],
        "parameters": {"Rate": [1, 2], "N": [1, 5]},
        "series": {"N": [[1, 2], [5, 15]], "Rate": [[1, 1], [2, 2]]},
        "seed": runs.seed,
        "seeds": [runs.seed] * 2,
        "failures": [],
    }
    assert pickle.loads(pickle.dumps(runs))["N"].tolist() == [[1, 2], [5, 15]]


def test_headings_never_repeat_or_run_as_formulas(tmp_path):
    clashing = model(variable("Seed", 1), variable("Run", 2), variable("=x", 3))
    clashing.sweep({"=x": [1]}, replicates=1, output=tmp_path / "runs.csv")
    assert rows_of(tmp_path / "runs.csv")[0] == ["Run (sweep)", "'=x", "Seed (sweep)", "Time", "Seed", "Run"]


@pytest.mark.filterwarnings("ignore:.*runs failed")
@pytest.mark.parametrize("name", ["runs.csv", "runs.json"])
def test_output_is_what_saving_gives_and_keeps_no_series(tmp_path, monkeypatch, name):
    monkeypatch.setattr("flowsim.engine.ensemble.schedule._PART_VALUES", 1)
    monkeypatch.setattr(sweep_table, "_LOOK_AHEAD_VALUES", 1)
    values = {"a": [1, 2, 0, 5, 6, 1, 7]}
    streamed = FRAGILE.sweep(values, seed=1, output=tmp_path / name)
    FRAGILE.sweep(values, seed=1).save(tmp_path / f"kept-{name}")
    assert (tmp_path / name).read_text() == (tmp_path / f"kept-{name}").read_text()
    assert (list(streamed.failures), streamed.columns, len(streamed)) == ([0, 1, 2, 5], [], 7)
    with pytest.raises(FlowsimError, match="no series"):
        streamed.to_pandas()


def test_columns_that_appear_too_late_to_be_written_are_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr("flowsim.engine.ensemble.schedule._PART_VALUES", 1)
    monkeypatch.setattr(sweep_table, "_LOOK_AHEAD_VALUES", 1)
    with pytest.raises(FlowsimError, match="longest vectors first"):
        model(variable("n", 2), variable("v", "1:[n]")).sweep({"n": [2, 3]}, output=tmp_path / "runs.csv")


def test_what_is_too_large_to_keep_can_still_be_written(tmp_path, monkeypatch):
    monkeypatch.setenv("FLOWSIM_MAX_RESULT_VALUES", "1000")
    with pytest.raises(FlowsimError, match=r"(?s)over the limit.*--save last"):
        GROWTH.sweep({"Rate": range(500)})
    GROWTH.sweep({"Rate": range(500)}, output=tmp_path / "runs.csv")
    assert len(rows_of(tmp_path / "runs.csv")) == 1 + 500 * 4


def test_sets_come_from_a_file_or_a_data_frame(tmp_path):
    frame = pandas.DataFrame({"Rate": [1, 2], "N": [1, 5]}, index=[7, 3])
    frame.to_excel(tmp_path / "sets.xlsx", index=False)
    for sets in (frame, tmp_path / "sets.xlsx"):
        assert GROWTH.sweep(sets, save="last")["N"].tolist() == [[8], [135]]
    frame.to_csv(tmp_path / "sets.csv", index=False)
    with pytest.raises(FlowsimError, match="overwrite the input"):
        GROWTH.sweep(tmp_path / "sets.csv", output=tmp_path / "sets.csv")


@pytest.mark.parametrize(
    ("vary", "keywords", "cause"),
    [
        ({"Rat": [1]}, {}, 'Did you mean "Rate"'),
        ({"Rate": [1, 2], "N": [1]}, {}, "differ in length"),
        ({"Rate": [1], "rate": [2]}, {}, "varied twice"),
        ({"Rate": []}, {}, "empty"),
        ({"Rate": 3}, {}, "list of numbers"),
        ({"Rate": [1, "x"]}, {}, "list of numbers"),
        ({"Rate": [1j]}, {}, "list of numbers"),
        ({"Rate": [[1], [1, 2]]}, {}, "list of numbers"),
        ({"Rate": [1, np.nan]}, {}, "index 1 is nan"),
        ({"Rate": "0:1"}, {}, "--samples"),
        ({"Rate": [0, 1]}, {"samples": 5}, "nothing to sample"),
        ({"Rate": (0, 1)}, {"samples": 0}, "whole number"),
        ({"Rate": ([0, 1], [2, 3])}, {"samples": 5}, "two numbers"),
        ({"Rate": (0, 1)}, {"samples": 5, "sampling": "halton"}, "no sampling"),
        ({"Rate": range(10**4), "N": range(10**4)}, {"grid": True}, "runs in a sweep"),
        ({"Rate": range(10**12)}, {}, "runs in a sweep"),
        ({"Rate": [1]}, {"save": "first"}, "all, last"),
        ({"Rate": [1]}, {"backend": "gpu"}, "native"),
        ({"Rate": [1]}, {"replicates": 1.5}, "whole number"),
        ({"Rate": [1]}, {"workers": 0}, "whole number"),
        ({"Rate": [1]}, {"client": 3}, "distributed.Client"),
        ({"Rate": [1]}, {"params": [1]}, "must be a dict"),
        ({"Rate": [1]}, {"only": []}, "no element to keep"),
        ([1, 2], {}, "must be a dict"),
        ({}, {}, "nothing to sweep"),
    ],
)
def test_bad_requests_are_refused(vary, keywords, cause):
    with pytest.raises(FlowsimError, match=cause):
        GROWTH.sweep(vary, **keywords)
