"""A whole `flowsim run`, against importing the libraries that it loads."""

import re
import sys
from importlib import metadata
from time import perf_counter

from benchmarks.measure import execute
from benchmarks.report import Report, duration

RUN = ["-m", "flowsim", "run", "three_age_classes"]
HELP = ["-m", "flowsim", "--help"]
HEAVY_LIBRARIES = {"numpy", "sympy", "matplotlib"}


def third_party_modules(arguments: list[str]) -> list[str]:
    """What Python loads from installed packages when given these arguments, in order."""
    log = execute([sys.executable, "-v", *arguments]).stderr
    installed = set(metadata.packages_distributions()) - {"flowsim"} - sys.stdlib_module_names
    return [name for name in re.findall(r"^import '([\w.]+)'", log, re.MULTILINE) if name.split(".")[0] in installed]


def libraries(modules: list[str]) -> set[str]:
    return {name.split(".")[0] for name in modules}


def seconds(arguments: list[str]) -> float:
    start = perf_counter()
    execute([sys.executable, *arguments])
    return perf_counter() - start


def time_startup(report: Report, repeats: int) -> None:
    modules = third_party_modules(RUN)
    commands = [RUN, ["-c", "\n".join(f"import {name}" for name in modules)], HELP]
    rounds = [[seconds(command) for command in commands] for _ in range(repeats)]  # in turn, so that noise hits all
    run, imports, show_help = map(min, zip(*rounds, strict=True))
    report.figures["startup"] = run / imports
    report.figures["help imports"] = len(libraries(third_party_modules(HELP)) & HEAVY_LIBRARIES)
    public = sorted(name for name in libraries(modules) if not name.startswith("_"))
    report.section(
        "startup",
        f"Whole processes. The run loads modules of {', '.join(public)}.",
        ["command", "time"],
        [
            ["`flowsim run three_age_classes`", duration(run)],
            ["importing those modules, and nothing else", duration(imports)],
            ["`flowsim --help`", duration(show_help)],
        ],
    )
