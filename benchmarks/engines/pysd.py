"""PySD, with its output cache on when every step is saved and off otherwise, as its manual advises."""

import numpy as np
import pysd

from benchmarks.jobs import SWEPT, Job, Run
from benchmarks.models import TIME_STEP


def load(job: Job) -> Run:
    model = pysd.read_xmile(job.file(".xmile"))
    values = job.values().tolist()

    def run() -> list[np.ndarray]:
        frame = model.run(return_columns=job.kept)
        return [frame[name].to_numpy(float) for name in job.kept]

    def final(value: float) -> float:
        end = job.steps * TIME_STEP
        frame = model.run({SWEPT: value}, return_columns=job.kept, return_timestamps=[end], cache_output=False)
        return frame.iat[-1, 0]

    def sweep() -> list[np.ndarray]:
        return [np.array([final(value) for value in values])]

    return sweep if job.kind == "ensemble" else run
