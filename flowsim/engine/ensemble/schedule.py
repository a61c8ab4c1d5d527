"""Cuts an ensemble into parts, keeps a crew busy with them, and hands them back in order."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from flowsim import limits
from flowsim.engine.batch import Batch, Runs, join
from flowsim.engine.ensemble.cluster import Cluster
from flowsim.engine.ensemble.crew import Crew, Promise, Threads, cores
from flowsim.engine.ensemble.estimate import Estimate, estimate
from flowsim.engine.ensemble.job import Job
from flowsim.engine.ensemble.processes import Processes
from flowsim.engine.interpreted import Pulse

_LANES = 64  # a multiple of this many runs leaves no SIMD lane empty
_PARTS_PER_WORKER = 4  # so that one slow core does not hold up the end
_PART_VALUES = 500_000
_PART_SECONDS = (0.001, 1.0)  # a part should be worth handing over, and no great loss if its worker dies
_WORTH_THREADS_SECONDS = 0.0003
_PULSE_SECONDS = 0.1
_KEEP_LESS = "Keep less with --only, --save last or --save-every; or just write a CSV file, which can have any size."


def run_all(
    job: Job, runs: Runs, pulse: Pulse | None = None, *, workers: int | None = None, client: Any = None
) -> Batch:
    """Do at least one run, on all cores or on a Dask client. If every run fails, the table may have no series."""
    if runs.count * estimate(job, runs).values > limits.RESULT_VALUES.value:
        raise limits.RESULT_VALUES.exceeded(_KEEP_LESS)
    with closing(run_in_parts(job, runs, pulse, workers=workers, client=client)) as parts:
        return join(parts, runs.count)


def run_in_parts(
    job: Job, runs: Runs, pulse: Pulse | None = None, *, workers: int | None = None, client: Any = None
) -> Generator[Batch, None, None]:
    """Consecutive parts, of which only a few are in memory at once. `pulse` is called on the caller's thread."""
    cost = estimate(job, runs)
    crew = _crew(job, runs.count, cost, min(cores(), workers or cores()), client)
    size = _part_size(runs.count, cost, 1 if crew is None else crew.size, 1 if job.interpreted else _LANES)
    parts = (runs.part(slice(start, start + size)) for start in range(0, runs.count, size))
    report = pulse or (lambda share: None)
    yield from _alone(job, parts, runs.count, report) if crew is None else _together(crew, parts, runs.count, report)


def _crew(job: Job, count: int, cost: Estimate, workers: int, client: Any) -> Crew | None:
    """None if the calling thread is quicker alone."""
    if client is not None:
        return Cluster(job, client)
    if min(workers, count) == 1:
        return None
    if job.interpreted:
        return Processes(job, workers) if Processes.pay_off(count * cost.seconds) else None
    return Threads(job, workers) if count * cost.seconds > _WORTH_THREADS_SECONDS else None


def _part_size(count: int, cost: Estimate, workers: int, lanes: int) -> int:
    shortest, longest = (seconds / cost.seconds for seconds in _PART_SECONDS)
    wanted = min(max(count / workers / _PARTS_PER_WORKER, shortest) if workers > 1 else count, longest)
    rounds = math.ceil(count / workers / wanted)  # the same number of parts for each worker
    size = math.ceil(count / workers / rounds / lanes) * lanes
    if count < workers * lanes:
        size = math.ceil(count / workers)
    room = min(8 * _PART_VALUES, limits.RESULT_VALUES.value // 2)  # a larger part is worth it only to fill the lanes
    fitting = max(1, min(max(lanes, _PART_VALUES // cost.values), room // cost.values))
    return min(size, fitting - fitting % lanes if fitting > lanes else fitting)


def _alone(job: Job, parts: Iterator[Runs], total: int, pulse: Pulse) -> Iterator[Batch]:
    done = 0

    def part_pulse(share: float) -> None:
        pulse((done + share * part.count) / total)

    for part in parts:
        batch = job.run(part, part_pulse)
        part_pulse(1.0)
        done += part.count
        yield batch


@dataclass
class _Progress:
    """Of one part. Its worker calls `pulse`."""

    count: int
    done: float = 0.0
    wanted: bool = True

    def pulse(self, share: float) -> None:
        self.done = share * self.count
        if not self.wanted:
            raise CancelledError


def _together(crew: Crew, parts: Iterator[Runs], total: int, pulse: Pulse) -> Iterator[Batch]:
    under_way: deque[tuple[Promise, _Progress]] = deque()
    done = 0
    try:
        while True:
            for part in islice(parts, 2 * crew.size - len(under_way)):
                progress = _Progress(part.count)
                under_way.append((crew.submit(part, progress.pulse), progress))
            if not under_way:
                return
            batch = None
            with suppress(TimeoutError):
                batch = under_way[0][0].result(_PULSE_SECONDS)
            if batch is not None:
                done += under_way.popleft()[1].count
            pulse((done + sum(progress.done for _, progress in under_way)) / total)
            if batch is not None:
                yield batch
    finally:
        for promise, progress in under_way:
            progress.wanted = False
            promise.cancel()
        crew.dismiss()
