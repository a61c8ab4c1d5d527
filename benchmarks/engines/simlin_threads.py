"""Simlin has no call for ensembles, but it releases the GIL: a user can give each core a simulation of its own."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import simlin

from benchmarks.engines.simlin import final_values
from benchmarks.jobs import Job, Run


def load(job: Job) -> Run:
    model = simlin.load(job.file(".xmile"))
    shares = np.array_split(job.values(), os.cpu_count() or 1)
    simulations = [model.simulate() for _ in shares]

    def sweep() -> list[np.ndarray]:
        with ThreadPoolExecutor(len(shares)) as pool:
            finals = pool.map(final_values, simulations, shares, job.kept * len(shares))
        return [np.concatenate(list(finals))]

    return sweep
