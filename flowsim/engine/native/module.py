"""A kernel's whole IR: the setup, the loop over steps, and the loop over groups of runs."""

from __future__ import annotations

from flowsim.compiler.tracing.program import Array, Cell, Statement, cells_in, flattened
from flowsim.engine.native.expressions import Target
from flowsim.engine.native.ir import Function, Module, Operand, flag, number, whole
from flowsim.engine.native.operations import operate
from flowsim.engine.native.statements import CELLS, Parts, Statements

POINTERS = ("cells", "rows", "constants", "faults", "varied", "places", "times")
COUNTS = ("groups", "inputs", "from", "to", "next", "every", "pitch", "span")
_STEP_PARAMETERS = (
    f"{CELLS}, ptr noalias %rows, ptr noalias %times, i64 %from, i64 %to, i64 %next, i64 %every, i64 %pitch"
)
SMALL = 1500  # a step of up to so many operations is one function, which holds its cells in registers


def write_module(target: Target, fills: list[Statement], constant_fills: list[Statement], optimised: bool) -> str:
    """The entry is `run`, whose parameters are POINTERS and COUNTS.

    Each group takes `inputs` cells from `varied` to their `places`, goes through steps `from` to `to`, and leaves its
    constants, its fault and its rows, which start `span` doubles after those of the group before. Step `next` gives
    the first row, and the others follow `every` steps and `pitch` doubles apart. `times` has each half step's time.
    """
    module = Module()
    inline = optimised and target.program.step_size <= SMALL
    _write_steps(module, target, fills, None if inline else Parts(module, target, "step", "noinline"))
    once = Parts(
        module, target, "setup", "noinline" if target.program.has_loops or target.lanes > 1 else "noinline optnone"
    )
    _write_entry(module, target, [*once.of(target.program.setup), *once.of(constant_fills)])
    return str(module)


def _write_steps(module: Module, target: Target, fills: list[Statement], parts: Parts | None) -> None:
    program, memory = target.program, target.memory
    code = Function(module, "steps", "internal void", _STEP_PARAMETERS, "noinline")
    in_registers = set() if parts else _never_indexed(target, [*program.observe, *program.advance, *fills])
    body = Statements(code, target, parts, in_registers)
    start, due, offset = _count("from"), code.variable(_count("next")), code.variable(whole(0))
    with code.loop(start, _count("to")) as step:
        body.write(Cell(program.step), code.cast("sitofp", step, "double"))
        half_steps = code.binary("shl", code.binary("sub", step, start), whole(1))
        for half in range(3 * program.reads_time):
            body.write(
                Cell(program.moments, half),
                code.load(code.address("%times", code.binary("add", half_steps, whole(half)))),
            )
        body.block(program.observe)
        wanted = code.binary("icmp eq", step, code.load(due, "i64"))
        if target.careful:
            wanted = code.binary("and", wanted, code.binary("fcmp oeq", body.read(Cell(memory.fault)), number(0.0)))
        # A row that is all in registers can wait, which leaves the step's arithmetic in one block for LLVM to order.
        row_waits = not fills and in_registers.issuperset(memory.recorded)
        held = _held_values(body, in_registers) if row_waits else {}
        if row_waits:
            body.block(program.advance)
            body.settle()
        with code.when(wanted):
            body.block(fills)
            row = code.load(offset, "i64")
            held = held or _held_values(body, in_registers)
            _copy_row(body, code.address("%rows", row), held)
            code.store(code.binary("add", row, _count("pitch")), offset)
            code.store(code.binary("add", step, _count("every")), due)
        body.forget()
        if not row_waits:
            body.block(program.advance)
            body.settle()
        if target.careful:
            with code.when(code.binary("fcmp une", body.read(Cell(memory.fault)), number(0.0))):
                code.store(body.read(Cell(memory.fault)), body.in_memory((memory.fault, 0)))
                code.jump("ret void", "unreached")
    for place, register in body.registers.items():
        if place[0].role in ("level", "carried"):
            value = code.load(register, "double", target.width(place[0]))
            code.store(code.widened(value, target.lanes), body.in_memory(place))
    code.finish()


