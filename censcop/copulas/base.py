"""What every copula family offers, and the numerical routes for those with no closed form."""

from __future__ import annotations

import copy
from collections.abc import Callable
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import style
from ..errors import DataError, check_choice, check_count, listing
from ..numerics import Array, gauss_legendre, tanh_sinh, unwrap
from .level_curves import LevelCurve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INTERIOR = (1e-300, 1 - 2.0**-53)
_TAU_TOLERANCE = 1e-10
_TAU_TABLE_SIZE = 301
_EDGE = 0.005


class TailDependence(NamedTuple):
    """The limits of P(V <= t | U <= t) as t falls to 0, and of P(V > t | U > t) as t rises to 1."""

    lower: float
    upper: float


def interior(u: Any) -> Array:
    """Move 0 and 1 to the nearest points at which the formulas are finite."""
    return np.clip(u, *_INTERIOR)


def probabilities(name: str, values: ArrayLike) -> Array:
    values = np.asarray(values, dtype=float)
    outside = ~((values >= 0) & (values <= 1))
    if outside.any():
        raise DataError(f"{name} must lie between 0 and 1; got {listing(values[outside])}. Pass ranks / (n + 1).")
    return values


def check_orientation(orientation: str) -> str:
    return check_choice("orientation", orientation, ("survival", "distribution"))


def quietly(function: Callable[..., Any], *arguments: Any) -> Any:
    """The formulas evaluate every branch and pass through infinite logarithms on purpose."""
    with np.errstate(all="ignore"):
        return function(*arguments)


