"""The cells of an Excel workbook."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from typing import Any

from flowsim.errors import FlowsimError
from flowsim.formats.results import restore_text
from flowsim.formats.tables.grid import Grid, Row
from flowsim.formats.tables.numbers import Cell, UnsavedFormula
from flowsim.formats.text import xml_weight
from flowsim.limits import FILE_BYTES, FILE_VALUES
from flowsim.model import name_key

SAVE_AS = "Save it as .xlsx or CSV."
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_EMPTY_ROW_COST = 8


def read_workbook(data: bytes, file: str, sheet: str | None) -> list[Grid]:
    """The sheet of that name or number, or else every visible one."""
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > FILE_BYTES.value:
                raise FILE_BYTES.exceeded("That is the workbook's size once unpacked.")
            if "xl/workbook.xml" not in archive.namelist():
                raise FlowsimError("this is an OpenDocument, Numbers or zip file, not an xlsx workbook", hint=SAVE_AS)
            parts = map(archive.read, archive.infolist())
            FILE_VALUES.check(sum(xml_weight(part.decode("latin-1")) for part in parts))
            uncalculated = bool(_NEVER_CALCULATED.search(archive.read("xl/workbook.xml")))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which we do not read
            values, formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
                for only in (True, False)
            )
            return [
                Grid(file, _rows(values[name], formulas[name], uncalculated), sheet=name)
                for name in _chosen(values.worksheets, sheet)
            ]
    except (FlowsimError, MemoryError):
        raise
    except Exception as error:  # a damaged file can fail anywhere in zipfile, the XML parser or openpyxl
        raise FlowsimError("the workbook is damaged", hint="Open it in a spreadsheet and save it again.") from error


def _chosen(sheets: list[Any], wanted: str | None) -> list[str]:
    if wanted is None:
        return [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]
    names = {str(number): sheet.title for number, sheet in enumerate(sheets, 1)}
    names |= {name_key(sheet.title): sheet.title for sheet in sheets}
    if name_key(str(wanted)) not in names:
        listed = ", ".join(f'"{sheet.title}"' for sheet in sheets)
        raise FlowsimError(f'there is no sheet "{wanted}"', hint=f"The sheets are {listed}.")
    return [names[name_key(str(wanted))]]


def _rows(values: Any, formulas: Any, uncalculated: bool) -> list[Row]:
    values.reset_dimensions()  # the size that a sheet declares is often wrong
    formulas.reset_dimensions()
    rows, size, limit = [], 0, FILE_VALUES.value
    calculated: list[tuple[list[Cell], int, str]] = []
    for number, (stored, typed) in enumerate(zip(values.rows, formulas.values, strict=True), 1):
        size += max(len(stored), _EMPTY_ROW_COST)
        if size > limit:
            raise FILE_VALUES.exceeded()
        cells = ["" if cell.value is None else _cell(cell.value) for cell in stored]
        for column, formula in enumerate(typed):
            if formula is not None and formula != stored[column].value and stored[column].data_type != "str":
                calculated.append((cells, column, str(getattr(formula, "text", formula))))
        rows.append(Row(number, cells))
    # Programs that write formulas without working them out store either nothing or a 0 for each.
    placeholders = uncalculated and not any(cells[column] for cells, column, _ in calculated)
    for cells, column, formula in calculated:
        if placeholders or cells[column] == "":
            cells[column] = UnsavedFormula(formula)
    return [row for row in rows if any(cell != "" for cell in row.cells)]


def _cell(value: Any) -> Cell:
    return float(value) if isinstance(value, int | float) else restore_text(str(value).strip())
