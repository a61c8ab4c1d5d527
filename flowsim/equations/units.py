"""Units of measure, held and combined as Insight Maker does. `None` stands for no units."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from flowsim import limits
from flowsim.equations.lexer import END, Cursor
from flowsim.equations.unit_syntax import read_units
from flowsim.equations.unit_table import BUILT_IN
from flowsim.equations.work import spend
from flowsim.errors import EquationError

Dimensions = tuple[tuple[str, float], ...]  # base units with their exponents, sorted
_CACHE_SIZE = 4096


@dataclass(frozen=True, slots=True)
class _Term:
    """A named unit: `size` times a product of base units."""

    name: str
    size: float
    dimensions: Dimensions


@dataclass(frozen=True, slots=True, repr=False)
class Unit:
    """A product of named units. It carries their definitions, so units of different models never mix."""

    powers: tuple[tuple[_Term, float], ...]
    size: float = field(compare=False)
    dimensions: Dimensions = field(compare=False)

    def __hash__(self) -> int:
        return hash((self.size, self.dimensions))

    def __str__(self) -> str:
        above = [_raised(term.name, exponent) for term, exponent in self.powers if exponent > 0]
        below = [_raised(term.name, -exponent) for term, exponent in self.powers if exponent < 0]
        top, bottom = "*".join(above) or "1", "*".join(below)
        return top if not below else f"{top}/{bottom}" if len(below) == 1 else f"{top}/({bottom})"

    def __repr__(self) -> str:
        return f"Unit({str(self)!r})"


class UnitSystem:
    """The built-in units and a model's own, each given as (name, base, factor). Any other name is its own dimension."""

    def __init__(self, custom: Iterable[tuple[str, str | None, float]] = ()) -> None:
        own = {" ".join(name.lower().split()): (base or "", factor) for name, base, factor in custom}
        self._definitions = BUILT_IN | own
        self._terms: dict[str, _Term] = {}
        self._parsed: dict[str, Unit | None] = {}

    def parse(self, text: str) -> Unit | None:
        return self._parse(text, ())

    def _parse(self, text: str, defining: tuple[str, ...]) -> Unit | None:
        if text not in self._parsed:
            self._parsed[text] = _unit((self._term(name, defining), n) for name, n in _read(text).items())
        return self._parsed[text]

    def _term(self, name: str, defining: tuple[str, ...]) -> _Term:
        if name in defining:
            loop = " → ".join([*defining[defining.index(name) :], name])
            raise EquationError(f"units are defined by each other: {loop}", hint="Leave the base of one of them empty.")
        if name not in self._terms:
            limits.NESTING.check(len(defining))
            text, factor = self._definitions.get(name, ("", 1.0))
            base = self._parse(text, (*defining, name))
            if base is None:
                self._terms[name] = _base_term(name)
            else:
                self._terms[name] = _Term(name, factor * base.size, base.dimensions)
        return self._terms[name]


@lru_cache(_CACHE_SIZE)
def conversion(source: Unit | None, target: Unit | None) -> float | None:
    """What to multiply a number in `source` by to have it in `target`, or None if they measure different things."""
    source, target = source or _ONE, target or _ONE
    return source.size / target.size if source.dimensions == target.dimensions else None


@lru_cache(_CACHE_SIZE)
def multiply(a: Unit | None, b: Unit | None) -> tuple[Unit | None, float]:
    """The unit of a product, and the scale for its number.

    Names that cancel exactly just go. If what is left of the two sides still shares a dimension, the whole product
    moves to base units: feet * cows stays as it is, but feet * feet is held in square meters.
    """
    if a is None or b is None:
        return a or b, 1.0
    product = _unit(a.powers + b.powers)
    if product is None:
        return None, 1.0
    left, right = (
        {base for pair in product.powers if pair[0] in dict(side.powers) for base, _ in pair[0].dimensions}
        for side in (a, b)
    )
    if left.isdisjoint(right):
        return product, 1.0
    return _unit((_base_term(name), exponent) for name, exponent in product.dimensions), product.size


@lru_cache(_CACHE_SIZE)
def divide(a: Unit | None, b: Unit | None) -> tuple[Unit | None, float]:
    return multiply(a, power(b, -1.0)[0])


@lru_cache(_CACHE_SIZE)
def power(a: Unit | None, exponent: float) -> tuple[Unit | None, float]:
    return a and _unit((term, n * exponent) for term, n in a.powers), 1.0


def _read(text: str) -> dict[str, float]:
    spend(50 + 10 * len(text))
    if text.strip().lower() in ("", "unitless"):
        return {}
    try:
        return read_units(Cursor(text.strip()), END)
    except EquationError as error:
        problem = error.problems[0]
        raise EquationError(
            f"the units cannot be read: {problem.cause}",
            equation=problem.equation,
            span=problem.span,
            hint=problem.hint,
        ) from None


def _base_term(name: str) -> _Term:
    return _Term(name, 1.0, ((name, 1.0),))


def _unit(powers: Iterable[tuple[_Term, float]]) -> Unit | None:
    totals: dict[_Term, float] = {}
    for term, exponent in powers:
        totals[term] = totals.get(term, 0.0) + exponent
    spend(50 + 20 * len(totals))
    kept = sorted(((term, n) for term, n in totals.items() if n), key=lambda pair: pair[0].name)
    dimensions: dict[str, float] = {}
    for term, exponent in kept:
        for base, n in term.dimensions:
            dimensions[base] = dimensions.get(base, 0.0) + n * exponent
    if not kept:
        return None
    return Unit(tuple(kept), _size(kept), tuple(sorted((base, n) for base, n in dimensions.items() if n)))


def _size(powers: list[tuple[_Term, float]]) -> float:
    try:
        above = math.prod(math.pow(term.size, n) for term, n in powers if n > 0)
        size = above / math.prod(math.pow(term.size, -n) for term, n in powers if n < 0)
    except (ArithmeticError, ValueError):
        size = math.nan
    if not (0 < abs(size) < math.inf and all(math.isfinite(n) for _, n in powers)):
        raise EquationError("these units are too large or too small to compute with")
    return size


def _raised(name: str, exponent: float) -> str:
    return name if exponent == 1 else f"{name}^{exponent:.12g}"


def _built_in(name: str) -> Unit:
    unit = UnitSystem().parse(name)
    assert unit is not None
    return unit


_ONE = Unit((), 1.0, ())
TIME_UNITS = {name: _built_in(name) for name in ("SECONDS", "MINUTES", "HOURS", "DAYS", "WEEKS", "MONTHS", "YEARS")}
RADIANS = _built_in("radians")
