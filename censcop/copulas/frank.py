"""Frank's family and its two-parameter extension."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from scipy import special

from ..errors import DataError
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


def _frank_log_phi(z: Array, theta: Any) -> Array:
    """Frank's generator is -log r. Whichever of r and 1 - r is smaller is the accurate one."""
    t, rest, whole = np.exp(-z), -np.expm1(-z), log_exprel(-theta)
    log_r = -z + log_exprel(-theta * t) - whole
    log_other = np.log(rest) - theta * t + log_exprel(-theta * rest) - whole
    return np.where(log_r < log_other, np.log(-log_r), complement(np.log(-log_other)))


def _log_mixture(log_p: Array, log_q: Array, a: Any) -> Array:
    """log(log(q + p exp(a)) / a), where p + q = 1."""
    size = np.abs(a)
    rising = log_softplus(log_p + log_expm1(size))
    log_lost = log_p + log1mexp(size)
    falling = np.where(log_lost < -1, complement(np.log(-log_lost)), np.log(-np.logaddexp(log_q, log_p - size)))
    return np.where(a > 0, rising, falling) - np.log(size)


def _frank_z_at(log_phi: Array, theta: Any) -> Array:
    theta = off_zero(theta)
    log_r, log_other = -np.exp(log_phi), log_complement(log_phi)
    log_t, log_rest = _log_mixture(log_r, log_other, -theta), _log_mixture(log_other, log_r, theta)
    return np.where(log_t < log_rest, -log_t, -np.log1p(-np.exp(log_rest)))


def _frank_log_reach(z: Array, theta: Any) -> Array:
    return _frank_log_phi(z, theta) + log_exprel(theta * np.exp(-z))


class Frank(LogScaleArchimedean):
    """Generator -log((exp(-theta t) - 1) / (exp(-theta) - 1)), for any theta. Symmetric, with light tails.

    >>> round(cc.Frank.from_tau(-0.5).theta, 3)
    -5.736
    """

    bounds = (-np.inf, np.inf)
    radially_symmetric = True

    def _log_phi(self, z: Array) -> Array:
        return _frank_log_phi(z, self.theta)

    def _z_at(self, log_phi: Array) -> Array:
        return _frank_z_at(log_phi, self.theta)

    def _log_reach(self, z: Array) -> Array:
        return _frank_log_reach(z, self.theta)

    def _log_cross_ratio(self, z: Array) -> Array:
        return -log_exprel(-self.theta * np.exp(-z))

    def _terms(self, u: Array, v: Array) -> tuple[Array, Array, Array]:
        """|theta|, and the logarithms of two positive terms that stand as P(V <= v | u) to P(V > v | u)."""
        size = np.abs(off_zero(self.theta))
        # Negative dependence is positive dependence with u reversed.
        gap = size * np.where(self.theta < 0, v - 1 + u, v - u)
        return size, np.log(-np.expm1(-size * v)) + gap / 2, np.log(-np.expm1(-size * (1 - v))) - gap / 2

    def _conditional_cdf(self, u: Array, v: Array) -> Array:
        _, below, above = self._terms(u, v)
        return special.expit(below - above)

    def _logpdf(self, u: Array, v: Array) -> Array:
        size, below, above = self._terms(u, v)
        return np.log(-size * np.expm1(-size)) - 2 * (above + softplus(below - above))

    def _log_slopes(self, z_u: Array, z_v: Array) -> tuple[Array, Array, Array]:
        u, v = np.exp(-z_u), np.exp(-z_v)
        return -np.log(self._cdf(u, v)), np.log(self._conditional_cdf(u, v)), np.log(self._conditional_cdf(v, u))

    def _cdf(self, u: Array, v: Array) -> Array:
        theta = off_zero(self.theta)
        if np.abs(theta).max() > 700:  # exp overflows
            return super()._cdf(u, v)
        whole = np.expm1(-theta)
        product = np.expm1(-theta * u) / whole * np.expm1(-theta * v)
        # 1 + product cancels when it is small, so there it is built from two positive terms.
        rebuilt = (np.exp(-theta * u) * np.expm1(-theta * v) + np.exp(-theta * v) * np.expm1(-theta * (1 - v))) / whole
        return np.where(product > -0.5, np.log1p(product), np.log(rebuilt)) / -theta

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        u, p, size = rng.random(n), rng.random(n), float(np.abs(off_zero(self.theta)))
        odds = np.log(p / (1 - p)) + size * (u if self.theta >= 0 else 1 - u)
        return u, softplus(np.log(-np.expm1(-size)) + odds - softplus(odds - size)) / size

    def _tau(self) -> Any:
        size = np.abs(self.theta)
        debye = np.pi**2 / 6 + size * log1mexp(size) - special.spence(-np.expm1(-size))
        # The closed form cancels near independence.
        series = size / 9 - size**3 / 900 + size**5 / 52920 - size**7 / 2721600
        return np.sign(self.theta) * np.where(size < 0.2, series, 1 - 4 / size + 4 * debye / size**2)

    def _tau_range(self) -> tuple[float, float]:
        return -1.0, 1.0

    def _tail_dependence(self) -> tuple[Any, Any]:
        return 0, 0


