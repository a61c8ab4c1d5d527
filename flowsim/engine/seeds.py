"""Which seed a run gets: the user's, else the model's own `SetRandSeed`, else a fresh one."""

from __future__ import annotations

import operator
import secrets
from dataclasses import dataclass

from flowsim.errors import FlowsimError

SEEDS = 2**53  # so that a float holds any of them


@dataclass(frozen=True)
class Seed:
    number: int
    chosen: bool

    @staticmethod
    def of(seed: int | None) -> Seed:
        if seed is None:
            return Seed(secrets.randbelow(2**32), chosen=False)
        try:
            return Seed(operator.index(seed) % SEEDS, chosen=True)
        except TypeError:
            raise FlowsimError(f"the seed must be a whole number, not {seed!r}") from None

    @staticmethod
    def from_model(seed: float) -> Seed:
        return Seed((int(seed) if seed.is_integer() else hash(seed)) % SEEDS, chosen=False)

    def unless_chosen(self, model_seed: float | None) -> Seed:
        return self if self.chosen or model_seed is None else Seed.from_model(model_seed)
