"""Many runs of one model, shared out among threads, processes or a Dask cluster."""

from flowsim.engine.ensemble.job import Job
from flowsim.engine.ensemble.schedule import run_all, run_in_parts

__all__ = ["Job", "run_all", "run_in_parts"]
