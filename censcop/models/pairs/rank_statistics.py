"""The goodness-of-fit statistics for complete data (Beaudoin 2007, chapter 3), for many samples at once.

They depend only on ranks. So a sample is a permutation: with the points in order of u, the place of each in order of v.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from ...copulas import Archimedean, Copula, Frank2
from ...numerics import Array, blocks
from ...ranks import dominance_counts, dominance_sums, inverse_permutation, tie_bounds
from ..search import best_taus, maximize, members

_KENDALL_TAU_STEP = 0.04
_DIRECT_POINTS = 1000


class Ties(NamedTuple):
    """For each place in a sorted column, how many values lie below it and how many at or below it."""

    below: Array
    at_most: Array

    @classmethod
    def none(cls, n: int) -> Ties:
        return cls(np.arange(n), np.arange(1, n + 1))

    @property
    def mid(self) -> Array:
        """Mid-ranks / (n + 1)."""
        return (self.below + self.at_most + 1) / (2 * (self.below.shape[-1] + 1))

    @property
    def untied_pairs(self) -> int:
        return int(self.below.sum())


class RankSamples:
    """Samples of one size, which all have the same pattern of ties."""

    def __init__(self, heights: Array, u_ties: Ties, v_ties: Ties) -> None:
        self.heights, self.u_ties, self.v_ties = heights, u_ties, v_ties
        self.n = heights.shape[1]
        self.tied = min(u_ties.untied_pairs, v_ties.untied_pairs) < self.n * (self.n - 1) // 2

    @classmethod
    def observed(cls, u: Array, v: Array) -> RankSamples:
        ties = (Ties(*tie_bounds(np.sort(w))) for w in (u, v))
        return cls(inverse_permutation(np.argsort(v[np.argsort(u)]))[None], *ties)

    @classmethod
    def draw(
        cls, copula: Copula, count: int, ties: tuple[Ties, Ties], rng: np.random.Generator
    ) -> Iterator[RankSamples]:
        n = len(ties[0].below)
        for block in blocks(count, n, 1 << 15):
            with np.errstate(all="ignore"):
                u, v = (w.reshape(-1, n) for w in copula._sample_ranks((block.stop - block.start) * n, rng))
            by_u = np.argsort(u, axis=1) + n * np.arange(len(u))[:, None]
            yield cls(inverse_permutation(np.argsort(v.take(by_u), axis=1)), *ties)

    def _count(self, columns: Array, rows: Array) -> Array:
        return dominance_counts(self.heights, columns, rows.take(self.heights))

    @cached_property
    def counts(self) -> Array:
        """How many points are at or below each in both variables, itself included."""
        return self._count(self.u_ties.at_most, self.v_ties.at_most)

    @cached_property
    def taus(self) -> Array:
        """Tau-b."""
        u, v = self.u_ties, self.v_ties
        if not self.tied:
            return 2 * (self.counts.sum(axis=1) - self.n) / u.untied_pairs - 1
        net = self._count(u.below, v.below) + self._count(u.below, v.at_most) - u.below
        return net.sum(axis=1) / np.sqrt(float(u.untied_pairs) * v.untied_pairs)

    @cached_property
    def points(self) -> tuple[Array, Array]:
        return self.u_ties.mid, self.v_ties.mid.take(self.heights)

    def fit(self, family: Copula, method: str) -> tuple[Copula, Array]:
        """A copula for each sample, and whether the sample was beyond the family's reach."""
        if family.n_parameters == 0:
            return family, np.zeros(len(self.heights), dtype=bool)
        if isinstance(family, Frank2):
            u, v = self.points
            found = [maximize(family, lambda copula, _, row=row: copula._logpdf(u, row).sum()) for row in v]  # type: ignore[misc]
            thetas = np.array([optimum.copula.theta for optimum in found])
            return family._at(tuple(thetas.T[..., None])), np.array([not optimum.converged for optimum in found])
        low, high = family._fitting_range()
        if method == "itau":
            taus = np.clip(self.taus, low, high)
        else:
            u, v = self.points
            taus = best_taus(family, lambda copula, rows: copula._logpdf(u, v[rows]).sum(axis=1), len(v))[0]
        return members(family, taus), (taus == low) | (taus == high)


@cache
def _kendall_node(family: Copula, step: int) -> Callable[[Array], Array]:
    from scipy.interpolate import CubicSpline

    # K is steep at both ends of (0, 1), and smooth in this angle.
    angle = np.linspace(0, np.pi / 2, 41)
    curve = CubicSpline(angle, family._with_tau(step * _KENDALL_TAU_STEP).kendall_cdf(np.sin(angle) ** 4))
    return lambda t: curve(np.arcsin(t**0.25))


def kendall_curves(copula: Copula, t: Array) -> Array:
    """K(t) for a column of thetas. Without a formula it is interpolated, to about 1e-4, between stored curves."""
    if isinstance(copula, Archimedean):
        return copula.kendall_cdf(t)
    distinct, place = np.unique(copula.theta, return_inverse=True)
    steps = copula._taus(distinct) / _KENDALL_TAU_STEP
    last = int(0.97 / _KENDALL_TAU_STEP)
    first = np.clip(np.floor(steps).astype(int) - 1, -last, last - 3)
    nodes = np.array([_kendall_node(copula._at(0.0), step)(t) for step in range(first.min(), first.max() + 4)])
    weights = np.zeros((len(steps), len(nodes)))
    for k in range(4):
        lagrange = np.prod([(steps - first - j) / (k - j) for j in range(4) if j != k], axis=0)
        weights[np.arange(len(steps)), first - first.min() + k] = lagrange
    return np.clip(weights @ nodes, t, 1)[place.ravel()]


