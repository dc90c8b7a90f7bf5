"""The two estimating equations for the copula of semi-competing risks."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ...copulas import Archimedean, Frank2
from ...copulas.base import quietly
from ...errors import DataError
from ...numerics import Array
from ..search import Optimum
from .observed import Observed

_STEP = 1e-5
_TAU_LIMIT = 0.98
_LOG_BETAS = np.linspace(0, 4.5, 7)


@cache
def _search_grid(family: Archimedean) -> Array:
    """Thetas in increasing order of tau, over the part of the family whose generator is infinite at 0."""
    low, high = np.clip(family._fitting_range(), -_TAU_LIMIT, _TAU_LIMIT)
    members = map(family._with_tau, np.unique(np.clip(np.arange(-5, 6) / 5, low, high)))
    thetas = [member.theta for member in members if np.isinf(quietly(member.generator, np.float64(0)))]
    if len(thetas) < 2:
        raise DataError(f"Semi-competing risks need a generator that is infinite at 0, and {family.name}'s is not.")
    return np.array(thetas)


def _first_root(equation: Callable[[Array], Array], grid: Array, tolerance: float = 1e-7) -> tuple[float, int]:
    """Where the equation first turns from positive to negative, and 0; or else an end, and -1 or 1 for which."""
    from scipy.optimize import brentq

    values = equation(grid)
    grid, values = grid[np.isfinite(values)], values[np.isfinite(values)]
    if not len(grid):
        raise DataError("The estimating equation cannot be evaluated on these data.")
    turns = np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))
    if not len(turns):
        return (float(grid[0]), -1) if values[0] <= 0 else (float(grid[-1]), 1)
    known = dict(zip(grid.tolist(), values.tolist()))

    def at(point: float) -> float:
        return known[point] if point in known else np.nan_to_num(equation(np.array([point]))[0])

    return brentq(at, *grid[turns[0] : turns[0] + 2], xtol=tolerance, rtol=tolerance), 0


def _outcome(copula: Archimedean, end: int) -> Optimum:
    if end == 0:
        return Optimum(copula)
    if abs(copula.tau) < _TAU_LIMIT - 1e-6:
        note = f"The estimate is at the end of the range open to this family, tau = {round(copula.tau, 3) + 0:g}."
        return Optimum(copula, True, (note,))
    return Optimum(copula, False, (f"The equation has no root before tau = {copula.tau:.2f}, where the search stops.",))


def by_concordance(observed: Observed, family: Archimedean, ties: str) -> Optimum:
    """Lakhal, Rivest and Abdous (2008): as many comparable pairs are concordant as the cross-ratio predicts."""
    if family.n_parameters > 1:
        raise DataError(f"One equation cannot fix the two parameters of {family.name}. Use method='likelihood'.")
    pairs = observed.concordance(ties)
    theta, end = _first_root(lambda thetas: pairs.excess_under(family._at(thetas[:, None])), _search_grid(family))
    return _outcome(family._at(theta), end)


class ProfileScore:
    """Heuchenne et al. (2011): the derivative of the log-likelihood, with the margin held at its copula-graphic value.

    The margin is recomputed for each theta but not differentiated, so the root is not a maximum of anything.
    """

    def __init__(self, observed: Observed) -> None:
        self.observed = observed
        self.rows = np.flatnonzero((observed.steps_passed > 0) & (observed.v > 0) & (observed.v < 1))
        self.step, self.z_v = observed.steps_passed[self.rows] - 1, -np.log(observed.v[self.rows])
        self.first, self.second = observed.first.event[self.rows], observed.terminal.event[self.rows]

    def _z_u(self, at: Archimedean) -> Array:
        return -np.log(self.observed.graphic.values(at))[..., self.step]

    def _scores(self, around: Archimedean, z_u: Array, z_v: Array) -> Array:
        z, in_u, in_v = around._log_slopes(z_u, z_v)
        both = around._log_cross_ratio(z) + z + in_u + in_v
        up, down = np.where(self.first, np.where(self.second, both, in_u), np.where(self.second, in_v, -z))
        return np.where((z_u > 0) & (z_u < np.inf), up - down, 0) / _STEP

    def __call__(self, at: Archimedean, around: Archimedean) -> Array:
        """`around` holds the two copulas beside each of `at`, along a new first axis."""
        with np.errstate(all="ignore"):
            return self._scores(around, self._z_u(at), self.z_v).sum(axis=-1)

    def tau_influence(self, fitted: Archimedean) -> Array:
        """Each subject's effect on tau: through its own score, and through both margins."""
        seen, nudge = self.observed, 1e-3
        thetas = np.array([[fitted._with_tau(fitted.tau + step).theta] for step in (nudge, -nudge)])
        scale = max(abs(fitted.theta), 1) * _SIDES
        around = fitted._at(fitted.theta + scale[:, 0])
        slope = np.subtract(*self(fitted._at(thetas), fitted._at(thetas + scale))) / (2 * nudge)
        with np.errstate(all="ignore"):
            z_u, z_v = self._z_u(fitted), self.z_v
            up, down = 1 + nudge, 1 - nudge
            in_u = (self._scores(around, z_u * down, z_v) - self._scores(around, z_u * up, z_v)) * np.exp(z_u) / z_u
            in_v = (self._scores(around, z_u, z_v * down) - self._scores(around, z_u, z_v * up)) * np.exp(z_v) / z_v
            by_step = np.bincount(self.step, np.nan_to_num(in_u, posinf=0), seen.graphic.steps.sum())
            margins = seen.graphic.influence(fitted, by_step)
            margins += seen.terminal.survival_influence(seen.terminal.place[self.rows] + 1, in_v)
            return -(np.bincount(self.rows, self._scores(around, z_u, z_v), seen.n) + margins / (2 * nudge)) / slope