class Copula:
    """A bivariate copula: the joint distribution of two uniform variables U and V.

    All families are exchangeable, C(u, v) = C(v, u). Instances are immutable, and arguments broadcast.

    >>> copula = cc.Clayton.from_tau(0.5)
    >>> copula
    Clayton(theta=2)
    >>> round(copula.cdf(0.5, 0.5), 4), round(copula.tail_dependence.lower, 4)
    (0.378, 0.7071)
    """

    name: ClassVar[str]
    #: The smallest and largest theta.
    bounds: ClassVar[tuple[float, float]]
    #: Whether a finite bound is itself a member of the family.
    closed: ClassVar[bool] = True
    #: Whether the family looks the same with both variables reversed, so that orientation does not matter.
    radially_symmetric: ClassVar[bool] = False
    #: False if some probability sits on a curve, where `pdf` cannot show it and a likelihood cannot use it.
    has_density: ClassVar[bool] = True
    n_parameters: ClassVar[int] = 1

    theta: Any

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = cls.__name__.lower()

    def __init__(self, theta: float) -> None:
        low, high = self.bounds
        valid = isinstance(theta, int | float | np.number) and np.isfinite(theta)
        if not (valid and (low <= theta <= high if self.closed else low < theta < high)):
            span = _format_range(low, high, self.closed and np.isfinite(low), self.closed and np.isfinite(high))
            raise DataError(f"theta of the {self.name} family must be a number in {span}; got {theta!r}.")
        vars(self)["theta"] = float(theta)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("A copula cannot be changed. Make a new one.")

    @property
    def _options(self) -> dict[str, Any]:
        """The constructor's arguments other than theta."""
        return {}

    def __repr__(self) -> str:
        values = {"theta": self.theta, **self._options}
        return f"{type(self).__name__}({', '.join(f'{key}={value:.6g}' for key, value in values.items())})"

    def _key(self) -> tuple[Any, ...]:
        return type(self), self.theta, *self._options.values()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Copula) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    @classmethod
    def _example(cls, **options: Any) -> Self:
        """Any one member. It stands for its family wherever theta is still to be found."""
        return cls(float(cls._unfold(np.mean(cls._folded_bounds()))), **options)

    def _at(self, theta: Any) -> Self:
        """The same family at another theta, unchecked. An array of thetas broadcasts against the arguments."""
        other = copy.copy(self)
        for cached in ("tau", "spearman_rho"):
            vars(other).pop(cached, None)
        vars(other)["theta"] = theta
        return other

    def cdf(self, u: ArrayLike, v: ArrayLike) -> Any:
        """P(U <= u, V <= v)."""
        u, v = probabilities("u", u), probabilities("v", v)
        small, large = np.minimum(u, v), np.maximum(u, v)
        # The Frechet bounds hold for every copula, and make the edges of the square exact.
        return unwrap(np.clip(quietly(self._cdf, interior(u), interior(v)), np.maximum(small - (1 - large), 0), small))

    def logpdf(self, u: ArrayLike, v: ArrayLike) -> Any:
        """The logarithm of the density, which is -inf where the copula has no mass."""
        return unwrap(quietly(self._logpdf, interior(probabilities("u", u)), interior(probabilities("v", v))))

    def pdf(self, u: ArrayLike, v: ArrayLike) -> Any:
        """The density. If `has_density` is false, that of the continuous part."""
        return unwrap(quietly(np.exp, self.logpdf(u, v)))

    def conditional_cdf(self, u: ArrayLike, v: ArrayLike) -> Any:
        """P(V <= v | U = u), the derivative of the copula in u."""
        u, v = probabilities("u", u), probabilities("v", v)
        inside = np.clip(quietly(self._conditional_cdf, interior(u), interior(v)), 0, 1)
        return unwrap(np.where((v == 0) | (v == 1), v, inside))

    def kendall_cdf(self, t: ArrayLike) -> Any:
        """Kendall's function K(t) = P(C(U, V) <= t)."""
        t = probabilities("t", t)
        values = np.clip(quietly(self._kendall_cdf, interior(t)), t, 1)
        return unwrap(np.where((t == 0) & self.has_density, 0.0, values))

    def survival_kendall_cdf(self, t: ArrayLike) -> Any:
        """P(C*(U, V) <= t), where C*(u, v) = P(U > u, V > v) (Loudegui Djimdou 2021). Found by quadrature."""
        t = probabilities("t", t)
        values = quietly(lambda: LevelCurve(self, np.clip(t, 1e-12, 1 - 1e-12), reflected=True).cdf())
        return unwrap(np.where((t == 0) & self.has_density, 0.0, np.clip(values, t, 1)))

    def survival_kendall_pdf(self, t: ArrayLike) -> Any:
        """The density of C*(U, V)."""
        if not self.has_density:
            raise DataError(f"{self.name} puts mass on a curve, so use survival_kendall_cdf.")
        t = np.clip(probabilities("t", t), 1e-9, 1 - 1e-9)
        return unwrap(quietly(lambda: LevelCurve(self, t, reflected=True).pdf()))

    def sample(self, n: int, rng: Any = None) -> Array:
        """An array of shape (n, 2). With one seed, the points move smoothly as theta changes."""
        pair = quietly(self._sample, check_count("n", n, 0), np.random.default_rng(rng))
        return interior(np.column_stack(pair))

    @cached_property
    def tau(self) -> float:
        """Kendall's tau."""
        return float(quietly(self._tau))

    @cached_property
    def spearman_rho(self) -> float:
        """Spearman's rho, 12 times the integral of the copula less 3."""
        return float(quietly(self._spearman_rho))

    @property
    def tail_dependence(self) -> TailDependence:
        """The lower and upper coefficients of tail dependence."""
        return TailDependence(*map(float, quietly(self._tail_dependence)))

    @classmethod
    def tau_range(cls) -> tuple[float, float]:
        """The lowest and highest tau that the family reaches or approaches."""
        return cls._example()._tau_range()

    @classmethod
    def from_tau(cls, tau: float, **options: Any) -> Self:
        """The member of the family with this Kendall's tau."""
        return cls._example(**options)._with_tau(tau)

    def plot(self, ax: Axes | None = None, n: int = 1000, rng: Any = 0) -> Axes:
        """Draw a sample on the unit square."""
        ax = style.axes(ax, "u", "v")
        u, v = self.sample(n, rng).T
        style.mark_points(ax, u, v)
        ax.set(xlim=(0, 1), ylim=(0, 1), aspect="equal")
        return ax

    def _cdf(self, u: Array, v: Array) -> Array:
        raise NotImplementedError

    def _logpdf(self, u: Array, v: Array) -> Array:
        raise NotImplementedError

    def _conditional_cdf(self, u: Array, v: Array) -> Array:
        raise NotImplementedError

    def _sample(self, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        raise NotImplementedError

    def _tau(self) -> Any:
        raise NotImplementedError

    def _sample_ranks(self, n: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """A sample up to increasing transformations, for when only its ranks matter."""
        return self._sample(n, rng)

    def _cdf_on_ranks(self, u: Array, v: Array) -> Array:
        """The cdf at points well inside the square, where absolute accuracy is enough."""
        return self._cdf(u, v)

    def _tail_dependence(self) -> tuple[Any, Any]:
        return 0.0, 0.0

    def _zero_curve(self, u: Array) -> Array:
        """The largest v with C(u, v) = 0."""
        return np.zeros_like(u)

    def _kendall_cdf(self, t: Array) -> Array:
        return LevelCurve(self, t).cdf()

    def _spearman_rho(self) -> Any:
        # Half of the square suffices. It is cut along the lines at which a strong copula has a crease.
        outer, outer_weights = gauss_legendre(128)
        inner, inner_weights = tanh_sinh(61)
        u = np.concatenate([outer, 1 + outer])[:, None] / 2
        start = np.minimum(self._zero_curve(u), u)
        crease = np.clip(1 - u, start, u)
        strips = sum((b - a) * self.cdf(u, a + (b - a) * inner) for a, b in ((start, crease), (crease, u)))
        return 12 * np.tile(outer_weights, 2) @ strips @ inner_weights - 3

    @classmethod
    def _unfold(cls, s: Any) -> Any:
        """Theta as a function of a bounded search variable, in which tau changes at a moderate pace."""
        low, high = cls.bounds
        if np.isfinite(low) and np.isfinite(high):
            return low + (high - low) * np.sin(s) ** 2
        return (low if np.isfinite(low) else high if np.isfinite(high) else 0.0) + np.sinh(s)

    @classmethod
    def _folded_bounds(cls) -> tuple[float, float]:
        finite_low, finite_high = np.isfinite(cls.bounds)
        margin = 0.0 if cls.closed else 1e-6
        if finite_low and finite_high:
            return margin, np.pi / 2 - margin
        return margin if finite_low else -12.0, -margin if finite_high else 12.0

    def _tau_range(self) -> tuple[float, float]:
        taus = _tau_table(self._at(0.0))[1]
        return float(taus[0]), float(taus[-1])

    def _fitting_range(self) -> tuple[float, float]:
        """The taus that a fit may take. It stops short of perfect dependence, and of an end that is only a limit."""
        return _fitting_range(self._at(0.0))

    def _folded_ends(self) -> Array:
        """The search variable at the two ends of the fitting range."""
        steps, taus = _tau_table(self._at(0.0))
        return np.interp(self._fitting_range(), taus, steps)

    def _reaches(self, tau: float) -> bool:
        low, high = self._tau_range()
        return bool(low - _TAU_TOLERANCE <= tau <= high + _TAU_TOLERANCE)

    def _with_tau(self, tau: float) -> Self:
        low, high = self._tau_range()
        theta = float(quietly(self._solve_tau, np.float64(np.clip(tau, low, high)))) if self._reaches(tau) else np.nan
        if not np.isfinite(theta) or not (self.closed or self.bounds[0] < theta < self.bounds[1]):
            raise DataError(
                f"The {self.name} family cannot reach tau = {tau:g}: its range of tau runs from {round(low, 4) + 0:g} "
                f"to {round(high, 4) + 0:g}{'' if not self._reaches(tau) else ', but not to this end itself'}. "
                "The frank and normal families cover every tau strictly between -1 and 1."
            )
        return self._at(theta)

    def _closed_theta(self, tau: Any) -> Any:
        """Theta from tau where a formula exists, else None."""
        return None

    def _solve_tau(self, tau: float) -> float:
        if (theta := self._closed_theta(tau)) is not None:
            return theta
        from scipy.optimize import brentq

        steps, taus = _tau_table(self._at(0.0))
        if abs(tau) == 1 and min(abs(taus[0] - tau), abs(taus[-1] - tau)) > _TAU_TOLERANCE:
            return np.nan
        if not taus[0] + _TAU_TOLERANCE < tau < taus[-1] - _TAU_TOLERANCE:
            return self._unfold(steps[0 if tau < taus[1] else -1])
        upper = int(np.searchsorted(taus, tau))
        bracket = steps[max(upper - 2, 0)], steps[min(upper + 1, len(steps) - 1)]
        return self._unfold(brentq(lambda s: self._at(self._unfold(s))._tau() - tau, *bracket, xtol=1e-14))

    def _taus(self, thetas: Array) -> Array:
        """The reverse of `_thetas`."""
        if quietly(self._closed_theta, np.zeros(1)) is not None:
            return self._at(thetas)._tau()
        grid = np.linspace(*self._fitting_range(), 2001)
        known = self._thetas(grid)
        order = np.argsort(known)
        return np.interp(thetas, known[order], grid[order])

    def _thetas(self, taus: Array) -> Array:
        """Theta for many reachable taus at once: by formula, or by interpolation good to about 1e-6 in tau."""
        if (thetas := quietly(self._closed_theta, taus)) is not None:
            return thetas
        return self._unfold(_tau_inverse(self._at(0.0))(taus))


@cache
def _tau_table(family: Copula) -> tuple[Array, Array]:
    """The search variable and its tau along the family, in increasing order of tau."""
    steps = np.linspace(*family._folded_bounds(), _TAU_TABLE_SIZE)
    taus = quietly(family._at(family._unfold(steps))._tau)
    # A family written with plain formulas may overflow at its far end, or be 0/0 at independence.
    steps, taus = steps[np.isfinite(taus)], taus[np.isfinite(taus)]
    if taus[0] > taus[-1]:
        steps, taus = steps[::-1], taus[::-1]
    rising = np.append(True, taus[1:] > np.maximum.accumulate(taus)[:-1])
    return steps[rising], taus[rising]


@cache
def _tau_inverse(family: Copula) -> Callable[[Array], Array]:
    from scipy.interpolate import CubicSpline, PchipInterpolator

    steps, taus = _tau_table(family)
    # Tau is smooth in the search variable but not the reverse, so the table is refined before it is turned round.
    fine = np.linspace(steps.min(), steps.max(), 20 * len(steps))
    order = np.argsort(steps)
    fine_taus, first = np.unique(CubicSpline(steps[order], taus[order])(fine), return_index=True)
    curve = PchipInterpolator(fine_taus, fine[first])
    return lambda tau: curve(np.clip(tau, fine_taus[0], fine_taus[-1]))


@cache
def _fitting_range(family: Copula) -> tuple[float, float]:
    def usable(tau: float, inward: int) -> float:
        attained = abs(tau) < 1 - _EDGE and np.isfinite(quietly(family._solve_tau, np.float64(tau)))
        return tau if attained else tau + inward * _EDGE

    low, high = family._tau_range()
    return float(usable(low, 1)), float(usable(high, -1))


def _format_range(low: float, high: float, has_low: bool, has_high: bool) -> str:
    return f"{'[' if has_low else '('}{low:g}, {high:g}{']' if has_high else ')'}"
