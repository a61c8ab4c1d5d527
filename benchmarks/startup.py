"""A whole `flowsim run`, against importing the libraries that it loads."""

import re
import sys
from importlib import metadata
from time import perf_counter

from benchmarks.measure import execute
from benchmarks.report import Report, duration

RUN = ["-m", "flowsim", "run", "three_age_classes"]
RUNS = {"startup": RUN, "native startup": [*RUN, "--backend", "native"]}
HELP = ["-m", "flowsim", "--help"]
HEAVY_LIBRARIES = {"numpy", "sympy", "matplotlib"}
DEPENDENCIES = {*HEAVY_LIBRARIES, "llvmlite", "networkx", "pydantic", "rich", "scipy", "typer"}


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
    rows = []
    for figure, command in RUNS.items():
        modules = third_party_modules(command)
        commands = [command, ["-c", "\n".join(f"import {name}" for name in modules)]]
        rounds = [[seconds(command) for command in commands] for _ in range(repeats)]  # in turn, so noise hits both
        run, imports = map(min, zip(*rounds, strict=True))
        report.figures[figure] = run / imports
        direct = sorted(libraries(modules) & DEPENDENCIES)
        rows.append([f"`{' '.join(command[1:])}`", duration(run), duration(imports), ", ".join(direct)])
    rows.append(["`flowsim --help`", duration(min(seconds(HELP) for _ in range(repeats))), "", "typer"])
    report.figures["help imports"] = len(libraries(third_party_modules(HELP)) & HEAVY_LIBRARIES)
    report.section("startup", "Whole processes.", ["command", "time", "importing its libraries alone", "which"], rows)
