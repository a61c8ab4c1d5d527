"""Instructions that compute a sympy expression, and that read and write cells."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

from flowsim.compiler.tracing.forms import FORM_OF, Constant, Node
from flowsim.compiler.tracing.program import Array, Cell, Index, Position, Program
from flowsim.engine.native.ir import Function, Operand, flag, listed, number, type_of, whole
from flowsim.engine.native.memory import Memory
from flowsim.engine.native.operations import operate

Place = tuple[Array, int]


@dataclass(frozen=True)
class Target:
    """What a kernel is compiled for."""

    program: Program
    memory: Memory
    lanes: int
    varying: Collection[Array]  # the others are the same in every lane, and are computed as single numbers
    careful: bool  # it notes which check fails first, where a quick kernel notes only that one did
    literals: dict[float, int] | None  # if numbers are to lie after the cells: those so far, and their places

    def width(self, array: Array) -> int:
        return self.lanes if array in self.varying else 1


class Expressions:
    """A value is as wide as it needs to be: one number, a number for each run, or one for each of several items."""

    def __init__(self, code: Function, target: Target, in_registers: Collection[Array] = ()) -> None:
        self.code, self.target = code, target
        self.counters: dict[Index, tuple[Operand, int]] = {}  # the first turn, and how many turns go at once
        self.registers: dict[Place, str] = {}
        self._in_registers = in_registers
        self._values: dict[int, Operand] = {}
        self._contents: dict[Place, Operand] = {}

    def forget(self) -> None:
        """From here on, cells are read afresh."""
        self._values.clear()
        self._contents.clear()

    def value(self, node: Node) -> Operand:
        kind = type(node)
        if kind is Constant:
            return flag(node.value) if type(node.value) is bool else self._literal(node.value)
        if kind is Cell:
            return self.read(node)
        known = self._values.get(id(node))
        if known is None:
            if kind is Position:
                known = self.code.cast("sitofp", self._spread(*self._counted(node, node.offset)), "double")
            else:
                known = operate(self.code, FORM_OF[kind], [self.value(argument) for argument in node.args])
            self._values[id(node)] = known
        return known

    def _literal(self, value: float) -> Operand:
        """Unoptimised code is shorter, and so faster, if it reads its numbers from beside the cells."""
        literals = self.target.literals
        if literals is None or value == 0:  # a dict cannot tell 0 from -0
            return number(value)
        place = self.target.memory.size * self.target.lanes + literals.setdefault(value, len(literals))
        return self.code.load(self.code.address("%cells", place))

    def read(self, cell: Cell) -> Operand:
        code, width = self.code, self.target.width(cell.array)
        if not cell.strides and not cell.entries:
            place = cell.array, cell.offset
            if place not in self._contents:
                self._contents[place] = code.load(self._pointer(place), "double", width)
            return self._contents[place]
        pointer, count, adjacent = self._locate(cell)
        if adjacent:
            return code.load(pointer, "double", count)
        kind, mask = type_of("double", count), code.widened(flag(True), count)
        name = code.module.declare(
            f"llvm.masked.gather.v{count}f64.v{count}p0", kind, [f"<{count} x ptr>", "i32", mask.type, kind]
        )
        return Operand(
            code.do(f"call {kind} @{name}(<{count} x ptr> {pointer}, i32 8, {mask}, {kind} poison)"), "double", count
        )

    def write(self, cell: Cell, value: Operand) -> None:
        code, lanes = self.code, self.target.lanes
        if not cell.strides and not cell.entries:
            place = cell.array, cell.offset
            value = code.widened(value, self.target.width(cell.array))
            code.store(value if cell.array in self._in_registers else code.widened(value, lanes), self._pointer(place))
            self._values.clear()
            self._contents[place] = value
            return
        pointer, count, adjacent = self._locate(cell)
        value = code.widened(value, max(count, lanes))
        if adjacent:
            code.store(value, pointer)
        else:
            mask = code.widened(flag(True), count)
            name = code.module.declare(
                f"llvm.masked.scatter.v{count}f64.v{count}p0",
                "void",
                [value.type, f"<{count} x ptr>", "i32", mask.type],
            )
            code.lines.append(f"call void @{name}({value}, <{count} x ptr> {pointer}, i32 8, {mask})")
        self._values.clear()
        self._contents = {place: held for place, held in self._contents.items() if place[0] is not cell.array}

    def in_memory(self, place: Place) -> str:
        return self.code.address("%cells", self._doubles_before(place))

    def _doubles_before(self, place: Place) -> int:
        return (self.target.memory.places[place[0]] + place[1]) * self.target.lanes

    def _pointer(self, place: Place) -> str:
        if place[0] not in self._in_registers:
            return self.in_memory(place)
        if place not in self.registers:
            register = self.registers[place] = self.code.fresh()
            kind = type_of("double", self.target.width(place[0]))
            self.code.entry += [
                f"{register} = alloca {kind}",
                f"{register}.home = getelementptr double, ptr %cells, i64 {self._doubles_before(place)}",
                f"{register}.first = load {kind}, ptr {register}.home, align 8",
                f"store {kind} {register}.first, ptr {register}, align 8",
            ]
        return self.registers[place]

    def _locate(self, cell: Cell) -> tuple[str, int, bool]:
        """A pointer to so many adjacent doubles, or else a vector of so many pointers."""
        code, lanes, width = self.code, self.target.lanes, self.target.width(cell.array)
        offset, stride, turns = self._counted(cell, self.target.memory.places[cell.array] + cell.offset)
        for pick, entries in zip(cell.args, cell.entries, strict=True):
            offset = code.binary(
                "add", offset, code.binary("mul", self._entry(pick, entries.count), whole(entries.stride))
            )
        if offset.width == 1 and stride in (0, 1):
            return code.address("%cells", code.binary("mul", offset, whole(lanes))), turns if stride else width, True
        doubles = code.binary("mul", self._spread(offset, stride, turns), whole(lanes))
        doubles = self._spread(doubles, 1, width)
        return code.address("%cells", doubles), doubles.width, False

    def _counted(self, node: Cell | Position, start: int) -> tuple[Operand, int, int]:
        """The value in the first of the turns that go at once, the stride between them, and their number."""
        code, offset, step, turns = self.code, whole(start), 0, 1
        for index, stride in node.strides:
            counter, at_once = self.counters[index]
            offset = code.binary("add", offset, code.binary("mul", counter, whole(stride)))
            if at_once > 1:
                step, turns = step + stride, at_once
        return offset, step, turns

    def _spread(self, first: Operand, stride: int, count: int) -> Operand:
        return (
            first if count == 1 else self.code.binary("add", first, listed("i64", [stride * i for i in range(count)]))
        )

    def _entry(self, pick: Node, count: int) -> Operand:
        """Always below the count, whatever the number is."""
        code, wanted = self.code, self.value(pick)
        wanted = operate(code, "Smaller", [operate(code, "Larger", [number(0.0), wanted]), number(2.0**52)])
        entry = code.binary("and", code.cast("fptosi", wanted, "i64"), whole((1 << (count - 1).bit_length()) - 1))
        return code.select(code.binary("icmp ult", entry, whole(count)), entry, whole(count - 1))
