"""The instructions for each form. They round exactly as the interpreter does: no fast-math, and the same C library."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flowsim.compiler.tracing.program import NotNative
from flowsim.engine.native import randomness
from flowsim.engine.native.ir import Function, Module, Operand, number, type_of
from flowsim.equations.scalars import LN_10

INSTRUCTIONS = {
    "Add": "fadd",
    "Subtract": "fsub",
    "Mul": "fmul",
    "Divide": "fdiv",
    "Eq": "fcmp oeq",
    "Ne": "fcmp une",
    "Lt": "fcmp olt",
    "Le": "fcmp ole",
    "Gt": "fcmp ogt",
    "Ge": "fcmp oge",
    "Both": "and",
    "Either": "or",
    "Differ": "xor",
}
_INTRINSICS = {"Abs": "fabs", "floor": "floor", "ceiling": "ceil", "Sqrt": "sqrt"}
_C_FUNCTIONS = {"Pow": "pow", "Remainder": "fmod"} | {
    name: name for name in ("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "erfc")
}
_NO_EFFECTS = "nounwind willreturn memory(none)"
_COMPOSED: dict[str, Callable[..., Operand]] = {
    "Negative": lambda code, x: x._replace(name=code.pure(f"fneg {x}")),
    "Choose": Function.select,
    "Larger": lambda code, a, b: code.select(code.binary("fcmp ogt", b, a), b, a),
    "Smaller": lambda code, a, b: code.select(code.binary("fcmp olt", b, a), b, a),
    "Finite": lambda code, x: code.binary("fcmp olt", operate(code, "Abs", [x]), number(float("inf"))),
    "Log10": lambda code, x: code.binary("fdiv", operate(code, "log", [x]), number(LN_10)),
    "Draw": randomness.uniform,
}


def check_forms(forms: set[str]) -> None:
    """Raises NotNative, while there is still time to choose the interpreter."""
    for form in forms.difference(INSTRUCTIONS, _COMPOSED, _INTRINSICS, _C_FUNCTIONS):
        if form not in randomness.SAMPLERS:
            raise NotNative(f"there is no machine code for {form}")
        randomness.routine_address(form)


def operate(code: Function, form: str, arguments: Sequence[Operand]) -> Operand:
    if form in INSTRUCTIONS:
        return code.binary(INSTRUCTIONS[form], *arguments)
    if form in _COMPOSED:
        return _COMPOSED[form](code, *arguments)
    module, width = code.module, max(argument.width for argument in arguments)
    kind, count = type_of("double", width), len(arguments)
    if form in _INTRINSICS:
        name = module.declare(f"llvm.{_INTRINSICS[form]}.{f'v{width}' * (width > 1)}f64", kind, [kind])
    elif form in _C_FUNCTIONS:
        name = module.declare(_C_FUNCTIONS[form], "double", ["double"] * count, f"nobuiltin {_NO_EFFECTS}")
        name = _lane_by_lane(module, name, count, width)
    else:
        name = _lane_by_lane(module, randomness.sampler(module, form, count), count, width)
    given = ", ".join(str(code.widened(argument, width)) for argument in arguments)
    return Operand(code.pure(f"call {kind} @{name}({given})"), "double", width)


def _lane_by_lane(module: Module, scalar: str, count: int, width: int) -> str:
    name, kind = f"{scalar}.{width}", type_of("double", width)
    if width == 1 or name in module.definitions:
        return scalar if width == 1 else name
    code = Function(module, name, f"internal {kind}", ", ".join(f"{kind} %a{i}" for i in range(count)), "noinline")
    places = [code.variable(Operand(f"%a{i}", "double", width)) for i in range(count)]
    with code.loop(Operand("0", "i64"), Operand(str(width), "i64")) as lane:
        given = ", ".join(str(code.load(code.address(place, lane))) for place in places)
        code.store(Operand(code.do(f"call double @{scalar}({given})")), code.address(places[0], lane))
    return code.finish(str(code.load(places[0], "double", width)))
