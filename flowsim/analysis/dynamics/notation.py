"""Printing the compiler's sympy expressions as plain text and as LaTeX, in the order that they were typed."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from flowsim.compiler.tracing.forms import FORM_OF, Constant, Leaf, Node

_OR, _AND, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(7)
_SPECIAL = re.compile(r"([\\{}$&#%_^~<>|])")
_SPECIAL_IN_LATEX = {"\\": r"\backslash ", "^": r"\hat{\ }", "~": r"{\sim}", "<": "{<}", ">": "{>}", "|": "|"}


class Written(NamedTuple):
    text: str
    latex: str


class Named(Leaf):
    __slots__ = ("written",)

    def __new__(cls, written: Written) -> Named:
        node = Leaf.__new__(cls)
        node.written = written
        return node


@dataclass(frozen=True)
class _Form:
    """Templates for the arguments. One that binds less tightly than its place needs gets brackets."""

    text: str
    latex: str
    binds: int = _ATOM
    needs: tuple[int, ...] = (_OR, _OR, _OR)
    latex_needs: tuple[int, ...] | None = None


def _infix(text: str, latex: str, binds: int, right: int | None = None) -> _Form:
    return _Form(f"%s {text} %s", f"%s {latex} %s", binds, (binds, binds if right is None else right))


def _function(text: str, latex: str, count: int = 1) -> _Form:
    arguments = ", ".join(["%s"] * count)
    return _Form(f"{text}({arguments})", rf"{latex}\left({arguments}\right)")


_RELATIONS = {"Eq": ("=", "="), "Ne": ("!=", r"\neq"), "Lt": ("<", "<"), "Le": ("<=", r"\leq")}
_RELATIONS |= {"Gt": (">", ">"), "Ge": (">=", r"\geq")}
_FORMS = {
    "Add": _infix("+", "+", _SUM),
    "Subtract": _infix("-", "-", _SUM, _PRODUCT),
    "Mul": _infix("*", r"\cdot", _PRODUCT),
    "Remainder": _Form("%s mod %s", r"%s \bmod %s", _RELATION, (_POWER, _POWER)),
    "Divide": _Form("%s / %s", r"\frac{%s}{%s}", _PRODUCT, (_PRODUCT, _POWER), (_OR, _OR)),
    "Negative": _Form("-%s", "-%s", _SUM, (_PRODUCT,)),
    "Pow": _Form("%s^%s", "{%s}^{%s}", _POWER, (_ATOM, _ATOM), (_ATOM, _OR)),
    "Both": _infix("and", r"\land", _AND),
    "Either": _infix("or", r"\lor", _OR),
    "Differ": _Form("(%s xor %s)", r"\left(%s \oplus %s\right)", _ATOM, (_RELATION, _RELATION)),
    "Choose": _Form(
        "IfThenElse(%s, %s, %s)",
        r"\left\{\begin{array}{ll} %s & \text{if } %s \\ %s & \text{otherwise} \end{array}\right\}",
    ),
    "Sqrt": _Form("Sqrt(%s)", r"\sqrt{%s}"),
    "Abs": _Form("Abs(%s)", r"\left|%s\right|"),
    "floor": _Form("Floor(%s)", r"\left\lfloor %s\right\rfloor"),
    "ceiling": _Form("Ceiling(%s)", r"\left\lceil %s\right\rceil"),
    "Larger": _function("Max", r"\max", 2),
    "Smaller": _function("Min", r"\min", 2),
    "log": _function("Ln", r"\ln"),
    "Log10": _function("Log", r"\log_{10}"),
    **{name: _function(name.title(), "\\" + name) for name in ("exp", "sin", "cos", "tan")},
    **{name: _function(name.title(), r"\arc" + name[1:]) for name in ("asin", "acos", "atan")},
    **{form: _Form(f"%s {a} %s", f"%s {b} %s", _RELATION, (_SUM, _SUM)) for form, (a, b) in _RELATIONS.items()},
}


def can_write(form: str) -> bool:
    return form in _FORMS


def write(node: Node) -> Written:
    return _write(node)[0]


def latex_text(text: str, command: str = "text") -> str:
    """Users' text for math mode. What is special to TeX goes between the pieces, where MathJax also reads it."""
    pieces = _SPECIAL.split("".join(letter if letter.isprintable() else " " for letter in text))
    return "".join(
        _SPECIAL_IN_LATEX.get(piece, "\\" + piece) if index % 2 else rf"\{command}{{{piece}}}"
        for index, piece in enumerate(pieces)
        if piece
    )


def _write(node: Node) -> tuple[Written, int]:
    if isinstance(node, Named):
        return node.written, _ATOM
    if isinstance(node, Constant):
        return _constant(node.value)
    name, arguments = FORM_OF[type(node)], list(node.args)
    if name == "Mul" and arguments[0] is arguments[1]:
        name, arguments = "Pow", [arguments[0], Constant(2.0)]
    form, parts = _FORMS[name], [_write(argument) for argument in arguments]
    text = [
        part.text if binds >= need else f"({part.text})" for (part, binds), need in zip(parts, form.needs, strict=False)
    ]
    latex = [
        part.latex if binds >= need else rf"\left({part.latex}\right)"
        for (part, binds), need in zip(parts, form.latex_needs or form.needs, strict=False)
    ]
    if name == "Choose":
        latex[:2] = latex[1], latex[0]
    return Written(form.text % tuple(text), form.latex % tuple(latex)), form.binds


def _constant(value: float | bool) -> tuple[Written, int]:
    if isinstance(value, bool):
        return Written(str(value).lower(), latex_text(str(value).lower())), _ATOM
    if value == math.pi:
        return Written("pi", r"\pi"), _ATOM
    text = f"{value:.12g}"
    digits, _, exponent = text.partition("e")
    latex = rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits.replace("inf", r"\infty")
    return Written(text, latex), _SUM if text.startswith("-") else _PRODUCT if exponent else _ATOM
