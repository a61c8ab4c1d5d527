"""Random numbers as a pure function of where and when they are drawn.

A draw depends on the seed, the step, the element and the place in its equation, never on what was drawn
before. So both back ends, every SIMD lane and every worker get the same numbers.
"""

from __future__ import annotations

import struct
import threading
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np

from flowsim.equations.scalars import primitive

MASK = 2**64 - 1
MIX_ROUNDS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1))  # SplitMix64's finaliser
STATE_OFFSETS = (0x9E3779B97F4A7C15, 0x3C6EF372FE94F82A, 0xDAA66D2C7DDF743F)
_threads = threading.local()


def mix(bits: int) -> int:
    bits &= MASK
    for shift, factor in MIX_ROUNDS:
        bits = (bits ^ bits >> shift) * factor & MASK
    return bits


@cache
def weight(depth: int) -> int:
    """What the part of a path at this depth is multiplied by."""
    return mix((depth + 1) * STATE_OFFSETS[0]) | 1


def uniform(path: Iterable[float]) -> float:
    """Strictly between 0 and 1."""
    return uniform_of_key(sum(int(part) * weight(depth) for depth, part in enumerate(path)))


def uniform_of_key(key: int) -> float:
    return ((mix(mix(key)) >> 12) + 0.5) * 2.0**-52


def _sampler(method: str, whole_first: bool = False) -> Callable[..., Any]:
    """One of NumPy's samplers, on an SFC64 stream that a uniform number starts. Machine code calls the same routine."""

    def sample(start: float, first: float, *rest: float) -> float:
        if not hasattr(_threads, "generator"):
            _threads.generator = np.random.Generator(np.random.SFC64(0))
        (bits,) = struct.unpack("Q", struct.pack("d", start))
        state = np.array([*(mix(bits + offset) for offset in STATE_OFFSETS), 1], dtype=np.uint64)
        fresh = {"bit_generator": "SFC64", "state": {"state": state}, "has_uint32": 0, "uinteger": 0}
        _threads.generator.bit_generator.state = fresh
        return float(getattr(_threads.generator, method)(int(first) if whole_first else first, *rest))

    return primitive(f"random_{method}", sample)


poisson = _sampler("poisson")
binomial = _sampler("binomial", whole_first=True)
negative_binomial = _sampler("negative_binomial")
gamma = _sampler("gamma")
beta = _sampler("beta")
