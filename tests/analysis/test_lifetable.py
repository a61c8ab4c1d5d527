import json
import math

import numpy as np
import openpyxl
import pytest
from pytest import approx

from flowsim import FlowsimError, life_tables, load
from tests.support import cli

# Gotelli's worked example: R0 = 2.9, G = 4.3 / 2.9.
COUNTS = "0,500,0\n1,400,2\n2,200,3\n3,50,1\n4,0,0\n"
SHARES = "0,1,0\n1,0.8,2\n2,0.4,3\n3,0.1,1\n4,0,0\n"
RATES = "0,0.8,0\n1,0.5,2\n2,0.25,3\n3,0,1\n"
SAME = [
    *(f"{headings}\n{COUNTS}" for headings in ["x (age),S(x),b(x)", "AGE,S_x,M_X", "x,Nx,mx", "Age,N,m", "x,nₓ,bₓ"]),
    "Age class (x),Number alive at age x (Nx),Offspring per female (mx)\n" + COUNTS,
    "Age in years,Survivors,Fecundity\n" + COUNTS,
    "Возраст,S(x),b(x)\n" + COUNTS,
    "x,lx,mx\n" + COUNTS,
    "x,Survivorship l(x),Birth rate b(x)\n" + SHARES,
    "x,S(x),b(x)\n" + SHARES,
    *(f"x,{heading},b(x)\n{RATES}" for heading in ["g(x)", "px", "sx", "Survival rate", "survival"]),
    *(f"Age,{heading},Fecundity\n{RATES}" for heading in ["Proportion surviving to next age", "Survival x to x+1"]),
    "x,Rate of survival x to x+1 (s_x),Per capita birth rate x to x+1 (m_x)\n" + RATES,
    *(f"Age,{heading},Fecundity\n{SHARES}" for heading in ["Probability of surviving to age x", "Survival from birth"]),
    "x,Nx,Total offspring,Offspring\n0,500,0,0\n1,400,800,2\n2,200,600,3\n3,50,50,1\n",
    "x,ax,lx,dx,qx,Fx,mx,lxmx\n0,500,1,.2,.2,-,-,-\n1,400,.8,.4,.5,800,2,1.6\n2,200,.4,.3,.75,600,3,1.2\n3,50,.1,,,50,1,.1\n",
    "x,qx,mx\n0,20%,\n1,50%,2\n2,75%,3\n3,100%,1\n",
    "x;lx;mx\n" + SHARES.replace(",", ";").replace(".", ","),
    "x,lx,mx\n0-1,1,0\n1-2,0.8,2\n2-3,0.4,3\n3-4,0.1,1\n4+,0,0\n",
    "Lab 3\n\nx,S(x),b(x)\n" + COUNTS + "Total,1150,6\n\nR0,2.9\nS(x) is the number alive\n",
    "x,S(x),b(x)\n" + COUNTS + "\nCheck\n1,2,3\n",
    "x,S(x),l(x),Lx,b(x),l(x)b(x),log l(x)\n0,500,1,.9,0,0,0\n1,,.8,.6,2,1.6,\n2,,.4,.25,3,,\n3,,.1,.05,1,,\n",
    "Year,Nx,mx\n1978,500,0\n1979,400,2\n1980,200,3\n1981,50,1\n",
    "x,Nx,lx,sx,mx\n0,500,1,80%,0\n1,400,.8,50%,2\n2,200,.4,25%,3\n3,50,.1,,1\n",
]
TEASEL_LIKE = "from,Seed,Rosette,Adult\nSeed,0.2,0,30\nRosette,0.1,0.5,0\nAdult,0,0.2,0\n"


@pytest.fixture
def read(tmp_path):
    def tables(text, **options):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return life_tables(tmp_path / "table.csv", **options)

    return tables


