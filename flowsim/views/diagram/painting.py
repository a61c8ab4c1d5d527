"""Painting a scene with matplotlib."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from flowsim.model.base import Point
from flowsim.views.diagram import shapes
from flowsim.views.diagram.lettering import FONT_PIXELS, lettering, line_width
from flowsim.views.diagram.scene import Arrow, Channel, Frame, Node, Scene
from flowsim.views.figures import FONT, GREY, INK, PALETTE, new_figure, plain

_POINTS_PER_PIXEL = 0.75
_MARGIN, _TITLE_HEIGHT, _TITLE_SCALE = 22, 34, 1.35
_PIPE, _FADED = "#35506B", "#5F6B76"
_LINK_COLOURS = {0: "#7C848C", 1: PALETTE[0], -1: PALETTE[1]}
_STOCK = ("#DCEAF7", _PIPE, 1.8)
_NODE_STYLES = {  # fill, outline, its width
    "stock": _STOCK,
    "conveyor": _STOCK,
    "map": _STOCK,
    "state": ("#DDF2E8", "#1F6B52", 1.8),
    "variable": ("#FDF3DF", "#D9B36C", 1),
    "converter": ("#F6E6F0", "#B5779D", 1),
    "action": ("#EEEEEE", GREY, 1),
}
_FRAMES, _LINKS, _PIPES, _SHAPES, _NAMES = range(5)


def paint(scene: Scene) -> Figure:
    extent = scene.extent.grown(_MARGIN)
    title = plain(scene.title, width=max(40, int(extent.width / 11)), lines=1)
    width = max(extent.width, line_width(title, True) * _TITLE_SCALE + 2 * _MARGIN)
    left, top, right, bottom = extent._replace(width=width).edges
    top -= _TITLE_HEIGHT if title else 0
    inches = _POINTS_PER_PIXEL / 72
    figure = new_figure(0, size=(width * inches, (bottom - top) * inches))
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    if title:
        _write(axes, (left + _MARGIN, top + _TITLE_HEIGHT * 0.8), title, scale=_TITLE_SCALE, weight="bold", ha="left")
    if not (scene.nodes or scene.channels):
        _write(axes, extent.centre, "This model has no elements.", color=GREY)
    for frame in scene.frames:
        _frame(axes, frame)
    _arrows(axes, scene.arrows)
    for channel in scene.channels:
        _channel(axes, channel)
    for node in scene.nodes:
        _node(axes, node)
    return figure


def _frame(axes: Axes, frame: Frame) -> None:
    _draw(axes, shapes.rounded(frame.box, 8), _FRAMES, "#35506B0A", "#B4BDC6", 1)
    _write(axes, frame.label.centre, lettering(frame.name), color=_FADED, weight="bold")


def _node(axes: Axes, node: Node) -> None:
    box, (fill, edge, width) = node.box, _NODE_STYLES[node.kind]
    radius = {"variable": 12, "state": 12, "action": 3}.get(node.kind, 0)
    outline = shapes.hexagon(box) if node.kind == "converter" else shapes.rounded(box, radius)
    weight = "bold" if width > 1 else "normal"
    if node.is_ghost:
        _draw(axes, outline, _SHAPES, "white", edge, 1, linestyle="--")
        _write(axes, box.centre, lettering(node.name), color=_FADED, style="italic")
        return
    _draw(axes, outline, _SHAPES, fill, edge, width)
    if node.kind == "conveyor":
        _draw(axes, shapes.slats(box), _SHAPES, "none", edge, 0.9)
    if node.kind == "map":
        _draw(axes, shapes.rounded(box.grown(-4), 0), _SHAPES, "none", edge, 0.8)
    _write(axes, box.centre, lettering(node.name), weight=weight)


def _channel(axes: Axes, channel: Channel) -> None:
    pipe, is_flow = channel.pipe, channel.kind == "flow"
    colour = _PIPE if is_flow else _NODE_STYLES["state"][1]
    shaft, head = shapes.arrow(pipe.points, 13, 8 if is_flow else 5)
    _draw(axes, shaft, _PIPES, "none", colour, 7 if is_flow else 1.8)
    if is_flow:
        _draw(axes, shaft, _PIPES, "none", "white", 4.4)
    _draw(axes, head, _SHAPES, colour, colour, 0.5)
    valve = shapes.valve(pipe.valve, pipe.upright) if is_flow else shapes.rounded(pipe.valve.grown(-3), 6)
    _draw(axes, valve, _SHAPES, "white", colour, 1.5)
    for cloud in channel.clouds:
        _draw(axes, shapes.cloud(cloud), _SHAPES, "white", GREY, 1.1)
    if channel.label_gap > 12:
        _draw(axes, Path([pipe.valve.centre, channel.label.centre]), _LINKS, "none", colour, 0.9, linestyle=":")
    _draw(axes, shapes.rounded(channel.label, 3), _PIPES, "#FFFFFFDD", "none", 0)
    _write(axes, channel.label.centre, lettering(channel.name), color=colour)


def _arrows(axes: Axes, arrows: Sequence[Arrow]) -> None:
    for arrow in arrows:
        colour = _LINK_COLOURS[int(np.sign(arrow.polarity))]
        shaft, head = shapes.arrow(arrow.points, 8, 3.2)
        _draw(axes, shaft, _LINKS, "none", colour, 1.1, linestyle=(0, (4, 3)) if arrow.initial else "-")
        _draw(axes, head, _SHAPES, colour, colour, 0.4)
        if arrow.sign:
            _write(axes, arrow.sign.centre, "+" if arrow.polarity > 0 else "−", color=colour, weight="bold", scale=0.95)


def _draw(axes: Axes, path: Path, layer: int, fill: str, edge: str, width: float, **style: Any) -> None:
    patch = PathPatch(path, facecolor=fill, edgecolor=edge, linewidth=width * _POINTS_PER_PIXEL, zorder=layer, **style)
    patch.set_clip_on(False)
    patch.set_snap(False)  # or the two walls of a pipe differ in width
    axes.add_artist(patch)  # add_patch would work out data limits, which is slow and not needed


def _write(axes: Axes, at: Point, text: str, *, scale: float = 1, **style: Any) -> None:
    style = {"color": INK, "ha": "center", "va": "center", "family": FONT, "linespacing": 1.15, **style}
    axes.text(*at, text, size=FONT_PIXELS * _POINTS_PER_PIXEL * scale, zorder=_NAMES, **style)
