"""Giving a place to every element that has none."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import median

from flowsim.model.base import Point
from flowsim.model.document import Document
from flowsim.model.folders import folder_members
from flowsim.model.layout.bodies import Body, connected, make_bodies, neighbours_of, outwards
from flowsim.model.layout.crossings import untangle
from flowsim.model.layout.geometry import Box, Shelf, Space
from flowsim.model.layout.influences import influences
from flowsim.model.layout.parts import Parts, usable, with_displays
from flowsim.model.layout.stress import relax

_MARGIN = 18
_PAGE_MARGIN = 40
_MOST_TO_POLISH = 250  # elements in a connected set; polishing compares every pair
_POLISH_IN_ALL = 1500

Links = Sequence[tuple[str, str]]


def place_elements(document: Document) -> Document:
    """The document with coordinates, sizes and cloud positions for whatever had none. What had them keeps them."""
    parts = Parts(document)
    bodies = make_bodies(parts)
    folders = folder_members(document)
    if any(not body.is_pinned for body in bodies):
        links = {tuple(sorted(link[:2])): link[:2] for link in influences(document) if link.source != link.target}
        _arrange(bodies, list(links.values()), folders)
    boxes = {name: box for body in bodies for name, box in body.boxes.items()}
    for folder, members in folders.items():
        if inside := [boxes[name] for name in members if name in boxes]:
            boxes[folder] = Box.around(inside).grown(25)

    changes: defaultdict[str, dict[str, Point | None]] = defaultdict(dict)
    for node in (*parts.nodes.values(), *document.folders):
        if box := boxes.get(node.name):
            if not usable(node.display.coordinates):
                changes[node.name]["coordinates"] = _rounded(box.edges[:2])
            if not usable(node.display.size):
                changes[node.name]["size"] = _rounded((box.width, box.height))
    for body in bodies:
        for (flow, end), cloud in body.clouds.items():
            if not (body.is_pinned and parts.given_clouds(flow)[end]):
                changes[flow][("from_coordinates", "to_coordinates")[end]] = _rounded(cloud.centre)
    return with_displays(document, changes)


def _arrange(bodies: Sequence[Body], links: Links, folders: Mapping[str, list[str]]) -> None:
    """Arrange each connected set by itself, then set them out on the page, below whatever is pinned."""
    body_of = {name: body for body in bodies for name in body.boxes}
    folder_of = {name: folder for folder, members in folders.items() for name in members if name in body_of}
    groups = [*(body.boxes for body in bodies), *(filter(folder_of.get, members) for members in folders.values())]
    joins = [*links, *(pair for group in groups for pair in pairwise(group))]
    links_from = defaultdict(list)
    for link in links:
        links_from[link[0]].append(link)

    islands, pinned, polish_left = [], None, _POLISH_IN_ALL
    for names in connected(body_of, joins):
        island = list(dict.fromkeys(body_of[name] for name in names))
        own_links = [link for name in names for link in links_from[name]]
        if len(island) > 1:
            polish = len(names) <= min(_MOST_TO_POLISH, polish_left) and len(own_links) <= 4 * _MOST_TO_POLISH
            polish_left -= polish * len(names)
            _arrange_island(island, own_links, folder_of, polish)
        extent = Box.around(body.extent for body in island)
        if island[0].is_pinned:
            pinned = extent
        else:
            islands.append((extent.grown(_PAGE_MARGIN if len(names) > 1 else _MARGIN), island))

    corner = (pinned.edges[0], pinned.edges[3] + _PAGE_MARGIN) if pinned else (0, 0)
    shelf = Shelf.to_hold([extent for extent, _ in islands], corner, pinned.width if pinned else 0)
    for extent, island in sorted(islands, key=lambda pair: -pair[0].height):
        spot = shelf.put(extent)
        for body in island:
            body.move(round(spot.x - extent.x), round(spot.y - extent.y))


def _arrange_island(bodies: Sequence[Body], links: Links, folder_of: Mapping[str, str], polish: bool) -> None:
    relaxed = polish and not bodies[0].is_pinned
    if relaxed:
        relax(bodies, links, folder_of)
    _separate_chains(bodies, relaxed)

    settled = [body for body in bodies if body.is_chain or body.is_pinned]
    space = Space(box for body in settled for box in body.obstacles)
    placed = {name: box for body in settled for name, box in body.boxes.items()}
    loose = {name: body for body in bodies for name in body.boxes if name not in placed}
    neighbours, seen = neighbours_of(links), set[str]()
    order = outwards(list(placed), neighbours, seen)[len(placed) :]
    for name in loose:
        order += [] if name in seen else outwards([name], neighbours, seen)
    for name in order:
        box = loose[name].boxes[name]
        if not relaxed and (near := [placed[other] for other in neighbours[name] if other in placed]):
            box = box._replace(x=round(median(b.x for b in near)), y=round(median(b.y for b in near)) - 30)
        placed[name] = loose[name].boxes[name] = space.add(space.nearest_free(box, _MARGIN, 20 if polish else 40))
    if polish:
        untangle(bodies, links, _MARGIN)


def _separate_chains(bodies: Sequence[Body], relaxed: bool) -> None:
    chains = [body for body in bodies if body.is_chain]
    if relaxed:
        space = Space()
        for chain in sorted(chains, key=lambda body: -len(body.boxes)):
            chain.move_to(space.add(space.nearest_free(chain.extent, 45, 40)))
        return
    plots = [chain.extent.grown(80) for chain in chains]
    left, _, _, bottom = bodies[0].extent.edges if bodies[0].is_pinned else (0, 0, 0, 0)
    shelf = Shelf.to_hold(plots, (left, bottom))
    for chain, plot in zip(chains, plots, strict=True):
        chain.move_to(shelf.put(plot))


def _rounded(point: Sequence[float]) -> Point:
    return float(round(point[0])), float(round(point[1]))
