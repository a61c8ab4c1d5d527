"""A heading can mislead. These checks hold what it seems to say against the numbers."""

from __future__ import annotations

import numpy as np

from flowsim.analysis.lifetable.columns import SURVIVAL_FLAGS, Choice, describe
from flowsim.analysis.lifetable.headings import meaning
from flowsim.errors import FlowsimError
from flowsim.formats.tables.columns import Cells
from flowsim.formats.tables.numbers import is_number

_ROUNDING = 0.05  # of survivorship: columns that differ by more are not copies of each other
_EARLIEST_YEAR = 1500


def refuse_rivals(cells: Cells, choice: Choice, alive: np.ndarray) -> None:
    """Counts beside rates that disagree with them may be a census of a growing population, not one cohort."""
    for column in choice.rivals:
        rows = cells.rows[: len(alive)]
        count = next((index for index, row in enumerate(rows) if not is_number(row.cell(column))), len(rows))
        values = cells.of_rows(rows[:count]).read(column)
        if count < 2 or values[0] == 0:
            continue
        rates = values / 100 if values.max() > 1 else values
        readings = values / values[0], np.cumprod([1, *rates[:-1]]), np.cumprod([1, *rates[1:]])
        if not any(np.allclose(reading, alive[:count] / alive[0], rtol=0, atol=_ROUNDING) for reading in readings):
            cause = f"{describe(cells, choice.living)} and {describe(cells, column)} disagree about how many survive"
            raise FlowsimError(cause, hint=f"Choose one by heading or letter with {SURVIVAL_FLAGS}.")


def without_calendar(cells: Cells, column: int, age: np.ndarray, notes: list[str]) -> np.ndarray:
    if age[0] < _EARLIEST_YEAR or "year" not in cells.heading(column).lower():
        return age
    notes.append(f"{describe(cells, column)} holds calendar years, so ages count from {age[0]:g}.")
    return np.asarray(age - age[0])


def is_fecundity(
    cells: Cells, column: int, age: np.ndarray, alive: np.ndarray, rates: np.ndarray, notes: list[str]
) -> bool:
    """In a demographer's table m(x) is deaths per year lived, and "births" may be the whole cohort's."""
    lived, deaths = np.diff(age) * (alive[:-1] + alive[1:]) / 2, -np.diff(alive)
    agrees = (deaths > 0) & np.isclose(rates[:-1] * lived, deaths, rtol=0.05, atol=0)
    if agrees.sum() >= max(3, 0.7 * (deaths > 0).sum()):
        notes.append(f"{describe(cells, column)} equals the death rate, so it is not used as fecundity.")
        return False
    if (found := meaning(cells.heading(column))) and not found.sure:
        notes.append(f"{describe(cells, column)} is taken as offspring per head, not of the whole cohort.")
    return True
