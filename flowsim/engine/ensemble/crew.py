"""Who does the work. Threads are here; processes and clusters follow the same pattern."""

from __future__ import annotations

import math
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Protocol

from flowsim.engine.batch import Batch, Runs
from flowsim.engine.ensemble.job import Job
from flowsim.engine.interpreted import Pulse


class Promise(Protocol):
    def result(self, timeout: float) -> Batch:
        """Raises TimeoutError if it is not ready by then."""

    def cancel(self) -> object: ...


class Crew(Protocol):
    size: int

    def submit(self, runs: Runs, pulse: Pulse) -> Promise: ...

    def dismiss(self) -> None:
        """The work is over, whether it was finished or not."""


class Threads:
    """For native code, which lets go of Python's lock."""

    def __init__(self, job: Job, size: int) -> None:
        self.job, self.size = job, size

    def work(self, runs: Runs, pulse: Pulse) -> Batch:
        return self.job.run(runs, pulse)

    def submit(self, runs: Runs, pulse: Pulse) -> Promise:
        return _pool(self.size).submit(self.work, runs, pulse)

    def dismiss(self) -> None:
        pass


def cores() -> int:
    """Those that this process may use."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(allowed, _container_quota() or allowed)


@cache
def _container_quota() -> int | None:
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        return math.ceil(quota / period)
    return None


@cache
def _pool(size: int) -> ThreadPoolExecutor:
    """Kept, because a search asks for many small ensembles in a second."""
    return ThreadPoolExecutor(size, thread_name_prefix="flowsim")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # threads do not survive a fork
