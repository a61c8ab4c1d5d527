"""What is timed, and on which engines."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from benchmarks import jobs
from benchmarks.models import food_chain, patches


@dataclass(frozen=True)
class Workload:
    summary: str
    write: Callable[[Path], jobs.Job]
    peers: tuple[str, ...] = ("c", "simlin", "pysd", "insightmaker")
    strides: dict[str, int] = field(default_factory=dict)


WORKLOADS = {
    "long": Workload(
        "3 stocks, 6 nonlinear flows, 100,000 Euler steps, every variable recorded.",
        lambda folder: jobs.single_run(food_chain(100_000), folder),
    ),
    "wide": Workload(
        "300 stocks, 900 flows, 2,000 Euler steps, every variable recorded.",
        lambda folder: jobs.single_run(patches(300, 2_000), folder),
    ),
    "ensemble": Workload(
        "The long model for 1,000 steps, 32,768 runs, one final value kept. flowsim and C use every core; "
        "the others make one run after another on one core. Simlin is also timed with a thread for each core.",
        lambda folder: jobs.ensemble(food_chain(1_000, swept=True), 32_768, folder),
        peers=("c", "simlin", "simlin_threads", "pysd", "insightmaker"),
        strides={"simlin": 32, "simlin_threads": 32, "pysd": 2_048, "insightmaker": 2_048},
    ),
    "cohorts": Workload(
        "The bundled `size_structured_fish`: 1,000 classes, which are saved with three totals at each unit of time.",
        jobs.cohorts,
        peers=("c", "numpy"),
    ),
}
