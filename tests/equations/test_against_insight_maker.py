import pytest

import flowsim
from tests.equations.probes import agree, model_of, recorded, series_of, shortened

pytestmark = pytest.mark.filterwarnings("ignore::flowsim.FlowsimWarning")
PROBES = [
    pytest.param(topic, probe, id=f"{topic}: {probe[:60]}") for topic, all_ in recorded().items() for probe in all_
]
# Insight Maker refuses these and flowsim does not; docs/insight-maker.md lists them.
FORGIVEN = ("Round(Sqrt(", "key.Length()", "Delay([v]", "{{1, 2} meters}", "{1 unitless}")


@pytest.mark.parametrize(("topic", "probe"), PROBES)
def test_a_probe_gets_insight_makers_answer(topic, probe):
    if theirs := recorded()[topic][probe]:
        tolerance = 1e-7 if topic == "distributions" else 1e-9  # its t and F are approximations
        assert agree(shortened(series_of(probe)), theirs, tolerance)
    elif any(part in probe for part in FORGIVEN):
        assert series_of(probe)
    else:
        with pytest.raises(flowsim.FlowsimError):
            series_of(probe)


@pytest.mark.parametrize("topic", recorded())
def test_both_back_ends_give_the_same(topic):
    for probe in (probe for probe, theirs in recorded()[topic].items() if theirs):
        model = flowsim.Model(model_of(probe))
        ours, reference = (model.run(backend=backend, seed=1) for backend in ("auto", "interpreter"))
        assert ours.columns == reference.columns, probe
        for name in ours.columns:
            expected = reference[name].tolist()
            if reference[name].dtype != object:
                expected = pytest.approx(expected, rel=1e-12, nan_ok=True)
            assert ours[name].tolist() == expected, probe
