"""Writes LLVM's textual IR. Only numbers and names made here go into it, never anything from a model."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple


class Operand(NamedTuple):
    name: str
    kind: str = "double"  # or i1, or i64
    width: int = 1  # how many of them, side by side

    @property
    def type(self) -> str:
        return type_of(self.kind, self.width)

    def __str__(self) -> str:
        return f"{self.type} {self.name}"


def type_of(kind: str, width: int) -> str:
    return kind if width == 1 else f"<{width} x {kind}>"


def number(value: float) -> Operand:
    return Operand("0x" + struct.pack(">d", value).hex())


def whole(value: int) -> Operand:
    return Operand(str((value + 2**63) % 2**64 - 2**63), "i64")


def flag(value: bool) -> Operand:
    return Operand("true" if value else "false", "i1")


def listed(kind: str, values: Sequence[object]) -> Operand:
    return Operand("<" + ", ".join(f"{kind} {value}" for value in values) + ">", kind, len(values))


class Module:
    def __init__(self) -> None:
        self.definitions: dict[str, str] = {}

    def declare(self, name: str, result: str, parameters: Sequence[str], attributes: str = "") -> str:
        if name not in self.definitions:
            self.definitions[name] = f"declare {result} @{name}({', '.join(parameters)}) {attributes}"
        return name

    def __str__(self) -> str:
        return "\n".join(self.definitions.values())


class Function:
    """A function being written. An instruction without effects is written only once."""

    def __init__(self, module: Module, name: str, result: str, parameters: str, attributes: str = "") -> None:
        self.module, self.name = module, name
        self.entry: list[str] = []  # what comes before all else
        self.lines: list[str] = []
        self._heading = f"define {result} @{name}({parameters}) nounwind {attributes}"
        self._known: dict[str, str] = {}
        self._label = "start"
        self._count = 0

    def finish(self, result: str = "void") -> str:
        body = "\n".join([*self.entry, *self.lines])
        self.module.definitions[self.name] = f"{self._heading} {{\nstart:\n{body}\nret {result}\n}}"
        return self.name

    def fresh(self) -> str:
        self._count += 1
        return f"%v{self._count}"

    def do(self, instruction: str) -> str:
        name = self.fresh()
        self.lines.append(f"{name} = {instruction}")
        return name

    def pure(self, instruction: str) -> str:
        name = self._known.get(instruction)
        if name is None:
            name = self._known[instruction] = self.do(instruction)
        return name

    def variable(self, initial: Operand) -> str:
        """A place on the stack, which the optimiser turns into a register."""
        place = self.fresh()
        self.entry.append(f"{place} = alloca {initial.type}")
        self.store(initial, place)
        return place

    def load(self, place: str, kind: str = "double", width: int = 1) -> Operand:
        return Operand(
            self.do(f"load {type_of(kind, width)}, ptr {place}, align {1 if kind == 'i1' else 8}"), kind, width
        )

    def store(self, value: Operand, place: str) -> None:
        self.lines.append(f"store {value}, ptr {place}, align {1 if value.kind == 'i1' else 8}")

    def address(self, base: str, doubles: Operand | int) -> str:
        offset = f"i64 {doubles}" if isinstance(doubles, int) else doubles
        return self.pure(f"getelementptr double, ptr {base}, {offset}")

    def copy(self, target: str, source: str, doubles: int) -> None:
        if doubles:
            name = self.module.declare("llvm.memcpy.p0.p0.i64", "void", ["ptr", "ptr", "i64", "i1"])
            self.lines.append(f"call void @{name}(ptr {target}, ptr {source}, i64 {8 * doubles}, i1 false)")

    def widened(self, value: Operand, width: int) -> Operand:
        if value.width == width:
            return value
        if not value.name.startswith("%"):
            return Operand(f"splat ({value})", value.kind, width)
        first = self.pure(f"insertelement <1 x {value.kind}> poison, {value}, i64 0")
        spread = f"shufflevector <1 x {value.kind}> {first}, <1 x {value.kind}> poison, <{width} x i32> zeroinitializer"
        return Operand(self.pure(spread), value.kind, width)

    def binary(self, operation: str, a: Operand, b: Operand) -> Operand:
        width = a.width
        if b.width != width:
            width = max(width, b.width)
            a, b = self.widened(a, width), self.widened(b, width)
        return Operand(self.pure(f"{operation} {a}, {b.name}"), "i1" if "cmp" in operation else a.kind, width)

    def select(self, condition: Operand, a: Operand, b: Operand) -> Operand:
        width = max(condition.width, a.width, b.width)
        return Operand(
            self.pure(f"select {condition}, {self.widened(a, width)}, {self.widened(b, width)}"), a.kind, width
        )

    def cast(self, operation: str, value: Operand, kind: str) -> Operand:
        return Operand(self.pure(f"{operation} {value} to {type_of(kind, value.width)}"), kind, value.width)

    def all_of(self, flags: Operand) -> Operand:
        if flags.width == 1:
            return flags
        bits = self.pure(f"bitcast {flags} to i{flags.width}")
        return Operand(self.pure(f"icmp eq i{flags.width} {bits}, -1"), "i1")

    def jump(self, instruction: str, label: str) -> None:
        """End this block with the instruction, and start the block of that label."""
        self.lines += [instruction, f"{label}:"]
        self._label = label

    @contextmanager
    def when(self, condition: Operand) -> Iterator[None]:
        label, known = self.fresh()[1:], dict(self._known)
        self.jump(f"br {condition}, label %{label}.then, label %{label}.end", f"{label}.then")
        yield
        self.jump(f"br label %{label}.end", f"{label}.end")
        self._known = known

    @contextmanager
    def loop(self, start: Operand, stop: Operand, step: int = 1) -> Iterator[Operand]:
        """Runs at least once, and until the counter is exactly `stop`."""
        counter, before = self.fresh(), self._label
        label = counter[1:]
        self.jump(f"br label %{label}.turn", f"{label}.turn")
        self.lines.append(f"{counter} = phi i64 [{start.name}, %{before}], [{counter}.next, %{label}.again]")
        yield Operand(counter, "i64")
        self.jump(f"br label %{label}.again", f"{label}.again")
        self.lines.append(f"{counter}.next = add i64 {counter}, {step}")
        done = self.do(f"icmp eq i64 {counter}.next, {stop.name}")
        self.jump(f"br i1 {done}, label %{label}.end, label %{label}.turn", f"{label}.end")
