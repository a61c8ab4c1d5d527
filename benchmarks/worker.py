"""Times one job on one engine, in a process of its own: `python -m benchmarks.worker ENGINE ORDER.json`.

It leaves report.json and series.bin beside the order, as engines/insightmaker.mjs does.
"""

import importlib
import json
import re
import resource
import sys
from pathlib import Path
from time import perf_counter

import numpy as np

from benchmarks.jobs import Order, Run


def peak_bytes() -> int:
    if sys.platform == "linux":  # where ru_maxrss starts from the parent's peak
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def repeat(run: Run, order: Order) -> list[float]:
    times: list[float] = []
    spent = 0.0
    # One run may spend the whole allowance on compiling better code, which the runs after it should get to show.
    while spent < order.most_seconds and (
        len(times) < order.repeats or spent - max(times, default=0) < order.least_seconds
    ):
        start = perf_counter()
        run()
        times.append(perf_counter() - start)
        spent += times[-1]
    return times


def main(engine: str, order_file: Path) -> None:
    order = Order.read(order_file)
    load = importlib.import_module(f"benchmarks.engines.{engine}").load
    load(order.warm_up)()
    idle = peak_bytes()

    start = perf_counter()
    run = load(order.job)
    series = run()
    first = perf_counter() - start
    peak = peak_bytes()

    with order_file.with_name("series.bin").open("wb") as file:
        for values in series:
            np.ascontiguousarray(values, dtype=float).tofile(file)
    sizes = [values.size for values in series]
    del series
    repeated = repeat(run, order) if order.repeats else []
    report = {"first": first, "repeated": repeated, "sizes": sizes, "idle": idle, "peak": peak}
    order_file.with_name("report.json").write_text(json.dumps(report))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
