"""Fuzz the .InsightMaker reader: python fuzz/insightmaker.py -max_total_time=600"""

import copy
import random
from xml.etree.ElementTree import fromstring, tostring

from model_files import fuzz

ODD = [
    "",
    " ",
    "0",
    "-1",
    "1e308",
    "1e999",
    "nan",
    "true",
    "Time",
    "Agent",
    "[",
    "[]",
    "{}",
    "[1]",
    "1,2;",
    "<>",
    "\\n",
]
ODD += ['{"type": 1}', '{"behavior": []}', '{"display": {"size": 1}}', '{"enabled": 1}', '[{"primitives": {"2": []}}]']


def rearrange(data: bytes, chance: random.Random) -> bytes:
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
            node.set(key, chance.choice(ODD))
    return tostring(model)


if __name__ == "__main__":
    fuzz(".InsightMaker", rearrange)
