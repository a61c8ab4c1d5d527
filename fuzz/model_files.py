"""What the fuzzers of the two model readers share. Only a FlowsimError may come out of loading a file."""

import os
import random
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["flowsim.formats", "flowsim.model", "flowsim.compiler"]):
    from flowsim.compiler.planner import make_plan
    from flowsim.errors import FlowsimError
    from flowsim.formats.insightmaker import reader  # noqa: F401 (imported here to be instrumented)
    from flowsim.formats.modeljson.writer import to_text
    from flowsim.formats.models import parse_model
    from flowsim.formats.text import decode

SEEDS = Path(__file__).parent.parent / "tests" / "formats" / "released"


def load(data: bytes) -> None:
    try:
        document = parse_model(decode(data))
    except FlowsimError as error:
        str(error)
        return
    parse_model(to_text(document))  # whatever opens must open again once saved
    with suppress(FlowsimError):
        make_plan(document)


def fuzz(suffix: str, rearrange: Callable[[bytes, random.Random], bytes]) -> None:
    """Changed bytes seldom get past the syntax, so most mutations `rearrange` a file that still parses."""

    def mutate(data: bytes, most: int, seed: int) -> bytes:
        chance = random.Random(seed)
        if chance.random() < 0.8:
            with suppress(ValueError, SyntaxError, LookupError, RecursionError):
                return rearrange(data, chance)[:most]
        return atheris.Mutate(data, most)

    warnings.simplefilter("ignore")
    seeds = ",".join(os.fspath(file) for file in SEEDS.glob(f"*{suffix}"))
    atheris.Setup([sys.argv[0], f"-seed_inputs={seeds}", "-timeout=60", *sys.argv[1:]], load, custom_mutator=mutate)
    atheris.Fuzz()
