"""Runs on a Dask cluster. Its scheduler gives the parts of a worker that dies to the others."""

from __future__ import annotations

import logging
import pickle
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from flowsim.engine.batch import Batch, Runs
from flowsim.engine.ensemble.crew import Promise
from flowsim.engine.ensemble.job import Job
from flowsim.engine.interpreted import Pulse
from flowsim.errors import FlowsimError, FlowsimWarning
from flowsim.version import __version__

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.002
_FEWEST_PLACES = 8  # workers may join while the work goes on
_SAME_EVERYWHERE = "The scheduler and every worker need the same version of flowsim as this machine."


@contextmanager
def connected(client: Any) -> Iterator[Any]:
    """A client from a scheduler's address, closed afterwards. The user's own client, or None, is passed through."""
    if not isinstance(client, str):
        if client is not None and not hasattr(client, "nthreads"):
            raise FlowsimError(f"client must be a distributed.Client or an address, not {type(client).__name__}")
        yield client
        return
    if not client.strip():
        raise FlowsimError("the scheduler's address is empty", hint="It looks like tcp://HOST:PORT.")
    try:
        from distributed import Client
    except ImportError:
        raise FlowsimError("a cluster needs Dask", hint='Install it with: pip install "dask[distributed]"') from None

    class OwnClient(Client):
        def __del__(self) -> None:
            """Dask's would hold up the exit for 20 seconds after a Ctrl-C while connecting."""

    with ExitStack() as stack:
        stack.enter_context(_without_dask_logs())
        try:
            opened = stack.enter_context(OwnClient(client.strip(), timeout=_CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError, RuntimeError) as error:
            hint = "The address looks like tcp://HOST:PORT; `dask scheduler` prints it as it starts."
            raise FlowsimError(f'cannot reach a Dask scheduler at "{client}": {error}', hint=hint) from None
        yield opened


@contextmanager
def _without_dask_logs() -> Iterator[None]:
    """It logs tracebacks when a connection is lost, which our error says in a line."""
    logger = logging.getLogger("distributed.client")
    before, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = before


class Cluster:
    def __init__(self, job: Job, client: Any) -> None:
        self._client, self._job = client, pickle.dumps(job)
        with _cluster_errors():
            threads = sum(client.nthreads().values())
        if not threads:
            warnings.warn("the cluster has no workers yet; waiting for one", FlowsimWarning, 2)
        self.size = max(threads, _FEWEST_PLACES)

    def submit(self, runs: Runs, pulse: Pulse) -> Promise:
        with _cluster_errors():
            return _Task(self._client.submit(run_part, __version__, self._job, pickle.dumps(runs), pure=False))

    def dismiss(self) -> None:
        pass


def run_part(client_version: str, job: bytes, runs: bytes) -> Batch:
    """What a worker does. Nothing is unpacked until the versions are known to agree."""
    if client_version != __version__:
        raise FlowsimError(f"a worker has flowsim {__version__}, not {client_version}", hint=_SAME_EVERYWHERE)
    return pickle.loads(job).run(pickle.loads(runs))


@dataclass
class _Task:
    future: Any

    def result(self, timeout: float) -> Batch:
        """Dask's own timeout would also cut short the fetching of a large result."""
        deadline = time.monotonic() + timeout
        while not self.future.done():
            if time.monotonic() > deadline:
                raise TimeoutError
            time.sleep(_POLL_SECONDS)
        with _cluster_errors():
            return self.future.result()

    def cancel(self) -> None:
        self.future.release()


@contextmanager
def _cluster_errors() -> Iterator[None]:
    from distributed import KilledWorker

    try:
        yield
    except FlowsimError:
        raise
    except KilledWorker:
        raise FlowsimError("the same runs ended several workers in turn", hint="They may need more memory.") from None
    except (CancelledError, OSError) as error:
        raise FlowsimError(f"the cluster was lost: {error}") from None
    except Exception as error:  # Dask passes on whatever went wrong on another machine
        raise FlowsimError(f"the cluster could not do the runs: {error}", hint=_SAME_EVERYWHERE) from error
