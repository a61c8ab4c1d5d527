import subprocess
import sys
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowsim import FlowsimWarning
from flowsim.api.varied import configure_varied
from flowsim.engine.batch import Runs
from flowsim.engine.ensemble import Job, processes, run_all, run_in_parts, schedule
from flowsim.engine.ensemble.crew import Threads
from flowsim.engine.ensemble.estimate import Estimate, estimate
from flowsim.engine.recording import Recording
from flowsim.engine.seeds import Seed
from tests.support import flow, model, model_data, stock, variable

ELEMENTS = [stock("X", 1), variable("a", 1), flow("Step", "Rand() / [a] + Sin([X])", target="X", non_negative=False)]


def ensemble(count, backend="auto", length=5):
    """Every seventh run divides by zero."""
    simulator, inputs, varied = configure_varied(model(*ELEMENTS, length=length), {"a": np.arange(1.0, count + 1) % 7})
    job = Job(simulator, inputs, Recording.of(simulator.plan, last=length > 5), backend)
    return job, Runs(count, varied, Seed.of(1), np.arange(count))


def assert_same(batch, expected):
    np.testing.assert_equal(dict(batch.table.items()), dict(expected.table.items()))
    assert list(batch.failures) == list(range(6, len(batch.table.rows), 7))
    assert list(map(str, batch.failures.values())) == list(map(str, expected.failures.values()))


@pytest.fixture
def on_threads(monkeypatch):
    monkeypatch.setattr(schedule, "_crew", lambda job, *_: Threads(job, 3))


@pytest.fixture
def on_processes(monkeypatch):
    monkeypatch.setattr(schedule, "cores", lambda: 2)
    monkeypatch.setattr(processes.Processes, "pay_off", lambda seconds: True)
    yield
    processes.close_idle_workers()


@pytest.mark.parametrize("size", [1, 5, 64, 200])
def test_numbers_do_not_depend_on_threads_or_parts(on_threads, monkeypatch, size):
    monkeypatch.setattr(schedule, "_part_size", lambda *_: size)
    job, runs = ensemble(150)
    shares = []
    assert_same(run_all(job, runs, shares.append), job.run(runs))
    assert min(shares) >= 0
    assert max(shares) == shares[-1] == 1


def test_processes_give_the_same_numbers_and_outlive_a_death(on_processes):
    job, runs = ensemble(40, "interpreter")
    assert_same(run_all(job, runs), job.run(runs))
    first = list(processes._idle)
    assert first
    for worker in first:
        worker.process.kill()
    assert_same(run_all(job, runs), job.run(runs))
    assert set(processes._idle) - set(first)


def test_the_runs_are_done_even_if_no_process_can_start(on_processes, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    job, runs = ensemble(20, "interpreter")
    with pytest.warns(FlowsimWarning, match="worker processes keep failing"):
        assert_same(run_all(job, runs), job.run(runs))


def test_a_script_needs_no_main_guard(tmp_path):
    script = f"""
import flowsim
from flowsim.engine.ensemble import processes, schedule
schedule.cores, processes._WORTH_STARTING_SECONDS = lambda: 2, 0
print("started")
runs = flowsim.Model({model_data(variable("a", 1), variable("b", "2 * [a]"))}).sweep(
    {{"a": [1, 2, 3]}}, save="last", backend="interpreter")
print(runs["b"].ravel().tolist(), len(processes._idle) > 0)
"""
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run([sys.executable, "-W", "error", "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("started\n[2.0, 4.0, 6.0] True\n", "")


@pytest.mark.parametrize(("crew", "backend"), [("on_threads", "auto"), ("on_processes", "interpreter")])
def test_an_interruption_ends_long_runs(request, crew, backend):
    request.getfixturevalue(crew)
    job, runs = ensemble(6, backend, length=10**8)
    interrupted = []

    def interrupt(share):
        interrupted.append(time.monotonic())
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_all(job, runs, interrupt)
    assert time.monotonic() - interrupted[0] < 1
    job, runs = ensemble(8, backend)
    assert_same(run_all(job, runs), job.run(runs))  # it would wait for ever if the crew were still busy


def test_parts_are_made_only_a_little_ahead_of_their_reader(on_threads, monkeypatch):
    monkeypatch.setattr(schedule, "_part_size", lambda *_: 1)
    job, runs = ensemble(100)
    submitted, submit = [], Threads.submit
    monkeypatch.setattr(Threads, "submit", lambda *arguments: submitted.append(1) or submit(*arguments))
    for read, _ in enumerate(run_in_parts(job, runs)):
        assert len(submitted) <= read + 6
    assert len(submitted) == 100


def test_the_estimate_counts_a_vectors_items():
    simulator, inputs, varied = configure_varied(
        model(variable("a", 1), variable("v", "[a] * (1:50)")), {"a": np.ones(1)}
    )
    assert estimate(Job(simulator, inputs, Recording.of(simulator.plan)), Runs(1, varied, Seed.of(1))).values == 11 * 51


@given(st.integers(1, 10**7), st.integers(1, 10**8), st.floats(1e-8, 100), st.integers(1, 64), st.sampled_from([1, 64]))
def test_a_part_has_a_run_and_fits_in_memory(count, values, seconds, workers, lanes):
    size = schedule._part_size(count, Estimate(values, seconds), workers, lanes)
    assert size == 1 or 0 < size * values <= 4_000_000
    assert size <= lanes or size % lanes == 0
