"""A pool of processes for the interpreter, which holds Python's lock.

`multiprocessing` will not do: it either forks a process that has threads, or runs the user's script again.
These workers start from `worker.py` and import nothing of the user's.
"""

from __future__ import annotations

import atexit
import os
import pickle
import subprocess
import sys
import warnings
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from flowsim.engine.batch import Batch, Runs
from flowsim.engine.ensemble.crew import Threads
from flowsim.engine.ensemble.job import Job
from flowsim.engine.interpreted import Pulse
from flowsim.errors import FlowsimWarning

_WORTH_STARTING_SECONDS = 1.0
_WORTH_WAKING_SECONDS = 0.02


class Processes(Threads):
    """Each thread hands its part to a process, and waits."""

    def __init__(self, job: Job, size: int) -> None:
        super().__init__(job, size)
        self._busy: set[_Worker] = set()
        self._dismissed = False

    @staticmethod
    def pay_off(seconds: float) -> bool:
        """Whether this much work is done sooner by them."""
        possible = bool(sys.executable) and not getattr(sys, "frozen", False)
        return possible and seconds > (_WORTH_WAKING_SECONDS if _idle else _WORTH_STARTING_SECONDS)

    def work(self, runs: Runs, pulse: Pulse) -> Batch:
        for hire in (_idle_worker, _Worker):
            with suppress(OSError, EOFError, pickle.UnpicklingError):  # it could not start, or it died
                return self._delegate(hire(), runs, pulse)
            if self._dismissed:
                raise CancelledError
        warnings.warn("worker processes keep failing, so this process is doing their runs", FlowsimWarning, 1)
        return self.job.run(runs, pulse)

    def dismiss(self) -> None:
        self._dismissed = True
        for worker in list(self._busy):
            worker.process.kill()

    def _delegate(self, worker: _Worker, runs: Runs, pulse: Pulse) -> Batch:
        self._busy.add(worker)
        try:
            pulse(0.0)
            outcome, remarks = worker.ask(self.job, runs, pulse)
        except BaseException:
            worker.close()
            raise
        finally:
            self._busy.discard(worker)
        _idle.append(worker)
        for remark in remarks:
            warnings.warn(remark, stacklevel=1)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome


class _Worker:
    def __init__(self) -> None:
        self.limits = _limits()
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for this process, which then ends them
        )

    def ask(self, job: Job, runs: Runs, pulse: Pulse) -> tuple[Batch | Exception, list[Warning]]:
        pickle.dump((job, runs), self.process.stdin)
        self.process.stdin.flush()
        while isinstance(reply := pickle.load(self.process.stdout), float):
            pulse(reply)
        return reply

    def close(self) -> None:
        self.process.kill()
        with suppress(OSError), self.process:  # closes its pipes, and waits for it
            pass


_idle: list[_Worker] = []


def _idle_worker() -> _Worker:
    with suppress(IndexError):
        while (worker := _idle.pop()).limits != _limits():
            worker.close()
        return worker
    return _Worker()


def _limits() -> dict[str, str]:
    return {name: value for name, value in os.environ.items() if name.startswith("FLOWSIM_")}


@atexit.register
def close_idle_workers() -> None:
    while _idle:
        _idle.pop().close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
