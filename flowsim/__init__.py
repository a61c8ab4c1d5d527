"""Stock-and-flow simulation with Insight Maker's answers. The names in `__all__` are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from flowsim.errors import FlowsimError, FlowsimWarning
from flowsim.version import __version__ as __version__

if TYPE_CHECKING:
    from flowsim.api.analysis import Analysis
    from flowsim.api.builder import Builder
    from flowsim.api.compare import compare
    from flowsim.api.diagram import Diagram
    from flowsim.api.lifetable import life_tables
    from flowsim.api.model import Model, load
    from flowsim.api.result import Result
    from flowsim.api.run import Run
    from flowsim.api.sweep import Sweep

__all__ = [
    "Analysis",
    "Builder",
    "Diagram",
    "FlowsimError",
    "FlowsimWarning",
    "Model",
    "Result",
    "Run",
    "Sweep",
    "compare",
    "life_tables",
    "load",
]

# Imported on first use, so that `flowsim --help` does not wait for numpy.
_HOMES = {
    "Analysis": "analysis",
    "Builder": "builder",
    "Diagram": "diagram",
    "Model": "model",
    "Result": "result",
    "Run": "run",
    "Sweep": "sweep",
    "compare": "compare",
    "life_tables": "lifetable",
    "load": "model",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'flowsim' has no attribute {name!r}")
    return getattr(import_module(f"flowsim.api.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
