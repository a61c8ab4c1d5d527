"""flowsim, through its public interface."""

import numpy as np

import flowsim
from benchmarks.jobs import SWEPT, Job, Run


def load(job: Job) -> Run:
    model = flowsim.load(job.file(".json"))
    values = job.values()

    def run() -> list[np.ndarray]:
        result = model.run(backend="native", only=job.kept if job.kind == "cohorts" else None)
        return [np.asarray(result[name]) for name in job.kept]

    def sweep() -> list[np.ndarray]:
        runs = model.sweep({SWEPT: values}, only=job.kept, save="last")
        return [np.asarray(runs[name]) for name in job.kept]

    return sweep if job.kind == "ensemble" else run
