"""A model with its names resolved, its equations parsed and its order of work settled. Both back ends follow it."""

from __future__ import annotations

import zlib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from flowsim.compiler.solvers import Solver
from flowsim.equations.clock import Clock
from flowsim.equations.syntax import Node
from flowsim.equations.units import Unit, UnitSystem
from flowsim.errors import FlowsimError
from flowsim.model import Document


@dataclass(slots=True, eq=False)
class Formula:
    text: str
    tree: Node


@dataclass(slots=True, eq=False)
class Needs:
    """The elements that a formula reads."""

    always: set[str] = field(default_factory=set)
    sometimes: set[str] = field(default_factory=set)  # behind a condition
    delayed: set[str] = field(default_factory=set)  # now only if the delay is shorter than a step

    def all(self) -> set[str]:
        return self.always | self.sometimes | self.delayed


@dataclass(slots=True, eq=False)
class Element:
    """One of the user's elements, or a hidden one that stands for part of an equation."""

    key: str
    name: str
    kind: str  # stock, flow, variable, converter, state, transition or action
    label: str  # in messages; a hidden element has its owner's
    formula: Formula  # a stock's or state's is its initial value, a converter's its input
    spec: Any = None  # its part of the document; None if it is hidden
    needs: Needs = field(default_factory=Needs)
    others: dict[str, Formula] = field(default_factory=dict)  # delay, residency or action
    unit: Unit | None = None
    non_negative: bool = False
    minimum: float | None = None
    maximum: float | None = None
    points: tuple[tuple[float, float], ...] = ()
    source: str | None = None
    target: str | None = None
    duration: float = 0.0  # a conveyor's delay or a state's residency
    signed: Element | None = None  # a non-negative flow as it would be if it could run backwards; RK4 needs it

    @property
    def hidden(self) -> bool:
        return self.spec is None

    @property
    def holds_value(self) -> bool:
        """Whether its value is carried from step to step, not computed afresh."""
        return self.kind in ("stock", "state")

    @property
    def identity(self) -> float:
        """Tells its random numbers from other elements'."""
        return float(zlib.crc32(self.key.encode(errors="replace")))


@dataclass(slots=True, eq=False)
class Transfer:
    """A flow, with what one step at a rate of 1 takes from its source and adds to its target."""

    flow: Element
    taken: float
    added: float
    position: int = 0  # in the file
    limited_forwards: bool = False  # by a non-negative source
    limited_backwards: bool = False  # by a non-negative target

    @property
    def limited(self) -> bool:
        return self.limited_forwards or self.limited_backwards


@dataclass(eq=False)
class Plan:
    document: Document
    file: str | None
    clock: Clock
    units: UnitSystem
    globals: Formula
    elements: dict[str, Element]  # those that have a value, in the file's order
    events: list[Element]  # transitions and actions
    parameters: dict[str, tuple[float, ...]]  # equations that are plain numbers: inputs, which a run may replace
    initial_order: list[Element]  # stocks, states, and whatever their initial values need
    step_order: list[Element]  # everything that is computed at each step
    transfers: list[Transfer]  # in the order that non-negative stocks serve them
    next_values: dict[str, str]  # a stock with `_next`, and the hidden variable that computes it
    remembered: list[str]  # elements whose past some equation reads
    tangled: bool  # some elements read each other, though never at the same moment
    changes_globals: bool
    solvers: list[Solver]  # empty unless a folder has its own

    @property
    def method(self) -> str:
        return self.document.simulation.algorithm

    @cached_property
    def stocks(self) -> list[Element]:
        return [element for element in self.elements.values() if element.kind == "stock"]

    @cached_property
    def visible(self) -> list[Element]:
        return [element for element in self.elements.values() if not element.hidden]

    @cached_property
    def visible_keys(self) -> tuple[str, ...]:
        return tuple(element.key for element in self.visible)

    @cached_property
    def named(self) -> dict[str, Element]:
        """All that the user can name: the visible elements, then the events."""
        return {element.key: element for element in (*self.visible, *self.events)}

    def locate(self, error: FlowsimError, element: Element | None, time: float | None = None) -> FlowsimError:
        return error.locate(file=self.file, element=element.label if element else "globals", time=time)