def test_black_robin():
    (robin,) = life_tables("black_robin")
    figures = [robin.R0, robin.generation_time, robin.r_approximate, robin.r, robin.life_expectancy]
    assert figures == approx([1.7375, 2.041726619, 0.2705784866, 0.2851351419, 0.995], rel=1e-9)
    assert robin.reproductive_value[:5] == approx([1.0271876, 2.9958466, 2.8387916, 1.144407, 0])
    assert robin.reproductive_value_exact[0] == approx(1)
    assert robin.deaths == approx([145, 30, 11, 9, 5, 0])
    assert robin.survival[:5] == approx([55 / 200, 25 / 55, 14 / 25, 5 / 14, 0])
    shares = robin.survivorship * np.exp(-0.2851351419 * robin.age)
    assert robin.stable_distribution == approx(shares / shares.sum())


def test_uinta_ground_squirrel():
    before, after = life_tables("uinta_ground_squirrel")
    assert (before.name, before.R0, before.generation_time) == ("before", approx(0.92748), approx(1.61565748))
    assert (after.name, after.R0, after.generation_time) == ("after", approx(1.68634), approx(1.9614283))


@pytest.mark.parametrize("text", SAME)
def test_every_layout_gives_the_same_figures(text, read):
    (table,) = read(text)
    assert (table.R0, table.generation_time, table.life_expectancy) == approx((2.9, 4.3 / 2.9, 1.8))


@pytest.mark.parametrize(
    "text",
    [
        ",wet,,,dry,\nx,lx,mx,,lx,mx\n0,1,0,,1,0\n1,.5,4,,.5,1\n2,0,0,,.2,1\n3,,,,0,0\n",
        "wet,,,dry,,\nx,Nx,mx,x,lx,mx\n0,10,0,0,1,0\n1,5,4,2,.7,1\n2,0,0,4,0,0\n",
        "x,lx wet,lx dry,mx dry,mx wet\n0,1,1,0,0\n1,.5,.7,1,4\n",
        "wet\nx,lx,mx\n0,1,0\n1,.5,4\n\ndry\nx,lx,mx\n0,1,0\n1,.7,1\n",
    ],
)
def test_tables_side_by_side_or_stacked(text, read):
    assert [(table.name, table.R0) for table in read(text)] == [("wet", approx(2)), ("dry", approx(0.7))]


def test_tables_side_by_side_may_start_on_different_rows(read):
    tables = read("x,lx,mx,,,,\n0,1,0,,x,lx,mx\n1,.8,2,,0,1,0\n2,.4,3,,1,.5,4\n3,.1,1,,2,0,0\n")
    assert [table.R0 for table in tables] == approx([2.9, 2])


def test_counts_that_disagree_with_rates_are_settled_by_flag(read):
    census = "x,Nx,sx,mx\n0,100,.5,0\n1,90,.5,2\n2,80,0,2\n"
    with pytest.raises(FlowsimError, match=r'"Nx".*"sx".*disagree'):
        read(census)
    assert approx([3.4, 1.5]) == [read(census, survivors="Nx")[0].R0, read(census, survival="sx")[0].R0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,0,1,2\nlx,1,.8,.4\nmx,0,2,3\n", "ages run across"),
        ("Edad,Vivos,Crías\n0,50,0\n2,40,2\n4,20,3\n", "survivors"),
    ],
)
def test_a_square_life_table_is_not_taken_for_a_matrix(text, message, read):
    with pytest.raises(FlowsimError, match=message):
        read(text)


@pytest.mark.parametrize("offspring", [1e-9, 1, 1e12])
def test_breeding_once_has_a_closed_form(offspring, read):
    (table,) = read(f"x,lx,mx\n0,1,0\n700,0.5,{2 * offspring}\n")
    assert table.r == approx(math.log(offspring) / 700)


def test_ambiguous_columns_are_settled_by_flag(read):
    text = "x,lx,mx low,mx high\n0,1,0,0\n1,.5,2,4\n"
    with pytest.raises(FlowsimError, match=r'(?s)"mx low".*"mx high".*--fecundity'):
        read(text)
    for column in ("MX high", "D", 4):
        (table,) = read(text, fecundity=column)
        assert (table.R0, table.columns["fecundity"]) == (2, '"mx high" (column D)')


