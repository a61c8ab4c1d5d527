"""Ways to damage a model file that leave its syntax whole, and what must hold of the outcome."""

import copy
import json
import random
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import fromstring, tostring

from flowsim.compiler.planner import make_plan
from flowsim.errors import FlowsimError
from flowsim.formats.insightmaker import reader  # noqa: F401 (imported here to be instrumented)
from flowsim.formats.insightmaker.writer import to_xml
from flowsim.formats.modeljson.writer import to_text
from flowsim.formats.models import parse_model
from flowsim.formats.portable import for_insightmaker
from flowsim.formats.text import decode

SEEDS = Path(__file__).parent.parent / "tests" / "formats" / "released"
ODD_VALUES = [None, True, False, 0, -1, 0.5, 1e308, 5e-324, 10**300, [], {}, [[]], [None]]
ODD_VALUES += ["", " ", "1,5", "nan", "[", "\0"]
ODD_TEXTS = ["", " ", "0", "-1", "1e308", "1e999", "nan", "true", "Time", "Agent", "[", "[]", "{}", "[1]", "1,2;", "<>"]
ODD_TEXTS += ["\\n", '{"type": 1}', '{"behavior": []}', '{"display": {"size": 1}}', '{"enabled": 1}']
ODD_TEXTS += ['[{"primitives": {"2": []}}]']


def open_and_save(data: bytes) -> bool:
    """Whether the file opens. Only a FlowsimError may come out, and what opens must open again once saved."""
    try:
        document = parse_model(decode(data))
    except FlowsimError as error:
        str(error)
        return False
    parse_model(to_text(document))
    with suppress(FlowsimError):
        make_plan(document)
    try:
        exported, _ = to_xml(for_insightmaker(document)[0])
    except FlowsimError:
        return True
    parse_model(exported)
    return True


def places(value: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def rearrange_json(data: bytes, chance: random.Random) -> bytes:
    model = json.loads(data)
    found = list(places(model))
    (holder, key), (other, other_key) = chance.choice(found), chance.choice(found)
    match chance.randrange(5):
        case 0:
            del holder[key]
        case 1:
            holder[key] = copy.deepcopy(other[other_key])
        case 2 if isinstance(holder, dict):
            holder[str(other_key)] = copy.deepcopy(other[other_key])
        case 2:
            holder.append(copy.deepcopy(holder[key]))
        case _:
            holder[key] = chance.choice(ODD_VALUES)
    return json.dumps(model).encode()


def rearrange_xml(data: bytes, chance: random.Random) -> bytes:
    model = fromstring(data)
    nodes = list(model.iter())
    (node, key), (other, other_key) = chance.choices([(node, key) for node in nodes for key in node.attrib], k=2)
    match chance.randrange(8):
        case 0:
            del node.attrib[key]
        case 1:
            node.set(key, other.attrib[other_key])
        case 2:
            node.set(other_key, other.attrib[other_key])
        case 3:
            node.tag = other.tag
        case 4:
            next(parent for parent in nodes if node in parent or parent is node).append(copy.deepcopy(other))
        case 5:
            del node[:1]
        case _:
            node.set(key, chance.choice(ODD_TEXTS))
    return tostring(model)
