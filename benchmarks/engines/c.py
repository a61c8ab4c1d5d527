"""Plain C. Loading is compiling; each run allocates its output, as the other engines do."""

import ctypes
import subprocess
from collections.abc import Callable

import numpy as np

from benchmarks import fish
from benchmarks.engines import C_COMPILER
from benchmarks.jobs import Job, Run


def load(job: Job) -> Run:
    library = str(job.file(".so"))
    subprocess.run([*C_COMPILER, "-shared", "-fPIC", "-o", library, str(job.file(".c")), "-lm"], check=True)
    kernel = ctypes.CDLL(library).run
    kernel.restype = None
    return {"single": _single, "ensemble": _ensemble, "cohorts": _cohorts}[job.kind](kernel, job)


def _single(kernel: Callable[..., None], job: Job) -> Run:
    def run() -> list[np.ndarray]:
        rows = np.empty((job.steps + 1, len(job.kept) + 1))
        kernel(rows.ctypes)
        return list(rows.T[1:])

    return run


def _ensemble(kernel: Callable[..., None], job: Job) -> Run:
    values = job.values()

    def run() -> list[np.ndarray]:
        finals = np.empty_like(values)
        kernel(ctypes.c_long(len(values)), values.ctypes, finals.ctypes)
        return [finals]

    return run


def _cohorts(kernel: Callable[..., None], job: Job) -> Run:
    settings = fish.read_settings(job.file(".json"))
    c_types = {int: ctypes.c_long, float: ctypes.c_double}
    arguments = [c_types[kind](getattr(settings, name)) for name, kind in fish.Settings.__annotations__.items()]

    def run() -> list[np.ndarray]:
        rows = np.empty((settings.saves, settings.classes + 3))
        kernel(*arguments, rows.ctypes)
        return [rows[:, : settings.classes], *rows.T[settings.classes :]]

    return run
