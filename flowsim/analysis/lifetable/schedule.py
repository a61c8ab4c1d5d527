"""Reading one life table's ages, survivors and births out of its columns, and checking that they can be true."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from flowsim.analysis.lifetable.columns import SURVIVAL_FLAGS, Choice, describe
from flowsim.analysis.lifetable.doubts import is_fecundity, refuse_rivals, without_calendar
from flowsim.analysis.lifetable.rows import table_rows
from flowsim.formats.tables.columns import Cells

_TIME_UNITS = re.compile(r"\b(month|week|day|hour)s?\b", re.IGNORECASE)


@dataclass(frozen=True)
class Schedule:
    """What a file says of one cohort."""

    name: str
    age: np.ndarray
    survivorship: np.ndarray
    fecundity: np.ndarray | None
    cohort: float = 1  # how many there were at first
    time_units: str = "YEARS"
    columns: tuple[tuple[str, str], ...] = ()  # each role, and the column that was used for it
    notes: tuple[str, ...] = ()  # what was assumed


def read_schedule(name: str, everything: Cells, choice: Choice) -> Schedule:
    notes: list[str] = []
    cells = everything.of_rows(table_rows(everything, choice, notes))
    age, living = cells.read(choice.age), cells.read(choice.living)
    births = None if choice.fecundity is None else cells.read(choice.fecundity)
    _require(cells, choice.age, ~np.isnan(age), "this row has no age")
    _require(cells, choice.age, age >= 0, "an age cannot be negative")
    _require(cells, choice.age, np.diff(age, prepend=-1) > 0, "each age must be greater than the one before")
    _require(cells, choice.living, ~(living < 0), "this cannot be negative")
    if np.isnan(living[0]):
        raise cells.error(0, choice.living, "the first age has no value")

    age = without_calendar(cells, choice.age, age, notes)
    role = _settle_role(cells, choice, age, living)
    is_rate = role in ("survival", "mortality")
    alive = _from_rates(cells, choice, living, role) if is_rate else living
    count = int(np.flatnonzero(~np.isnan(alive[: len(age)]))[-1]) + 1
    known = ~np.isnan(alive[:count])
    _require(cells, choice.living, known, "a value is missing", "Fill it in, or remove the row.")
    hint = f"If the column is not the number or share still alive, say what it is with {SURVIVAL_FLAGS}."
    _require(cells, choice.living, ~(np.diff(alive[:count], prepend=np.inf) > 0), "more are alive than before", hint)
    if alive[0] == 0 or count < 2:
        raise cells.error(0, choice.living, "a life table needs a living cohort and at least two ages")
    refuse_rivals(cells, choice, alive[:count])
    if births is not None and choice.fecundity is not None:
        if alive[count - 1] > 0:
            unmatched = (np.arange(len(age)) >= count) & (births > 0)
            _require(cells, choice.fecundity, ~unmatched, "there are births at this age, but survival to it is missing")
        births = _fill_births(cells, choice.fecundity, age[:count], births[:count], alive[:count], notes)
        guessed = choice.fecundity in choice.guessed
        if guessed and not is_fecundity(cells, choice.fecundity, age[:count], alive[:count], births, notes):
            births, choice = None, replace(choice, fecundity=None)

    if is_rate and alive[count - 1] > 0 and (last := alive[count] / alive[count - 1]) > 0:
        notes.append(f"Survival beyond the last age, {last:g}, is not used. To count older ages, add rows for them.")
    if alive[count - 1] > 0:
        notes.append(f"Some are alive at the last age, {age[count - 1]:g}; they are taken to die in the next interval.")
    cohort = float(alive[0]) if role == "survivors" or alive[0] > 1 else 1.0
    if age[0] > 0:
        assumed = ", and all newborns are taken to reach it" if alive[0] == cohort else ""
        notes.append(f"The first age is {age[0]:g}, not 0: life expectancy counts from there{assumed}.")
    elif alive[0] < cohort:
        notes.append(f"Survivorship at age 0 is {alive[0]:g}, not 1, and is used as given.")
    used = [("age", choice.age), (role, choice.living), ("fecundity", choice.fecundity)]
    columns = tuple((what, describe(cells, column)) for what, column in used if column is not None)
    units = _TIME_UNITS.search(cells.heading(choice.age))
    time_units = f"{units[1].upper()}S" if units else "YEARS"
    return Schedule(name, age[:count], alive[:count] / cohort, births, cohort, time_units, columns, tuple(notes))


def _settle_role(cells: Cells, choice: Choice, age: np.ndarray, values: np.ndarray) -> str:
    never_rises = not (np.diff(values) > 0).any()
    # "Survival rate" often heads l(x), which shows by falling from exactly 1.
    worded = choice.living in choice.guessed and "rate" in cells.heading(choice.living).lower()
    falls_from_one = choice.role == "survival" and worded and values[0] == 1 and (values[1:2] < 1).any()
    if never_rises and (falls_from_one or (choice.role == "living" and values[0] < 1 and age[0] > 0)):
        cause = "this column could be survivorship from birth, or survival from each age to the next"
        raise cells.error(0, choice.living, cause, "Name it with --survivorship or --survival.")
    if choice.role != "living":
        return choice.role
    if values[0] > 1:
        return "survivors"
    return "survivorship" if values[0] == 1 and never_rises else "survival"


def _from_rates(cells: Cells, choice: Choice, rates: np.ndarray, role: str) -> np.ndarray:
    if "%" in cells.heading(choice.living) and np.nanmax(rates) > 1:
        rates = rates / 100
    hint = f"If the column holds something else, say what with {SURVIVAL_FLAGS}."
    _require(cells, choice.living, ~(rates > 1), f"a {role} rate cannot be more than 1", hint)
    alive = np.cumprod([1, *(rates if role == "survival" else 1 - rates)])
    later_rates = np.cumsum(~np.isnan(rates[::-1]))[::-1] > 0
    _require(cells, choice.living, ~(np.isnan(rates) & later_rates), "a value is missing")
    return alive


def _fill_births(
    cells: Cells, column: int, age: np.ndarray, births: np.ndarray, alive: np.ndarray, notes: list[str]
) -> np.ndarray:
    _require(cells, column, ~(births < 0), "fecundity cannot be negative")
    gaps, breeding = np.isnan(births) & (alive > 0), births > 0
    within = (np.cumsum(breeding) > 0) & (np.cumsum(breeding[::-1])[::-1] > 0)
    _require(cells, column, ~(gaps & within), "a value is missing", "Type 0 if there are no births at this age.")
    if gaps.any():
        notes.append(f"Fecundity is empty at age {', '.join(f'{one:g}' for one in age[gaps][:20])}, and taken as 0.")
    return np.nan_to_num(births)


def _require(cells: Cells, column: int, holds: np.ndarray, cause: str, hint: str | None = None) -> None:
    if not holds.all():
        raise cells.error(int(holds.argmin()), column, cause, hint)
