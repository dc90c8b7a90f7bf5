"""The classical Archimedean families, which arise from a shared frailty when the dependence is positive."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..numerics import (
    Array,
    complement,
    log1mexp,
    log_complement,
    log_expm1,
    log_exprel,
    log_softplus,
    off_zero,
    softplus,
)
from .archimedean import LogScaleArchimedean

# Up to this theta, the plain generators neither overflow nor vanish at ranks from 1e-9 to 1 - 1e-9.
_SAFE_POWER = 30


class Independence(LogScaleArchimedean):
    """C(u, v) = uv, with generator -log t.

    >>> cc.Independence().cdf(0.5, 0.4)
    0.2
    """

    bounds = (0.0, 0.0)
    radially_symmetric = True
    n_parameters = 0

    def __init__(self, theta: float = 0.0) -> None:
        super().__init__(theta)

    def __repr__(self) -> str:
        return "Independence()"

    def _log_phi(self, z: Array) -> Array:
        return np.log(z)

    _log_reach = _log_phi

    def _z_at(self, log_phi: Array) -> Array:
        return np.exp(log_phi)

    def _log_cross_ratio(self, z: Array) -> Array:
        return np.zeros_like(z)

    def _cdf(self, u: Array, v: Array) -> Array:
        return u * v

    def _logpdf(self, u: Array, v: Array) -> Array:
        return 0 * u * v

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        return rng.random(n), rng.random(n)

    def _tau(self) -> Any:
        return 0 * self.theta

    _spearman_rho = _tau

    def _tau_range(self) -> tuple[float, float]:
        return 0.0, 0.0

    def _closed_theta(self, tau: Any) -> Any:
        return 0 * tau

    def _tail_dependence(self) -> tuple[Any, Any]:
        return 0, 0


class Clayton(LogScaleArchimedean):
    """Generator (t^-theta - 1) / theta, for theta >= -1. The dependence gathers in the lower tail.

    >>> cc.Clayton(2).tau
    0.5
    """

    bounds = (-1.0, np.inf)

    def _log_phi(self, z: Array) -> Array:
        theta = off_zero(self.theta)
        size = np.abs(theta)
        return np.where(theta > 0, theta * z, 0) + np.log(-np.expm1(-size * z) / size)

    def _z_at(self, log_phi: Array) -> Array:
        theta = off_zero(self.theta)
        scaled = log_phi + np.log(np.abs(theta))
        if (theta > 0).all():
            return softplus(scaled) / theta
        return np.where(theta > 0, softplus(scaled), np.log1p(-np.minimum(np.exp(scaled), 1))) / theta

    def _log_reach(self, z: Array) -> Array:
        return np.log(z) + log_exprel(-self.theta * z)

    def _log_cross_ratio(self, z: Array) -> Array:
        return np.log1p(self.theta) + np.zeros_like(z)

    def _log_drop(self, z_u: Array, z_v: Array) -> Array:
        """log(u / C(u, v)). Scaling t only scales and shifts this generator, which gives a short cut."""
        return self._z_at(self._log_phi(z_v) - self.theta * z_u)

    def _conditional_cdf(self, u: Array, v: Array) -> Array:
        drop = self._log_drop(-np.log(u), -np.log(v))
        return np.where(drop < np.inf, np.exp(-(1 + self.theta) * drop), 0.0)

    def _logpdf(self, u: Array, v: Array) -> Array:
        z_u, z_v = -np.log(u), -np.log(v)
        drop = self._log_drop(z_u, z_v)
        value = np.log1p(self.theta) + z_v + self.theta * (z_v - z_u) - (1 + 2 * self.theta) * drop
        return np.where(drop < np.inf, value, -np.inf)

    def _kendall_cdf(self, t: Array) -> Array:
        theta = off_zero(self.theta)
        return t - t * np.expm1(theta * np.log(t)) / theta

    def _cdf_on_ranks(self, u: Array, v: Array) -> Array:
        theta = off_zero(self.theta)
        if theta.max() > _SAFE_POWER:
            return self._cdf(u, v)
        total = np.expm1(-theta * np.log(u)) + np.expm1(-theta * np.log(v))
        return np.exp(np.log1p(np.maximum(total, -1)) / -theta)

    def _sample_ranks(self, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """U, and -log phi(V): the conditional distribution function inverts in closed form."""
        theta, u, p = float(off_zero(self.theta)), rng.random(n), rng.random(n)
        if theta == -1:
            return u, -np.log(u)
        return u, theta * np.log(u) - np.log(np.expm1(-theta / (1 + theta) * np.log(p)) / theta)

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        u, score = self._sample_ranks(n, rng)
        return u, 1 - u if self.theta == -1 else np.exp(-self._z_at(-score))

    def _tau(self) -> Any:
        return self.theta / (self.theta + 2)

    def _tau_range(self) -> tuple[float, float]:
        return -1.0, 1.0

    def _closed_theta(self, tau: Any) -> Any:
        return 2 * tau / (1 - tau)

    def _tail_dependence(self) -> tuple[Any, Any]:
        return 2 ** (-1 / self.theta) if self.theta > 0 else 0, 0


class Gumbel(LogScaleArchimedean):
    """Generator (-log t)^theta, for theta >= 1 (Gumbel-Hougaard). The dependence gathers in the upper tail.

    >>> cc.Gumbel.from_tau(0.75)
    Gumbel(theta=4)
    """

    bounds = (1.0, np.inf)

    def _log_phi(self, z: Array) -> Array:
        return self.theta * np.log(z)

    def _z_at(self, log_phi: Array) -> Array:
        return np.exp(log_phi / self.theta)

    def _log_reach(self, z: Array) -> Array:
        return np.log(z / self.theta)

    def _log_cross_ratio(self, z: Array) -> Array:
        return np.log1p((self.theta - 1) / z)

    def _draw_z(self, n: int, rng: np.random.Generator) -> Array:
        # Under K, z is one exponential variable, plus a second with probability 1 / theta.
        return -np.log(rng.random(n) * np.minimum(self.theta * rng.random(n), 1))

    def _sample_ranks(self, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        share, log_phi = rng.random(n), self._log_phi(self._draw_z(n, rng))
        return -np.log(share) - log_phi, -np.log(1 - share) - log_phi

    def _cdf_on_ranks(self, u: Array, v: Array) -> Array:
        if np.max(self.theta) > _SAFE_POWER:
            return self._cdf(u, v)
        total = np.exp(self._log_phi(-np.log(u))) + np.exp(self._log_phi(-np.log(v)))
        return np.exp(-self._z_at(np.log(total)))

    def _tau(self) -> Any:
        return 1 - 1 / self.theta

    def _tau_range(self) -> tuple[float, float]:
        return 0.0, 1.0

    def _closed_theta(self, tau: Any) -> Any:
        return 1 / (1 - tau)

    def _tail_dependence(self) -> tuple[Any, Any]:
        return 0, 2 - 2 ** (1 / self.theta)


class Joe(LogScaleArchimedean):
    """Generator -log(1 - (1 - t)^theta), for theta >= 1. Its upper tail is stronger than Gumbel's at equal tau.

    >>> round(cc.Joe(2).tau, 4)
    0.3551
    """

    bounds = (1.0, np.inf)

    def _log_phi(self, z: Array) -> Array:
        return complement(np.log(self.theta) + complement(np.log(z)))

    def _z_at(self, log_phi: Array) -> Array:
        return np.exp(complement(complement(log_phi) - np.log(self.theta)))

    def _log_reach(self, z: Array) -> Array:
        log_phi = self._log_phi(z)
        return log_phi - np.exp(log_phi) + z - np.log(self.theta) - (self.theta - 1) * log1mexp(z)

    def _log_cross_ratio(self, z: Array) -> Array:
        log_rest = log1mexp(z)
        odds = self.theta * log_rest + np.exp(self._log_phi(z))
        return np.logaddexp(np.log(self.theta - 1), np.log(self.theta) + odds) - z - log_rest

    def _tau_range(self) -> tuple[float, float]:
        return 0.0, 1.0

    def _tail_dependence(self) -> tuple[Any, Any]:
        return 0, 2 - 2 ** (1 / self.theta)


class AMH(LogScaleArchimedean):
    """Ali-Mikhail-Haq: generator log((1 - theta (1 - t)) / t), for theta in [-1, 1]. For weak dependence only.

    >>> [round(tau, 4) for tau in cc.AMH.tau_range()]
    [-0.1817, 0.3333]
    """

    bounds = (-1.0, 1.0)

    @property
    def _log_gap(self) -> Any:
        # At theta = 1 the generator shrinks to 0, though its shape, and so the copula, has a limit.
        return np.where(self.theta < 1, np.log1p(-self.theta), -800.0)

    def _log_phi(self, z: Array) -> Array:
        return log_softplus(self._log_gap + log_expm1(z))

    def _z_at(self, log_phi: Array) -> Array:
        return softplus(np.exp(log_phi) + log_complement(log_phi) - self._log_gap)

    def _log_reach(self, z: Array) -> Array:
        return self._log_phi(z) + np.logaddexp(log1mexp(z), -z - self._log_gap)

    def _log_cross_ratio(self, z: Array) -> Array:
        odds = self._log_gap + log_expm1(z)
        return np.logaddexp(np.log1p(self.theta), odds) - softplus(odds)

    def _tail_dependence(self) -> tuple[Any, Any]:
        return 0.5 if self.theta == 1 else 0, 0
