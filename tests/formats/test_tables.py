import warnings
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flowsim import FlowsimError, FlowsimWarning
from flowsim.formats.tables import TableOptions, read_columns, read_time_series

CLEAN = "Time,Prey,Été\n0,1500,-0.5\n0.5,2500.25,\n1,12,3\n"
ROWS = [["Time", "Prey", "Été"], [0, 1500, -0.5], [0.5, 2500.25], [1, 12, 3]]
SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "spaces round cells": CLEAN.replace(",", " , "),
    "spaces as separators": "Time Prey Été\n0 1500 -0.5\n0.5   2500.25 NA\n1 12 3\n",
    "Markdown": "```\n|Time|Prey|Été|\n|--|--:|--|\n|0|1500|-0.5|\n|0.5|2500.25||\n|1|12|3|\n```",
    "thousands commas": 'Time,Prey,Été\n0,"1,500",−0.5\n0.5,"2,500.25",n/a\n1,１２,300%\n',
    "thousands points": "Time;Prey;Été\n0;1.500;-0,5\n0,5;2.500,25;#N/A\n1;12;3\n",
    "thousands spaces": "Time;Prey;Été\n0;1\u202f500;-0,5\n0,5;2 500,25;-\n1;1,2E1;3\n",
    "title and details": "Hares, 2019\nPlots,12\n\n" + CLEAN,
    "group names": ",Counts,Other\n" + CLEAN,
    "units": CLEAN.replace("Été\n", "Été\nyears,hares,°C\n"),
    "empty rows and columns": CLEAN.replace("\n", ",\n,,\n  \n"),
    "total and notes": CLEAN + "Total,4012.25,2.5\n\nCounted at dawn, mostly\n",
    "row numbers": ",Time,Prey,Été\n1,0,1500,-0.5\n2,0.5,2500.25,\n3,1,12,3\n",
    "newest first": "Prey,TIME (days),Été\n12,1,3\n2500.25,0.5,\n1500,0,-0.5\n",
    "JSON": '{"time": [0, 0.5, 1], "series": {"Prey": [1500, 2500.25, 12], "Été": [-0.5, null, 3]}}',
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "data.xlsx")
        return tmp_path / "data.xlsx"

    return save


def assert_is_the_table(time, columns):
    assert time.tolist() == [0, 0.5, 1]
    assert list(columns) == ["Prey", "Été"]
    np.testing.assert_array_equal(list(columns.values()), [[1500, 2500.25, 12], [-0.5, np.nan, 3]])


@pytest.mark.parametrize("form", SAME)
def test_ordinary_files_read_as_the_clean_one(form, saved):
    assert_is_the_table(*read_time_series(saved(SAME[form])))


def test_a_code_page_can_be_named(saved):
    assert list(read_columns(saved("Заяц\n1\n".encode("cp1251")), TableOptions(encoding="cp1251"))) == ["Заяц"]


@pytest.mark.parametrize(
    ("text", "point", "comma"), [("a;b\n1;1.234\n", 1.234, 1234), ('a,b\n1,"1,234"\n', 1234, 1.234)]
)
def test_an_ambiguous_number_names_its_cell_and_the_flag(text, point, comma, saved):
    with pytest.raises(FlowsimError, match=r'(?s)line 2, column 2 \("b"\).*could be.*--decimal'):
        read_columns(saved(text))["b"]
    assert [read_columns(saved(text), TableOptions(decimal=mark))["b"][0] for mark in ".,"] == [point, comma]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("Time,a\n", "no rows of data"),
        ("0,1\n1,2\n", "no headings"),
        ("When,a\n0,1\n", "--time-column"),
        ("Year,Month,a\n2000,1,5\n2000,2,6\n", '(?s)any of "Year", "Month".*--time-column'),
        ('Time,a\n0,"1,5"\n1,2.345\n', "could be 2.345 or 2345"),
        ("Time,a\n0,1\n1,about 2\n", r'line 3, column 2 \("a"\): "about 2" is not a number'),
        ("Time,a\n0,10²\n1,2\n", "is not a number"),
        ("Time,a\n0,1_0\n1,2\n", "is not a number"),
        ("Time,a\n0,1e999\n", "is not a number"),
        ("Time,a\n0,1\n,2\n2,3\n", "line 3.*no time"),
        ("Time,a\n0,1\nlater,2\n", '"later" is not a number'),
        ("Time,a\n0,1,5\n1,2,5\n", "(?s)line 2 has 3 cells.*--delimiter"),
        ('Time,a\n0,"1\n1,2\n', "line 2: a quote is opened"),
        ('{"elements": []}', "does not hold results"),
        ('{"time": [0, 1], "series": {"a": [1]}}', "each of the 2 times"),
        (b"\xd0\xcf\x11\xe0....", "old .xls"),
        (b"PK\x03\x04....", "damaged"),
    ],
)
def test_bad_tables_are_refused_with_the_cause(content, message, saved):
    with pytest.raises(FlowsimError, match=message) as refusal:
        dict(read_time_series(saved(content))[1])
    assert "data.csv" in str(refusal.value)


