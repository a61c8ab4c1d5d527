"""The generated models, in arithmetic that reads the same in Insight Maker, XMILE and C."""

import random
import re
from dataclasses import dataclass, field

TIME_STEP = 1 / 64  # exact in binary, so that every engine takes the same number of steps
NAME = re.compile(r"\b[a-z]\w*")


@dataclass(frozen=True)
class Flow:
    name: str
    source: str | None
    target: str | None
    rate: str


@dataclass(frozen=True)
class Model:
    stocks: dict[str, float]
    flows: list[Flow]
    steps: int
    parameters: dict[str, float] = field(default_factory=dict)

    @property
    def length(self) -> float:
        return self.steps * TIME_STEP

    @property
    def variables(self) -> list[str]:
        return [*self.stocks, *(flow.name for flow in self.flows)]

    def connections(self) -> dict[str, tuple[list[str], list[str]]]:
        """The inflows and outflows of each stock."""
        ends: dict[str, tuple[list[str], list[str]]] = {stock: ([], []) for stock in self.stocks}
        for flow in self.flows:
            if flow.target:
                ends[flow.target][0].append(flow.name)
            if flow.source:
                ends[flow.source][1].append(flow.name)
        return ends


def food_chain(steps: int, swept: bool = False) -> Model:
    """Three stocks on a limit cycle: they never settle, and rounding errors do not blow up."""
    growth = "growth" if swept else "1.1"
    flows = [
        Flow("sprouting", None, "plants", f"{growth} * plants * (1 - plants / 12)"),
        Flow("withering", "plants", None, "0.01 * plants * plants"),
        Flow("grazing", "plants", "grazers", "0.8 * plants * grazers / (2 + plants)"),
        Flow("starving", "grazers", None, "grazers * (0.2 + 0.002 * grazers)"),
        Flow("hunting", "grazers", "hunters", "0.3 * grazers * hunters / (3 + grazers)"),
        Flow("dying", "hunters", None, "hunters * (0.05 + 0.08 * hunters)"),
    ]
    return Model({"plants": 5, "grazers": 2, "hunters": 1}, flows, steps, {"growth": 1.1} if swept else {})


def patches(count: int, steps: int) -> Model:
    """Stocks with three flows each, wired at random so that, as in a drawn model, no loop can stand in for them."""
    generator = random.Random(1)

    def between(low: float, high: float) -> float:
        return round(generator.uniform(low, high), 4)

    names = [f"patch{index}" for index in range(count)]
    flows = []
    for index, here in enumerate(names):
        there = names[(index + generator.randrange(1, count)) % count]
        flows += [
            Flow(f"births{index}", None, here, f"{between(0.2, 0.5)} * {here} * (1 - {here} / {between(80, 120)})"),
            Flow(f"deaths{index}", here, None, f"{here} * ({between(0.02, 0.06)} + {between(0.001, 0.002)} * {here})"),
            Flow(
                f"moves{index}", here, there, f"{between(0.05, 0.1)} * {here} * {here} / ({between(5, 20)} + {there})"
            ),
        ]
    return Model({name: between(5, 50) for name in names}, flows, steps)


def warm_up() -> Model:
    """Shares no equation with the others: running it finishes an engine's imports and fills no useful cache."""
    return Model({"tank": 1}, [Flow("leak", "tank", None, "tank * growth")], 2, {"growth": 0.5})
