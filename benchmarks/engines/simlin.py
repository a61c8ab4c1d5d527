"""Simlin, by its low-level simulation: compiled once and reset, with no loop analysis and no data frame."""

import numpy as np
import simlin

from benchmarks.jobs import SWEPT, Job, Run


def load(job: Job) -> Run:
    simulation = simlin.load(job.file(".xmile")).simulate()
    values = job.values().tolist()

    def run() -> list[np.ndarray]:
        simulation.reset()
        simulation.run_to_end()
        return [simulation.get_series(name) for name in job.kept]

    def final(value: float) -> float:
        simulation.reset()
        simulation.set_value(SWEPT, value)
        simulation.run_to_end()
        return simulation.get_value(job.kept[0])

    def sweep() -> list[np.ndarray]:
        return [np.array([final(value) for value in values])]

    return sweep if job.kind == "ensemble" else run