def _held_values(body: Statements, in_registers: set[Array]) -> dict[Array, list[Operand]]:
    arrays = (array for array in body.target.memory.recorded if array in in_registers)
    return {array: [body.read(Cell(array, item)) for item in range(array.size)] for array in arrays}


def _copy_row(body: Statements, row: str, held: dict[Array, list[Operand]]) -> None:
    code, memory, lanes = body.code, body.target.memory, body.target.lanes
    if not held:
        code.copy(row, code.address("%cells", memory.row.start * lanes), len(memory.row) * lanes)
        return
    for array in memory.recorded:
        column = memory.places[array] - memory.row.start
        if array not in held:
            code.copy(code.address(row, column * lanes), body.in_memory((array, 0)), array.size * lanes)
        for item, value in enumerate(held.get(array, ())):
            code.store(code.widened(value, lanes), code.address(row, (column + item) * lanes))


def _write_entry(module: Module, target: Target, setup: list[str]) -> None:
    program, memory, lanes = target.program, target.memory, target.lanes
    code = Function(
        module, "run", "void", ", ".join([*(f"ptr %{name}" for name in POINTERS), *(f"i64 %{name}" for name in COUNTS)])
    )

    def cell(number: Operand | int) -> str:
        return code.address(
            "%cells", code.binary("mul", whole(number) if isinstance(number, int) else number, whole(lanes))
        )

    def part_of(base: str, number: Operand, cells: int) -> str:
        return code.address(base, code.binary("mul", number, whole(cells * lanes)))

    with code.loop(whole(0), _count("groups")) as group:
        with code.when(code.binary("icmp eq", _count("from"), whole(0))):
            with code.loop(whole(0), _count("inputs")) as index:
                source = code.binary("add", code.binary("mul", group, _count("inputs")), index)
                code.copy(cell(code.load(code.address("%places", index), "i64")), part_of("%varied", source, 1), lanes)
            for array in (memory.fault, program.step, program.stage):
                code.store(code.widened(number(0.0), lanes), cell(memory.places[array]))
            code.lines += (f"call void @{name}(ptr %cells)" for name in setup)
            code.copy(part_of("%constants", group, len(memory.constants)), "%cells", len(memory.constants) * lanes)
        rows = code.address("%rows", code.binary("mul", group, _count("span")))
        counts = ", ".join(f"i64 %{name}" for name in ("from", "to", "next", "every", "pitch"))
        code.lines.append(f"call void @steps(ptr %cells, ptr {rows}, ptr %times, {counts})")
        fine = code.variable(code.widened(flag(True), lanes))
        if memory.levels and not target.careful:  # this stands in for the checks that are `implied`
            with code.loop(whole(memory.levels.start), whole(memory.levels.stop)) as level:
                finite = operate(code, "Finite", [code.load(cell(level), "double", lanes)])
                code.store(code.binary("and", code.load(fine, "i1", lanes), finite), fine)
        fault = code.load(cell(memory.places[memory.fault]), "double", lanes)
        code.store(code.select(code.load(fine, "i1", lanes), fault, number(1.0)), part_of("%faults", group, 1))
    code.finish()


def _count(name: str) -> Operand:
    return Operand(f"%{name}", "i64")


def _never_indexed(target: Target, statements: list[Statement]) -> set[Array]:
    cells = [
        cell
        for statement in flattened(statements)
        for node in (statement.value, getattr(statement, "target", statement.value))
        for cell in cells_in(node)
    ]
    program = target.program
    arrays = {target.memory.fault, program.step, program.stage, program.moments, *(cell.array for cell in cells)}
    return arrays - {cell.array for cell in cells if cell.strides or cell.entries}