def test_a_survival_rate_that_looks_like_survivorship_is_settled_by_flag(read):
    text = "Age,Survival rate,Fecundity\n" + SHARES
    with pytest.raises(FlowsimError, match="--survivorship or --survival"):
        read(text)
    assert [read(text, **{role: "B"})[0].R0 for role in ("survivorship", "survival")] == approx([2.9, 4.72])


@pytest.mark.parametrize(
    "text",
    [
        "Age,mx,qx,lx\n0,0.2222,0.2,1000\n1,0.6667,0.5,800\n2,1.2,0.75,400\n3,2,1,100\n",
        "x,S(x),Death rate (mx)\n" + COUNTS,
        "x,S(x),Total births\n" + COUNTS,
    ],
)
def test_death_rates_and_totals_are_not_taken_for_fecundity(text, read):
    (table,) = read(text)
    assert math.isnan(table.R0) and table.life_expectancy == approx(1.8)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("x,S(x),Births\n" + COUNTS, "taken as offspring per head"),
        ("x,px,mx\n0,.5,0\n1+,.8,2\n", "beyond the last age, 0.8, is not used"),
        ("0,.45,0\n1.3,0,.35\n1.6,0,0\n", "wrong way round"),
    ],
)
def test_what_may_surprise_is_noted(text, note, read):
    assert note in str(read(text)[0])


def test_a_workbook_gives_a_table_for_each_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes only"])
    for name, births in (("Wet", 4), ("Dry", "1")):
        sheet = book.create_sheet(name)
        for row in (["Cohort of 2020"], [], ["x", "S(x)", "b(x)"], [0, 10, 0], [1, 5, births]):
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    assert [(table.name, table.R0) for table in life_tables(tmp_path / "book.xlsx")] == [("Wet", 2), ("Dry", 0.5)]


def test_a_table_without_headings_is_read_by_column_number(read):
    with pytest.raises(FlowsimError, match="--age"):
        read(COUNTS)
    assert [table.R0 for table in read(COUNTS, age=1, survivors=2, fecundity=3)] == approx([2.9])


def test_without_fecundity_there_is_still_life_expectancy(read):
    (table,) = read("age,survivors\n0,100\n1,50\n2,0\n")
    assert (table.life_expectancy, table.to_dict()["R0"]) == (1, None)
    assert "--fecundity" in table.notes[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,1,0\n1,.5,1\n2,.6,1\n", "line 4.*more are alive"),
        ("0,1,0\n1,,1\n2,.2,1\n", "line 3.*missing"),
        ("0,1,0\n1,.5,1\n2,,1\n", "line 4.*survival to it is missing"),
        ("0,1,0\n1,.5,1\n2,.4,\n3,.2,1\n", "line 4.*missing"),
        ("0,1,0\n1,.5,1\n1,.2,1\n", "line 4.*greater than"),
        ("0,1,0\none,.5,1\n2,.2,1\n", 'line 3.*"one" is not a number'),
        ("0,1,0\n1,.5,1\ntwo,.2,1\n", 'line 4.*"two" is not a number'),
        ("0,1,0\n1,.5,-1\n", "line 3.*negative"),
        ("0,0,0\n1,0,1\n", "living cohort"),
    ],
)
def test_impossible_tables_are_refused_by_line(rows, message, read):
    with pytest.raises(FlowsimError, match=message):
        read("x,lx,mx\n" + rows)


@pytest.mark.parametrize(
    "text",
    [
        "0,1.3,1.6\n.45,0,0\n0,.35,0\n",
        "Leslie matrix\n,a,b,c\na,,1.3,1.6\nb,.45,,\nc,,.35,\n",
        "age,0,1,2\n0,0,1.3,1.6\n1,.45,0,0\n2,0,.35,0\n",
        "1,2,3\n0,1.3,1.6\n.45,0,0\n0,.35,0\n",
        ",V1,V2,V3\n1,0,1.3,1.6\n2,.45,0,0\n3,0,.35,0\n",
    ],
)
def test_leslie_matrix_of_the_lab(text, read):
    (matrix,) = read(text)
    assert (matrix.lambda_, matrix.R0) == approx((0.9258425881, 0.45 * 1.3 + 0.45 * 0.35 * 1.6))


