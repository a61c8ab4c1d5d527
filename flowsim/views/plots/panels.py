"""Axes, scales and legends, as every kind of plot sets them."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import SubFigure
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from flowsim.errors import FlowsimWarning
from flowsim.model import Visualization
from flowsim.views.figures import PALETTE, plain, style_axes
from flowsim.views.plots.data import Trace

_DASHES = ("-", "--", ":")
MOST_STYLES = len(PALETTE) * len(_DASHES)
_MOST_NAMED_TICKS = 24


def panels(area: SubFigure, rows: int = 1, columns: int = 1, **grid: Any) -> list[Axes]:
    made = [style_axes(axes) for axes in area.subplots(rows, columns, squeeze=False, **grid).flat]
    for axes in made:
        axes.ticklabel_format(useOffset=False, scilimits=(-4, 6), useMathText=True)
        axes.locator_params(steps=[1, 2, 5, 10])
    return made


def line_style(index: int) -> dict[str, Any]:
    return {"color": PALETTE[index % len(PALETTE)], "linestyle": _DASHES[index // len(PALETTE) % len(_DASHES)]}


def legend_label(text: str) -> str:
    """Long names keep both ends, since it is often the end that tells them apart."""
    return plain(text if len(text) <= 56 else f"{text[:32]}…{text[-20:]}", width=32, lines=3)


def add_legend(axes: Axes, title: str = "") -> None:
    """Beside the panel, where it hides nothing."""
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0, "alignment": "left"}
    axes.legend(title=title or None, title_fontsize=9, fontsize=9, frameon=False, labelspacing=0.35, **place)


def can_be_logarithmic(name: str, blocks: Iterable[np.ndarray]) -> bool:
    if any((block > 0).any() for block in blocks):
        return True
    warnings.warn(f"{name or 'The plot'} has no positive value, so its scale is not logarithmic", FlowsimWarning, 2)
    return False


class Classes:
    """Where a vector's items lie along an axis: by their keys, or from the view's start in steps of its width."""

    def __init__(self, view: Visualization, trace: Trace) -> None:
        self.names = None if isinstance(trace.keys[0], range) else trace.keys[0]
        self.label = plain(view.class_label or ("" if self.names else "Class"), width=40, lines=2)
        width = view.class_width if view.class_end is None else (view.class_end - view.class_start) / trace.width
        start, self.width = (0.0, 1.0) if self.names else (view.class_start, width or 1.0)
        # Classes that are counted off are drawn with class 3 at 3, not from 3 to 4.
        self._is_count = self.width == 1 and start % 1 == 0 and view.class_end is None
        self.edges = start + self.width * (np.arange(trace.width + 1) - (0.5 if self._is_count else 0))
        self.centres = self.edges[:-1] + self.width / 2

    def name(self, index: int) -> str:
        """Which class this is: 3, or 15–20."""
        if self.names:
            return self.names[index]
        return f"{self.centres[index]:g}" if self._is_count else f"{self.edges[index]:g}–{self.edges[index + 1]:g}"

    def mark(self, axis: Axis, *, upright: bool = False) -> None:
        if self.names:
            every = -(-len(self.names) // _MOST_NAMED_TICKS)
            names = [plain(name, width=22, lines=1) for name in self.names[::every]]
            tilted = not upright and len(names) * (max(map(len, names)) + 1) > 30
            tilt: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if tilted else {}
            axis.set_ticks(self.centres[::every], names, **tilt)
        else:
            axis.set_major_locator(MaxNLocator("auto", integer=self._is_count, steps=[1, 2, 5, 10], min_n_ticks=1))


class Magnitudes(ScalarFormatter):
    """Ticks without their sign, for the left half of a pyramid."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(abs(x), pos)


def positive_range(values: np.ndarray) -> tuple[float, float]:
    """The span of a logarithmic scale for classes. Nearly empty ones must not stretch it over hundreds of decades."""
    positive = values[values > 0]
    return float(max(positive.min(), positive.max() / 1e8)), float(positive.max())
