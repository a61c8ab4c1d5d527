import json

import pytest

import flowsim
from tests.engine.generated import ANSWERS, MODELS

pytestmark = pytest.mark.filterwarnings("ignore::flowsim.FlowsimWarning")
RECORDED = dict(map(json.loads, ANSWERS.read_text("utf-8").splitlines()))
# Repeating timers that act on the same state as another event, which docs/insight-maker.md lists.
DIFFERENT = [f"with_events {case}" for case in ("RK1 0", "RK4 0", "RK4 2", "RK4 7", "RK4 38")]
KNOWN = pytest.mark.xfail(strict=True, raises=AssertionError, reason="a known difference")


@pytest.mark.parametrize("name", [pytest.param(name, marks=[KNOWN] * (name in DIFFERENT)) for name in MODELS])
def test_a_generated_model_gets_insight_makers_answer(name):
    model = flowsim.Model(MODELS[name])
    if RECORDED[name] is None:
        with pytest.raises(flowsim.FlowsimError):
            model.run()
        return
    result, series = model.run(), dict(RECORDED[name])
    assert result.time.tolist() == series.pop("Time")
    for column, theirs in series.items():
        rows = [row for row, value in enumerate(theirs) if value is not None]  # it has gaps between a solver's turns
        assert result[column][rows].tolist() == pytest.approx([theirs[row] for row in rows], rel=1e-9, abs=1e-9), column
