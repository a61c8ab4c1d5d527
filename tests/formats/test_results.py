import io
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flowsim.formats import results
from flowsim.formats.results import defuse_text, restore_text, write_csv, write_json
from flowsim.formats.tables import read_time_series

quick = settings(derandomize=True, max_examples=40, deadline=None)


def csv_text(headings, columns):
    write_csv(stream := io.StringIO(), headings, columns)
    return stream.getvalue()


def test_numbers_are_short_and_gaps_are_empty():
    text = csv_text(["Time", "N[a,2]"], [np.array([0, 0.1, 100]), np.array([-0.0, np.nan, 10.05])])
    assert text == 'Time,"N[a,2]"\n0,0\n0.1,\n100,10.05\n'


def test_text_and_numbers_stay_in_their_rows_across_chunks(monkeypatch):
    monkeypatch.setattr(results, "_CELLS_PER_CHUNK", 6)
    text = csv_text("tab", [np.arange(3), np.array(['say "hi"', -2.0, np.nan], object), np.array([True, False, True])])
    assert text == 't,a,b\n0,"say ""hi""",1\n1,-2,0\n2,,1\n'


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", "'=x"])
def test_formulas_are_defused_and_read_back(text, tmp_path):
    written = csv_text(["Time", text], [[0], [text]])
    assert written == f"Time,'{text}\n0,'{text}\n"
    (tmp_path / "r.csv").write_text(written)
    _, columns = read_time_series(tmp_path / "r.csv")
    assert columns[text].tolist() == [text]


@quick
@given(st.text("'=-a \t"))
def test_defusing_can_be_undone(text):
    assert restore_text(defuse_text(text)) == text


def test_json_has_null_for_a_gap():
    write_json(
        stream := io.StringIO(), np.arange(2), [("é", np.array([1, np.nan])), ("b", np.array(["x", np.nan], object))]
    )
    assert json.loads(stream.getvalue()) == {"time": [0, 1], "series": {"é": [1, None], "b": ["x", None]}}


@quick
@given(values=st.lists(st.floats(allow_infinity=False), min_size=1, max_size=6))
def test_every_digit_survives_the_round_trip(values, tmp_path_factory):
    time, path = np.arange(len(values)), tmp_path_factory.getbasetemp() / "round trip"
    write_json(stream := io.StringIO(), time, [("x", np.array(values))])
    for text in (stream.getvalue(), csv_text(["Time", "x"], [time, np.array(values)])):
        path.write_text(text)
        np.testing.assert_array_equal(read_time_series(path)[1]["x"], values)
