"""Updates several stocks at once, though a long vector that was not stored may read any of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flowsim.compiler.tracing import storage
from flowsim.compiler.tracing.program import Array, Assign, Cell, Loop, Statement, cells_in, flattened
from flowsim.compiler.tracing.trace import Trace
from flowsim.equations.values import Value


@dataclass(slots=True)
class Save:
    target: Value
    array: Array
    value: Value


def save_together(trace: Trace, saves: Sequence[Save]) -> None:
    if not trace.program.has_loops:
        for save in saves:
            storage.assign(trace, save.target, save.value)
        return
    direct: list[list[Statement]] = []
    copied: list[tuple[Value, Value]] = []
    read_later: set[Array] = set()
    for save in reversed(saves):
        with trace.into([]) as statements:
            storage.assign(trace, save.target, save.value)
        in_place = None if save.array in read_later else _in_place(statements, save.array)
        if in_place is None:
            copied.append((save.target, storage.store(trace, save.value)[0]))
        else:
            direct.append(in_place)
            read_later.update(cell.array for one in flattened(statements) for cell in cells_in(one.value))
    trace.statements += [statement for statements in reversed(direct) for statement in statements]
    for target, value in copied:
        storage.assign(trace, target, value)


def _in_place(statements: list[Statement], array: Array) -> list[Statement] | None:
    """The statements in an order in which no item is read after it was overwritten, if there is a simple one."""
    lags = {
        _lag(statement.target, cell) if isinstance(statement, Assign) else None
        for statement in flattened(statements)
        for cell in cells_in(statement.value)
        if cell.array is array
    }
    if lags <= {0}:
        return statements
    steps = [one.body[0] if isinstance(one, Loop) and len(one.body) == 1 else one for one in statements]
    if any(lag is None or lag < 0 for lag in lags) or not all(
        isinstance(one, Assign) and one.target.array is array for one in steps
    ):
        return None
    # An ageing chain, whose classes read those below them, can go from the top down.
    return [Loop(one.index, one.body, descending=True) if isinstance(one, Loop) else one for one in statements[::-1]]


def _lag(written: Cell, read: Cell) -> int | None:
    in_step = written.array is read.array and dict(written.strides) == dict(read.strides) and not read.entries
    return written.offset - read.offset if in_step else None
