"""Instructions for a program's statements. A loop over a long vector takes several items in each turn."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager

from flowsim.compiler.tracing.program import Array, Assign, Call, Cell, Check, Index, Loop, Reduce, Statement
from flowsim.engine.native.expressions import Expressions, Target
from flowsim.engine.native.ir import Function, Module, Operand, flag, listed, number, whole
from flowsim.engine.native.operations import operate

CELLS = "ptr noalias %cells"
_ITEMS_AT_ONCE = 16
_PARTIAL_SUMS = 32  # the same on every processor, so that sums are too
_NEUTRAL = {"Add": -0.0, "Mul": 1.0, "Larger": -float("inf"), "Smaller": float("inf")}
_LINES_IN_A_PART = 600  # LLVM's time grows faster than a function's length


class Statements(Expressions):
    """Writes statements into one function. `parts` writes the shared ones; without it they are written in place."""

    def __init__(
        self, code: Function, target: Target, parts: Parts | None, in_registers: Collection[Array] = ()
    ) -> None:
        super().__init__(code, target, in_registers)
        self._parts = parts
        self._fault = Cell(target.memory.fault)
        self._fine = flag(True)  # whether the checks since the last `settle` hold

    def emit(self, statement: Statement) -> None:
        match statement:
            case Assign():
                self.write(statement.target, self.value(statement.value))
            case Check():
                self._check(statement)
            case Loop():
                self._loop(statement)
            case Reduce():
                self._reduce(statement)
            case Call():
                self.block(statement.body)

    def block(self, statements: list[Statement]) -> None:
        if self._parts is None:
            for statement in statements:
                self.emit(statement)
        else:
            self.code.lines += (f"call void @{name}(ptr %cells)" for name in self._parts.of(statements))
            self.forget()

    def settle(self) -> None:
        """Note in the fault cell whether a check has failed."""
        if self._fine.name != "true":
            self.write(self._fault, self.code.select(self._fine, self.read(self._fault), number(1.0)))
            self._fine = flag(True)

    def _check(self, check: Check) -> None:
        code, target = self.code, self.target
        if check.implied and not target.careful:
            return
        holds = self.value(check.value)
        holds = code.all_of(holds) if target.lanes == 1 else holds
        if not target.careful:
            self._fine = holds if self._fine.name == "true" else code.binary("and", self._fine, holds)
            return
        step, stage, fault = (
            self.read(Cell(one)) for one in (target.program.step, target.program.stage, target.memory.fault)
        )
        moment = code.binary("fadd", code.binary("fmul", step, number(4.0)), stage)
        found = code.binary("fmul", moment, number(len(target.program.checks)))
        found = code.binary("fadd", found, number(check.number + 1))
        self.write(
            self._fault,
            code.select(code.binary("or", holds, code.binary("fcmp une", fault, number(0.0))), fault, found),
        )

    def _loop(self, loop: Loop) -> None:
        if not any(self._has_code(statement) for statement in loop.body):
            return
        side_by_side = self.target.lanes == 1 and all(_is_per_item(statement, loop.index) for statement in loop.body)

        def turn(_: int) -> None:
            for statement in loop.body:
                self.emit(statement)

        self._each_turn(loop.index, _ITEMS_AT_ONCE if side_by_side else 1, turn, loop.descending)

    def _has_code(self, statement: Statement) -> bool:
        return self.target.careful or not (isinstance(statement, Check) and statement.implied)

    def _reduce(self, statement: Reduce) -> None:
        code, form, neutral = self.code, statement.form, number(_NEUTRAL[statement.form])
        partial = code.variable(code.widened(neutral, _PARTIAL_SUMS))

        def turn(items: int) -> None:
            value = code.widened(self.value(statement.value), items)
            if items == 1:
                value = Operand(
                    code.pure(f"insertelement {code.widened(neutral, _PARTIAL_SUMS)}, {value}, i64 0"),
                    "double",
                    _PARTIAL_SUMS,
                )
            elif items < _PARTIAL_SUMS:
                value = _shuffled(
                    code, value, code.widened(neutral, items), [min(i, items) for i in range(_PARTIAL_SUMS)]
                )
            code.store(operate(code, form, [code.load(partial, "double", _PARTIAL_SUMS), value]), partial)

        self._each_turn(statement.index, _PARTIAL_SUMS, turn)
        value = code.load(partial, "double", _PARTIAL_SUMS)
        while (half := value.width // 2) > 1:
            value = operate(
                code, form, [_shuffled(code, value, value, range(start, start + half)) for start in (0, half)]
            )
        self.write(
            statement.target,
            operate(code, form, [Operand(code.pure(f"extractelement {value}, i64 {i}")) for i in (0, 1)]),
        )

    def _each_turn(self, index: Index, at_once: int, turn: Callable[[int], None], descending: bool = False) -> None:
        """Whole groups of items in a loop, and then those that are left over."""
        left = index.length % at_once
        grouped = index.length - left
        if grouped:
            bounds = (index.length - at_once, left - at_once, -at_once) if descending else (0, grouped, at_once)
            self.settle()
            with (
                self.code.loop(whole(bounds[0]), whole(bounds[1]), bounds[2]) as counter,
                self._at(index, counter, at_once),
            ):
                turn(at_once)
                self.settle()
        if left:
            with self._at(index, whole(0 if descending else grouped), left):
                turn(left)

    @contextmanager
    def _at(self, index: Index, counter: Operand, at_once: int) -> Iterator[None]:
        self.forget()
        self.counters[index] = counter, at_once
        yield
        self.forget()


class Parts:
    """Blocks of statements as functions of bounded length."""

    def __init__(self, module: Module, target: Target, prefix: str, attributes: str) -> None:
        self._module, self._target, self._prefix, self._attributes = module, target, prefix, attributes
        self._names: dict[int, list[str]] = {}
        self._count = 0

    def of(self, statements: list[Statement]) -> list[str]:
        if id(statements) not in self._names:
            names, pending = [], statements[::-1]
            while pending:
                self._count += 1
                code = Function(self._module, f"{self._prefix}.{self._count}", "internal void", CELLS, self._attributes)
                part = Statements(code, self._target, self)
                while pending and len(code.lines) < _LINES_IN_A_PART:
                    part.emit(pending.pop())
                part.settle()
                if code.lines:
                    names.append(code.finish())
            self._names[id(statements)] = names
        return self._names[id(statements)]


def _is_per_item(statement: Statement, index: Index) -> bool:
    if isinstance(statement, Assign):
        return any(counter is index for counter, _ in statement.target.strides)
    return isinstance(statement, Check)


def _shuffled(code: Function, a: Operand, b: Operand, picks: Sequence[int]) -> Operand:
    return Operand(code.pure(f"shufflevector {a}, {b}, {listed('i32', picks)}"), "double", len(picks))