_SIDES = _STEP * np.array([1.0, -1.0])[:, None, None]


def by_likelihood(observed: Observed, family: Archimedean) -> Optimum:
    score = ProfileScore(observed)
    if isinstance(family, Frank2):
        return _two_parameters(score, family)
    grid = _search_grid(family)
    direction = np.sign(grid[-1] - grid[0])

    def equation(thetas: Array) -> Array:
        column = thetas[:, None]
        around = np.clip(column + direction * _SIDES * np.maximum(np.abs(column), 1), *family.bounds)
        return score(family._at(column), family._at(around))

    theta, end = _first_root(equation, grid)
    return _outcome(family._at(theta), end)


def _two_parameters(score: ProfileScore, family: Frank2) -> Optimum:
    """Alpha is solved for at each beta, and beta by a scan from 1 upwards, so no starting value is needed."""

    def alpha_at(beta: float) -> tuple[float, int]:
        def equation(s: Array) -> Array:
            return score(family._at((np.sinh(s[:, None]), beta)), family._at((np.sinh(s[:, None] + _SIDES), beta)))

        lowest = max(Frank2._lowest_alpha(beta), -5.0)
        s, end = _first_root(
            equation, np.append(np.linspace(lowest + 1e-4, 0, 4 if lowest < -1 else 2), np.arange(1.0, 9))
        )
        return np.sinh(s), end

    def in_beta(log_beta: float) -> Any:
        alpha = alpha_at(np.exp(log_beta))[0]
        return score(family._at((alpha, np.exp(log_beta))), family._at((alpha, np.exp(log_beta + _SIDES))))[0]

    def equation(log_betas: Array) -> Array:
        values = np.full(len(log_betas), np.nan)
        for k, log_beta in enumerate(log_betas):
            values[k] = in_beta(log_beta)
            if values[k] <= 0:
                break
        return values

    log_beta, end = _first_root(equation, _LOG_BETAS, 1e-6)
    alpha, alpha_end = alpha_at(np.exp(log_beta))
    copula = Frank2(alpha, np.exp(log_beta))
    if end > 0 or alpha_end:
        return Optimum(copula, False, ("The two equations have no common root. Try 'gumbel' or 'frank'.",))
    return Optimum(copula, True, ("beta is at its lower end, 1, where this is Frank's family.",) * (end < 0))
