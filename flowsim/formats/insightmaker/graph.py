"""How the cells of a file hang together: folders, ghosts, unique names, and which element a reference means."""

from __future__ import annotations

from collections import defaultdict

from flowsim import limits
from flowsim.errors import FlowsimError
from flowsim.formats.insightmaker.cells import Cell
from flowsim.formats.insightmaker.vocabulary import ARROWS, SHAPES, USUAL, VALUED, in_engine_order
from flowsim.formats.modeljson.reader import NO_AGENTS
from flowsim.model.names import UniqueNames, name_key

_READABLE = (*VALUED, "Transition", "Action")
_NAMING_ORDER = (VALUED, ("Transition", "Action"), ("Folder",), SHAPES)  # a column has first claim to its name


class Graph:
    def __init__(self, cells: list[Cell]) -> None:
        _refuse_unsupported(cells)
        self._by_id = _index(cells)
        self.cells = list(in_engine_order(self._contents(cells)))
        self._leave_out_strays(cells)
        kept = set(self.cells)
        self._by_id = {identifier: cell for identifier, cell in self._by_id.items() if cell in kept}
        self._ghosts = {ghost: self.find(ghost.text("Source")) for ghost in self.tagged("Ghost")}
        self._name([cell for cell in cells if cell in kept])
        self._namesakes: dict[str, list[Cell]] = defaultdict(list)
        for cell in self.tagged(*_READABLE):
            self._namesakes[name_key(cell.label)].append(cell)
        self._inputs = self._find_inputs()

    def tagged(self, *tags: str) -> list[Cell]:
        return [cell for cell in self.cells if cell.tag in tags]

    def find(self, identifier: str | None) -> Cell | None:
        return self._by_id.get(identifier or "")

    def original(self, cell: Cell | None) -> Cell | None:
        """A ghost stands for its source."""
        return self._ghosts.get(cell, cell) if cell else None

    def meaning(self, reference: str, reader: Cell) -> str:
        """The spelling of `[reference]` that finds the right element once names are unique."""
        key = name_key(reference)
        candidates = self._namesakes.get(key, [])
        if len(candidates) > 1:
            linked = list(self._inputs.get((reader, key), ()))
            candidates = [cell for cell in linked if cell.label.lower() == reference.lower()] or linked
            if len(candidates) != 1:
                how_many = "more than one is" if candidates else "none is"
                cause = f"several elements are named [{reference}], and {how_many} linked to this one"
                raise reader.error(cause, "Rename one of them, or link only the one that is meant.")
        return candidates[0].name if candidates and candidates[0].name.lower() != reference.lower() else reference

    def _contents(self, cells: list[Cell]) -> dict[Cell | None, list[Cell]]:
        contents: dict[Cell | None, list[Cell]] = defaultdict(list)
        for cell in cells:
            parent = self.find(cell.drawing.get("parent"))
            cell.folder = parent if parent and parent.tag == "Folder" else None
            if cell.tag in USUAL and cell.attributes.get("Type") != "Agent":
                contents[cell.folder].append(cell)
        return contents

    def _leave_out_strays(self, cells: list[Cell]) -> None:
        most = limits.NESTING.value
        for cell in cells:
            if cell.tag not in USUAL:
                cell.warn(f"<{cell.tag}> is not part of Insight Maker's format and is left out")
            elif cell.attributes.get("Type") == "Agent":
                cell.warn("this defines an agent that no population uses, so it is left out with its contents")
            above, depth = cell.folder, 1
            while above and cell.tag == "Folder":
                if above is cell:
                    raise cell.error("this folder is inside itself")
                if depth > most:
                    raise limits.NESTING.exceeded()
                above, depth = above.folder, depth + 1

    def _name(self, cells: list[Cell]) -> None:
        names = UniqueNames(reserved=[cell.label for cell in cells if cell.tag in _READABLE])
        for tags in _NAMING_ORDER:
            for cell in self.tagged(*tags) if tags is SHAPES else (cell for cell in cells if cell.tag in tags):
                usual = cell.tag if cell.tag not in _READABLE else f"New {cell.tag}"
                cell.name = names.claim(usual if cell.tag in SHAPES else cell.label.strip() or usual)

    def _find_inputs(self) -> dict[tuple[Cell, str], set[Cell]]:
        """For each reader and name, the elements of that name that it may read."""
        inputs = defaultdict(set)
        for arrow in self.tagged(*ARROWS):
            source, target = (self.original(self.find(arrow.drawing.get(end))) for end in ("source", "target"))
            readings: list[tuple[Cell | None, Cell | None]]
            readings = [(target, source)] if arrow.tag == "Link" else [(arrow, source), (arrow, target)]
            if arrow.tag == "Link" and arrow.attributes.get("BiDirectional") == "true":
                readings.append((source, target))
            for reader, read in readings:
                if reader and read and read.tag in _READABLE:
                    inputs[reader, name_key(read.label)].add(read)
        return inputs


def _index(cells: list[Cell]) -> dict[str, Cell]:
    by_id: dict[str, Cell] = {}
    for cell in cells:
        if cell.id and cell.tag != "Setting" and (first := by_id.setdefault(cell.id, cell)) is not cell:
            raise cell.error(f'its id "{cell.id}" is also that of the {first.tag.lower()} "{first.label}"')
    return by_id


def _refuse_unsupported(cells: list[Cell]) -> None:
    errors = []
    for cell in cells:
        if cell.tag == "Agents":
            cause, hint = NO_AGENTS
            errors.append(FlowsimError(cause, element=f'agent population "{cell.label}"', hint=hint))
        elif cell.tag == "Folder" and cell.attributes.get("Frozen") == "true":
            errors.append(cell.error("frozen folders are not supported", "Unfreeze it in Insight Maker."))
    if errors:
        raise FlowsimError([problem for error in errors for problem in error.problems])
