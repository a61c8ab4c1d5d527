"""The XML of an .InsightMaker file as a flat list of cells, and typed access to their attributes."""

from __future__ import annotations

import html
import json
import math
import re
import warnings
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from flowsim import limits
from flowsim.errors import FlowsimError, FlowsimWarning
from flowsim.formats.insightmaker.vocabulary import LAST_BACKSLASH_VERSION, USUAL
from flowsim.formats.json_text import error_at, parse_json
from flowsim.formats.text import xml_weight
from flowsim.model.base import Equation

_ROOTS = ("insightmakermodel", "mxgraphmodel")
_OLD_TAGS = {"Parameter": "Variable"}
_PROLOGUE = re.compile(r"(?:\s|\\n)*+(?:<\?xml[^>]*+>(?:\s|\\n)*+)?")
_HEADER_FIELD = re.compile(r'\b(model_\w{1,20})="(.{0,999}?)"(?=, model_|\s*$)', re.DOTALL)
_PLAIN_NUMBER = re.compile(r"-?(?=\.?\d)(?P<whole>\d{1,15}$)?[\d.]{0,16}(?:e[+-]\d+)?", re.ASCII)
_WITHOUT_EFFECT = ("oldId", "AllowNegatives", "Inputs", "Outputs", "Version")


@dataclass(eq=False)
class Cell:
    """One thing in the file. Reading an attribute takes it, so that what is left can be kept as it is."""

    tag: str
    attributes: dict[str, str]
    drawing: Element
    file: str | None
    id: str = ""
    label: str = ""
    name: str = ""  # unique, unlike the label
    has_backslash_breaks: bool = False
    folder: Cell | None = field(default=None, repr=False)

    def text(self, attribute: str) -> str:
        text = self.attributes.pop(attribute, "")
        return text.replace("\\n", "\n") if self.has_backslash_breaks else text

    def items(self, attribute: str, separator: str) -> list[str]:
        text = self.text(attribute)
        limits.ELEMENTS.check(text.count(separator))
        return text.split(separator)

    def equation(self, attribute: str) -> Equation:
        return as_equation(self.text(attribute))

    def switch(self, attribute: str) -> bool:
        return self.is_exactly(attribute, "true")

    def is_exactly(self, attribute: str, word: str) -> bool:
        """Insight Maker takes any other spelling, even the -1 of its old files, to mean no."""
        text = self.text(attribute)
        if text != word and text.strip().lower() == word.lower():
            self.warn(f'{attribute}="{text}" is ignored, as in Insight Maker; write "{word}" for it to count')
        return text == word

    def number(self, attribute: str) -> float | None:
        return as_number(self.text(attribute))

    def json(self, attribute: str, kind: type) -> Any:
        text = self.attributes.pop(attribute, "").strip()
        try:
            value = parse_json(text) if text else kind()
        except FlowsimError as error:
            raise self.error(f"in the attribute {attribute}, {error.problems[0].cause}") from None
        if not isinstance(value, kind):
            raise self.error(f"the attribute {attribute} must be like {json.dumps(kind())}")
        return value

    def unread(self) -> dict[str, str]:
        usual = USUAL[self.tag]
        return {
            attribute: text
            for attribute, text in self.attributes.items()
            if text != usual.get(attribute) and attribute not in _WITHOUT_EFFECT
            if not (text == "0" and usual.get(attribute) == "false")
        }

    def error(self, cause: str, hint: str | None = None) -> FlowsimError:
        element = "settings" if self.tag == "Setting" else f'{self.tag.lower()} "{self.name or self.label}"'
        return FlowsimError(cause, file=self.file, element=element, hint=hint)

    def warn(self, cause: str) -> None:
        warnings.warn(str(self.error(cause)), FlowsimWarning, stacklevel=2)


def as_number(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    return number if math.isfinite(number) and "_" not in text else None


def as_equation(text: str) -> Equation:
    """Plain numbers and truth values as JSON would have them. An empty equation is 0."""
    plain = text.strip() or "0"
    if (match := _PLAIN_NUMBER.fullmatch(plain)) and (number := as_number(plain)) is not None:
        return int(plain) if match["whole"] else number
    return {"true": True, "false": False}.get(plain, text)


def read_cells(text: str, file: str | None) -> tuple[list[Cell], dict[str, str]]:
    """The cells in file order, and the fields of the header that some exporters add."""
    limits.FILE_VALUES.check(xml_weight(text) + text.count("="))
    text, header = _cut_header(text)
    root = _parse(text)
    if root.tag.lower() not in _ROOTS:
        hint = "An .InsightMaker file starts with <InsightMakerModel>."
        raise FlowsimError(f"this is not a model: it is XML that starts with <{root.tag[:80]}>", hint=hint)
    nodes = [node for layer in root.iterfind("root") for node in layer if node.tag != "mxCell"]
    limits.ELEMENTS.check(len(nodes))
    version = next((node.get("Version", "") for node in nodes if node.tag == "Setting"), "")
    is_old = (as_number(version) or 0) <= LAST_BACKSLASH_VERSION
    cells = []
    for node in nodes:
        drawing = next(node.iterfind("mxCell"), Element("mxCell"))
        cell = Cell(_OLD_TAGS.get(node.tag, node.tag), dict(node.attrib), drawing, file, has_backslash_breaks=is_old)
        cell.id, cell.label = cell.text("id"), cell.text("name")
        cells.append(cell)
    return cells, header


def _cut_header(text: str) -> tuple[str, dict[str, str]]:
    """Titles in the header may be unescaped, so it need not be XML. Blanks keep the lines and columns after it."""
    start = text.find("<header>")
    end = text.find("</header>", start)
    if start < 0 or end < 0:
        return text, {}
    header = text[start + len("<header>") : end]
    blank = re.sub(r"[^\n]", " ", header)
    fields = {key: html.unescape(value) for key, value in _HEADER_FIELD.findall(header[:9999])}
    return f"{text[:start]}{' ' * 8}{blank}{' ' * 9}{text[end + 9 :]}", fields


def _parse(text: str) -> Element:
    prologue = next(_PROLOGUE.finditer(text))[0]
    end = text.rfind(">") + 1
    body = text[len(prologue) : None if text[end:].replace("\\n", "").strip() else end]
    try:
        return fromstring(re.sub(r"[^\n]", " ", prologue) + body, forbid_dtd=True)
    except DefusedXmlException:
        cause = "this XML declares a document type or entities, which no Insight Maker file does"
        raise FlowsimError(cause, hint="Remove the <!DOCTYPE ...> part.") from None
    except ParseError as error:
        line, column = error.position
        position = sum(len(before) + 1 for before in text.split("\n", line - 1)[: line - 1]) + column
        raise error_at(text, position, f"this is not valid XML: {ErrorString(error.code)}") from None
