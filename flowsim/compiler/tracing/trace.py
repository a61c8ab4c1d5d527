"""The program as it is being written: where statements go, and under which conditions and loops."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import Any

from flowsim.compiler.tracing.forms import FLAG_FORMS, FORM_OF, Constant, Node, build
from flowsim.compiler.tracing.program import Array, Assign, Cell, Check, Index, Loop, NotNative, Program, Statement
from flowsim.compiler.tracing.terms import FlagTerm, NumberTerm, Term
from flowsim.equations.scalars import FLAG_TYPES, Flag, Scalar, choose, negated
from flowsim.errors import Problem

NO_INDEXES: frozenset[Index] = frozenset()
_LARGEST_TERM = 400  # a larger one gets a cell, which bounds the recursion and the repeated work of every later pass


class Unroll(Exception):
    """A long vector is used in a way that a loop cannot express."""


class Trace:
    def __init__(self, budget: int, unrolled: bool) -> None:
        self.program = Program()
        self.unrolled = unrolled
        self.statements: list[Statement] = []
        self.conditions: list[Flag] = []  # both sides of a branch are computed; these say whether it counts
        self.loops: list[tuple[Index, list[Statement]]] = []  # each with the statements around it
        self.element: str | None = None  # whom checks blame
        self.doubtful = self.implied = self.after_row = False  # as in Check
        self._budget = budget
        self._turns = 1

    def apply(self, form: str, arguments: Sequence[Any]) -> Any:
        nodes, size, indexes = [], 1, NO_INDEXES
        for argument in arguments:
            if isinstance(argument, Term):
                nodes.append(argument.node)
                size += argument.size
                if argument.indexes:
                    indexes |= argument.indexes
            else:
                nodes.append(Constant(argument))
        if indexes and any(map(_is_worth_hoisting, arguments)):
            return self.apply(form, [self._hoisted(one) if _is_worth_hoisting(one) else one for one in arguments])
        self.spend()
        self.program.forms.add(form)
        is_flag = form in FLAG_FORMS or (form == "Choose" and isinstance(arguments[1], FLAG_TYPES))
        term = (FlagTerm if is_flag else NumberTerm)(self, build(form, nodes), size, indexes)
        return self.keep(term) if size > _LARGEST_TERM and indexes <= self.open_indexes else term

    def spend(self, operations: int = 1) -> None:
        """Count one piece of code, which does so many operations in each turn of the open loops."""
        self.program.size += 1
        self.program.work += operations * self._turns
        if self.program.size > self._budget:
            raise NotNative("it would take too much machine code")

    @property
    def open_indexes(self) -> frozenset[Index]:
        return frozenset(index for index, _ in self.loops) if self.loops else NO_INDEXES

    def allocate(self, size: int, role: str = "scratch", data: tuple[float, ...] = ()) -> Array:
        array = Array(size, role, data, self.open_indexes if role == "scratch" else NO_INDEXES)
        self.program.arrays.append(array)
        return array

    def read(self, cell: Cell, *picks: Scalar) -> NumberTerm:
        """`picks` are the terms that the cell's `args` came from."""
        indexes, size = cell.array.loops, 1
        if cell.strides:
            indexes |= {index for index, _ in cell.strides}
        for pick in picks:
            if isinstance(pick, Term):
                indexes, size = indexes | pick.indexes, size + pick.size
        return NumberTerm(self, cell, size, indexes)

    def write(self, cell: Cell, value: Scalar | Flag) -> None:
        node = node_of(choose(value, 1.0, 0.0) if isinstance(value, FLAG_TYPES) else value)
        cell.array.values.append(node)
        self.statements.append(Assign(cell, node))
        self.spend()

    def keep(self, term: Term) -> Any:
        cell = Cell(self.allocate(1))
        self.write(cell, term)
        return self.read(cell) != 0.0 if isinstance(term, FlagTerm) else self.read(cell)

    def _hoisted(self, term: Term) -> Any:
        """Compute it once, before the loops."""
        with self.into(self.loops[0][1] if self.loops else self.statements):
            return self.keep(term)

    @contextmanager
    def into(self, statements: list[Statement]) -> Iterator[list[Statement]]:
        outer = self.statements, self.loops, self._turns
        self.statements, self.loops, self._turns = statements, [], 1
        try:
            yield statements
        finally:
            self.statements, self.loops, self._turns = outer

    @contextmanager
    def loop(self, index: Index) -> Iterator[list[Statement]]:
        outer, body = self.statements, list[Statement]()
        self.loops.append((index, outer))
        self.statements, self._turns = body, self._turns * index.length
        self.program.has_loops = True
        try:
            yield body
        finally:
            self.loops.pop()
            self.statements, self._turns = outer, self._turns // index.length
            if body:
                outer.append(Loop(index, body))

    def guard(self, depth: int = 0) -> Flag:
        """Whether the conditions from this depth on all hold."""
        return reduce(operator.and_, self.conditions[depth:], True)

    def require(self, flag: Flag, cause: str | None, doubtful: bool = False) -> None:
        """End the run unless the flag is true, as an error with this cause or, without one, as `Stop()` does."""
        is_finite = isinstance(flag, Term) and FORM_OF[type(flag.node)] == "Finite"
        if is_finite and type(cell := flag.node.args[0]) is Cell and cell.array.role == "input":
            return
        holds = negated(self.guard()) | flag
        if holds is not True:
            problem = None if cause is None else Problem(cause, element=self.element)
            implied, number = is_finite and self.implied, len(self.program.checks)
            check = Check(node_of(holds), number, problem, doubtful or self.doubtful, implied, self.after_row)
            self.statements.append(check)
            self.program.checks.append(check)


def node_of(value: Scalar | Flag) -> Node:
    return value.node if isinstance(value, Term) else Constant(value)


def _is_worth_hoisting(value: Any) -> bool:
    smallest = 2 if isinstance(value, FlagTerm) else 1  # a flag is read from a cell by comparing it with 0
    return isinstance(value, Term) and not value.indexes and value.size > smallest