def test_a_stage_matrix_lets_the_young_stay(read):
    (matrix,) = read(TEASEL_LIKE)
    assert (matrix.stage, matrix.R0) == (("Seed", "Rosette", "Adult"), approx(0.1 / 0.8 * 0.2 / 0.5 * 30))


@pytest.mark.parametrize(
    "text",
    [
        "x,S(x),b(x)\n" + COUNTS,
        "x,lx,mx\n0,1,0\n0.25,.6,0\n0.75,.3,2\n1.75,.1,3\n",
        "x,lx,mx\n0,.9,.5\n5,.6,1\n10,.3,2\n",
        "x,lx,mx\n2,.5,1\n3,.3,2\n",
        "x,lx,mx\n0,1,0\n1,.5,3\n",
        TEASEL_LIKE,
    ],
)
def test_the_model_grows_at_lambda(text, read):
    (table,) = read(text)
    result = table.to_model().run()
    assert result["Total"] == approx(100 * table.lambda_**result.time, rel=1e-8)


@pytest.mark.parametrize("text", ["x,S(x),b(x)\n" + COUNTS, TEASEL_LIKE])
def test_the_model_settles_at_its_carrying_capacity(text, read):
    assert read(text)[0].to_model(carrying_capacity=5000).run()["Total"][-1] == approx(5000, rel=1e-2)


def test_models_that_cannot_be_made_say_why(read):
    with pytest.raises(FlowsimError, match="R0 above 1"):
        read("x,lx,mx\n0,1,0\n1,.5,1\n")[0].to_model(carrying_capacity=100)
    with pytest.raises(FlowsimError, match="Round the ages"):
        read("x,lx,mx\n0,1,0\n0.3333,.5,1\n7,.2,1\n")[0].to_model()


def test_the_command_prints_json_and_names_its_columns():
    (robin,) = json.loads(cli("lifetable", "black_robin", "--json").out)["tables"]
    assert (robin["R0"], robin["lambda"]) == approx((1.7375, math.exp(0.2851351419)))
    assert robin["survival"][-1] is None
    assert 'survivors from "survivors S(x)" (column B)' in cli("lifetable", "black_robin").out


def test_a_model_is_not_a_life_table():
    with pytest.raises(FlowsimError, match=r"(?s)sowbug.json: a life table is a CSV.*flowsim analyze"):
        life_tables("sowbug")


def test_the_command_needs_one_table_for_a_model(tmp_path):
    arguments = ("lifetable", "uinta_ground_squirrel", "--to-model", tmp_path / "squirrel.json")
    refused = cli(*arguments)
    assert (refused.status, list(tmp_path.iterdir())) == (2, []) and "--table" in refused.err
    assert cli(*arguments, "--table", "After", "--carrying-capacity", 300).status == 0
    assert load(tmp_path / "squirrel.json").run()["Total"][-1] == approx(300, rel=1e-2)


def test_the_plot_has_survivorship_on_a_log_scale_and_fecundity(tmp_path):
    survivorship, fecundity = life_tables("black_robin")[0].plot().axes
    assert survivorship.get_yscale() == "log"
    assert survivorship.lines[0].get_ydata() == approx(np.array([200, 55, 25, 14, 5]) / 200)
    assert fecundity.lines[0].get_ydata() == approx([0, 1.9, 5.8, 5.5, 4.2])
    assert cli("lifetable", "uinta_ground_squirrel", "--plot", tmp_path / "both.svg").status == 0
    assert ">after<" in (tmp_path / "both.svg").read_text(encoding="utf-8")
