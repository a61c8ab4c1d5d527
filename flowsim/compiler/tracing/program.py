"""What tracing leaves: statements that assign sympy expressions to the cells of arrays. Every cell is one double."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from sympy import Basic

from flowsim.compiler.tracing.forms import Leaf, Node, walk
from flowsim.errors import Problem


class NotNative(Exception):
    """The model needs the interpreter. The argument says why."""

    def __init__(self, reason: str, pinned: dict[str, tuple[float, ...]] | None = None) -> None:
        super().__init__(reason)
        self.pinned = pinned or {}  # with other values of these parameters it might not


@dataclass(slots=True, eq=False)
class Index:
    """A loop's counter, from 0."""

    length: int


Strides = tuple[tuple[Index, int], ...]


@dataclass(slots=True, eq=False)
class Array:
    size: int
    role: str = "scratch"  # or: input, data, clock, level, carried
    data: tuple[float, ...] = ()  # what it holds before the run
    loops: frozenset[Index] = frozenset()  # the loops in whose every turn it is assigned anew
    values: list[Node] = field(default_factory=list)  # all that is ever assigned to it


@dataclass(slots=True, eq=False)
class Entries:
    """Evenly spaced places in an array, of which a computed number picks one.

    The number wraps around at the next power of two and is then capped, so no value of it leads outside.
    """

    stride: int
    count: int


class Position(Leaf):
    """A whole number that loop counters decide."""

    __slots__ = ("offset", "strides")

    def __new__(cls, offset: int, strides: Strides) -> Position:
        node = Basic.__new__(cls)
        node.offset, node.strides = offset, strides
        return node


class Cell(Leaf):
    """A place in an array. Its `args` are the numbers that pick from its `entries`."""

    __slots__ = ("array", "entries", "offset", "strides")

    def __new__(
        cls, array: Array, offset: int = 0, strides: Strides = (), picks: tuple[tuple[Node, Entries], ...] = ()
    ) -> Cell:
        node = Basic.__new__(cls, *(number for number, _ in picks)) if picks else Basic.__new__(cls)
        node.array, node.offset, node.strides = array, offset, strides
        node.entries = tuple(entries for _, entries in picks) if picks else ()
        return node


@dataclass(slots=True, eq=False)
class Assign:
    target: Cell
    value: Node


@dataclass(slots=True, eq=False)
class Reduce:
    """Combine a value over all of an index's turns."""

    target: Cell
    value: Node
    form: str  # Add, Mul, Larger or Smaller
    index: Index


@dataclass(slots=True, eq=False)
class Check:
    """The run ends unless the value is true."""

    value: Node
    number: int  # its place among the program's checks
    problem: Problem | None  # None for `Stop()`
    doubtful: bool = False  # the interpreter may not agree, so it has the last word
    implied: bool = False  # if it fails, a stock will not be finite at the end of the run
    after_row: bool = False  # it comes after its step's row is complete


@dataclass(slots=True, eq=False)
class Loop:
    index: Index
    body: list[Statement]
    descending: bool = False


@dataclass(slots=True, eq=False)
class Call:
    """Statements that several places share."""

    body: list[Statement]


Statement = Assign | Reduce | Check | Loop | Call


@dataclass(slots=True, eq=False)
class Output:
    """Where a value is to be found, once `fill` has run."""

    array: Array
    shape: object
    constant: bool
    fill: list[Statement]


@dataclass(eq=False)
class Program:
    """`setup` runs once; then `observe` and `advance` take turns."""

    step: Array = field(default_factory=lambda: Array(1, "clock"))
    stage: Array = field(default_factory=lambda: Array(1, "clock"))
    moments: Array = field(default_factory=lambda: Array(3, "clock"))  # the start, middle and end of the step
    seed: Array = field(default_factory=lambda: Array(1, "clock"))
    arrays: list[Array] = field(default_factory=list)
    setup: list[Statement] = field(default_factory=list)
    observe: list[Statement] = field(default_factory=list)
    advance: list[Statement] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    inputs: dict[str, Array] = field(default_factory=dict)
    pinned: dict[str, tuple[float, ...]] = field(default_factory=dict)  # parameters that decide the code itself
    outputs: dict[str, Output] = field(default_factory=dict)  # an element that holds text has none
    changes: dict[str, Array] = field(default_factory=dict)  # each stock's derivative, if that is what was traced
    levels: dict[str, Array] = field(default_factory=dict)
    forms: set[str] = field(default_factory=set)  # the operations that it uses
    model_seed: float | None = None
    reads_time: bool = False
    has_loops: bool = False
    size: int = 0  # operations in the code
    step_size: int = 0  # those of them that are not in the setup
    work: int = 0  # operations in one step, roughly


def flattened(statements: Iterable[Statement]) -> Iterator[Assign | Reduce | Check]:
    for statement in statements:
        if isinstance(statement, Loop | Call):
            yield from flattened(statement.body)
        else:
            yield statement


def cells_in(node: Node) -> Iterator[Cell]:
    return (part for part in walk(node) if type(part) is Cell)
