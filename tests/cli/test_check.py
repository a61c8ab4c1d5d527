import json

from tests.support import cli, flow, model_data, stock, variable


def check(tmp_path, *elements, flags=()):
    path = tmp_path / "model.json"
    path.write_text(json.dumps(model_data(*elements)))
    return cli("check", path, *flags)


def test_a_sound_model_gets_native_code(tmp_path):
    outcome = check(tmp_path, stock("N", 1), flow("Births", "[N] / 10", target="N"))
    assert outcome.status == 0
    assert "1 stock, 1 flow; 10 Euler steps" in outcome.out
    assert "Back end: native" in outcome.out


def test_the_element_that_needs_the_interpreter_is_named(tmp_path):
    growing = variable("Growing", "Sum(1:(Years() + 1))")
    assert 'interpreter, because variable "Growing"' in check(tmp_path, growing).out
    assert json.loads(check(tmp_path, growing, flags=["--json"]).out)["backend"] == "interpreter"


def test_problems_of_reading_come_all_at_once(tmp_path):
    outcome = check(tmp_path, variable("a", "1 +"), variable("b", "[c]"), variable("d", "Sine(1)"))
    assert outcome.status == 2
    assert [f'variable "{name}"' in outcome.err for name in "abd"] == [True] * 3


def test_problems_of_evaluating_come_all_at_once_and_each_once(tmp_path):
    faulty = variable("a", "{1 meter} + {1 second}"), variable("b", "{1, 2} + {1, 2, 3}"), variable("c", "[a] + 1")
    outcome = check(tmp_path, *faulty)
    assert outcome.status == 2
    assert [outcome.err.count(f'variable "{name}"') for name in "abc"] == [1, 1, 0]