def test_a_spreadsheet_error_is_a_gap_with_a_warning(saved):
    with pytest.warns(FlowsimWarning, match="line 3.*#DIV/0!"):
        np.testing.assert_array_equal(read_columns(saved("a,b\n1,2\n2,#DIV/0!\n"))["b"], [2, np.nan])


def test_numbers_in_a_row_taken_for_a_note_get_a_warning(saved):
    with pytest.warns(FlowsimWarning, match="line 3.*taken for a note"):
        assert read_time_series(saved("Time,a,b,c\n0,1,2,3\n1x,3\n"))[0].tolist() == [0]


def test_too_many_columns_are_refused(saved, monkeypatch):
    monkeypatch.setenv("FLOWSIM_MAX_COLUMNS", "2")
    for form in ("clean", "JSON"):
        with pytest.raises(FlowsimError, match="limit of 2 columns"):
            read_time_series(saved(SAME[form]))


def test_text_columns_and_repeated_headings(saved):
    columns = read_columns(saved("site,n,N\nnorth,1,true\nsouth,2,FALSE\n"))
    expected = {"site": ["north", "south"], "n": [1, 2], "N (2)": [1, 0]}
    assert {name: values.tolist() for name, values in columns.items()} == expected


def test_a_last_row_of_equations_is_not_taken_for_a_note(saved):
    assert read_columns(saved("growth\n0.1\n2*0.1\n")).read("growth", keep_text=True).tolist() == [0.1, "2*0.1"]


def test_vectors_in_json_get_a_column_for_each_item(saved):
    _, columns = read_time_series(saved('{"time": [0], "series": {"N": [{"usa": [4, 5]}]}}'))
    assert {name: values[0] for name, values in columns.items()} == {"N[usa,1]": 4, "N[usa,2]": 5}


def test_the_sheet_with_the_table_is_found(workbook):
    as_text = [["A title"], [], *([str(cell) for cell in row] for row in ROWS)]
    assert_is_the_table(*read_time_series(workbook(About=[["Read me"]], Data=as_text)))


def test_two_sheets_of_data_need_the_flag(workbook):
    path = workbook(Old=ROWS[:2], New=ROWS)
    with pytest.raises(FlowsimError, match=r'(?s)"Old", "New".*--sheet'):
        read_time_series(path)
    assert_is_the_table(*read_time_series(path, TableOptions(sheet="new")))


def test_a_formula_without_a_value_matters_only_if_its_column_is_used(workbook):
    _, columns = read_time_series(workbook(Data=[["Time", "a", "b"], [0, 1, "=B2*2"]]))
    assert columns["a"].tolist() == [1]
    with pytest.raises(FlowsimError, match=r"cell C2.*no value for the formula =B2\*2"):
        columns["b"]


def test_a_zip_bomb_is_refused(workbook, monkeypatch):
    with zipfile.ZipFile(path := workbook(Data=ROWS), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2_000_000)
    monkeypatch.setenv("FLOWSIM_MAX_FILE_BYTES", "1000000")
    with pytest.raises(FlowsimError, match="once unpacked"):
        read_columns(path)


PIECES = [
    "Time",
    "x",
    "lx",
    "S(x)",
    "sx",
    "mx",
    "0",
    "1",
    "2",
    "0.5",
    "1,234",
    "-1",
    "1e308",
    "NA",
    "",
    "",
    "a",
    '"',
    "1+",
]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(rows=st.lists(st.lists(st.sampled_from(PIECES), max_size=4), max_size=5), delimiter=st.sampled_from(",;\t "))
def test_only_flowsim_errors_come_out(rows, delimiter, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("\n".join(map(delimiter.join, rows)))
    for read in (
        lambda: dict(read_columns(path)),
        lambda: dict(read_time_series(path)[1]),
    ):
        with suppress(FlowsimError), warnings.catch_warnings(action="error", category=RuntimeWarning):
            assert read() is not None
