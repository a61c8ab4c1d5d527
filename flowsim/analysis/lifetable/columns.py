"""Choosing the columns of each life table under a row of headings."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import cycle

from flowsim.analysis.lifetable.headings import SURVIVAL_ROLES, Meaning, meaning
from flowsim.errors import FlowsimError, did_you_mean
from flowsim.formats.tables.columns import Cells
from flowsim.formats.tables.grid import column_letters
from flowsim.formats.tables.numbers import Cell, is_number, readings
from flowsim.model import name_key

SURVIVAL_FLAGS = "--survivors (counts), --survivorship (share of the cohort) or --survival (from one age to the next)"
_AGE_CLASS = re.compile(
    r"(?:age |≥ ?|>= ?)?(\d+(?:[.,]\d+)?) ?(?:(?:-|–|—|to) ?\d+(?:[.,]\d+)?|\+|or more|and over)?"
    r" ?(?:y|yrs?|(?:year|month|week|day)s?)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Choice:
    """The columns of one table."""

    age: int
    living: int
    role: str  # what `living` holds: one of SURVIVAL_ROLES
    fecundity: int | None
    qualifier: str
    guessed: frozenset[int]  # the columns whose role is read from a heading, not given by the user
    rivals: tuple[int, ...]  # other columns that say how many survive


def choose_columns(cells: Cells, named: dict[str, str]) -> list[Choice]:
    """A choice for each table, from left to right. `named` has the columns that the user gave a role."""
    width = len((cells.header or cells.rows[0]).cells)
    filled = {column: sum(is_number(first_age(cell)) for cell in cells.column(column)) for column in range(width)}
    meanings = {column: found for column in filled if filled[column] and (found := meaning(cells.heading(column)))}
    overruled = {*named, *(SURVIVAL_ROLES if named.keys() & set(SURVIVAL_ROLES) else ())}
    meanings = {column: found for column, found in meanings.items() if found.role not in overruled}
    given = {column: Meaning(role, True) for role, name in named.items() for column in _find(cells, width, name)}
    guessed = frozenset(meanings.keys() - given.keys())
    meanings |= given

    def having(role: str) -> list[int]:
        columns = sorted(column for column, found in meanings.items() if found.role == role)
        return [column for column in columns if meanings[column].sure] or columns

    ages, births = having("age"), having("fecundity")
    if not ages and births:
        ages = [column for column in filled if column not in meanings and _rises_from_zero(cells, column)]
    if not ages:
        raise _missing(cells, width, "ages", "--age, or give --matrix if the file is a projection matrix")
    kinds = [columns for columns in map(having, SURVIVAL_ROLES) if columns]
    if not kinds:
        raise _missing(cells, width, "survivors", SURVIVAL_FLAGS)

    def fullness(columns: list[int]) -> int:
        """Rates have one value fewer than counts. Values that only pad a dead cohort with zeros earn nothing."""
        is_rate = meanings[columns[0]].role in ("survival", "mortality")
        return sum(filled[column] + is_rate - _trailing_zeros(cells, column) for column in columns)

    mixed = sorted(column for columns in kinds for column in columns)
    fitting = [columns for columns in kinds if len(columns) == len(births) or not births]
    if not fitting and len(mixed) != len(births):
        if len(births) > len(kinds[0]):
            raise _ambiguous(cells, births, "fecundity", "--fecundity")
        raise _ambiguous(cells, mixed, "survivors", SURVIVAL_FLAGS)
    most = max(map(fullness, fitting), default=0)
    living = next((one for one in fitting if _ends_dead(cells, one) or fullness(one) == most), mixed)
    if len(ages) not in (1, len(living)):
        raise _ambiguous(cells, ages, "ages", "--age")
    by_qualifier = {meanings[column].qualifier: column for column in births}
    qualifiers = [meanings[column].qualifier for column in living]
    if sorted(by_qualifier) == sorted(qualifiers):
        births = [by_qualifier[qualifier] for qualifier in qualifiers]
    others = [column for column in mixed if meanings[column].sure and meanings[column].role != "mortality"]
    rivals = tuple(column for column in others if column not in living and len(living) == 1)
    return [
        Choice(age, column, meanings[column].role, birth, qualifier, guessed, rivals)
        for age, column, birth, qualifier in zip(cycle(ages), living, cycle(births or [None]), qualifiers)
    ]


def first_age(cell: Cell) -> Cell:
    """An age class such as 5-9 or 10+ stands for the age at which it starts. Any other cell stays as it is."""
    found = isinstance(cell, str) and _AGE_CLASS.fullmatch(re.sub(r"^< ?\d+", "0", cell))
    return found[1] if found else cell


def describe(cells: Cells, column: int) -> str:
    heading = cells.heading(column)
    return f'"{heading}" (column {column_letters(column)})' if heading else f"column {column_letters(column)}"


def _rises_from_zero(cells: Cells, column: int) -> bool:
    """What gives ages away under a heading that we do not know."""
    values = [max(found.values()) for found in map(readings, cells.column(column)) if found]
    return bool(cells.heading(column)) and len(values) > 2 and values[0] == 0 and values == sorted(set(values))


def _trailing_zeros(cells: Cells, column: int) -> int:
    numbers = [str(cell) for cell in cells.column(column) if is_number(cell)]
    return next((count for count, cell in enumerate(reversed(numbers)) if cell.strip("0.,")), 0)


def _ends_dead(cells: Cells, columns: list[int]) -> bool:
    """Whether each column runs without a gap down to 0."""

    def complete(column: int) -> bool:
        numeric = [is_number(cell) for cell in cells.column(column)]
        run = numeric[numeric.index(True) :][: sum(numeric)] if any(numeric) else [False]
        return all(run) and _trailing_zeros(cells, column) > 0

    return all(map(complete, columns))


def _find(cells: Cells, width: int, name: str) -> list[int]:
    """The columns with that heading, or else that letter or number."""
    key, headings = name_key(name), [cells.heading(column) for column in range(width)]
    found = [column for column, heading in enumerate(headings) if heading == name.strip()]
    found = found or [column for column, heading in enumerate(headings) if name_key(heading) == key]
    found = found or [column for column in range(width) if key in (str(column + 1), column_letters(column).lower())]
    if not found:
        raise FlowsimError(f'there is no column "{name}"', hint=did_you_mean(name, headings) or _listing(cells, width))
    return found


def _listing(cells: Cells, width: int) -> str:
    return f"The columns are {', '.join(describe(cells, column) for column in range(min(width, 12)))}."


def _missing(cells: Cells, width: int, what: str, flags: str) -> FlowsimError:
    hint = f"{_listing(cells, width)}\nName it with {flags}."
    return FlowsimError(f"found no column of {what} with numbers in it", hint=hint)


def _ambiguous(cells: Cells, columns: list[int], what: str, flags: str) -> FlowsimError:
    listed = " or ".join(describe(cells, column) for column in columns[:12])
    return FlowsimError(f"the {what} could be in {listed}", hint=f"Choose by heading or letter with {flags}.")
