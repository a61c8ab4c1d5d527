"""Fuzz the equation language: python fuzz/equations.py -max_total_time=600

Only a FlowsimError may come out of reading an equation, interpreting it, or lowering it for native code.
"""

import os
import random
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parent.parent))
os.environ.update(FLOWSIM_MAX_WORK="30000", FLOWSIM_MAX_VECTOR_LENGTH="5000")  # so that endless loops end at once

with atheris.instrument_imports(include=["flowsim.equations"]):
    from flowsim.compiler.tracing import trace_plan
    from flowsim.compiler.tracing.program import NotNative
    from flowsim.equations.parser import parse
    from flowsim.errors import FlowsimError
    from tests.equations.grammar import equation
    from tests.equations.probes import plan_of, recorded, series_of

PROBES = [probe for answers in recorded().values() for probe in answers]


def evaluate(data: bytes) -> None:
    text = data.decode(errors="replace")
    try:
        parse(text.rpartition(" @@ ")[2])
        with suppress(NotNative):
            trace_plan(plan_of(text), {})
        series_of(text)
    except FlowsimError as error:
        str(error)


def mutate(data: bytes, most: int, seed: int) -> bytes:
    """Changed bytes seldom get past the parser, so most mutations bring in whole expressions."""
    chance = random.Random(seed)
    fresh = chance.choice(PROBES) if chance.random() < 0.3 else equation(chance, chance.choice("ennva"), nonsense=0.2)
    match chance.randrange(4):
        case 0:
            return fresh.encode()[:most]
        case 1 if digits := [place for place, byte in enumerate(data) if chr(byte).isdigit()]:
            place = chance.choice(digits)
            return (data[:place] + f"({fresh})".encode() + data[place + 1 :])[:most]
        case 2:
            return (data + b"\n" + fresh.encode())[-most:]
    return atheris.Mutate(data, most)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    options = ["-timeout=60", "-max_len=600", "-len_control=0"]
    atheris.Setup([sys.argv[0], *options, *sys.argv[1:]], evaluate, custom_mutator=mutate)
    atheris.Fuzz()
