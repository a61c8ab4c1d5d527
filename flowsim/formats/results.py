"""Writing results as CSV and JSON, at full precision. `flowsim.formats.tables` reads both back."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, TextIO

import numpy as np
from pydantic_core import to_json  # the shortest exact digits, several times faster than repr

_CELLS_PER_CHUNK = 200_000
# Leading apostrophes count too, so that `restore_text` never strips one that the user typed.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$')


def defuse_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def restore_text(text: str) -> str:
    """Undo `defuse_text`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(stream: TextIO, headings: Sequence[str], columns: Iterable[Any]) -> None:
    """Write columns of equal length, each of numbers or of text. NaN and None become empty cells."""
    arrays = [_as_array(column) for column in columns]
    if headings:  # none, to go on with a table
        stream.write(",".join(map(_cell, headings)) + "\n")
    groups = [(numeric, list(group)) for numeric, group in groupby(arrays, key=lambda array: array.dtype.kind == "f")]
    step = max(1, _CELLS_PER_CHUNK // max(1, len(arrays)))
    for start in range(0, len(arrays[0]) if arrays else 0, step):
        parts = [
            (_number_lines if numeric else _text_lines)([array[start : start + step] for array in group])
            for numeric, group in groups
        ]
        stream.write("\n".join(parts[0] if len(parts) == 1 else map(",".join, zip(*parts, strict=True))) + "\n")


def write_json(stream: TextIO, time: Any, series: Iterable[tuple[str, Any]]) -> None:
    """Write `{"time": […], "series": {name: […]}}`, a line for each series. NaN becomes null."""
    stream.write('{"time": ')
    stream.writelines(_json_pieces(time))
    stream.write(',\n "series": {')
    for index, (name, values) in enumerate(series):
        stream.write(f"{',' if index else ''}\n  {json.dumps(name)}: ")
        stream.writelines(_json_pieces(values))
    stream.write("\n }}\n")


def _as_array(values: Any) -> np.ndarray:
    array = values if isinstance(values, np.ndarray) else np.array(values, dtype=object)
    return array.astype(float, copy=False) if array.dtype.kind in "biuf" else array


def _number_lines(columns: Sequence[np.ndarray]) -> list[str]:
    block = np.array(columns).T + 0.0  # adding 0 turns -0 into 0
    text = to_json(block.tolist()).decode().replace(".0,", ",").replace(".0]", "]").replace("NaN", "")
    return text[2:-2].split("],[")


def _text_lines(columns: Sequence[np.ndarray]) -> list[str]:
    return [",".join(map(_cell, row)) for row in zip(*columns, strict=True)]


def _cell(value: Any) -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, int | float | np.number | np.bool_):
        return to_json(float(value) + 0.0).decode().removesuffix(".0")
    text = defuse_text(str(value).encode(errors="backslashreplace").decode())
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _json_pieces(values: Any) -> Iterator[str]:
    array = _as_array(values)
    step = max(1, _CELLS_PER_CHUNK * len(array) // max(1, array.size))
    yield "["
    for start in range(0, len(array), step):
        chunk = array[start : start + step]
        if array.dtype.kind == "f":
            text = to_json(chunk.tolist(), inf_nan_mode="null").decode()
        else:
            text = json.dumps(np.where(chunk != chunk, np.array(None), chunk).tolist(), default=float)
        yield ("," if start else "") + text[1:-1]
    yield "]"
