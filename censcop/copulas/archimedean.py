"""The machinery shared by the Archimedean families, C(u, v) = phi^-1(phi(u) + phi(v)).

Everything is computed from four functions of z = -log t, a scale that keeps its digits at both ends of (0, 1):

* `_log_phi(z)`, the logarithm of the generator;
* `_z_at(log_phi)`, its inverse, which is infinite past phi(0);
* `_log_reach(z)`, the logarithm of -phi(t) / (t phi'(t)), so that K(t) = t (1 + reach);
* `_log_cross_ratio(z)`, the logarithm of -t phi''(t) / phi'(t).
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import DataError
from ..numerics import Array, bisect, softplus, tanh_sinh, unwrap
from .base import Copula, interior, probabilities, quietly

_LOG_Z_RANGE = (-40.0, np.log(700.0))


class Archimedean(Copula):
    """An Archimedean family. To add one, give its `bounds`, its generator and the generator's derivative.

    The inverse and the second derivative are found numerically unless you give them too. Write the formulas with
    NumPy, because `self.theta` may be an array.

    >>> class Nelsen12(cc.Archimedean):
    ...     bounds = (1, np.inf)
    ...     def generator(self, t):
    ...         return (1 / t - 1) ** self.theta
    ...     def generator_derivative(self, t):
    ...         return -self.theta * (1 / t - 1) ** (self.theta - 1) / t**2
    >>> round(Nelsen12(2).tau, 6), Nelsen12.from_tau(0.5)
    (0.666667, Nelsen12(theta=1.33333))
    """

    def generator(self, t: Any) -> Any:
        """phi(t): convex and decreasing, with phi(1) = 0."""
        raise NotImplementedError

    def generator_derivative(self, t: Any) -> Any:
        """phi'(t)."""
        raise NotImplementedError

    def generator_second_derivative(self, t: Any) -> Any:
        """phi''(t)."""
        t = np.asarray(t, dtype=float)
        step = 1e-5 * np.minimum(t, np.maximum(1 - t, 1e-6))
        above, below = np.minimum(t + step, 1), t - step
        return unwrap((self.generator_derivative(above) - self.generator_derivative(below)) / (above - below))

    def inverse_generator(self, s: Any) -> Any:
        """The t with phi(t) = s, and 0 if s is beyond phi(0)."""
        log_z = quietly(bisect, lambda log_z: self.generator(np.exp(-np.exp(log_z))), np.asarray(s), *_LOG_Z_RANGE)
        return unwrap(np.where(log_z < _LOG_Z_RANGE[1], np.exp(-np.exp(log_z)), 0.0))

    def cross_ratio(self, t: ArrayLike) -> Any:
        """Oakes's (1989) odds of concordance for a pair whose smaller values have joint survival t."""
        return unwrap(quietly(lambda z: np.exp(self._log_cross_ratio(z)), -np.log(interior(probabilities("t", t)))))

    def _log_phi(self, z: Array) -> Array:
        return np.log(self.generator(np.exp(-z)))

    def _z_at(self, log_phi: Array) -> Array:
        return -np.log(self.inverse_generator(np.exp(log_phi)))

    def _log_reach(self, z: Array) -> Array:
        t = np.exp(-z)
        return np.log(-self.generator(t) / (t * self.generator_derivative(t)))

    def _log_cross_ratio(self, z: Array) -> Array:
        t = np.exp(-z)
        return np.log(-t * self.generator_second_derivative(t) / self.generator_derivative(t))

    def _combine(self, z_u: Array, z_v: Array) -> tuple[Array, Array]:
        """The z of C(u, v), and log(phi(v) / phi(u))."""
        log_phi_u = self._log_phi(z_u)
        log_phi_v = self._log_phi(z_v)
        gap = log_phi_v - log_phi_u
        return self._z_at(np.maximum(log_phi_u, log_phi_v) + np.log1p(np.exp(-np.abs(gap)))), gap

    def _cdf(self, u: Array, v: Array) -> Array:
        return np.exp(-self._combine(-np.log(u), -np.log(v))[0])

    def _log_slopes(self, z_u: Array, z_v: Array) -> tuple[Array, Array, Array]:
        """The z of C(u, v), and the logarithms of phi'(u) / phi'(C) and phi'(v) / phi'(C), its partial derivatives."""
        z, gap = self._combine(z_u, z_v)
        common = self._log_reach(z) - z
        in_u, in_v = (common + w - self._log_reach(w) - softplus(g) for w, g in ((z_u, gap), (z_v, -gap)))
        return z, np.where(z < np.inf, in_u, -np.inf), np.where(z < np.inf, in_v, -np.inf)

    def _conditional_cdf(self, u: Array, v: Array) -> Array:
        return np.exp(self._log_slopes(-np.log(u), -np.log(v))[1])

    def _logpdf(self, u: Array, v: Array) -> Array:
        z, in_u, in_v = self._log_slopes(-np.log(u), -np.log(v))
        return np.where(z < np.inf, self._log_cross_ratio(z) + z + in_u + in_v, -np.inf)

    def _kendall_cdf(self, t: Array) -> Array:
        z = -np.log(t)
        return t + np.exp(self._log_reach(z) - z)

    def _zero_curve(self, u: Array) -> Array:
        ceiling = np.exp(self._log_phi(np.array(np.inf)))
        if not np.isfinite(ceiling):
            return np.zeros_like(u)
        return np.exp(-self._z_at(np.log(np.maximum(ceiling - np.exp(self._log_phi(-np.log(u))), 1e-300))))

    def _draw_z(self, n: int, rng: np.random.Generator) -> Array:
        """The z of C(U, V), whose law is K."""
        log_z = bisect(lambda log_z: -self._kendall_cdf(np.exp(-np.exp(log_z))), -rng.random(n), *_LOG_Z_RANGE)
        return np.where(log_z < _LOG_Z_RANGE[1], np.exp(log_z), np.inf)

    def _split(self, z: Array, share: Array) -> Array:
        """The z at which phi takes the given share of its value at z."""
        return self._z_at(self._log_phi(z) + np.log(share))

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        # Genest and Rivest (1993): phi(U) / (phi(U) + phi(V)) is uniform, and independent of C(U, V).
        share, z = rng.random(n), self._draw_z(n, rng)
        return np.exp(-self._split(z, share)), np.exp(-self._split(z, 1 - share))

    def _tau(self) -> Any:
        t, weights = tanh_sinh(241)
        z = -np.log(t).reshape(-1, *[1] * np.ndim(self._log_reach(np.array(1.0))))
        excess = np.exp(self._log_reach(z) - z)
        # Plain formulas overflow at the outermost nodes, whose weight is negligible.
        excess = np.where(np.isfinite(excess) | (weights > 1e-6).reshape(z.shape), excess, 0.0)
        return 1 - 4 * np.tensordot(weights, excess, 1)

    def _tail_dependence(self) -> tuple[Any, Any]:
        near_zero, near_one = np.array(30.0), np.array(1e-9)
        return 2 ** -np.exp(self._log_reach(near_zero)), 2 - 2 ** (np.exp(self._log_reach(near_one)) / near_one)


class LogScaleArchimedean(Archimedean):
    """A family that defines the four log-scale functions itself, and so stays accurate at any theta."""

    def generator(self, t: Any) -> Any:
        t = probabilities("t", t)
        return unwrap(np.where(t == 1, 0.0, quietly(lambda: np.exp(self._log_phi(-np.log(t))))))

    def _log_slope(self, z: Array) -> Array:
        return self._log_phi(z) - self._log_reach(z) + z

    def generator_derivative(self, t: Any) -> Any:
        z = -np.log(interior(probabilities("t", t)))
        return unwrap(quietly(lambda: -np.exp(self._log_slope(z))))

    def generator_second_derivative(self, t: Any) -> Any:
        z = -np.log(interior(probabilities("t", t)))
        return unwrap(quietly(lambda: np.exp(self._log_slope(z) + self._log_cross_ratio(z) + z)))

    def inverse_generator(self, s: Any) -> Any:
        s = np.asarray(s, dtype=float)
        if not (s >= 0).all():
            raise DataError("The inverse generator takes values of 0 or more.")
        return unwrap(np.where(s == 0, 1.0, quietly(lambda: np.exp(-self._z_at(np.log(s))))))
