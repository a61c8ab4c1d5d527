"""Statistical distributions

CDF is the probability of at most `x`, PDF the density at `x`, and Inv the `x` whose CDF is `p`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

from flowsim.equations.functions import table
from flowsim.equations.functions.arguments import Number
from flowsim.equations.scalars import Scalar, choose, divide, erfc, exp, forbid, larger, ln, power, smaller, sqrt
from flowsim.equations.values import Value
from flowsim.equations.work import spend

builtin = partial(table.builtin, spread="none")
_ROOT_2, _ROOT_2_PI = math.sqrt(2), math.sqrt(2 * math.pi)
_FARTHEST = 100 * _ROOT_2  # Insight Maker's InvNormal(1)


def _special(name: str) -> Callable[..., float]:
    """One of SciPy's special functions. Machine code has none, so it needs constant arguments there."""

    def compute(*arguments: Scalar) -> float:
        from scipy import special

        spend(100)
        return float(getattr(special, name)(*map(float, arguments)))

    return compute


_ln_gamma, _ln_beta = _special("gammaln"), _special("betaln")


def _check_probability(p: Scalar) -> None:
    forbid((p < 0.0) | (p > 1.0), "a probability lies between 0 and 1")


def _check_deviation(standard_deviation: Scalar) -> None:
    forbid(standard_deviation < 0.0, "a standard deviation cannot be negative")


def _check_freedom(*degrees: Scalar) -> None:
    for one in degrees:
        forbid(one <= 0.0, "degrees of freedom must be above 0")


def _check_rate(rate: Scalar) -> None:
    forbid(rate <= 0.0, "the rate must be above 0")


def _times_ln(factor: Scalar, x: Scalar) -> Scalar:
    """The logarithm of x^factor, with 0^0 as 1."""
    return choose(factor == 0.0, 0.0, factor * ln(x))


@builtin("CDFNormal")
def cdf_normal(x: Number, mean: Number = 0.0, standard_deviation: Number = 1.0) -> Value:
    """Normal."""
    _check_deviation(standard_deviation)
    return 0.5 * erfc(divide(mean - x, standard_deviation * _ROOT_2))


@builtin("PDFNormal")
def pdf_normal(x: Number, mean: Number = 0.0, standard_deviation: Number = 1.0) -> Value:
    """Normal."""
    _check_deviation(standard_deviation)
    return divide(exp(-0.5 * power(divide(x - mean, standard_deviation), 2.0)), standard_deviation * _ROOT_2_PI)


@builtin("InvNormal")
def inverse_normal(p: Number, mean: Number = 0.0, standard_deviation: Number = 1.0) -> Value:
    """Normal."""
    _check_probability(p)
    _check_deviation(standard_deviation)
    spend(100)
    tail = smaller(p, 1.0 - p)
    t = sqrt(-2.0 * ln(tail))
    z = divide(2.30753 + 0.27061 * t, 1.0 + t * (0.99229 + 0.04481 * t)) - t  # Abramowitz and Stegun, 26.2.22
    for _ in range(3):  # Halley's method
        miss = divide(cdf_normal(z) - tail, pdf_normal(z))
        z = z - divide(miss, 1.0 + 0.5 * z * miss)
    z = choose(tail == 0.0, -_FARTHEST, choose(tail == 0.5, 0.0, z))
    return mean + standard_deviation * choose(p > 0.5, -z, z)


@builtin("CDFLognormal")
def cdf_lognormal(x: Number, mean: Number = 0.0, standard_deviation: Number = 1.0) -> Value:
    """Lognormal, with the mean and standard deviation of the logarithms."""
    return choose(x <= 0.0, 0.0, cdf_normal(ln(x), mean, standard_deviation))


@builtin("PDFLognormal")
def pdf_lognormal(x: Number, mean: Number = 0.0, standard_deviation: Number = 1.0) -> Value:
    """Lognormal."""
    return choose(x <= 0.0, 0.0, divide(pdf_normal(ln(x), mean, standard_deviation), x))


@builtin("InvLognormal")
def inverse_lognormal(p: Number, mean: Number = 0.0, standard_deviation: Number = 1.0) -> Value:
    """Lognormal."""
    return exp(inverse_normal(p, mean, standard_deviation))


