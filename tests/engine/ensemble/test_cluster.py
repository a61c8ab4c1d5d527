"""On a real cluster of two processes, which listens on loopback only."""

import logging
import os
import signal
import socket
from contextlib import nullcontext

import numpy as np
import pytest

from flowsim import FlowsimError
from flowsim.engine.ensemble import cluster, schedule
from tests.support import cli, flow, model, stock, variable

distributed = pytest.importorskip("distributed")

WALK = model(stock("X", 1), variable("a", 1), flow("Step", "Rand() / [a]", target="X"), length=100)
REQUEST = {"vary": {"a": range(40)}, "replicates": 4, "seed": 3, "save": "last"}
pytestmark = pytest.mark.filterwarnings("ignore:.*runs failed")


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
            **settings,
        ) as local,
        distributed.Client(local, set_as_default=False) as opened,
    ):
        yield opened


def test_the_command_takes_a_schedulers_address(client):
    arguments = ["sweep", "three_age_classes", "--vary", "Age 1=1:20:1", "--save", "last"]
    remote = cli(*arguments, "--scheduler", client.scheduler.address)
    assert (remote.status, remote.out) == (0, cli(*arguments).out)
    assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 0


def test_workers_of_another_version_are_refused(client, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.0.0")
    with pytest.raises(FlowsimError, match=r"a worker has flowsim .*, not 0\.0\.0"):
        WALK.sweep(**REQUEST, client=client)


def test_killing_a_worker_in_the_middle_changes_no_number(client, monkeypatch):
    expected = WALK.sweep(**REQUEST)
    victim, shares = next(iter(client.run(os.getpid).values())), []

    def kill_once(share):
        if share >= 0.1 and not shares:
            shares.append(share)
            os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))

    monkeypatch.setattr(schedule, "_part_size", lambda *_: 2)
    monkeypatch.setattr("flowsim.api.sweeper.progress_bar", lambda *_: nullcontext(kill_once))
    runs = WALK.sweep(**REQUEST, client=client)
    assert shares[0] < 0.5
    np.testing.assert_array_equal(runs["X"], expected["X"])
    assert {run: str(error) for run, error in runs.failures.items()} == dict.fromkeys(
        range(4), str(expected.failures[0])
    )


def test_a_malformed_address_is_an_error():
    with pytest.raises(FlowsimError, match="unknown address scheme"):
        WALK.sweep(**REQUEST, client="tpc://127.0.0.1")


def test_an_address_with_no_scheduler_is_an_error(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(FlowsimError, match="cannot reach a Dask scheduler"):
            WALK.sweep(**REQUEST, client=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
