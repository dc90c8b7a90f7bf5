"""Kendall's function of any exchangeable copula, by quadrature along the curve C(u, v) = t.

If the curve crosses the diagonal at d, then K(t) = t + 2 * (integral from d to 1 of P(V <= v(u) | U = u)).
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..numerics import Array, ratio, tanh_sinh

if TYPE_CHECKING:
    from .base import Copula


class LevelCurve:
    """With `reflected`, the copula is that of (1 - U, 1 - V)."""

    def __init__(self, copula: Copula, t: Array, reflected: bool = False) -> None:
        from scipy.optimize.elementwise import find_root

        t, self.copula, self.reflected = t[..., None], copula, reflected

        def excess(v: Array, u: Array, t: Array) -> Array:
            return (u + v - 1 + copula.cdf(1 - u, 1 - v) if reflected else copula.cdf(u, v)) - t

        accuracy, ends = {"xatol": 1e-14, "xrtol": 1e-10, "fatol": 0.0}, (np.zeros_like(t), np.ones_like(t))
        diagonal = find_root(lambda d, t: excess(d, d, t), ends, args=(t,), tolerances=accuracy).x
        nodes, weights = tanh_sinh(81 if reflected else 41)
        self.t, self.weights = t[..., 0], 2 * (1 - diagonal) * weights
        self.u = np.maximum(diagonal + (1 - diagonal) * nodes, t)
        # Rounding can hide the sign change at an end of the curve, where the weight is negligible.
        self.v = np.fmax(find_root(excess, ends, args=(self.u, t), tolerances=accuracy).x, t)

    def _slope(self, u: Array, v: Array) -> Array:
        return 1 - self.copula.conditional_cdf(1 - u, 1 - v) if self.reflected else self.copula.conditional_cdf(u, v)

    def cdf(self) -> Array:
        return self.t + np.nansum(self.weights * self._slope(self.u, self.v), axis=-1)

    def pdf(self) -> Array:
        u, v = (1 - self.u, 1 - self.v) if self.reflected else (self.u, self.v)
        return (self.weights * ratio(self.copula.pdf(u, v), self._slope(self.v, self.u))).sum(axis=-1)
