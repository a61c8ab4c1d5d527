"""From IR to a function that can be called, for the processor at hand."""

from __future__ import annotations

import ctypes
import os
import threading
import weakref
from functools import cache
from typing import Any

import llvmlite.binding as llvm

_lock = threading.RLock()  # a fork waits for it, or the child would find LLVM's own lock held for ever
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


class MachineCode:
    """Calling `entry` lets other threads run. The code is freed with this object."""

    def __init__(self, ir: str, entry: str, parameters: list[Any], optimised: bool) -> None:
        with _lock:
            processor, features = _host()
            machine = llvm.Target.from_default_triple().create_target_machine(
                processor, features, opt=1 if optimised else 0, jit=True
            )
            context = llvm.create_context()
            module = llvm.parse_assembly(ir, context)
            module.triple, module.data_layout = machine.triple, str(machine.target_data)
            if optimised:
                _promote_variables(module, machine)
            engine = llvm.create_mcjit_compiler(module, machine)
            engine.finalize_object()
            self.entry = ctypes.CFUNCTYPE(None, *parameters)(engine.get_function_address(entry))
        weakref.finalize(self, _free, engine, context).atexit = False


@cache
def has_avx512() -> bool:
    return "+avx512f" in _host()[1].split(",")


@cache
def _host() -> tuple[str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # some systems do not tell
        return llvm.get_host_cpu_name(), ""


def _promote_variables(module: Any, machine: Any) -> None:
    """The IR is written with its loops vectorised and its values shared, so little is left for the optimiser."""
    with llvm.create_pipeline_tuning_options() as options, llvm.create_new_module_pass_manager() as passes:
        passes.add_sroa_pass()
        passes.add_aggressive_dce_pass()
        with llvm.create_pass_builder(machine, options) as builder:
            passes.run(module, builder)


def _free(engine: Any, context: Any) -> None:
    with _lock:
        engine.close()
        context.close()
