"""Reading and writing model files, whatever their format."""

from __future__ import annotations

import os

from flowsim.errors import FlowsimError
from flowsim.formats.json_text import parse_json
from flowsim.formats.modeljson.reader import validate_document
from flowsim.formats.modeljson.writer import to_text
from flowsim.formats.output import write_whole
from flowsim.formats.text import FilePath, read_text
from flowsim.model import Document

__all__ = ["read_model", "validate_document", "write_model"]


def read_model(path: FilePath, encoding: str | None = None) -> Document:
    file, text = os.fspath(path), read_text(path, encoding)
    if text.lstrip().startswith("<"):
        raise FlowsimError("this is not ModelJSON", file=file)
    return validate_document(parse_json(text, file), file)


def write_model(document: Document, path: FilePath) -> list[str]:
    write_whole(path, to_text(document))
    return []
