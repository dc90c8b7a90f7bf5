"""Plackett's family."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..numerics import Array, tanh_sinh
from .base import Copula


class Plackett(Copula):
    """The copula whose 2-by-2 tables all have odds ratio theta > 0, wherever the two variables are cut.

    >>> round(cc.Plackett(6).spearman_rho, 4)
    0.54
    """

    bounds = (0.0, np.inf)
    closed = False
    radially_symmetric = True

    @classmethod
    def _unfold(cls, s: Any) -> Any:
        return np.exp(s)

    @classmethod
    def _folded_bounds(cls) -> tuple[float, float]:
        return -24.0, 24.0

    def _pieces(self, u: Array, v: Array) -> tuple[Array, Array]:
        """The root in Plackett's quadratic, written as a sum of positive terms, and the first term's base."""
        lean = (1 - np.maximum(u, v)) - np.minimum(u, v) + self.theta * (u - v)
        return lean, np.sqrt(lean**2 + 4 * self.theta * v * (1 - v))

    def _cdf(self, u: Array, v: Array) -> Array:
        total = (1 - np.maximum(u, v)) - np.minimum(u, v) + self.theta * (u + v)
        root = self._pieces(u, v)[1]
        return np.where(total > 0, 2 * self.theta * u * v / (total + root), (total - root) / (2 * (self.theta - 1)))

    def _conditional_cdf(self, u: Array, v: Array) -> Array:
        lean, root = self._pieces(u, v)
        return np.where(lean > 0, 2 * self.theta * v * (1 - v) / (root + lean), (root - lean) / 2) / root

    def _logpdf(self, u: Array, v: Array) -> Array:
        agree, differ = u * v + (1 - u) * (1 - v), u * (1 - v) + v * (1 - u)
        return np.log(self.theta * (agree + self.theta * differ)) - 3 * np.log(self._pieces(u, v)[1])

    def _conditional_quantile(self, u: Array, p: Array) -> Array:
        theta, spread = self.theta, p * (1 - p)
        middle = 2 * spread * (u * theta**2 + 1 - u) + theta * (1 - 2 * spread)
        root = np.sqrt(theta * (theta + 4 * spread * u * (1 - u) * (1 - theta) ** 2))
        return (middle - (1 - 2 * p) * root) / (2 * (theta + spread * (theta - 1) ** 2))

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        u = rng.random(n)
        return u, self._conditional_quantile(u, rng.random(n))

    def _tau(self) -> Any:
        # tau = 1 - 4 * (integral of dC/du dC/dv), here over v < u. Inverting theta changes only its sign.
        strong = self._at(np.maximum(self.theta, 1 / self.theta)[..., None, None])
        (u, outer), (share, inner) = tanh_sinh(41), tanh_sinh(81)
        u, v = u[:, None], u[:, None] * share
        half = (u * strong._conditional_cdf(u, v) * strong._conditional_cdf(v, u)) @ inner @ outer
        return np.sign(self.theta - 1) * (1 - 8 * half)

    def _tau_range(self) -> tuple[float, float]:
        return -1.0, 1.0

    def _spearman_rho(self) -> Any:
        s = np.log(self.theta)
        return s / 3 - s**3 / 90 if abs(s) < 0.01 else (np.sinh(s) - s) / (np.cosh(s) - 1)
