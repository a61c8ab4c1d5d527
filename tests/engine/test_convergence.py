import math

import pytest

from tests.support import flow, model, stock

EXACT = {  # the rate, and the stock at time 2 if it starts at 1
    "logistic": ("[N] * (1 - [N] / 10)", 10 / (1 + 9 * math.exp(-2))),
    "forced": ("[N] * Cos(Years())", math.exp(math.sin(2))),
}


@pytest.mark.parametrize("backend", ["native", "interpreter"])
@pytest.mark.parametrize("problem", EXACT)
@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("rk4", 4)])
def test_the_order_of_convergence(method, order, problem, backend):
    rate, exact = EXACT[problem]
    subject = model(stock("N", 1), flow("change", rate, None, "N"), length=2)
    coarse, fine = (subject.run(method=method, dt=dt, backend=backend)["N"][-1] - exact for dt in (1 / 32, 1 / 64))
    assert math.log2(coarse / fine) == pytest.approx(order, abs=0.1)
