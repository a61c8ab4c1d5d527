"""The speed that flowsim aims for."""

import operator
from typing import NamedTuple

from benchmarks.report import Report, rounded

TESTS = {"at least": operator.ge, "at most": operator.le, "more than": operator.gt, "under": operator.lt}


class Target(NamedTuple):
    title: str
    figure: str  # its key in Report.figures
    test: str
    bound: float
    unit: str = "×"


TARGETS = [
    *(
        Target(f"{name}, repeated run: speed against Simlin", f"{name} repeated speed simlin", "at least", bound)
        for name, bound in [("long", 5), ("long", 10), ("wide", 5), ("wide", 10), ("ensemble", 150)]
    ),
    *(
        Target(f"{name}, repeated run: time against C", f"{name} repeated time c", "at most", bound)
        for name, bound in [("long", 1.5), ("wide", 1.5), ("ensemble", 1.5), ("cohorts", 2)]
    ),
    Target("long, first run: speed against Simlin", "long first speed simlin", "more than", 1),
    Target("wide, first run: time against Simlin", "wide first time simlin", "at most", 3),
    Target("wide, first run: speed against Insight Maker", "wide first speed insightmaker", "at least", 10),
    Target("`flowsim run`: time against its imports", "startup", "at most", 1.25),
    Target("`flowsim run --backend native`: time against its imports", "native startup", "at most", 1.25),
    Target("`flowsim --help`: imports of numpy, sympy, matplotlib", "help imports", "at most", 0, ""),
    *(
        Target(f"ten times the {dimension}: {cost}", f"{dimension} {cost}", "at most", 12)
        for dimension in ("elements", "steps", "runs")
        for cost in ("time", "memory")
    ),
    Target("a million runs: peak memory", "peak 1000000 runs", "under", 500, " MB"),
]


def judge(report: Report) -> None:
    rows = []
    for title, figure, test, bound, unit in TARGETS:
        value = report.figures.get(figure)
        if value is None:
            outcome = ["", "not measured"]
        else:
            outcome = [f"{rounded(value)}{unit}", "met" if TESTS[test](value, bound) else "**missed**"]
        rows.append([title, f"{test} {bound}{unit}", *outcome])
    report.section(
        "Targets",
        "A first run includes loading and compiling. Simlin is on one core.",
        ["", "target", "measured", ""],
        rows,
    )
