"""The mass-shifting estimator of Sen and Stute, as developed by Loudegui Djimdou (2021, chapter 4).

Let A[i, k] = 1 if subject k is at or beyond subject i in both variables. The joint survival F at the subjects solves
F = A (b F) + p_inf, where b is a subject's hazard: 1 / (number at or beyond it + 1) if it is doubly observed, and 0
if not. Its mass is b F, and p_inf is what is left for a point at infinity.
"""

from __future__ import annotations

import numpy as np

from ..numerics import Array
from ..ranks import Plane, dense_ranks
from .sample import Sample

_DIRECT_POINTS = 200


def _sweep(x: Array, y: Array, hazard: Array, source: Array) -> Array:
    """Solve g = A (hazard g) + source, for distinct points sorted so that all beyond a point come before it.

    The first half does not depend on the second, so halving takes O(n log^2 n).
    """
    if len(x) <= _DIRECT_POINTS:
        from scipy.linalg import solve_triangular

        beyond = (x >= x[:, None]) & (y >= y[:, None])
        return solve_triangular(np.eye(len(x)) - beyond * hazard, source, lower=True, check_finite=False)
    half, x, y = len(x) // 2, dense_ranks(x), dense_ranks(y)
    first = _sweep(x[:half], y[:half], hazard[:half], source[:half])
    inflow = Plane(x[:half], y[:half]).sums(hazard[:half] * first, ">=", ">=", x[half:], y[half:])
    return np.append(first, _sweep(x[half:], y[half:], hazard[half:], source[half:] + inflow))


class MassShift:
    def __init__(self, sample: Sample) -> None:
        self._plane = plane = Plane(sample.x.place, sample.y.place)
        self._both = sample.x.event & sample.y.event
        self.hazard = self._both / (plane.sums(np.ones(len(sample)), ">=", ">=") + 1)
        # Exact duplicates lie beyond each other, so they are solved as one point.
        key = (plane.x * len(sample) + plane.y)[self._both]
        distinct, self._point = np.unique(-key, return_inverse=True)
        self._x, self._y = np.divmod(-distinct, len(sample))
        self._merged = np.bincount(self._point, self.hazard[self._both])
        growth = self._spread(_sweep(self._x, self._y, self._merged, np.ones(len(distinct))) if len(key) else key)
        #: F at each doubly observed subject, counting itself and the point at infinity.
        self.survival = growth / (1 + self.hazard @ growth)
        self.masses = self.hazard * self.survival

    def _spread(self, by_point: Array) -> Array:
        values = np.zeros(len(self._both))
        values[self._both] = by_point[self._point]
        return values

    def tau(self) -> float:
        """Formula (4.69). It counts each subject as concordant with itself and with the point at infinity."""
        return float(4 * self.survival @ self.masses - 1)

    def tau_influence(self) -> Array:
        """The derivative of `tau` in each subject's weight, from the transposed system."""
        b, survival = self.hazard, self.survival

        def transposed(source: Array) -> Array:
            by_point = np.zeros(len(self._x))
            by_point[self._point] = source[self._both]
            flipped = _sweep(-self._x[::-1], -self._y[::-1], self._merged[::-1], by_point[::-1])
            return b * self._spread(flipped[::-1])

        direct, through_total = transposed(8 * survival), transposed(np.ones(len(b)))
        total = direct.sum() / (1 + through_total.sum())
        slope = survival * (4 * survival + self._plane.sums(direct - total * through_total, "<=", "<=") - total)
        return slope * b - self._plane.sums(slope * b**2, "<=", "<=")