def _sum_of_minima(a: Array, b: Array) -> Array:
    """The sum over all i and j of min(a_i, a_j) min(b_i, b_j), for a decreasing vector a and each row of b."""
    n = len(a)
    if n <= _DIRECT_POINTS:
        columns = np.ascontiguousarray(b.T)
        earlier = np.array([np.minimum(columns[:i], columns[i]).sum(axis=0) for i in range(n)]).T
    else:
        earlier = np.empty_like(b)
        for row, values in zip(earlier, b):
            heights, before = inverse_permutation(np.argsort(values)), np.arange(n)
            count, total = dominance_sums(heights, np.array([np.ones(n), values]), before, heights)
            row[:] = total + (before - count) * values
    return (2 * earlier + b) @ a


class Statistics:
    """Each statistic is a method that returns one value for each sample. They share their intermediate results."""

    def __init__(self, samples: RankSamples, copula: Copula, rerank: bool = True) -> None:
        self.samples, self.copula, self.rerank, self.n = samples, copula, rerank, samples.n

    def compute(self, names: Sequence[str]) -> Array:
        with np.errstate(all="ignore"):
            return np.array([getattr(self, name)() for name in names])

    @cached_property
    def _corners(self) -> tuple[Array, Array]:
        """A count includes the whole of a tie, so the model is taken at the top of the tie too."""
        s = self.samples
        return s.u_ties.at_most / (self.n + 1), (s.v_ties.at_most / (self.n + 1)).take(s.heights)

    @cached_property
    def _copula_gaps(self) -> Array:
        return self.samples.counts / self.n - self.copula._cdf_on_ranks(*self._corners)

    def Sn(self) -> Array:
        return np.einsum("ij,ij->i", self._copula_gaps, self._copula_gaps)

    def Tn(self) -> Array:
        return np.sqrt(self.n) * np.abs(self._copula_gaps).max(axis=1)

    @cached_property
    def _kendall(self) -> tuple[Array, Array, Array]:
        """K_n on each step [j/n, (j+1)/n), and the model's K at the two ends of the step."""
        counts, n = self.samples.counts, self.n
        tally = np.bincount(
            (counts + (n + 1) * np.arange(len(counts))[:, None]).ravel(), minlength=counts.size + len(counts)
        )
        model = kendall_curves(self.copula, np.arange(n + 1) / n)
        return np.cumsum(tally.reshape(-1, n + 1)[:, :-1], axis=1) / n, model[..., :-1], model[..., 1:]

    def SnK(self) -> Array:
        empirical, start, end = self._kendall
        return self.n / 3 + self.n * (empirical * (end - start) * (empirical - end - start)).sum(axis=1)

    def TnK(self) -> Array:
        empirical, start, end = self._kendall
        return np.sqrt(self.n) * np.maximum(empirical - start, end - empirical).max(axis=1)

    @cached_property
    def _rosenblatt(self) -> tuple[Array, Array, Array, Array]:
        """The two transformed coordinates; and for the second, its place in order and how many are at or below it."""
        u, v = self.samples.points
        second = np.clip(self.copula._conditional_cdf(u, v), 0, 1)
        order = np.argsort(second, axis=1)
        heights, ordered = inverse_permutation(order), np.take_along_axis(second, order, axis=1)
        if (ordered[:, 1:] > ordered[:, :-1]).all():
            return u, (heights + 1) / (self.n + 1) if self.rerank else second, heights, heights + 1
        ties = Ties(*(np.take_along_axis(bound, heights, axis=1) for bound in tie_bounds(ordered)))
        return u, ties.mid if self.rerank else second, heights, ties.at_most

    def SnB(self) -> Array:
        first, second = self._rosenblatt[:2]
        return self.n / 9 - (1 - second**2) @ (1 - first**2) / 2 + _sum_of_minima(1 - first, 1 - second) / self.n

    def SnC(self) -> Array:
        first, second, heights, at_most = self._rosenblatt
        empirical = dominance_counts(heights, self.samples.u_ties.at_most, at_most) / self.n
        return ((empirical - first * second) ** 2).sum(axis=1)

    def An(self) -> Array:
        first, second = self._rosenblatt[:2]
        squares = special.ndtri(first) ** 2 + special.ndtri(np.clip(second, 1e-16, 1 - 1e-16)) ** 2
        # A point at both medians would give log(0). Ranks cannot place it closer to them than this.
        half = np.sort(np.maximum(squares, self.n**-2.0), axis=1) / 2
        return -self.n - (np.log(-np.expm1(-half)) - half[:, ::-1]) @ (2 * np.arange(self.n) + 1) / self.n

    def fisher_z(self) -> Array:
        assert isinstance(self.copula, Archimedean)
        joint = self.samples.counts / (self.n + 1)
        share = np.exp(self.copula._log_phi(-np.log(self._corners[0])) - self.copula._log_phi(-np.log(joint)))
        return np.sqrt(self.n) * fisher_transform(share, joint)


def fisher_transform(a: Array, b: Array) -> Array:
    """atanh of the correlation along the last axis. A constant row has correlation 0."""
    a, b = a - a.mean(axis=-1, keepdims=True), b - b.mean(axis=-1, keepdims=True)
    spread = np.sqrt((a * a).sum(axis=-1) * (b * b).sum(axis=-1))
    return np.arctanh(np.clip((a * b).sum(axis=-1) / np.maximum(spread, 1e-12), -1 + 1e-12, 1 - 1e-12))
