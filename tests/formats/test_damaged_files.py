"""A quick, seeded share of what the fuzzers in `fuzz/` do at length."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzz.damage import SEEDS, open_and_save, rearrange_json, rearrange_xml

pytestmark = pytest.mark.filterwarnings("ignore::flowsim.FlowsimWarning")
FORMATS = {".json": rearrange_json, ".InsightMaker": rearrange_xml}


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_rearranged_file_opens_and_saves_or_is_refused(suffix):
    whole, chance = (SEEDS / f"0.1-every-key{suffix}").read_bytes(), random.Random(1)
    opened = [open_and_save(FORMATS[suffix](FORMATS[suffix](whole, chance), chance)) for _ in range(80)]
    assert any(opened) and not all(opened)


@pytest.mark.parametrize("suffix", FORMATS)
@settings(max_examples=60)
@given(share=st.floats(0, 0.99), tail=st.binary(max_size=4))
def test_a_file_cut_short_is_refused(suffix, share, tail):
    whole = (SEEDS / f"0.1-every-key{suffix}").read_bytes()
    assert not open_and_save(whole[: int(share * len(whole))] + tail)
