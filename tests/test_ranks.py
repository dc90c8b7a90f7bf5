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


@pytest.mark.parametrize("n", [300, 513, 1001])
@pytest.mark.parametrize("kind", ["mask", "weights", "rows of weights"])
def test_sums_by_halves_equal_brute_force(n, kind, monkeypatch):
    monkeypatch.setattr(ranks, "_CACHED_POINTS", 64)
    rng = np.random.default_rng(n)
    heights, (columns, rows) = rng.permutation(n), rng.integers(n + 1, size=(2, 400))
    columns[:2], rows[:2] = (0, n), (n, n)
    weights = {"mask": rng.random(n) < 0.7, "weights": rng.random(n), "rows of weights": rng.random((2, n))}[kind]
    inside = (np.arange(n)[:, None] < columns) & (heights[:, None] < rows)
    np.testing.assert_allclose(
        ranks.dominance_sums(heights, weights, columns, rows), weights @ (1.0 * inside), atol=1e-9
    )


@pytest.mark.parametrize("levels", [3, 40, 10**6])
def test_weighted_concordance_equals_its_definition(levels):
    rng = np.random.default_rng(levels)
    (x, y), weights = rng.integers(levels, size=(2, 400)), rng.random(400)
    signs = np.sign(x[:, None] - x) * np.sign(y[:, None] - y)
    assert ranks.weighted_concordance(x, y, weights) == pytest.approx(weights @ signs @ weights / 2, abs=1e-8)
