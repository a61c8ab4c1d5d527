"""Reading and writing model files, whatever their format."""

from __future__ import annotations

import os
import re

from flowsim.errors import FlowsimError
from flowsim.formats.json_text import parse_json
from flowsim.formats.modeljson.reader import validate_document
from flowsim.formats.modeljson.writer import to_text
from flowsim.formats.output import write_whole
from flowsim.formats.text import FilePath, decode, read_bytes
from flowsim.model import Document

__all__ = ["read_model", "validate_document", "write_model"]

_WHAT_WE_READ = "flowsim reads ModelJSON (.json) and Insight Maker (.InsightMaker) files."
_XMILE = re.compile(r"<(?:\w{1,20}:)?xmile[\s>]", re.IGNORECASE)
_VENSIM = re.compile(r"\A\s*\{UTF-8\}|\\\\\\---/// Sketch|^\s{0,9}(?:FINAL TIME|TIME STEP) {0,9}=", re.MULTILINE)
_OTHER_PROGRAMS = {"a Vensim": (".mdl", ".vmf", ".vmfx", ".vpm", ".vpmx"), "a Stella": (".stm", ".itm")}


def read_model(path: FilePath, encoding: str | None = None) -> Document:
    """The content decides the format, not the file's name."""
    file, data = os.fspath(path), read_bytes(path)
    if b"\0" in data and not data.strip(b"\xff\xfe\0 \t\r\n").startswith((b"{", b"<")):
        _refuse_by_suffix(file)
    return parse_model(decode(data, file, encoding), file)


def parse_model(text: str, file: str | None = None) -> Document:
    start = text.lstrip()[:2000]
    if not start:
        raise FlowsimError("the file is empty", file=file)
    if start.startswith(("<", "\\n")):
        if _XMILE.search(start):
            raise _foreign("an XMILE (Stella)", file)
        from flowsim.formats.insightmaker.reader import read_insightmaker

        return read_insightmaker(text, file)
    if not re.match(r'\{\s*"', start) and _VENSIM.search(text[:1_000_000]):
        raise _foreign("a Vensim", file)
    if not start.startswith(("{", "[", "/", "#")):
        _refuse_by_suffix(file or "")
        raise FlowsimError(f"this is not a model: it starts with {start[:30]!r}", file=file, hint=_WHAT_WE_READ)
    return validate_document(parse_json(text, file), file)


def write_model(document: Document, path: FilePath, portable: bool = False) -> list[str]:
    """Write the format that the suffix names (ModelJSON if there is none); returns what could not be carried."""
    suffix = os.path.splitext(path)[1]
    if suffix.lower() == ".insightmaker":
        from flowsim.formats.insightmaker.writer import to_xml
        from flowsim.formats.portable import for_insightmaker

        document, notes = for_insightmaker(document)
        text, lost = to_xml(document)
    elif suffix.lower() in (".json", ""):
        notes, lost = [], []
        if portable:
            from flowsim.formats.portable import make_portable

            document, notes = make_portable(document)
        text = to_text(document)
    else:
        hint = "End the name in .json for ModelJSON, or in .InsightMaker."
        raise FlowsimError(f'there is no model format "{suffix}"', file=os.fspath(path), hint=hint)
    write_whole(path, text)
    return notes + lost


def _refuse_by_suffix(file: str) -> None:
    for program, suffixes in _OTHER_PROGRAMS.items():
        if file.lower().endswith(suffixes):
            raise _foreign(program, file)


def _foreign(program: str, file: str | None) -> FlowsimError:
    return FlowsimError(f"this is {program} model, which flowsim does not read", file=file, hint=_WHAT_WE_READ)
