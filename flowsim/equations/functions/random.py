"""Random numbers

Each call draws anew at every step; `Fix` holds a draw. `--seed` or `SetRandSeed` makes a run repeat.
"""

from __future__ import annotations

import math

from flowsim.equations import draws, operators, scalars
from flowsim.equations.functions.arguments import Amount, Call, Number
from flowsim.equations.functions.table import builtin
from flowsim.equations.scalars import Flag, Scalar, choose, divide, require
from flowsim.equations.values import Value, Vector, with_unit
from flowsim.equations.work import spend
from flowsim.errors import EquationError

_HUGE = 1e15  # counts above this are no longer whole numbers


def _checked(number: Scalar, valid: Flag, cause: str, harmless: float = 1.0) -> Scalar:
    """Machine code computes both sides of a condition, and a sampler given nonsense may never return."""
    spend(30)
    require(valid, cause)
    return choose(valid, number, harmless)


def _probability(value: Scalar) -> Scalar:
    return _checked(value, (value >= 0.0) & (value <= 1.0), "a probability lies between 0 and 1")


def _positive(value: Scalar, name: str) -> Scalar:
    return _checked(value, (value > 0.0) & (value < math.inf), f"{name} must be above 0")


def _count(value: Scalar, name: str) -> Scalar:
    return _checked(value, (value >= 0.0) & (value <= _HUGE), f"{name} must lie between 0 and {_HUGE:g}")


def _both_or_neither(name: str, first: Scalar | None, second: Scalar | None) -> tuple[Scalar, Scalar]:
    if first is None:
        return 0.0, 1.0
    if second is None:
        raise EquationError(f"{name} takes two arguments or none")
    require(scalars.is_finite(first) & scalars.is_finite(second), f"{name} needs finite numbers")
    return first, second


@builtin("Rand")
def rand(call: Call, minimum: Amount = None, maximum: Amount = None) -> Value:
    """Uniform between the two, or between 0 and 1."""
    unit = None
    if maximum is not None:
        minimum, maximum, unit = operators.aligned(minimum, maximum, "draw between")
    minimum, maximum = _both_or_neither("Rand", minimum, maximum)
    return with_unit(minimum + (maximum - minimum) * call.uniform(), unit)


@builtin("RandNormal")
def rand_normal(call: Call, mean: Number = None, standard_deviation: Number = None) -> Value:
    """Normal; with no arguments, of mean 0 and standard deviation 1."""
    mean, standard_deviation = _both_or_neither("RandNormal", mean, standard_deviation)
    require(standard_deviation >= 0.0, "a standard deviation cannot be negative")
    radius = scalars.sqrt(-2.0 * scalars.ln(call.uniform(0)))
    return mean + standard_deviation * (radius * scalars.cos(2 * math.pi * call.uniform(1)))


@builtin("RandLognormal")
def rand_lognormal(call: Call, mean: Number, standard_deviation: Number) -> Value:
    """Lognormal, with this mean and standard deviation of the values themselves, not of their logarithms."""
    variation = divide(_positive(standard_deviation, "the standard deviation"), _positive(mean, "the mean"))
    variance = scalars.ln(1.0 + variation * variation)
    return scalars.exp(rand_normal(call, scalars.ln(mean) - variance * 0.5, scalars.sqrt(variance)))


@builtin("RandBoolean")
def rand_boolean(call: Call, probability: Number = 0.5) -> Value:
    """True with this probability."""
    return call.uniform() < probability


@builtin("RandExp")
def rand_exponential(call: Call, rate: Number = 1.0) -> Value:
    """Exponential: the wait for an event that comes at this rate."""
    require((rate >= 0.0) & (rate < math.inf), "the rate must be 0 or more")
    return divide(-scalars.ln(call.uniform()), rate)


@builtin("RandTriangular")
def rand_triangular(call: Call, minimum: Amount, maximum: Amount, peak: Amount) -> Value:
    """Triangular."""
    peak = operators.aligned(minimum, peak, "draw between")[1]
    minimum, maximum, unit = operators.aligned(minimum, maximum, "draw between")
    _both_or_neither("RandTriangular", minimum, maximum)
    require((minimum <= peak) & (peak <= maximum) & (minimum < maximum), "the peak must lie between two different ends")
    share, width = call.uniform(), maximum - minimum
    rising = minimum + scalars.sqrt(share * width * (peak - minimum))
    falling = maximum - scalars.sqrt((1.0 - share) * width * (maximum - peak))
    return with_unit(choose(share * width < peak - minimum, rising, falling), unit)


