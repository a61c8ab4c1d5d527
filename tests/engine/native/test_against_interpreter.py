"""Native code gives the interpreter's numbers, and fails where it fails."""

import re

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import flowsim
from flowsim.api.model import simulator_of
from flowsim.engine.batch import Runs
from flowsim.engine.native import backend
from flowsim.engine.recording import Recording
from flowsim.engine.seeds import Seed
from tests.engine.native.generated import Generator

models = st.randoms(use_true_random=True).map(lambda random: Generator(random).model())


def outcome(model, **options):
    try:
        return model.run(seed=7, **options)
    except flowsim.FlowsimError as error:
        return error


def assert_same(data):
    model = flowsim.Model(data)
    native, interpreted = outcome(model), outcome(model, backend="interpreter")
    assert isinstance(native, flowsim.Result) == isinstance(interpreted, flowsim.Result), (native, interpreted)
    if isinstance(native, flowsim.FlowsimError):
        assert native.problems[0].time == interpreted.problems[0].time
        return
    refusal = simulator_of(model).why_not_native({})
    assert refusal is None or "Fix stands" in refusal
    assert native.columns == interpreted.columns
    np.testing.assert_array_equal(native.time, interpreted.time)
    sums_long_vectors = "U[33]" in native.columns and re.search("Sum|Mean", str(data["elements"]))
    for name, values in interpreted.items():
        if sums_long_vectors:  # it adds them up in another order
            np.testing.assert_allclose(native[name], values, rtol=1e-9, atol=1e-9, err_msg=name)
        else:
            np.testing.assert_array_equal(native[name], values, err_msg=name)


def assert_batch_equals_single_runs(data, last):
    simulator = simulator_of(flowsim.Model(data))
    recording = Recording.of(simulator.plan, last=last)
    runs = Runs(37, {("q", 0): np.linspace(-2, 3, 37)}, Seed.of(1), np.arange(37))
    batch = simulator.run_batch({}, runs, recording)
    for run in range(0, 37, 4):
        try:
            single = simulator.run(runs.inputs(run, {"q": (0,)}), recording, runs.seed_of(run))[0]
        except flowsim.FlowsimError as error:
            assert str(batch.failures[run]) == str(error)
            continue
        assert run not in batch.failures
        for name, values in single.items():
            np.testing.assert_array_equal(batch.table[name][run, : len(values)], values, err_msg=name)


@settings(max_examples=60)
@given(models)
def test_a_run_agrees(data):
    assert_same(data)


def test_each_lane_equals_a_single_run(monkeypatch):
    monkeypatch.setattr(backend, "_STEPS_TO_USE_LANES", 0)
    settings(max_examples=20)(given(models, st.booleans())(assert_batch_equals_single_runs))()


def test_optimised_code_agrees(monkeypatch):
    monkeypatch.setattr(backend, "_STEPS_TO_OPTIMISE", 0)
    settings(max_examples=25)(given(models)(assert_same))()
