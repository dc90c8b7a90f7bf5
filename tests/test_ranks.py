import operator

import literal
import numpy as np
import pytest

from censcop import ranks

RELATIONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@pytest.mark.parametrize("n", [1, 40, 256, 700])
@pytest.mark.parametrize("x_is", RELATIONS)
@pytest.mark.parametrize("y_is", RELATIONS)
def test_quadrant_sums_equal_brute_force(n, x_is, y_is):
    rng = np.random.default_rng(n)
    (x, y), (at_x, at_y), weights = rng.integers(60, size=(2, n)), rng.integers(70, size=(2, 90)), rng.random((3, n))
    inside = RELATIONS[x_is](x[:, None], at_x) & RELATIONS[y_is](y[:, None], at_y)
    np.testing.assert_allclose(ranks.Plane(x, y).sums(weights, x_is, y_is, at_x, at_y), weights @ inside, atol=1e-9)


@pytest.mark.parametrize("n", [2, 63, 64, 65, 200, 2100])
def test_many_taus_at_once(n):
    rng = np.random.default_rng(n)
    x, ys = rng.integers(30, size=n), rng.integers(30, size=(3, n))
    np.testing.assert_allclose(ranks.sample_taus(x, ys), [literal.tau_a(x, y) for y in ys], atol=1e-12)
