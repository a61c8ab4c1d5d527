"""Simlin, by its low-level simulation: compiled once and reset, with no loop analysis and no data frame."""

import numpy as np
import simlin

from benchmarks.jobs import SWEPT, Job, Run


def load(job: Job) -> Run:
    simulation = simlin.load(job.file(".xmile")).simulate()
    values = job.values()

    def run() -> list[np.ndarray]:
        simulation.reset()
        simulation.run_to_end()
        return [simulation.get_series(name) for name in job.kept]

    def sweep() -> list[np.ndarray]:
        return [final_values(simulation, values, job.kept[0])]

    return sweep if job.kind == "ensemble" else run


def final_values(simulation: simlin.Sim, values: np.ndarray, kept: str) -> np.ndarray:
    finals = []
    for value in values.tolist():
        simulation.reset()
        simulation.set_value(SWEPT, value)
        simulation.run_to_end()
        finals.append(simulation.get_value(kept))
    return np.array(finals)
