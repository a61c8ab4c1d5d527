import pytest
from scipy import stats

from tests.support import model, variable

CONTINUOUS = {
    "Rand()": stats.uniform(),
    "Rand(2, 5)": stats.uniform(2, 3),
    "RandNormal(3, 2)": stats.norm(3, 2),
    "RandExp(4)": stats.expon(scale=1 / 4),
    "RandGamma(2, 3)": stats.gamma(2, scale=3),
    "RandBeta(2, 5)": stats.beta(2, 5),
    "RandTriangular(1, 5, 2)": stats.triang(0.25, 1, 4),
    "RandLognormal(2, 2)": stats.lognorm(0.6931471805599453**0.5, scale=2**0.5),  # of mean 2 and deviation 2
    "RandDist({0, 1}, {0, 2})": stats.beta(2, 1),
}
COUNTS = {
    "RandPoisson(3.5)": stats.poisson(3.5),
    "RandBinomial(12, 0.3)": stats.binom(12, 0.3),
    "RandNegativeBinomial(3, 0.4)": stats.nbinom(3, 0.4, loc=3),  # trials, not failures
    "RandBoolean(0.2)": stats.bernoulli(0.2),
}


def draws(equation):
    return model(variable("v", equation), length=4999).run(seed=1)["v"]


@pytest.mark.parametrize("equation", CONTINUOUS)
def test_draws_follow_their_distribution(equation):
    assert stats.kstest(draws(equation), CONTINUOUS[equation].cdf).pvalue > 0.001


@pytest.mark.parametrize("equation", COUNTS)
def test_counts_have_their_mean_and_spread(equation):
    values = draws(equation)
    assert (values.mean(), values.std()) == pytest.approx((COUNTS[equation].mean(), COUNTS[equation].std()), rel=0.06)
