"""What the comparison and life-table reports share: aligned text, and JSON without NaN."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

Rows = Sequence[Sequence[str]]


def figure_text(value: float, digits: int = 6) -> str:
    return f"{value:.{digits}g}" if math.isfinite(value) else "-"


def aligned(rows: Rows) -> str:
    """Columns of text, the first set left and the others right."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]

    def line(row: Sequence[str]) -> str:
        padding = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        return "  ".join([row[0] + padding[0], *(pad + cell for pad, cell in zip(padding[1:], row[1:], strict=True))])

    return "\n".join(line(row).rstrip() for row in rows)


def preformatted(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"


def for_json(value: Any) -> Any:
    """Arrays as lists, and null for a number that is not finite."""
    if isinstance(value, np.ndarray | tuple | list):
        return [for_json(item) for item in (value.tolist() if isinstance(value, np.ndarray) else value)]
    if isinstance(value, dict):
        return {key: for_json(item) for key, item in value.items()}
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _width(text: str) -> int:
    return sum(0 if unicodedata.combining(one) else 1 + (unicodedata.east_asian_width(one) in "WF") for one in text)
