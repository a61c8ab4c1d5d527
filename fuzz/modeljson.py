"""Fuzz the ModelJSON reader: python fuzz/modeljson.py -max_total_time=600"""

import copy
import json
import random
from collections.abc import Iterator
from typing import Any

from model_files import fuzz

ODD = [None, True, False, 0, -1, 0.5, 1e308, 5e-324, 10**300, "", " ", "1,5", "nan", "[", "\0", [], {}, [[]], [None]]


def places(value: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def rearrange(data: bytes, chance: random.Random) -> bytes:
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
            holder[key] = chance.choice(ODD)
    return json.dumps(model).encode()


if __name__ == "__main__":
    fuzz(".json", rearrange)
