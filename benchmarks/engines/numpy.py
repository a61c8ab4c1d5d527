"""Hand-written NumPy, for the fish model alone."""

from benchmarks import fish
from benchmarks.jobs import Job, Run


def load(job: Job) -> Run:
    if job.kind != "cohorts":  # the warm-up: NumPy is already imported
        return list
    settings = fish.read_settings(job.file(".json"))
    return lambda: fish.simulate(settings)
