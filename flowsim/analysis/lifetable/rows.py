"""Which rows under the headings belong to a life table."""

from __future__ import annotations

from flowsim.analysis.lifetable.columns import Choice, first_age
from flowsim.formats.tables.columns import Cells
from flowsim.formats.tables.grid import Row
from flowsim.formats.tables.layout import is_summary
from flowsim.formats.tables.numbers import is_number


def table_rows(cells: Cells, choice: Choice, notes: list[str]) -> list[Row]:
    """The rows down to the last that has an age and a value; what follows is notes and working."""
    columns = [column for column in (choice.living, choice.fecundity) if column is not None]
    rows = [_with_plain_age(row, choice.age) for row in cells.rows]
    rows = [row for row in rows if any(is_number(row.cell(column)) for column in [choice.age, *columns])]
    ends = [index for index, row in enumerate(rows) if is_number(row.cell(choice.age))]
    ends = [index for index in ends if any(is_number(rows[index].cell(column)) for column in columns)]
    if not ends:
        raise cells.error(0, choice.age, "no row has both an age and a number of survivors")
    kept, below = rows[: ends[-1] + 1], rows[ends[-1] + 1 :]
    # Working below the table may have numbers under the ages too, but a label or a gap sets it apart.
    for index, row in enumerate(kept[1:], 1):
        apart = row.number > kept[index - 1].number + 1 or not is_number(row.cell(choice.age))
        if apart and not _continues(cells, kept[index - 1], kept[index:], choice):
            notes.append(f"The table is taken to end above {cells.grid.place(row, choice.age)}.")
            return kept[:index]
    if below and not is_summary(below[0]) and all(is_number(below[0].cell(column)) for column in columns):
        if _may_be_last_age(cells, kept[-1], below[0], choice):
            return [*kept, below[0]]  # to be refused for its age
        notes.append(f"The row at {cells.grid.place(below[0], choice.age)} has no age, and is left out.")
    return kept


def _may_be_last_age(cells: Cells, last: Row, row: Row, choice: Choice) -> bool:
    """Directly below the table, and with no more alive than the row above: a sum would have more."""
    if row.number > last.number + 1 or not is_number(last.cell(choice.living)):
        return False
    before, after = cells.of_rows([last, row]).read(choice.living)
    return bool(after <= before)


def _continues(cells: Cells, last: Row, rest: list[Row], choice: Choice) -> bool:
    following = next(
        (row for row in rest if is_number(row.cell(choice.age)) and is_number(row.cell(choice.living))), None
    )
    if following is None:
        return is_number(rest[0].cell(choice.age))
    before, after = cells.of_rows([last, following]).read(choice.age)
    return not after <= before


def _with_plain_age(row: Row, column: int) -> Row:
    if column >= len(row.cells):
        return row
    return Row(row.number, [*row.cells[:column], first_age(row.cells[column]), *row.cells[column + 1 :]])
