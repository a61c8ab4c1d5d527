"""Bounds on what a file may ask for, so that a stranger's model is refused quickly instead of hanging the machine."""

from __future__ import annotations

import os
from dataclasses import dataclass

from flowsim.errors import FlowsimError, LimitError


@dataclass(frozen=True)
class Limit:
    """A bound that the environment variable `FLOWSIM_MAX_<name>` replaces."""

    name: str
    default: int
    counts: str

    @property
    def variable(self) -> str:
        return f"FLOWSIM_MAX_{self.name}"

    @property
    def value(self) -> int:
        text = os.environ.get(self.variable)
        try:
            return self.default if text is None else int(float(text))
        except (ValueError, OverflowError):
            raise FlowsimError(f"{self.variable} must be a number, not {text!r}") from None

    def check(self, amount: float) -> None:
        if not amount <= self.value:
            raise self.exceeded()

    def exceeded(self, remedy: str = "") -> LimitError:
        hint = f"{remedy} To raise the limit, set the environment variable {self.variable}.".strip()
        return LimitError(f"over the limit of {self.value:,} {self.counts}", hint=hint)


FILE_BYTES = Limit("FILE_BYTES", 50_000_000, "bytes in a file")
FILE_VALUES = Limit("FILE_VALUES", 5_000_000, "values or cells in a file (an XML tag counts as five)")
ELEMENTS = Limit("ELEMENTS", 300_000, "elements in a model, or items in another of its lists")
COLUMNS = Limit("COLUMNS", 300_000, "columns in a data file")
MATRIX_ROWS = Limit("MATRIX_ROWS", 1000, "rows in a projection matrix")
NESTING = Limit("NESTING", 200, "levels of nesting")
VECTOR_LENGTH = Limit("VECTOR_LENGTH", 2_000_000, "items in a vector")
TEXT_LENGTH = Limit("TEXT_LENGTH", 10_000_000, "characters in a text")
LOOP_TURNS = Limit("LOOP_TURNS", 2_000_000, "loop turns and function calls in one evaluation of an equation")
WORK = Limit("WORK", 20_000_000, "operations in one evaluation of an equation")
EQUATION_TOKENS = Limit("EQUATION_TOKENS", 1_000_000, "words, numbers and symbols in an equation")
RECURSION = Limit("RECURSION", 500, "nested function calls")
SMOOTH_ORDER = Limit("SMOOTH_ORDER", 1000, "stages in a smooth or delay")
STEPS = Limit("STEPS", 100_000_000, "time steps in a run")
FOLDER_STEPS = Limit("FOLDER_STEPS", 5_000_000, "time steps in a run whose folders have solvers")
FIRINGS = Limit("FIRINGS", 50_000, "firings of transitions and actions in one step")
ADAPTIVE_STEPS = Limit("ADAPTIVE_STEPS", 5_000_000, "steps of the adaptive method in a run")
RESULT_VALUES = Limit("RESULT_VALUES", 125_000_000, "values held in memory by a run or a sweep")
RUNS = Limit("RUNS", 20_000_000, "runs in a sweep")