@builtin("CDFt")
def cdf_t(x: Number, degrees: Number) -> Value:
    """Student's t, with these degrees of freedom."""
    _check_freedom(degrees)
    return _special("stdtr")(degrees, x)


@builtin("PDFt")
def pdf_t(x: Number, degrees: Number) -> Value:
    """Student's t."""
    _check_freedom(degrees)
    shape = power(1.0 + divide(x * x, degrees), -0.5 * (degrees + 1.0))
    return divide(shape, sqrt(degrees) * exp(_ln_beta(0.5, 0.5 * degrees)))


@builtin("Invt")
def inverse_t(p: Number, degrees: Number) -> Value:
    """Student's t."""
    _check_probability(p)
    _check_freedom(degrees)
    return choose(p == 0.0, -math.inf, _special("stdtrit")(degrees, p))


@builtin("CDFF")
def cdf_f(x: Number, degrees_1: Number, degrees_2: Number) -> Value:
    """F, with the numerator's and the denominator's degrees of freedom."""
    _check_freedom(degrees_1, degrees_2)
    return _special("fdtr")(degrees_1, degrees_2, larger(x, 0.0))


@builtin("PDFF")
def pdf_f(x: Number, degrees_1: Number, degrees_2: Number) -> Value:
    """F."""
    _check_freedom(degrees_1, degrees_2)
    a, b, ratio = 0.5 * degrees_1, 0.5 * degrees_2, divide(degrees_1, degrees_2)
    logarithm = a * ln(ratio) + _times_ln(a - 1.0, x) - (a + b) * ln(1.0 + ratio * x) - _ln_beta(a, b)
    return choose(x < 0.0, 0.0, exp(logarithm))


@builtin("InvF")
def inverse_f(p: Number, degrees_1: Number, degrees_2: Number) -> Value:
    """F."""
    _check_probability(p)
    _check_freedom(degrees_1, degrees_2)
    return _special("fdtri")(degrees_1, degrees_2, p)


@builtin("CDFChiSquared")
def cdf_chi_squared(x: Number, degrees: Number) -> Value:
    """Chi-squared, with these degrees of freedom."""
    _check_freedom(degrees)
    return _special("chdtr")(degrees, larger(x, 0.0))


@builtin("PDFChiSquared")
def pdf_chi_squared(x: Number, degrees: Number) -> Value:
    """Chi-squared."""
    _check_freedom(degrees)
    a = 0.5 * degrees
    return choose(x < 0.0, 0.0, 0.5 * exp(_times_ln(a - 1.0, 0.5 * x) - 0.5 * x - _ln_gamma(a)))


@builtin("InvChiSquared")
def inverse_chi_squared(p: Number, degrees: Number) -> Value:
    """Chi-squared."""
    _check_probability(p)
    _check_freedom(degrees)
    a = 0.5 * degrees
    farthest = larger(a + 100.0 * sqrt(a), 100.0)  # where Insight Maker stops short of infinity
    return 2.0 * choose(p == 1.0, farthest, _special("gammaincinv")(a, p))


@builtin("CDFExponential")
def cdf_exponential(x: Number, rate: Number) -> Value:
    """Exponential."""
    _check_rate(rate)
    return choose(x < 0.0, 0.0, 1.0 - exp(-rate * x))


@builtin("PDFExponential")
def pdf_exponential(x: Number, rate: Number) -> Value:
    """Exponential."""
    _check_rate(rate)
    return choose(x < 0.0, 0.0, rate * exp(-rate * x))


@builtin("InvExponential")
def inverse_exponential(p: Number, rate: Number) -> Value:
    """Exponential."""
    _check_probability(p)
    _check_rate(rate)
    return divide(-ln(1.0 - p), rate)


@builtin("CDFPoisson")
def cdf_poisson(x: Number, mean: Number) -> Value:
    """Poisson."""
    forbid(mean < 0.0, "the mean cannot be negative")
    return choose(x < 0.0, 0.0, _special("pdtr")(x, mean))


@builtin("PMFPoisson")
def pmf_poisson(x: Number, mean: Number) -> Value:
    """Poisson: the probability of exactly `x`."""
    forbid(mean < 0.0, "the mean cannot be negative")
    count = float(x)
    return exp(_times_ln(count, mean) - mean - _ln_gamma(count + 1.0)) if count >= 0 and count.is_integer() else 0.0
