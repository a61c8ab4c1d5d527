"""Machine code for `equations.draws`, which it matches bit for bit."""

from __future__ import annotations

import ctypes
from functools import cache

import numpy as np

from flowsim.compiler.tracing.program import NotNative
from flowsim.engine.native.ir import Function, Module, Operand, number, whole
from flowsim.equations import draws

# The result and parameters of each of NumPy's C routines, after its generator. A pointer is to scratch space.
SAMPLERS = {
    "random_poisson": ("i64", ["double"]),
    "random_binomial": ("i64", ["double", "i64", "ptr"]),
    "random_negative_binomial": ("i64", ["double", "double"]),
    "random_gamma": ("double", ["double", "double"]),
    "random_beta": ("double", ["double", "double"]),
}


def uniform(code: Function, *path: Operand) -> Operand:
    key = whole(0)
    for depth, part in sorted(enumerate(path), key=lambda pair: (pair[1].width, pair[1].name.startswith("%"))):
        key = code.binary("add", key, code.binary("mul", code.cast("fptosi", part, "i64"), whole(draws.weight(depth))))
    bits = code.binary("lshr", _mixed(code, _mixed(code, key)), whole(12))
    return code.binary("fmul", code.binary("fadd", code.cast("sitofp", bits, "double"), number(0.5)), number(2.0**-52))


def sampler(module: Module, form: str, count: int) -> str:
    """A function of a uniform number and the distribution's parameters."""
    name = f"sample.{form}"
    if name in module.definitions:
        return name
    code = Function(module, name, "internal double", ", ".join(f"double %a{i}" for i in range(count)), "noinline")
    start, *parameters = (Operand(f"%a{i}") for i in range(count))
    bits = code.cast("bitcast", start, "i64")
    state = _record(
        code,
        [
            *(_mixed(code, code.binary("add", bits, whole(offset))) for offset in draws.STATE_OFFSETS),
            whole(1),
            whole(0),
        ],
    )
    generator = _record(code, [Operand(code.do(f"ptrtoint ptr {state} to i64"), "i64"), *map(whole, _sfc64_routines())])
    result, kinds = SAMPLERS[form]
    given = [str(parameter) for parameter in parameters]
    if "ptr" in kinds:
        given = [given[1], str(code.cast("fptosi", parameters[0], "i64")), f"ptr {_record(code, [whole(0)] * 32)}"]
    routine = code.do(f"inttoptr i64 {routine_address(form)} to ptr")
    value = Operand(code.do(f"call {result} {routine}(ptr {generator}, {', '.join(given)})"), result)
    return code.finish(str(value if result == "double" else code.cast("sitofp", value, "double")))


def _mixed(code: Function, bits: Operand) -> Operand:
    for shift, factor in draws.MIX_ROUNDS:
        bits = code.binary("mul", code.binary("xor", bits, code.binary("lshr", bits, whole(shift))), whole(factor))
    return bits


def _record(code: Function, words: list[Operand]) -> str:
    place = code.fresh()
    code.entry.append(f"{place} = alloca i64, i64 {len(words)}")
    for index, word in enumerate(words):
        code.store(word, code.address(place, index))
    return place


@cache
def _sfc64_routines() -> tuple[int, ...]:
    """The function pointers of NumPy's `bitgen_t`."""
    interface = np.random.SFC64(0).ctypes
    routines = (interface.next_uint64, interface.next_uint32, interface.next_double, interface.next_uint64)
    return tuple(map(_address, routines))


@cache
def routine_address(name: str) -> int:
    try:
        return _address(getattr(ctypes.CDLL(np.random._generator.__file__), name))  # type: ignore[attr-defined]
    except (OSError, AttributeError):
        raise NotNative("this build of NumPy does not export its samplers") from None


def _address(routine: object) -> int:
    return ctypes.cast(routine, ctypes.c_void_p).value or 0  # type: ignore[arg-type]
