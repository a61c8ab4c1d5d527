"""The findings, as Markdown."""

import os
import platform
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Report:
    """Prints each section when it is ready, and keeps the figures that targets are judged by."""

    figures: dict[str, float] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)

    def section(self, title: str, text: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        lines = [header, ["---"] * len(header), *([*row, *[""] * (len(header) - len(row))] for row in rows)]
        table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        print(f"## {title}\n\n{text}\n\n{table}\n", flush=True)

    def fail(self, what: str, cause: Exception) -> None:
        self.failures.append(what)
        print(f"FAILED: {what}: {cause}", file=sys.stderr)


def rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    return f"{rounded(seconds)} s" if seconds >= 1 else f"{rounded(seconds * 1000)} ms"


def machine() -> str:
    cpu_info = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.*)", cpu_info.read_text()) if cpu_info.exists() else []
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{names[0] if names else platform.processor()} ({platform.machine()}), {cores} cores, {memory:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}. Load average at the start: {os.getloadavg()[0]:.1f}."
    )
