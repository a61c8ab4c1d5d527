"""One workload on every engine, side by side."""

import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.engines import ENGINES
from benchmarks.measure import Failure, Measurement, difference, measure
from benchmarks.report import Report, duration, rounded
from benchmarks.workloads import WORKLOADS

HEADER = ["engine", "load, compile and first run", "÷ flowsim", "repeated run", "÷ flowsim", "largest difference"]


def compare(report: Report, name: str, engines: list[str], repeats: int) -> None:
    workload = WORKLOADS[name]
    chosen = [engine for engine in (*workload.peers, "flowsim") if engine in engines]
    measured: dict[str, Measurement] = {}
    agreement: dict[str, str] = {}
    with tempfile.TemporaryDirectory() as folder:
        job = workload.write(Path(folder, name))
        for engine in chosen:
            reference = next(iter(measured), None)
            try:
                result = measure(ENGINES[engine], replace(job, stride=workload.strides.get(engine, 1)), repeats)
                agreement[engine] = f"{difference(result, measured[reference]):.0e}" if reference else "reference"
                measured[engine] = result
            except Failure as failure:
                against = f" (checked against {ENGINES[reference].title})" if reference else ""
                report.fail(f"{name} on {ENGINES[engine].title}{against}", failure)

    ours = measured.get("flowsim")
    rows = []
    for engine in ("flowsim", *workload.peers):
        if engine not in measured:
            rows.append([ENGINES[engine].title, "**FAILED**" if engine in chosen else "skipped"])
            continue
        result = measured[engine]
        row = [ENGINES[engine].title]
        if result.job.stride > 1:
            row[0] += f" (scaled up from {job.runs // result.job.stride:,} runs)"
        for phase in ("first", "repeated"):
            seconds = getattr(result, phase)
            row += [duration(seconds), f"{rounded(seconds / getattr(ours, phase))}×" if ours else ""]
            if ours:
                report.figures[f"{name} {phase} speed {engine}"] = seconds / getattr(ours, phase)
                report.figures[f"{name} {phase} time {engine}"] = getattr(ours, phase) / seconds
        rows.append([*row, agreement[engine]])
    report.section(name, workload.summary, HEADER, rows)
