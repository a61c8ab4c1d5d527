"""Names as a diagram prints them, and their true size."""

from functools import lru_cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from flowsim.model.base import Point
from flowsim.model.layout.labels import LINE_HEIGHT, label_lines
from flowsim.views.figures import font_families, plain, quiet_fonts

FONT_PIXELS = 12


def lettering(name: str) -> str:
    return "\n".join(map(plain, label_lines(name)))


def lettering_size(name: str, *, bold: bool = False) -> Point:
    lines = lettering(name).split("\n")
    return max(line_width(line, bold) for line in lines), len(lines) * LINE_HEIGHT


@lru_cache(maxsize=4096)
def line_width(line: str, bold: bool) -> float:
    font = FontProperties(family=font_families(), size=FONT_PIXELS, weight="bold" if bold else "normal")
    with quiet_fonts():
        width, _, _ = text_to_path.get_text_width_height_descent(line.replace(r"\$", "$"), font, ismath=False)
    return float(width) * 1.04 + 2  # hinting widens small letters
