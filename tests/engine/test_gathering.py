import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from flowsim import FlowsimError
from flowsim.engine.batch import join, stack
from tests.support import model, variable

VALUES = ["1", '"word"', "{1, 2}", "{3, 4, 5}", "{a: 6}", '{b: "x", a: 7}', "{{1, 2}, {3, 4}}", "{}"]
RUNS = [model(variable("v", value), variable("after", 9), length=1).run(backend="interpreter") for value in VALUES]
TIME = RUNS[0].time


@given(
    st.lists(st.lists(st.sampled_from([*RUNS, FlowsimError("failed")]), min_size=1, max_size=3), min_size=1, max_size=4)
)
def test_every_run_keeps_its_own_columns_however_the_runs_are_cut(parts):
    outcomes = [outcome for part in parts for outcome in part]
    batch = join((stack(TIME, part, "interpreter") for part in parts), len(outcomes))
    assert list(batch.failures) == [run for run, one in enumerate(outcomes) if isinstance(one, FlowsimError)]
    for run, outcome in enumerate(outcomes):
        own = {} if run in batch.failures else dict(outcome.items())
        assert set(own) <= set(batch.table.columns)
        for name, values in batch.table.items():
            np.testing.assert_equal(values[run].tolist(), list(own.get(name, [np.nan] * 2)))
