"""Numbers as people type them: decimal commas, thousands separators, percentages and marks for a missing value."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

Cell = str | float

_MISSING = re.compile(r"|[-–—−:]+|\.+|…|\?|#?n[/.]?a\.?|<na>|nan|null|none|n\.d\.|missing", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#[A-ZÄÖÜ¡/0_]+[!?]|#NV|Err:\d+")
_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "’": "'"})
_TRUTHS = {"true": 1.0, "false": 0.0}
_LONGEST_NUMBER = 400
_SPELLINGS = {
    mark: re.compile(
        rf"'?([+-]?) ?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+)(?:[{mark}](\d*))?"
        r"(?:[eE]([+-]?\d{1,4}))?( ?%)?"
    )
    for mark, other in (".,", ",.")
}


class UnsavedFormula(str):
    """A workbook's formula whose value the file does not hold."""


def is_gap(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_MISSING.fullmatch(cell) or is_spreadsheet_error(cell))


def is_spreadsheet_error(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_SPREADSHEET_ERROR.fullmatch(cell))


def is_number(cell: Cell) -> bool:
    return isinstance(cell, UnsavedFormula) or bool(readings(cell))


def is_text(cell: Cell) -> bool:
    return not is_gap(cell) and not is_number(cell)


def readings(cell: Cell) -> dict[str, float]:
    """The cell's value by decimal mark, for each mark with which it is a number."""
    if not isinstance(cell, str):
        return dict.fromkeys(_SPELLINGS, cell)
    if not cell or len(cell) > _LONGEST_NUMBER:
        return {}
    if cell.lower() in _TRUTHS:
        return dict.fromkeys(_SPELLINGS, _TRUTHS[cell.lower()])
    text = cell if cell.isascii() else "".join(map(_plain_character, cell)).translate(_SIGNS)
    return {mark: _value(match) for mark, spelling in _SPELLINGS.items() if (match := spelling.fullmatch(text))}


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that some cell proves to be decimal: 0,5 does, while 1,500 proves nothing."""
    marked = (readings(cell) for cell in cells if isinstance(cell, str) and not cell.isdigit())
    return {mark for values in marked if len(values) == 1 for mark in values}


def _plain_character(character: str) -> str:
    # Superscripts stay, or 10² would read as 102.
    is_variant = unicodedata.decomposition(character).startswith(("<wide>", "<noBreak>", "<compat> 0020"))
    return unicodedata.normalize("NFKC", character) if is_variant else character


def _value(match: re.Match[str]) -> float:
    sign, whole, fraction, exponent, percent = match.groups()
    digits = "".join(filter(str.isdigit, whole))
    return float(f"{sign}0{digits}.{fraction or 0}e{int(exponent or 0) - (2 if percent else 0)}")
