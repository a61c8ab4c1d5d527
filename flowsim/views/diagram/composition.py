"""From a document to a scene: nodes first, then pipes, their labels, folders and links, each clear of the last."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from flowsim.model import Document, Flow, name_key
from flowsim.model.folders import folder_members
from flowsim.model.layout import place_elements
from flowsim.model.layout.bodies import laying_order, neighbours_of
from flowsim.model.layout.geometry import Box
from flowsim.model.layout.influences import Influence, influences
from flowsim.model.layout.parts import Parts, without_positions
from flowsim.model.layout.pipes import Plumbing, along
from flowsim.views.diagram.arrows import Archery
from flowsim.views.diagram.lettering import lettering_size
from flowsim.views.diagram.scene import Channel, Frame, Node, Scene
from flowsim.views.diagram.spacing import End, kind_of, spaced

Polarities = Mapping[tuple[str, str], int]


def compose(document: Document, polarities: Polarities | None = None, *, auto_layout: bool = False) -> Scene:
    if auto_layout or _is_heaped(Parts(document)):
        document = without_positions(document)
    parts = Parts(place_elements(document))
    links = _signed(influences(document), polarities or {})
    boxes, clouds, space = spaced(parts)
    nodes = [Node(parts.element(name), kind_of(parts, name), boxes[name], name in parts.ghosts) for name in parts.nodes]
    plumbing = Plumbing(space)
    channels = _channels(parts, boxes, clouds, links, plumbing)
    boxes |= {channel.name: channel.pipe.valve for channel in channels}
    covered = boxes | {one.name: Box.around([one.pipe.valve, one.label, *one.clouds]) for one in channels}
    frames = list(_frames(document, covered, plumbing))
    labels = {channel.pipe.valve: channel.label for channel in channels if channel.label_gap < 8}
    archery = Archery(plumbing, Box.around(boxes.values() or [Box(0, 0)]), labels)
    appearances = defaultdict(list)
    for name, box in boxes.items():
        appearances[parts.element(name)].append(box)
    curves = [archery.curve(*_nearest(appearances[link.source], appearances[link.target])) for link in links]
    return Scene(document.name, nodes, channels, list(map(archery.signed, links, curves)), frames[::-1])


def _nearest(sources: Sequence[Box], targets: Sequence[Box]) -> tuple[Box, Box]:
    """A link joins whichever of an element and its ghosts are nearest."""
    return min(product(sources, targets), key=lambda pair: math.dist(pair[0].centre, pair[1].centre))


def _is_heaped(parts: Parts) -> bool:
    """Programs that write model files often put everything at one point."""
    corners = [node.display.coordinates for node in parts.nodes.values() if node.display.coordinates]
    return len(set(corners)) * 2 <= len(corners)


def _signed(links: Sequence[Influence], polarities: Polarities) -> list[Influence]:
    signs = {(name_key(source), name_key(target)): sign for (source, target), sign in polarities.items()}
    return [
        link._replace(polarity=link.polarity or int(signs.get((name_key(link.source), name_key(link.target)), 0)))
        for link in links
    ]


def _channels(
    parts: Parts, boxes: Mapping[str, Box], clouds: Mapping[End, Box], links: Sequence[Influence], plumbing: Plumbing
) -> list[Channel]:
    ends = {
        flow: [boxes[stock] if stock else clouds[flow, end] for end, stock in enumerate(stocks)]
        for flow, stocks in parts.ends.items()
    }
    order = sorted(ends, key=lambda flow: laying_order(*ends[flow]))
    pipes = {flow: plumbing.connect(*ends[flow], twin=parts.has_twin(flow)) for flow in order}
    centres = {name: box.centre for name, box in boxes.items()} | {f: pipe.valve.centre for f, pipe in pipes.items()}
    neighbours = neighbours_of(link[:2] for link in links)
    channels = []
    for name, flow in parts.flows.items():
        steps = [
            Box(*along(centres[name], centres[other], share))
            for other in neighbours[name][:20]
            for share in (0.05, 0.1, 0.2, 0.3, 0.5)
        ]
        spots = plumbing.label_spots(pipes[name], lettering_size(name))
        in_the_way = [sum(map(spot.overlaps, steps)) + 0.7 * (rank // 2) for rank, spot in enumerate(spots)]
        label = plumbing.space.add(spots[in_the_way.index(min(in_the_way))])
        own_clouds = [clouds[name, end] for end in (0, 1) if (name, end) in clouds]
        kind = "flow" if isinstance(flow, Flow) else "transition"
        source, target = (end and parts.element(end) for end in parts.ends[name])
        channels.append(Channel(name, kind, (source, target), pipes[name], own_clouds, label))
    return channels


def _frames(document: Document, covered: dict[str, Box], plumbing: Plumbing) -> Iterator[Frame]:
    """Inner folders first, each drawn around what it holds."""
    titles = {folder.name: str(folder.attributes.get("name", folder.name)) for folder in document.folders}
    for folder, members in folder_members(document).items():
        if inside := [covered[name] for name in members if name in covered]:
            contents = Box.around(inside).grown(10)
            left, top, _, _ = contents.edges
            width, height = lettering_size(titles[folder], bold=True)
            corner = Box(left + width / 2 + 4, top - height / 2, width, height)
            label = plumbing.space.add(plumbing.space.nearest_free(corner, 2, 10))
            covered[folder] = Box.around([contents, label.grown(6)])
            yield Frame(titles[folder], covered[folder], label)
