"""The model's equations as text and as LaTeX."""

import pytest
from matplotlib.mathtext import MathTextParser

from tests.analysis.dynamics.textbook import analyzed, difference
from tests.support import flow, model, stock, variable


def written(formula):
    return analyzed(model(variable("y", formula), variable("a", 2), variable("b", 3), length=1)).equations[0].right


def test_a_stock_has_its_inflows_less_its_outflows():
    tub = model(stock("V"), flow("Out", "[V] / [T] + 1", "V"), flow("In", "2 * [T]", None, "V"), variable("T", 4))
    equations = analyzed(tub).equations
    assert [one.text for one in equations] == ["d[V]/dt = 2 * [T] - ([V] / [T] + 1)", "[T] = 4"]
    assert equations[0].left.latex == r"\frac{d\,\text{V}}{dt}"
    assert equations[0].right.latex == r"2 \cdot \text{T} - \left(\frac{\text{V}}{\text{T}} + 1\right)"


def test_a_discrete_model_has_difference_equations_with_the_values_that_were_set():
    equations = analyzed(difference(dt=5, N=(1, "[r] * [N]"), r=2), {"r": 3}).equations
    assert [one.text for one in equations] == ["[N](t + 5) = [r] * [N]", "[r] = 3"]


@pytest.mark.parametrize(
    "formula",
    ["[a] - ([b] - 1)", "[a] / ([b] * 2)", "(-[a])^2", "([a]^2)^[b]", "-([a] + [b])", "Exp([a]) * Max([a], [b])"],
)
def test_brackets_are_kept_where_they_matter(formula):
    text, latex = written(formula)
    assert text == formula
    MathTextParser("path").parse(f"${latex}$")


def test_a_name_cannot_be_a_latex_command():
    name = r"\input{x} 5% $a_b$ & #1"
    left = analyzed(model(variable(name, 1), length=1)).equations[0].left.latex
    assert left == (
        r"\backslash \text{input}\{\text{x}\}\text{ 5}\%\text{ }\$\text{a}\_\text{b}\$\text{ }\&\text{ }\#\text{1}"
    )
