import gc
import math
import threading
import weakref

import numpy as np
import pytest

import flowsim
from flowsim.api.model import simulator_of
from flowsim.compiler.tracing import trace_plan
from flowsim.engine.native import backend, kernel, randomness
from tests.support import flow, model, stock, variable


@pytest.fixture
def compiled(monkeypatch):
    """The IR of every kernel that is compiled."""
    texts, machine_code = [], kernel.MachineCode
    monkeypatch.setattr(kernel, "MachineCode", lambda ir, *rest: texts.append(ir) or machine_code(ir, *rest))
    return texts


def growth(**settings):
    return model(stock("N", 1), variable("r", 0.1), flow("Births", "[r] * [N]", target="N"), **settings)


def ageing(classes):
    return model(
        stock("N", f"Repeat(1, {classes})"),
        flow("Ageing", f"Join(Sum([N]) / {classes}, [N]{{1:{classes - 1}}}) * 0.5 - [N]", target="N"),
    )


def test_another_parameter_compiles_nothing(compiled):
    one = growth()
    for rate in (0.1, 0.5, -0.25):
        assert one.run({"r": rate, "N": 2}, backend="native")["N"][-1] == pytest.approx(2 * (1 + rate) ** 10)
    assert len(compiled) == 1


def test_a_parameter_that_sets_a_length_is_compiled_in():
    one = model(variable("n", 3), variable("Total", "Sum(1:[n])"))
    assert [one.run({"n": n}, backend="native")["Total"][0] for n in (3, 100, 3)] == [6, 5050, 6]


def test_ten_thousand_items_take_no_more_code_than_a_hundred(compiled):
    for classes in (100, 10_000):
        np.testing.assert_allclose(ageing(classes).run(backend="native")["N"][-1], 0.5**10)
    assert len(compiled[1]) < 1.2 * len(compiled[0])


def test_no_text_of_the_model_reaches_the_ir(compiled):
    model(variable("Zebra", "Years() # quagga"), variable("b", "{okapi: [Zebra]}")).run(backend="native")
    assert not any(word in compiled[0].lower() for word in ("zebra", "quagga", "okapi"))


@pytest.mark.parametrize(("algorithm", "time"), [("RK1", 4), ("RK4", 3.5)])
def test_a_fault_names_the_element_the_time_and_the_place(algorithm, time):
    one = model(stock("S"), flow("F", "1 + Sqrt(3.25 - Years())", target="S"), algorithm=algorithm)
    with pytest.raises(flowsim.FlowsimError) as caught:
        one.run(backend="native")
    lines = str(caught.value).splitlines()
    assert lines[0].startswith(f'flow "F" at time {time}: Sqrt')
    assert lines[1:3] == ["    1 + Sqrt(3.25 - Years())", "        ^^^^^^^^^^^^^^^^^^^^"]


def test_what_would_fail_after_the_end_or_in_a_branch_not_taken_does_not():
    one = model(variable("a", "Sqrt(10 - Years())"), variable("b", "IfThenElse(Years() > 0, 1 / Years(), 7)"))
    result = one.run(backend="native")
    assert (result["a"][-1], result["b"][0]) == (0, 7)


def test_a_quotient_of_equals_is_not_cancelled():
    with pytest.raises(flowsim.FlowsimError, match="at time 2"):
        model(variable("x", "Years() - 2"), variable("y", "[x] / [x]")).run(backend="native")


@pytest.mark.parametrize("length", [3, 100])
@pytest.mark.parametrize("position", [0, -1, 101, 1e18, -1e300, 1.5])
def test_a_position_outside_a_vector_is_an_error(length, position):
    equation = f"((1:{length}) * [S]){{IfThenElse(Years() < 2, 1, [p])}}"
    with pytest.raises(flowsim.FlowsimError, match='variable "v" at time 2'):
        model(stock("S", 1), variable("p", position), variable("v", equation)).run(backend="native")


def test_a_long_run_goes_on_from_call_to_call(monkeypatch):
    monkeypatch.setattr(kernel, "_STEPS_IN_A_CALL", 7)
    one = model(stock("N"), flow("In", "Years()", target="N"), variable("Late", "Delay([N], 3, 0)"), length=60)
    result = one.run(backend="native", save_every=4)
    times = np.arange(0, 61, 4)
    np.testing.assert_array_equal(result["N"], times * (times - 1) / 2)
    np.testing.assert_array_equal(result["Late"][1:], ((times - 3) * (times - 4) / 2)[1:])


def test_asking_for_native_code_that_cannot_be_gives_the_reason():
    one = model(variable("Word", '"year " + Years()'))
    assert one.run().backend == "interpreter"
    with pytest.raises(flowsim.FlowsimError, match=r'cannot run on native code: variable "Word"'):
        one.run(backend="native")


def test_global_functions_that_return_early_compile():
    functions = "function f(x)\n return x + 1\nend function\nfunction g(x)\n return 2 * f(x)\nend function"
    assert model(variable("v", "g(Years())"), globals_=functions).run(backend="native")["v"][3] == 8


@pytest.mark.parametrize("chosen", ["native", "interpreter"])
def test_threads_share_a_model(chosen, monkeypatch):
    monkeypatch.setattr(backend, "_STEPS_TO_OPTIMISE", 2000)  # so that the kernel is replaced under their feet
    one, finals, start = growth(length=50), {}, threading.Barrier(8)

    def work(rate):
        start.wait()
        finals[rate] = {one.run({"r": rate}, backend=chosen)["N"][-1] for _ in range(20)}

    threads = [threading.Thread(target=work, args=(index / 100,)) for index in range(8)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(finals) == 8
    assert all(len(ends) == 1 and math.isclose(*ends, (1 + rate) ** 50) for rate, ends in finals.items())


def test_machine_code_is_freed_with_its_model(monkeypatch):
    made, machine_code = weakref.WeakSet(), kernel.MachineCode

    def noted(*arguments):
        made.add(code := machine_code(*arguments))
        return code

    monkeypatch.setattr(kernel, "MachineCode", noted)
    one = growth()
    result = one.run(backend="native")
    assert len(made) == 1
    del one
    gc.collect()
    assert not made
    assert result["N"][1] == 1.1


def test_equations_are_sympy_expressions_in_the_order_typed():
    import sympy

    program = trace_plan(simulator_of(growth()).plan, {})
    (births,) = program.outputs["births"].array.values
    assert isinstance(births, sympy.Mul)
    assert [cell.array for cell in births.args] == [program.inputs["r"], program.levels["n"]]


def test_a_step_too_long_to_interrupt_is_not_compiled():
    one = model(stock("S", 1), variable("v", "Sum(Repeat(Sum((1:1e6) * x * [S]), 1e6))"))
    assert "operations in one evaluation" in simulator_of(one).why_not_native({})


def test_working_memory_counts_against_the_limit(monkeypatch):
    monkeypatch.setenv("FLOWSIM_MAX_RESULT_VALUES", "5000")
    with pytest.raises(flowsim.FlowsimError, match="values held in memory"):
        model(stock("S", 1), variable("v", "Sin((1:6000) * [S])")).run(only=["S"], backend="native")


def test_without_numpys_samplers_the_interpreter_draws(monkeypatch):
    monkeypatch.setattr(randomness, "routine_address", randomness.routine_address.__wrapped__)
    monkeypatch.setattr(randomness.ctypes, "CDLL", lambda path: object())
    assert model(variable("v", "RandPoisson(3)")).run().backend == "interpreter"
