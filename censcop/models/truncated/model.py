"""The model P(entry <= x, exit > y | seen) = S_C(y) C(F_X(x), S_Y(y)) / c of Beaudoin (2007), once it is solved."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...copulas import Archimedean
from ...data import Truncated
from ...errors import DataError
from ...numerics import Array, blocks, tanh_sinh
from ...survival.steps import CENSORING, ENTRY, Clock, Steps
from ..wedge import accumulate, given_event
from . import equations, influence
from .risk_sets import RiskSets

_CHEBYSHEV_DEGREE = 20
_MOST_BATCHES = 50


def truncated_tau(copula: Archimedean, v: Array) -> Array:
    """The copula's tau inside the corner in which it has mass v (Manatunga and Oakes 1996)."""
    share, weights = tanh_sinh(31)
    z = -np.log(np.minimum(v, 1 - 1e-12))[:, None]
    inner = z - np.log(share)
    with np.errstate(all="ignore"):
        height = share * np.exp(copula._log_reach(inner)) * -np.expm1(copula._log_phi(z) - copula._log_phi(inner))
    return 1 - 4 * np.nan_to_num(height, posinf=0.0) @ weights


class TruncationModel:
    at_boundary = False

    def __init__(self, data: Truncated, family: Archimedean, ties: str, cutoff: float) -> None:
        self.sets = RiskSets(data, ties, cutoff)
        self.copula, self.c = equations.solve(self.sets, family)

    @property
    def tau(self) -> float:
        return -self.copula.tau

    def tau_influence(self) -> Array:
        return influence.tau_influence(self.sets, self.copula, self.c)

    @cached_property
    def survival(self) -> Steps:
        deaths = self.sets.deaths
        return Steps(deaths.times, accumulate(self.copula, self.c * deaths.with_subject, self.c * deaths.without))

    @cached_property
    def _entry_survival(self) -> Steps:
        """1 - F_X, which is built downwards from the last entry."""
        entries = self.sets.entries
        before = accumulate(self.copula, self.c * entries.with_subject[::-1], self.c * entries.without[::-1])[::-1]
        return Steps(np.append(self.sets.times[0], entries.times), 1 - np.append(before, 1.0))

    def entry_cdf(self, x: Array) -> Array:
        return 1 - self._entry_survival(x)

    def exit_survival(self, y: Array) -> Array:
        return self.survival(y)

    def survival_given_entry(self, y: Array, entry: Array) -> Array:
        # A resample may lack the earliest entries, and then the earliest that it has stands in.
        at = self.entry_cdf(np.maximum(entry, self.sets.times[0]))
        return given_event(self.copula, at, self.survival(np.maximum(y, entry)), self.survival(entry))

    def entry_given_exit(self, x: Array, exit: float, up_to: float) -> Array:
        limit = self.entry_cdf(np.array(up_to))
        return given_event(self.copula, self.survival(exit), np.minimum(self.entry_cdf(x), limit), limit)

    def mean_residual_life(self, entry: Array) -> Array:
        edges = np.unique(np.concatenate([self.sets.times[[0, -1]], self.survival.times]))
        flat, areas = entry.ravel(), np.empty(entry.size)
        for block in blocks(entry.size, len(edges)):
            start = flat[block, None]
            widths = np.diff(np.maximum(edges, start), axis=1)
            areas[block] = (self.survival_given_entry(edges[:-1], start) * widths).sum(axis=1)
        return (areas + np.maximum(edges[0] - flat, 0)).reshape(entry.shape)

    @cached_property
    def tau_curve(self) -> Array:
        """Tau among those at risk at each time, as the model has it. It is smooth in sqrt(v), and so interpolated."""
        root = np.sqrt(np.minimum(self.c * self.sets.tau_curve[2], 1))
        domain = [0.9 * root.min(initial=1.0), root.max(initial=0.95)]
        curve = np.polynomial.Chebyshev.interpolate(
            lambda r: truncated_tau(self.copula, r**2), _CHEBYSHEV_DEGREE, domain
        )
        return -curve(root)

    @property
    def statistic(self) -> float:
        _, observed, weight = self.sets.tau_curve
        if not len(observed):
            raise DataError("No comparable pair is at risk together for any length of time, so there is no tau curve.")
        return float(np.mean(weight * (self.tau_curve - observed) ** 2))

    @cached_property
    def _clock(self) -> Clock:
        return Clock(self.sets.data.entry, self.sets.data.exit)

    def simulate(self, rng: np.random.Generator) -> Truncated:
        n, seen = self.sets.n, np.empty((3, 0))
        size = int(min(1.3 * n / min(self.c, 1), 1e6)) + 10
        for _ in range(_MOST_BATCHES):
            u, v = self.copula.sample(size, rng).T
            entry, life = self._clock.draw(self._entry_survival, 1 - u, ENTRY), self._clock.draw(self.survival, v)
            leave = np.minimum(life, self._clock.draw(self.sets.censoring, rng.random(size), CENSORING))
            seen = np.hstack([seen, np.array([entry, leave, leave == life])[:, entry <= leave]])
            if seen.shape[1] >= n:
                return Truncated(*seen[:, :n])
        raise DataError(f"The fitted model lets almost nobody be seen (c = {self.c:.2g}), so it cannot be resampled.")
