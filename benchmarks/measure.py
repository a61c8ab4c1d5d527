"""Starts workers, and checks that their answers agree."""

import json
import os
import subprocess
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks import jobs, models
from benchmarks.engines import Engine

ROOT = Path(__file__).parents[1]
TOLERANCE = 1e-8
FIRST_RUN_SECONDS = 3  # no more fresh processes once first runs have taken this long


class Failure(Exception):
    """An engine crashed, or gave other numbers than the rest."""


@dataclass(frozen=True)
class Measurement:
    """Times are in seconds, scaled up to the whole job; memory is in bytes."""

    first: float
    repeated: float
    idle_memory: int
    peak_memory: int
    job: jobs.Job
    series: list[np.ndarray]


def execute(command: list[str]) -> subprocess.CompletedProcess[str]:
    """Runs a command with an empty cache folder, so that nothing compiled earlier can help it."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"XDG_CACHE_HOME": cache}
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
        done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise Failure("\n".join([f"exit status {done.returncode}", *done.stderr.splitlines()[-12:]]))
    return done


def measure(engine: Engine, job: jobs.Job, repeats: int, processes: int = 3) -> Measurement:
    """The best of several fresh processes."""
    attempts: list[Measurement] = []
    while len(attempts) < processes and sum(each.first for each in attempts) < FIRST_RUN_SECONDS * job.stride:
        attempts.append(_measure_once(engine, job, repeats))
    return replace(min(attempts, key=lambda each: each.first), repeated=min(each.repeated for each in attempts))


def _measure_once(engine: Engine, job: jobs.Job, repeats: int) -> Measurement:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if job.kind == "ensemble":
            warm_up = jobs.ensemble(models.warm_up(), 2, folder / "warm_up")
        else:
            warm_up = jobs.single_run(models.warm_up(), folder / "warm_up")
        jobs.Order(warm_up, job, repeats).write(folder / "order.json")
        execute([*engine.command, str(folder / "order.json")])
        report = json.loads((folder / "report.json").read_text())
        series = np.split(np.fromfile(folder / "series.bin"), np.cumsum(report["sizes"])[:-1])
    repeated = min(report["repeated"], default=report["first"])
    first = report["first"] + repeated * (job.stride - 1)  # the model is loaded only once
    return Measurement(first, repeated * job.stride, report["idle"], report["peak"], job, series)


def difference(measured: Measurement, reference: Measurement) -> float:
    """The largest difference in any value, as a share of the largest value in its series."""
    stride = max(measured.job.stride, reference.job.stride)
    largest = 0.0
    for name, ours, theirs in zip(measured.job.kept, measured.series, reference.series, strict=True):
        ours, theirs = ours[:: stride // measured.job.stride], theirs[:: stride // reference.job.stride]
        if ours.size != theirs.size:
            raise Failure(f"{name} has {ours.size:,} values, not {theirs.size:,}")
        gaps = np.abs(ours - theirs) / (np.abs(theirs).max() or 1)
        worst = gaps.argmax()  # a NaN, if there is one
        if not gaps[worst] <= TOLERANCE:
            raise Failure(f"value {worst:,} of {name} is {ours[worst]}, not {theirs[worst]}")
        largest = max(largest, float(gaps[worst]))
    return largest
