"""Random numbers"""

from __future__ import annotations

import math

from flowsim.equations import draws, operators, scalars
from flowsim.equations.functions.arguments import Call, Number
from flowsim.equations.functions.table import builtin
from flowsim.equations.scalars import Flag, Scalar, choose, divide, require
from flowsim.equations.values import Value

_HUGE = 1e15  # counts above this are no longer whole numbers


def _checked(number: Scalar, valid: Flag, cause: str, harmless: float = 1.0) -> Scalar:
    """Machine code computes both sides of a condition, and a sampler given nonsense may never return."""
    require(valid, cause)
    return choose(valid, number, harmless)


def _probability(value: Scalar) -> Scalar:
    return _checked(value, (value >= 0.0) & (value <= 1.0), "a probability lies between 0 and 1")


def _positive(value: Scalar, name: str) -> Scalar:
    return _checked(value, (value > 0.0) & (value < math.inf), f"{name} must be above 0")


def _count(value: Scalar, name: str) -> Scalar:
    return _checked(value, (value >= 0.0) & (value < _HUGE), f"{name} must lie between 0 and {_HUGE:g}")


@builtin("Rand")
def rand(call: Call, minimum: Number = 0.0, maximum: Number = 1.0) -> Value:
    """Uniform between the two."""
    return minimum + (maximum - minimum) * call.uniform()


@builtin("RandNormal")
def rand_normal(call: Call, mean: Number = 0.0, standard_deviation: Number = 1.0) -> Value:
    """Normal."""
    radius = scalars.sqrt(-2.0 * scalars.ln(call.uniform(0)))
    return mean + standard_deviation * (radius * scalars.cos(2 * math.pi * call.uniform(1)))


@builtin("RandLognormal")
def rand_lognormal(call: Call, mean: Number, standard_deviation: Number) -> Value:
    """Lognormal, with this mean and standard deviation of the values themselves."""
    variance = scalars.ln(1.0 + operators.power(divide(standard_deviation, _positive(mean, "the mean")), 2.0))
    return scalars.exp(rand_normal(call, scalars.ln(mean) - variance * 0.5, scalars.sqrt(variance)))


@builtin("RandBoolean")
def rand_boolean(call: Call, probability: Number = 0.5) -> Value:
    """True with this probability."""
    return call.uniform() < _probability(probability)


@builtin("RandExp")
def rand_exponential(call: Call, rate: Number = 1.0) -> Value:
    """Exponential: the wait for an event that comes at this rate."""
    return divide(-scalars.ln(call.uniform()), _positive(rate, "the rate"))


@builtin("RandTriangular")
def rand_triangular(call: Call, minimum: Number, maximum: Number, peak: Number) -> Value:
    """Triangular."""
    require((minimum <= peak) & (peak <= maximum) & (minimum < maximum), "the peak must lie between two different ends")
    share, width = call.uniform(), maximum - minimum
    rising = minimum + scalars.sqrt(share * width * (peak - minimum))
    falling = maximum - scalars.sqrt((1.0 - share) * width * (maximum - peak))
    return choose(share * width < peak - minimum, rising, falling)


@builtin("RandPoisson")
def rand_poisson(call: Call, mean: Number) -> Value:
    """Poisson."""
    return draws.poisson(call.uniform(), _count(mean, "the mean"))


@builtin("RandBinomial")
def rand_binomial(call: Call, count: Number, probability: Number) -> Value:
    """The successes in so many trials."""
    return draws.binomial(call.uniform(), scalars.ceiling(_count(count, "the count")), _probability(probability))


@builtin("RandNegativeBinomial")
def rand_negative_binomial(call: Call, successes: Number, probability: Number) -> Value:
    """The trials that it takes to get so many successes."""
    wanted = scalars.ceiling(_count(successes, "the number of successes"))
    reachable = (probability * _HUGE > wanted) & (probability <= 1.0)
    chance = _checked(probability, reachable, "the probability must be above 0 and at most 1")
    return choose(
        wanted > 0.0, wanted + draws.negative_binomial(call.uniform(), scalars.larger(wanted, 1.0), chance), 0.0
    )


@builtin("RandGamma")
def rand_gamma(call: Call, shape: Number, scale: Number) -> Value:
    """Gamma, with mean shape × scale."""
    return draws.gamma(call.uniform(), _positive(shape, "the shape"), _positive(scale, "the scale"))


@builtin("RandBeta")
def rand_beta(call: Call, alpha: Number, beta: Number) -> Value:
    """Beta."""
    return draws.beta(call.uniform(), _positive(alpha, "alpha"), _positive(beta, "beta"))


@builtin("SetRandSeed")
def set_random_seed(call: Call, seed: Number) -> Value:
    """Makes the random numbers repeat from run to run. Put it in the model's globals."""
    require(scalars.is_finite(seed), "a seed must be finite")
    call.world.reseed(float(seed))
    return 0.0
