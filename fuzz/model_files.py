"""What the fuzzers of the two model readers share. Only a FlowsimError may come out of loading a file."""

import os
import random
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress

import atheris

with atheris.instrument_imports(
    include=["flowsim.formats", "flowsim.model", "flowsim.compiler"], exclude=["flowsim.model.layout"]
):
    import damage


def fuzz(suffix: str, rearrange: Callable[[bytes, random.Random], bytes]) -> None:
    """Changed bytes seldom get past the syntax, so most mutations `rearrange` a file that still parses."""

    def mutate(data: bytes, most: int, seed: int) -> bytes:
        chance = random.Random(seed)
        if chance.random() < 0.8:
            with suppress(ValueError, SyntaxError, LookupError, RecursionError):
                return rearrange(data, chance)[:most]
        return atheris.Mutate(data, most)

    warnings.simplefilter("ignore")
    seeds = ",".join(os.fspath(file) for file in damage.SEEDS.glob(f"*{suffix}"))
    arguments = [sys.argv[0], f"-seed_inputs={seeds}", "-timeout=60", *sys.argv[1:]]
    atheris.Setup(arguments, damage.open_and_save, custom_mutator=mutate)
    atheris.Fuzz()
