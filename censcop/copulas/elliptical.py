"""The copulas of the bivariate normal, Student and Pearson type II laws. Their theta is the correlation."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special

from ..errors import DataError
from ..numerics import Array, blocks, gauss_legendre
from .base import Copula

# Owen's formula subtracts, so below this share of its largest term the integral takes over.
_CANCELLATION = 1e-6
_WORTH_DEDUPLICATING = 2_000
_LARGEST_RECURSION = 100
# Up to here, ten nodes give the normal cdf to 2e-10.
_SMOOTH_CORRELATION = 0.9


class Elliptical(Copula):
    """A family is given by its margin, its conditional law, and the law of its squared radius."""

    bounds = (-1.0, 1.0)
    closed = False
    radially_symmetric = True

    def _margin_cdf(self, x: Array) -> Array:
        raise NotImplementedError

    def _margin_quantile(self, u: Array) -> Array:
        raise NotImplementedError

    def _radius_survival(self, squared: Array) -> Array:
        """P(R^2 > squared)."""
        raise NotImplementedError

    def _radius(self, p: Array) -> Array:
        """The radius exceeded with probability p."""
        raise NotImplementedError

    def _horizon(self, squared: Array) -> Any:
        """The squared radius past which the survival function is negligible next to its value here."""
        raise NotImplementedError

    def _owen(self, h: Array, slope: Array) -> Array | None:
        """Owen's T, P(X > |h|, 0 < Y < slope X) for uncorrelated X and Y, if it has a closed form."""
        raise NotImplementedError

    def _scores(self, u: Array) -> Array:
        """Quantiles are slow, and ranks repeat them many times over."""
        if u.size < _WORTH_DEDUPLICATING:
            return self._margin_quantile(u)
        distinct, place = np.unique(u, return_inverse=True)
        return self._margin_quantile(distinct)[place]

    @property
    def _spread(self) -> Any:
        return np.sqrt((1 - self.theta) * (1 + self.theta))

    def _residual(self, x: Array, y: Array) -> Array:
        return (y - self.theta * x) / self._spread

    def _by_owen(self, u: Array, v: Array, x: Array, y: Array) -> Array | None:
        # Owen's (1956) formula divides by each score, so a median moves by a hair.
        x, y = (np.where(s == 0, 1e-100, s) for s in (x, y))
        first, second = self._owen(x, self._residual(x, y) / x), self._owen(y, self._residual(y, x) / y)
        return None if first is None or second is None else (u + v - ((x < 0) != (y < 0))) / 2 - first - second

    def _cdf_on_ranks(self, u: Array, v: Array) -> Array:
        values = self._by_owen(u, v, self._scores(u), self._scores(v))
        return self._cdf(u, v) if values is None else values

    def _cdf(self, u: Array, v: Array) -> Array:
        x, y = self._scores(u), self._scores(v)
        quick = self._by_owen(u, v, x, y)
        u, v, x, y, theta = np.broadcast_arrays(u, v, x, y, self.theta)
        values = np.zeros(u.shape) if quick is None else np.array(quick)
        if (small := ~(values > _CANCELLATION * np.maximum(np.maximum(u, v), 0.01))).any():
            floor = np.maximum(np.minimum(u, v) - (1 - np.maximum(u, v)), 0)
            values[small] = floor[small] + self._gain(x[small], y[small], theta[small])
        return values

    def _gain(self, x: Array, y: Array, theta: Array) -> Array:
        """C less its value at correlation -1: the integral of dC/d(theta), which is positive, over s = atanh(theta)."""
        plus, minus, end = (x + y) ** 2 / 4, (x - y) ** 2 / 4, np.arctanh(theta)

        def squared_radius(s: Array, plus: Array, minus: Array) -> Array:
            growth = np.exp(2 * s)
            return plus * (1 + 1 / growth) + minus * (1 + growth)

        peak = np.clip(np.nan_to_num(np.log(plus / minus) / 4), np.minimum(end, 0) - 36, end)
        room = self._horizon(squared_radius(peak, plus, minus)) - plus - minus
        larger_root = room + np.sqrt(np.maximum(room**2 - 4 * plus * minus, 0))
        start = np.fmin(np.fmax(np.log(2 * plus / larger_root) / 2, np.minimum(peak, 0) - 36), peak)
        stop = np.fmax(np.fmin(np.log(larger_root / (2 * minus)) / 2, end), peak)

        nodes, weights = gauss_legendre(48)
        # The weight 1 / cosh(s) has its own peak at 0.
        cuts = np.sort([start, peak, np.clip(0, start, stop), stop], axis=0)[..., None]
        gain = np.zeros(len(x))
        for block in blocks(len(x), 3 * len(nodes)):
            width = np.diff(cuts[:, block], axis=0)
            s = cuts[:-1, block] + width * nodes
            height = self._radius_survival(squared_radius(s, plus[block, None], minus[block, None])) / np.cosh(s)
            gain[block] = (width * height).sum(axis=0) @ weights
        return gain / (2 * np.pi)

    def _sample_ranks(self, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        radius, angle = self._radius(1 - rng.random(n)), 2 * np.pi * rng.random(n)
        return radius * np.cos(angle), radius * np.cos(angle - np.arccos(self.theta))

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        x, y = self._sample_ranks(n, rng)
        return self._margin_cdf(x), self._margin_cdf(y)

    def _tau(self) -> Any:
        return 2 / np.pi * np.arcsin(self.theta)

    def _tau_range(self) -> tuple[float, float]:
        return -1.0, 1.0

    def _closed_theta(self, tau: Any) -> Any:
        return np.sin(np.pi / 2 * tau)


class Normal(Elliptical):
    """The Gaussian copula, with correlation theta. It has no tail dependence.

    >>> round(cc.Normal(0.5).cdf(0.5, 0.5), 6)
    0.333333
    """

    def _margin_cdf(self, x: Array) -> Array:
        return special.ndtr(x)

    def _margin_quantile(self, u: Array) -> Array:
        return special.ndtri(u)

    def _scores(self, u: Array) -> Array:
        return self._margin_quantile(u)

    def _radius_survival(self, squared: Array) -> Array:
        return np.exp(-squared / 2)

    def _radius(self, p: Array) -> Array:
        return np.sqrt(-2 * np.log(p))

    def _horizon(self, squared: Array) -> Any:
        return squared + 72

    def _owen(self, h: Array, slope: Array) -> Array:
        return special.owens_t(h, slope)

    def _cdf_on_ranks(self, u: Array, v: Array) -> Array:
        if np.abs(self.theta).max() > _SMOOTH_CORRELATION:
            return super()._cdf_on_ranks(u, v)
        # Sheppard's integral of dC/d(theta) from independence, which costs a third of Owen's formula.
        x, y, end = self._scores(u), self._scores(v), np.arcsin(self.theta)
        product, squares, total = x * y, (x * x + y * y) / 2, 0.0
        for node, weight in zip(*gauss_legendre(10)):
            total += weight * np.exp((product * np.sin(node * end) - squares) / np.cos(node * end) ** 2)
        return u * v + end / (2 * np.pi) * total

    def _conditional_cdf(self, u: Array, v: Array) -> Array:
        return special.ndtr(self._residual(self._scores(u), self._scores(v)))

    def _logpdf(self, u: Array, v: Array) -> Array:
        x, y = self._scores(u), self._scores(v)
        return (y**2 - self._residual(x, y) ** 2) / 2 - np.log(self._spread)

    def _spearman_rho(self) -> Any:
        return 6 / np.pi * np.arcsin(self.theta / 2)


class _WithDegreesOfFreedom(Elliptical):
    df: float

    def __init__(self, theta: float, df: float = 4) -> None:
        super().__init__(theta)
        if not (isinstance(df, int | float | np.number) and 0 < df < np.inf):
            raise DataError(f"df must be a positive number; got {df!r}.")
        vars(self)["df"] = df

    @property
    def _options(self) -> dict[str, Any]:
        return {"df": self.df}

    @property
    def _has_recursion(self) -> bool:
        return self.df == round(self.df) and self.df <= _LARGEST_RECURSION


class Student(_WithDegreesOfFreedom):
    """The copula of Student's law, with correlation theta and `df` degrees of freedom. Both tails are dependent.

    >>> round(cc.Student(0.6, df=4).tail_dependence.upper, 4)
    0.3144
    """

    def _margin_cdf(self, x: Array) -> Array:
        return special.stdtr(self.df, x)

    def _margin_quantile(self, u: Array) -> Array:
        tail = 2 * np.minimum(u, 1 - u)
        # The beta quantile keeps its digits far out in the tail, and its complement near the median.
        near, far = special.betaincinv(0.5, self.df / 2, 1 - tail), special.betaincinv(self.df / 2, 0.5, tail)
        odds = np.where(tail > 0.5, near / (1 - near), (1 - far) / np.maximum(far, 1e-290))
        return np.sign(u - 0.5) * np.sqrt(self.df * odds)

    def _radius_survival(self, squared: Array) -> Array:
        return np.exp(-self.df / 2 * np.log1p(squared / self.df))

    def _radius(self, p: Array) -> Array:
        return np.sqrt(self.df * np.expm1(-2 / self.df * np.log(p)))

    def _horizon(self, squared: Array) -> Any:
        return (squared + self.df) * np.exp(min(72 / self.df, 72)) - self.df

    def _owen(self, h: Array, slope: Array) -> Array | None:
        if not self._has_recursion:
            return None
        # Partial fractions raise the power of `edge` one step at a time, as in Dunnett and Sobel (1954).
        c = h**2 / self.df
        base, edge = 1 + c, 1 + c + (h * slope) ** 2 / self.df
        if self.df % 2:
            power, total, integral = 1.5, np.arctan(slope / np.sqrt(edge)), slope / (base * np.sqrt(edge))
        else:
            power, total, integral = 1.0, np.arctan(slope), np.arctan(slope * np.sqrt(c / base)) / np.sqrt(c * base)
        while power <= self.df / 2:
            total = total - c * integral
            integral = (slope / edge**power + (2 * power - 1) * integral) / (2 * power * base)
            power += 1
        return total / (2 * np.pi)

    def _conditional_cdf(self, u: Array, v: Array) -> Array:
        x, y = self._scores(u), self._scores(v)
        return special.stdtr(self.df + 1, self._residual(x, y) * np.sqrt((self.df + 1) / (self.df + x**2)))

    def _logpdf(self, u: Array, v: Array) -> Array:
        x, y, df = self._scores(u), self._scores(v), self.df
        constant = np.log(df / (2 * np.pi * self._spread)) + 2 * special.betaln(df / 2, 0.5)
        joint = np.log1p((x**2 + self._residual(x, y) ** 2) / df)
        return constant - (df + 2) / 2 * joint + (df + 1) / 2 * (np.log1p(x**2 / df) + np.log1p(y**2 / df))

    def _tail_dependence(self) -> tuple[Any, Any]:
        both = 2 * special.stdtr(self.df + 1, -np.sqrt((self.df + 1) * (1 - self.theta) / (1 + self.theta)))
        return both, both


def _symmetric_beta_cdf(shape: float, x: Array) -> Array:
    return special.betainc(shape, shape, np.clip((1 + x) / 2, 0, 1))


class Pearson2(_WithDegreesOfFreedom):
    """The copula of Pearson's type II law, whose density is proportional to (1 - R^2)^df inside an ellipse.

    This is the law that Beaudoin (2007) simulates in his appendix A. It has no mass next to the corners.

    >>> cc.Pearson2(0.9).pdf(0.01, 0.99)
    0.0
    """

    def _margin_cdf(self, x: Array) -> Array:
        return _symmetric_beta_cdf(self.df + 1.5, x)

    def _margin_quantile(self, u: Array) -> Array:
        edge = special.betaincinv(self.df + 1.5, self.df + 1.5, np.clip(np.minimum(u, 1 - u), 1e-100, 0.5))
        return np.sign(u - 0.5) * np.minimum(1 - 2 * edge, 1 - 2.0**-53)

    def _radius_survival(self, squared: Array) -> Array:
        return np.maximum(1 - squared, 0) ** (self.df + 1)

    def _radius(self, p: Array) -> Array:
        return np.sqrt(-np.expm1(np.log(p) / (self.df + 1)))

    def _horizon(self, squared: Array) -> Any:
        return np.maximum(1 - (1 - squared) * np.exp(-36 / (self.df + 1)), squared)

    def _owen(self, h: Array, slope: Array) -> Array | None:
        if not self._has_recursion:
            return None
        base = (1 - h) * (1 + h)
        limit = np.sqrt(base) / np.abs(h)
        slope = np.clip(slope, -limit, limit)
        edge = base - (h * slope) ** 2
        total, integral, boundary = np.arctan(slope), slope, slope
        for power in range(1, int(self.df) + 2):
            total = total - h**2 * integral
            boundary = boundary * edge
            integral = (boundary + 2 * power * base * integral) / (2 * power + 1)
        return total / (2 * np.pi)

    def _conditional_cdf(self, u: Array, v: Array) -> Array:
        x, y = self._scores(u), self._scores(v)
        return _symmetric_beta_cdf(self.df + 1, self._residual(x, y) / np.sqrt((1 - x) * (1 + x)))

    def _logpdf(self, u: Array, v: Array) -> Array:
        x, y, df = self._scores(u), self._scores(v), self.df
        constant = np.log((df + 1) / (np.pi * self._spread)) + 2 * special.betaln(df + 1.5, 0.5)
        room_x, room_y = (1 - x) * (1 + x), (1 - y) * (1 + y)
        joint = np.log(np.maximum(room_x - self._residual(x, y) ** 2, 0))
        return constant + df * joint - (df + 0.5) * np.log(room_x * room_y)
