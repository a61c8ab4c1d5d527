"""What each folder holds."""

from __future__ import annotations

from flowsim.model.document import Document
from flowsim.model.elements import Link
from flowsim.model.names import name_key


def folder_members(document: Document) -> dict[str, list[str]]:
    """What each folder holds directly, inner folders first. A part counts only in the first folder that names it."""
    parts = [*document.folders, *document.elements, *document.actions]
    unclaimed = {name_key(part.name): part.name for part in parts if not isinstance(part, Link)}
    taken = set(unclaimed)
    members = {
        folder.name: [unclaimed.pop(key) for key in map(name_key, folder.elements) if key in unclaimed]
        for folder in document.folders
    }
    for shape in document.shapes:
        if shape.of and shape.folder in members and name_key(shape.name) not in taken:
            members[shape.folder].append(shape.name)
    order = [name for name in members if name_key(name) in unclaimed]
    seen = set(order)
    for folder in order:
        inner = [name for name in members[folder] if name in members and name not in seen]
        seen.update(inner)
        order += inner
    return {folder: members[folder] for folder in reversed(order)}
