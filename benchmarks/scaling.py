"""What ten times the elements, steps or runs costs flowsim."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from benchmarks import jobs
from benchmarks.engines import ENGINES
from benchmarks.measure import measure
from benchmarks.models import food_chain, patches
from benchmarks.report import Report, duration, rounded

MEGABYTE = 1e6
MEMORY_FLOOR = 10  # megabytes; less than this is lost in the allocator's own slack

DIMENSIONS: dict[str, tuple[int, Callable[[int, Path], jobs.Job]]] = {
    "elements": (3_000, lambda size, folder: jobs.single_run(patches(size // 4, 100), folder)),
    "steps": (200_000, lambda size, folder: jobs.single_run(food_chain(size), folder)),
    "runs": (100_000, lambda size, folder: jobs.ensemble(food_chain(1_000, swept=True), size, folder)),
}


def time_scaling(report: Report) -> None:
    rows = []
    for dimension, (smaller, write) in DIMENSIONS.items():
        times, memories = [], []
        for size in (smaller, 10 * smaller):
            with tempfile.TemporaryDirectory() as folder:
                result = measure(ENGINES["flowsim"], write(size, Path(folder, dimension)), repeats=0)
            peak, added = result.peak_memory / MEGABYTE, (result.peak_memory - result.idle_memory) / MEGABYTE
            times.append(result.first)
            memories.append(max(added, MEMORY_FLOOR))
            report.figures[f"peak {size} {dimension}"] = peak
            rows.append([f"{size:,} {dimension}", duration(result.first), f"{peak:,.0f} MB", f"{added:,.0f} MB"])
        report.figures[f"{dimension} time"] = times[1] / times[0]
        report.figures[f"{dimension} memory"] = memories[1] / memories[0]
        rows[-1] += [f"{rounded(times[1] / times[0])}×", f"{rounded(memories[1] / memories[0])}×"]
    report.section(
        "scaling",
        "flowsim's load, compile and first run: the wide model for 100 steps, the long model, and the ensemble. "
        f"Memory is compared by what the job adds to the idle process, counted as at least {MEMORY_FLOOR} MB.",
        ["size", "time", "peak memory", "added memory", "growth in time", "growth in memory"],
        rows,
    )
