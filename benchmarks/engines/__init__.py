"""The engines. Each Python module here has `load(job)`, which reads the model and returns a function that runs it."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

C_COMPILER = ["gcc", "-O3", "-march=native", "-fopenmp"]
NPM_VERSION = "9.0.0"
NPM_FOLDER = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "flowsim-benchmarks", NPM_VERSION)


class Unavailable(Exception):
    """An engine is not installed; the message says how to get it."""


@dataclass(frozen=True)
class Engine:
    title: str
    command: list[str]
    prepare: Callable[[], str]  # gives the version, or raises Unavailable


def _worker(module: str) -> list[str]:
    return [sys.executable, "-m", "benchmarks.worker", module]


def _flowsim() -> str:
    from flowsim import __version__

    return f"{__version__}, {_package('llvmlite')}"


def _package(name: str) -> str:
    try:
        return f"{name} {metadata.version(name)}"
    except metadata.PackageNotFoundError:
        raise Unavailable(f"needs `pip install {name}`") from None


def _output(*command: str) -> str:
    if not shutil.which(command[0]):
        raise Unavailable(f"needs {command[0]}")
    done = subprocess.run(command, input="", capture_output=True, text=True)
    if done.returncode:
        raise Unavailable(f"`{' '.join(command)}` failed")
    return done.stdout.strip()


def _gcc() -> str:
    _output(*C_COMPILER, "-fsyntax-only", "-x", "c", "-")
    return f"gcc {_output('gcc', '-dumpfullversion')}, `{' '.join(C_COMPILER)}`"


def _insight_maker() -> str:
    """Its engine is under the AGPL, so it is installed outside the project."""
    node = _output("node", "--version")
    if not (NPM_FOLDER / "node_modules" / "simulation" / "package.json").exists():
        _output("npm", "install", "--ignore-scripts", "--prefix", str(NPM_FOLDER), f"simulation@{NPM_VERSION}")
    shutil.copy(Path(__file__).with_name("insightmaker.mjs"), NPM_FOLDER)  # where Node looks for the package
    return f"simulation {NPM_VERSION}, Node {node}"


ENGINES = {
    "flowsim": Engine("flowsim", _worker("flowsim"), _flowsim),
    "c": Engine("C", _worker("c"), _gcc),
    "numpy": Engine("NumPy", _worker("numpy"), lambda: _package("numpy")),
    "simlin": Engine("Simlin", _worker("simlin"), lambda: _package("pysimlin")),
    "simlin_threads": Engine("Simlin on threads", _worker("simlin_threads"), lambda: _package("pysimlin")),
    "pysd": Engine("PySD", _worker("pysd"), lambda: _package("pysd")),
    "insightmaker": Engine("Insight Maker", ["node", str(NPM_FOLDER / "insightmaker.mjs")], _insight_maker),
}
