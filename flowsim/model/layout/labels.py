"""How a name is broken into lines, and roughly how much room it then needs."""

import math
import re
import textwrap
import unicodedata

from flowsim.model.base import Point

LINE_HEIGHT = 15
_LETTER_WIDTH = 7.2
_LONGEST_NAME = 160


def label_lines(name: str) -> list[str]:
    """Lines of about equal length, broken at spaces, or after underscores in a long word."""
    name = " ".join(name.split())
    if len(name) <= 14:
        return [name]
    if len(name) > _LONGEST_NAME:
        name = name[: _LONGEST_NAME - 1] + "…"
    name = re.sub(r"\S{19,}", lambda word: re.sub(r"_(?=\w)", "_\0 ", word[0]), name)
    widest = max(18, round(math.sqrt(len(name) * 7)), min(28, max(map(len, name.split()))))
    lines = textwrap.wrap(name, widest)
    for width in range(max(len(name) // len(lines), *map(len, name.split())), widest):
        if len(narrower := textwrap.wrap(name, width)) == len(lines):
            lines = narrower
            break
    return [line.replace("_\0 ", "_").replace("_\0", "_") for line in lines]


def label_size(name: str) -> Point:
    lines = label_lines(name)
    return max(map(_letters, lines)) * _LETTER_WIDTH, len(lines) * LINE_HEIGHT


def _letters(line: str) -> float:
    return sum(1.8 if unicodedata.east_asian_width(c) in "WF" else 1.15 if c.isupper() else 1 for c in line)
