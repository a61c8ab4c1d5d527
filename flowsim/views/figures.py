"""What every picture shares: the house style, users' text kept as text, and saving."""

from __future__ import annotations

import io
import os
import re
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from flowsim.errors import FlowsimError, FlowsimWarning
from flowsim.formats.output import write_whole

# Okabe and Ito's colours, with a wine in place of their yellow, which is too pale for a line.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255", "#444444")
INK = "#222222"
GREY = "#777777"
FONT = "DejaVu Sans"  # ships with matplotlib, so text measures the same everywhere

_DOTS_PER_INCH = 150
_MOST_PIXELS = 40_000_000
_LONGEST_SIDE = 30_000
_NO_DATE: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_FILE_SETTINGS: Any = {"svg.fonttype": "none", "svg.hashsalt": "flowsim", "pdf.fonttype": 42, "savefig.bbox": None}
_FALLBACK_FONTS = re.compile(
    "Noto Sans( CJK .*| JP| SC| TC| KR| Arabic| Hebrew| Thai| Devanagari| Bengali| Tamil)?|Source Han Sans.*"
    "|WenQuanYi.*|Droid Sans Fallback|Arial Unicode MS|PingFang SC|Hiragino Sans|Microsoft YaHei|Yu Gothic"
    "|Malgun Gothic|Nirmala UI"
)
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_drawing = threading.RLock()  # matplotlib's settings and Python's warning filters are shared by all threads


class _HouseFigure(Figure):
    """Shows itself in a notebook without pyplot, and draws other scripts with whatever fonts the machine has."""

    def draw(self, renderer: Any) -> None:
        with quiet_fonts():
            for text in self.findobj(Text):
                if not text.get_text().isascii():
                    text.set_fontfamily(font_families())
            super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return _render(self, "png", 100)


def new_figure(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] | None = None, title: str = "", **grid: Any
) -> Figure:
    """A figure whose panels are `figure.axes`, row by row; `rows=0` gives none.

    `size` is in inches, `title` is made plain here, and `grid` goes to `Figure.subplots` (`sharex=True`).
    """
    size = size or (2.5 + 5 * columns, 1.3 + 3.2 * max(rows, 1))
    figure = _HouseFigure(figsize=size, facecolor="white", layout="constrained")
    FigureCanvasAgg(figure)
    if rows and columns:
        for axes in figure.subplots(rows, columns, squeeze=False, **grid).flat:
            style_axes(axes)
    if title:
        figure.suptitle(plain(title, width=int(size[0] * 8), lines=2), fontsize=13, fontweight="bold", color=INK)
    return figure


def style_axes(axes: Axes) -> Axes:
    """Give the house style to a panel that `new_figure` did not make."""
    axes.set_prop_cycle(color=PALETTE)
    axes.set_facecolor("white")
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[:].set_color(GREY)
    axes.tick_params(color=GREY, labelcolor=INK, labelsize=9)
    axes.grid(color="#E6E6E6", linewidth=0.7)
    axes.set_axisbelow(True)
    return axes


def plain(text: str, *, width: int | None = None, lines: int = 3) -> str:
    """Users' text as matplotlib must be given it to show it as typed; with `width`, wrapped to at most `lines`."""
    text = _UNPRINTABLE.sub(lambda match: " " if match[0] in "\t\r" else ascii(match[0])[1:-1], text)
    if width:
        wrapped = textwrap.wrap(text[: width * (lines + 2)], width)
        text = "\n".join(wrapped[:lines]) + ("…" if len(wrapped) > lines else "")
    text = text.replace("$", r"\$")
    return f"\u200b{text}" if text.startswith("_") else text  # a legend drops a label that starts with _


def picture_format(path: str | os.PathLike[str]) -> str:
    """The format that a file name asks for. Call it before long work, to refuse a bad name early."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix not in _NO_DATE:
        cause = f"cannot draw a .{suffix} picture" if suffix else "the name does not say what kind of picture to draw"
        raise FlowsimError(cause, file=os.fspath(path), hint="End the name with .png, .svg or .pdf.")
    return suffix


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write a PNG, SVG or PDF, by the suffix, whole or not at all. The same figure gives the same bytes."""
    kind = picture_format(path)
    write_whole(Path(path), _render(figure, kind, _DOTS_PER_INCH))
    if kind != "svg" and (missing := _missing_characters(figure)):
        advice = "Install a font that has them, such as Noto Sans, or save as .svg."
        warnings.warn(f"{path}: no installed font has the characters {missing[:12]}. {advice}", FlowsimWarning, 2)


def saved(figure: Figure, path: str | os.PathLike[str] | None) -> Figure:
    """The figure, which is saved first if there is a path."""
    if path is not None:
        save_figure(figure, path)
    return figure


@cache
def font_families() -> list[str]:
    """Our font, then the installed ones that cover other scripts."""
    return [FONT, *sorted(filter(_FALLBACK_FONTS.fullmatch, font_manager.get_font_names()))]


@contextmanager
def quiet_fonts() -> Iterator[None]:
    """matplotlib warns of each missing character each time it measures one; `save_figure` says it once."""
    with _drawing, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield


def _render(figure: Figure, kind: str, dots_per_inch: float) -> bytes:
    width, height = figure.get_size_inches()
    if kind == "png":
        dots_per_inch = min(dots_per_inch, (_MOST_PIXELS / width / height) ** 0.5, _LONGEST_SIDE / max(width, height))
    picture = io.BytesIO()
    with quiet_fonts(), matplotlib.rc_context(_FILE_SETTINGS):
        figure.savefig(picture, format=kind, dpi=dots_per_inch, metadata=_NO_DATE[kind])
    return picture.getvalue()


def _missing_characters(figure: Figure) -> str:
    wanted = {letter for text in figure.findobj(Text) for letter in text.get_text() if not letter.isascii()}
    for family in font_families():
        if wanted:
            font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[family])))
            wanted = {letter for letter in wanted if not font.get_char_index(ord(letter))}
    return "".join(sorted(wanted))
