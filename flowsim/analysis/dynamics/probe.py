"""An interpreter that keeps to a budget and notices whatever makes a model more than a function of its stocks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from itertools import count

from flowsim.analysis.dynamics.budget import Budget
from flowsim.compiler.ordering import ancestors
from flowsim.compiler.plan import Element, Plan
from flowsim.engine.interpreter import Interpreter
from flowsim.engine.overrides import Inputs
from flowsim.engine.seeds import Seed
from flowsim.equations import syntax
from flowsim.equations.evaluator import Evaluator
from flowsim.equations.values import Value
from flowsim.equations.world import Stopped
from flowsim.errors import FlowsimError

SEED = Seed(1, chosen=False)  # so that the same model always gets the same analysis
FAILURES = (FlowsimError, Stopped)


class Obstacle(Enum):
    CHANCE = "randomness"
    TIME = "explicit time"
    DELAY = "a fixed delay"
    CONVEYOR = "a conveyor's fixed delay"
    MEMORY = "values from earlier in the run"
    EVENTS = "states, actions or assignments"
    SOLVERS = "a solver of its own"


@dataclass(eq=False)
class Subject:
    """A model with its inputs, and what has been noticed about it so far."""

    plan: Plan
    inputs: Inputs
    noticed: defaultdict[Obstacle, set[Element | None]] = field(default_factory=lambda: defaultdict(set))

    def __post_init__(self) -> None:
        plan, noticed = self.plan, self.noticed
        for element in plan.elements.values():
            if element.needs.delayed:
                noticed[Obstacle.DELAY].add(element)
            if "delay" in element.others:
                noticed[Obstacle.CONVEYOR].add(element)
        noticed[Obstacle.EVENTS].update(self._events)
        if plan.changes_globals:
            noticed[Obstacle.EVENTS].add(None)

    @property
    def is_discrete(self) -> bool:
        return self.plan.method == "_DISCRETE"

    @property
    def may_be_discrete(self) -> bool:
        """Insight Maker has no other way to write difference equations."""
        return self.plan.method == "RK1" and self.plan.clock.step == 1

    @cached_property
    def drivers(self) -> set[str]:
        """The flows and next values, and all that they read."""
        plan = self.plan
        roots = [*(one.flow for one in plan.transfers), *(plan.elements[key] for key in plan.next_values.values())]
        return ancestors(roots, plan.elements)

    def name_of(self, stock: Element) -> str:
        """A stock inside a smooth or delay is called after the element whose equation has it."""
        return f"{stock.name} (stage {self._stages[stock.key]})" if stock.hidden else stock.name

    @cached_property
    def _stages(self) -> dict[str, int]:
        counters: defaultdict[str, Iterator[int]] = defaultdict(lambda: count(1))
        return {stock.key: next(counters[stock.name]) for stock in self.plan.stocks if stock.hidden}

    @cached_property
    def _events(self) -> list[Element]:
        reads_state = any(self.plan.elements[key].kind == "state" for key in self.drivers)
        return [event for event in self.plan.events if reads_state or event.kind == "action"]

    def obstacles(self) -> dict[Obstacle, list[str]]:
        """Those that bear on how the stocks change, each with the labels of the elements that have it."""
        found = {
            obstacle: {
                one.label if one else "the globals" for one in self.noticed[obstacle] if self._bears(one, obstacle)
            }
            for obstacle in Obstacle
        }
        folders = [folder for folder in self.plan.document.folders if folder.solver]
        found[Obstacle.SOLVERS] = {f'folder "{folder.name}"' for folder in folders}
        return {obstacle: sorted(labels) for obstacle, labels in found.items() if labels}

    def _bears(self, element: Element | None, obstacle: Obstacle) -> bool:
        if element is None or obstacle in (Obstacle.EVENTS, Obstacle.CONVEYOR):
            return True
        return element in self._events or (element.key in self.drivers and not element.holds_value)


def obstacle_text(obstacles: dict[Obstacle, list[str]]) -> str:
    return " and ".join(f"{obstacle.value} ({some_of(labels)})" for obstacle, labels in obstacles.items())


def some_of(names: Sequence[str], most: int = 3) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


class _TimedEvaluator(Evaluator):
    budget: Budget

    def count_turn(self, turns: int = 1) -> None:
        self.budget.check()
        super().count_turn(turns)


class Probe(Interpreter):
    def __init__(self, subject: Subject, budget: Budget) -> None:
        super().__init__(subject.plan, subject.inputs, SEED)
        self.subject = subject
        self.evaluator = self._timed = _TimedEvaluator(self)
        self.keep_to(budget)

    def keep_to(self, budget: Budget) -> None:
        self._timed.budget = budget

    def compute(self, element: Element) -> Value:
        self._timed.budget.check()
        return super().compute(element)

    @property
    def time(self) -> float:
        self._notice(Obstacle.TIME)
        return super().time

    def uniform(self, path: Sequence[float]) -> float:
        self._notice(Obstacle.CHANCE)
        return super().uniform(path)

    def recall(self, slot: Hashable, index: float, reach: float, like: Value | None = None) -> Value:
        self._notice(Obstacle.DELAY)
        return super().recall(slot, index, reach, like)

    def history(self, key: str) -> list[Value]:
        self._notice(Obstacle.MEMORY)
        return super().history(key)

    def hold(self, site: syntax.Node, period: float, compute: Callable[[], Value]) -> Value:
        self._notice(Obstacle.MEMORY)
        return super().hold(site, period, compute)

    def write(self, key: str, value: Value) -> None:
        self._notice(Obstacle.EVENTS)
        super().write(key, value)

    def _notice(self, obstacle: Obstacle) -> None:
        if self.stack:
            self.subject.noticed[obstacle].add(self.stack[-1])
