"""The adaptive method: SciPy's error-controlled solvers on the compiled right-hand side."""

from flowsim.engine.adaptive.run import Tolerances, run_adaptive

__all__ = ["Tolerances", "run_adaptive"]
