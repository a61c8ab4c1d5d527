"""A diagram as geometry, ready to paint or to print as JSON. Lengths are pixels and y runs down."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from flowsim.model.base import Point
from flowsim.model.layout.geometry import Box
from flowsim.model.layout.pipes import Pipe


@dataclass(frozen=True)
class Node:
    name: str
    kind: str  # stock, conveyor, map (a stock with `_next`), state, variable, converter or action
    box: Box
    is_ghost: bool


@dataclass(frozen=True)
class Channel:
    name: str
    kind: str  # flow or transition
    ends: tuple[str | None, str | None]
    pipe: Pipe
    clouds: list[Box]
    label: Box

    @property
    def label_gap(self) -> float:
        a, b = self.pipe.valve, self.label
        return max(abs(a.x - b.x) - (a.width + b.width) / 2, abs(a.y - b.y) - (a.height + b.height) / 2)


@dataclass(frozen=True)
class Arrow:
    source: str
    target: str
    points: list[Point]
    polarity: int
    initial: bool
    sign: Box | None


@dataclass(frozen=True)
class Frame:
    name: str
    box: Box
    label: Box


@dataclass(frozen=True)
class Scene:
    title: str = ""
    nodes: list[Node] = field(default_factory=list)
    channels: list[Channel] = field(default_factory=list)
    arrows: list[Arrow] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)

    @property
    def extent(self) -> Box:
        lines = [*(channel.pipe.points for channel in self.channels), *(arrow.points for arrow in self.arrows)]
        boxes = [
            *(node.box for node in self.nodes),
            *(box for channel in self.channels for box in (channel.label, channel.pipe.valve, *channel.clouds)),
            *(arrow.sign for arrow in self.arrows if arrow.sign),
            *(box for frame in self.frames for box in (frame.box, frame.label)),
            *(Box(*point) for line in lines for point in line),
        ]
        return Box.around(boxes or [Box(0, 0, 200, 40)])

    def as_json(self) -> dict[str, Any]:
        return {
            "bounds": _box(self.extent),
            "nodes": [{"name": n.name, "kind": n.kind, "ghost": n.is_ghost, "box": _box(n.box)} for n in self.nodes],
            "flows": [
                {
                    "name": channel.name,
                    "kind": channel.kind,
                    "from": channel.ends[0],
                    "to": channel.ends[1],
                    "points": _points(channel.pipe.points),
                    "valve": _box(channel.pipe.valve),
                    "label": _box(channel.label),
                }
                for channel in self.channels
            ],
            "links": [
                {"from": a.source, "to": a.target, "polarity": a.polarity, "points": _points(a.points)}
                for a in self.arrows
            ],
            "folders": [{"name": f.name, "box": _box(f.box), "label": _box(f.label)} for f in self.frames],
        }


def _box(box: Box) -> dict[str, float]:
    left, top, _, _ = box.edges
    return {key: round(value, 1) for key, value in zip(Box._fields, (left, top, box.width, box.height), strict=True)}


def _points(points: Iterable[Point]) -> list[list[float]]:
    return [[round(x, 1), round(y, 1)] for x, y in points]