@builtin("RandPoisson")
def rand_poisson(call: Call, mean: Number) -> Value:
    """Poisson."""
    return draws.poisson(call.uniform(), _count(mean, "the mean"))


@builtin("RandBinomial")
def rand_binomial(call: Call, count: Number, probability: Number) -> Value:
    """The successes in so many trials. A fraction of a trial takes place with that probability."""
    count, probability = _count(count, "the count"), _probability(probability)
    whole = scalars.floor(count)
    trials = choose(call.uniform(1) < count - whole, whole + 1.0, whole)
    # As in Insight Maker, the rarer outcome is drawn, so the other one keeps the count's fraction.
    rarer = scalars.smaller(
        draws.binomial(call.uniform(), trials, scalars.smaller(probability, 1.0 - probability)), whole
    )
    return choose(probability > 0.5, count - rarer, rarer)


@builtin("RandNegativeBinomial")
def rand_negative_binomial(call: Call, successes: Number, probability: Number) -> Value:
    """The trials that it takes to get so many successes."""
    wanted = _count(successes, "the number of successes")
    require(scalars.floor(wanted) == wanted, "the number of successes must be whole")
    reachable = (probability * _HUGE > wanted) & (probability <= 1.0)
    chance = _checked(probability, reachable, "the probability must be above 0 and at most 1")
    return choose(
        wanted > 0.0, wanted + draws.negative_binomial(call.uniform(), scalars.larger(wanted, 1.0), chance), 0.0
    )


@builtin("RandGamma")
def rand_gamma(call: Call, shape: Number, scale: Number) -> Value:
    """Gamma, with mean shape × scale."""
    return draws.gamma(call.uniform(), _positive(shape, "the shape"), _positive(scale, "the scale"))


@builtin("RandBeta", spread="none")
def rand_beta(call: Call, alpha: Number, beta: Number) -> Value:
    """Beta."""
    return draws.beta(call.uniform(), _positive(alpha, "alpha"), _positive(beta, "beta"))


@builtin("RandDist")
def rand_custom(call: Call, x: Vector, y: Vector | None = None) -> Value:
    """From the density that joins the points by straight lines, at any scale. `x` alone is a vector of {x, y}."""
    xs, ys = _coordinates(x) if y is None else (x.items, y.items)
    if len(xs) != len(ys) or len(xs) < 2:
        raise EquationError(f"RandDist needs two or more x and as many y, and has {len(xs)} and {len(ys)}")
    spend(30 * len(xs))
    unit = operators.split(xs[0], "RandDist")[1]
    xs, ys = ([operators.aligned(part[0], item, "compare")[1] for item in part] for part in (xs, ys))
    pieces, area = [], 0.0
    for left, right, low, high in zip(xs, xs[1:], ys, ys[1:], strict=False):
        require(left <= right, "RandDist needs its x in rising order")
        require((low >= 0.0) & (high >= 0.0), "RandDist needs y that are not negative")
        pieces.append((area, left, right - left, low, high))
        area = area + (right - left) * (low + high) * 0.5
    require(area > 0.0, "the area under RandDist's points must be above 0")
    target, chosen = call.uniform() * area, pieces[0]
    for piece in pieces[1:]:
        chosen = tuple(choose(target >= piece[0], new, old) for new, old in zip(piece, chosen, strict=True))
    before, left, width, low, high = chosen
    rest = target - before  # = low × d + slope × d² / 2, solved for d in the form that suits a slope of 0
    root = scalars.sqrt(scalars.larger(low * low + 2.0 * divide(high - low, width) * rest, 0.0))
    return with_unit(left + divide(2.0 * rest, low + root), unit)


def _coordinates(points: Vector) -> tuple[list[Value], list[Value]]:
    if not all(isinstance(point, Vector) and len(point) == 2 for point in points.items):
        raise EquationError("RandDist needs two vectors, or one vector of {x, y} pairs")
    return [point.at(0) for point in points.items], [point.at(1) for point in points.items]


@builtin("SetRandSeed", spread="none")
def set_random_seed(call: Call, seed: Number) -> Value:
    """Makes the random numbers repeat from run to run. Put it in the model's globals."""
    require(scalars.is_finite(seed), "a seed must be finite")
    call.world.reseed(float(seed))
    return "Random Seed Set"
