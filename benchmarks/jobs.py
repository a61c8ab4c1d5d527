"""One piece of work for one engine, as a folder of files that a fresh process can pick up."""

import json
import shutil
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from benchmarks import fish, writers
from benchmarks.models import Model

SWEPT = "growth"

Run = Callable[[], list[np.ndarray]]
"""Runs a loaded model, and gives one array for each of its job's `kept` names."""


@dataclass(frozen=True)
class Job:
    """`folder` holds model.json, model.c and, for a generated model, model.xmile."""

    kind: Literal["single", "ensemble", "cohorts"]
    folder: str
    kept: list[str]
    steps: int = 0
    runs: int = 1
    stride: int = 1  # a slow engine makes only every stride-th run of an ensemble
    sweep_range: list[float] = field(default_factory=lambda: [0.5, 1.5])

    def file(self, suffix: str) -> Path:
        return Path(self.folder, "model").with_suffix(suffix)

    def values(self) -> np.ndarray:
        low, high = self.sweep_range
        return low + (high - low) * np.arange(0, self.runs, self.stride) / self.runs


@dataclass(frozen=True)
class Order:
    """What a worker is told: run `warm_up` untimed, time `job`, and repeat it."""

    warm_up: Job
    job: Job
    repeats: int
    least_seconds: float = 0.5  # quick runs are repeated more often than asked
    most_seconds: float = 5  # and slow ones less often, but at least once

    def write(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self)), encoding="utf-8")

    @classmethod
    def read(cls, path: Path) -> "Order":
        fields = json.loads(path.read_text(encoding="utf-8"))
        return cls(**fields | {"warm_up": Job(**fields["warm_up"]), "job": Job(**fields["job"])})


def single_run(model: Model, folder: Path) -> Job:
    job = Job("single", str(folder), model.variables, model.steps)
    _write_files(job, model, writers.c_single_run(model))
    return job


def ensemble(model: Model, runs: int, folder: Path) -> Job:
    kept = next(iter(model.stocks))
    job = Job("ensemble", str(folder), [kept], model.steps, runs)
    _write_files(job, model, writers.c_ensemble(model, SWEPT, kept))
    return job


def cohorts(folder: Path) -> Job:
    job = Job("cohorts", str(folder), fish.KEPT)
    folder.mkdir()
    shutil.copy(fish.MODEL_FILE, job.file(".json"))
    shutil.copy(Path(__file__).with_name("fish.c"), job.file(".c"))
    return job


def _write_files(job: Job, model: Model, c_source: str) -> None:
    Path(job.folder).mkdir()
    job.file(".json").write_text(writers.model_json(model), encoding="utf-8")
    job.file(".xmile").write_text(writers.xmile(model, last_only=job.kind == "ensemble"), encoding="utf-8")
    job.file(".c").write_text(c_source, encoding="utf-8")