class Frank2(LogScaleArchimedean):
    """The two-parameter Frank family: Frank's generator with parameter alpha, taken at t^beta.

    `theta` is the pair (alpha, beta). With beta = 1 this is Frank's family. A negative alpha limits beta, because the
    generator must stay convex.

    >>> round(cc.Frank2(8, 3.695).tau, 3)
    0.5
    >>> cc.Frank2.from_tau(0.5, alpha=8)
    Frank2(alpha=8, beta=3.69...)
    """

    bounds = (-np.inf, np.inf)
    n_parameters = 2
    _FREE_BOUNDS = ((-7.0, 9.0), (-4.0, 5.0))

    def __init__(self, theta: Any, beta: float | None = None) -> None:
        pair = np.asarray(theta if beta is None else (theta, beta), dtype=float)
        if pair.shape != (2,) or not np.isfinite(pair).all() or pair[1] <= 0:
            raise DataError(f"The frank2 family takes two numbers, alpha and a positive beta; got {pair}.")
        if pair[1] > (limit := self._largest_beta(pair[0])):
            raise DataError(f"With alpha = {pair[0]:g}, frank2 is a copula only for beta up to {limit:.4g}.")
        vars(self)["theta"] = (float(pair[0]), float(pair[1]))

    def __repr__(self) -> str:
        return f"Frank2(alpha={self.theta[0]:.6g}, beta={self.theta[1]:.6g})"

    @classmethod
    def _from_free(cls, point: Array) -> Self:
        """From the scale on which searches move."""
        return cls(np.sinh(point[0]), np.exp(point[1]))

    @property
    def _free(self) -> Array:
        return np.array([np.arcsinh(self.theta[0]), np.log(self.theta[1])])

    @staticmethod
    def _largest_beta(alpha: float) -> float:
        shortfall = -np.expm1(-log_exprel(-alpha))
        return float(1 / shortfall) if shortfall > 0 else np.inf

    @classmethod
    def _lowest_alpha(cls, beta: float) -> float:
        """The reverse of `_largest_beta`, on the scale of asinh(alpha)."""
        from scipy.optimize import brentq

        return -np.inf if beta <= 1 else brentq(lambda s: 1 / cls._largest_beta(np.sinh(s)) - 1 / beta, -12, 0)

    @classmethod
    def _example(cls, **options: Any) -> Self:
        return cls(1.0, options.get("beta", 1.0))

    @classmethod
    def from_tau(cls, tau: float, **options: Any) -> Self:
        """Tau fixes only one parameter. Give `beta` (1 by default), or give `alpha` to get a beta of 1 or more."""
        from scipy.optimize import brentq

        if len(options) > 1 or not set(options) <= {"alpha", "beta"}:
            raise DataError("Frank2.from_tau takes either alpha or beta, and solves for the other.")
        if "alpha" in options:
            alpha = options["alpha"]
            ends = (0.0, min(10.0, np.log(cls._largest_beta(alpha)) - 1e-12))

            def member(s: float) -> Any:
                return cls(alpha, np.exp(s))
        else:
            beta = options.get("beta", 1.0)
            lowest = max(cls._lowest_alpha(beta), -12.0)
            ends = (lowest + 1e-9, 12.0 if beta <= 1 else min(700.0, 12.0 * beta))

            def member(s: float) -> Any:
                return cls(np.sinh(s), beta)

        low, high = sorted(member(s).tau for s in ends)
        if not low <= tau <= high:
            raise DataError(
                f"The frank2 family cannot reach tau = {tau:g} with {options or {'beta': 1}}: "
                f"its range of tau then runs from {low:.4f} to {high:.4f}."
            )
        return member(brentq(lambda s: member(s).tau - tau, *ends, xtol=1e-13))

    def _log_phi(self, z: Array) -> Array:
        return _frank_log_phi(self.theta[1] * z, self.theta[0])

    def _z_at(self, log_phi: Array) -> Array:
        return _frank_z_at(log_phi, self.theta[0]) / self.theta[1]

    def _log_reach(self, z: Array) -> Array:
        return _frank_log_reach(self.theta[1] * z, self.theta[0]) - np.log(self.theta[1])

    def _log_cross_ratio(self, z: Array) -> Array:
        alpha, beta = self.theta
        frank = -log_exprel(-alpha * np.exp(-beta * z))
        return np.where(beta == 1, frank, np.log1p(np.maximum(beta * np.expm1(frank), -1)))

    def _tau_range(self) -> tuple[float, float]:
        return -1.0, 1.0

    def _tail_dependence(self) -> tuple[Any, Any]:
        return 0, 0
