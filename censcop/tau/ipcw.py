"""Kendall's tau by inverse probability of censoring weights (Beaudoin 2007, chapter 5).

A pair is orderable when both subjects are followed to (min x, min y). That has probability G(min x, min y)^2, and
the pair's weight is its inverse. An orderable pair is either *nested*, one subject being the lower in both variables
or tied, or *crossed*, each being the lower in one. Crossed pairs are the discordant ones.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import DataError, check_size
from ..numerics import Array, blocks, ratio
from ..ranks import Plane, dense_ranks
from ..survival.censoring import CommonTime, followed_jointly, followed_separately
from ..survival.margin import Margin
from ..survival.pair_scores import no_orderable_pairs
from ..survival.sample import Sample

_QUADRATIC_ROWS = 30_000


class PairWeights(NamedTuple):
    """Total weights of the orderable pairs. Those tied in either variable count in `total` only."""

    concordant: float
    discordant: float
    total: float


class _Sweep:
    """The sums for a scheme whose weight depends on one subject at a time, which takes O(n log n)."""

    #: The weight of a nested pair, by its lower subject.
    nested: Array

    def __init__(self, sample: Sample) -> None:
        self.x, self.y = sample.x, sample.y
        self.plane = Plane(sample.x.rank, sample.y.rank)
        self.everyone = np.ones(len(sample), dtype=bool)
        self.tied = sample.tied

    @cached_property
    def _copies(self) -> Array:
        """Half the number of other subjects with the very same values, plus one for the subject itself."""
        place = dense_ranks(self.x.rank * (self.y.rank.max() + 1) + self.y.rank)
        return (np.bincount(place)[place] + 1) / 2

    def _nested_with(self, weights: Array, side: str) -> tuple[Array, Array]:
        """Sums over the subjects above or below each in both variables: without ties, and with them."""
        strict = self.plane.sums(weights, side, side)
        if not self.tied:
            return strict, strict
        return strict, self.plane.sums(weights, side + "=", side + "=") - self._copies * weights

    @cached_property
    def _above(self) -> tuple[Array, Array]:
        return self._nested_with(self.everyone, ">")

    def _discordant(self) -> float:
        raise NotImplementedError

    def weights(self) -> PairWeights:
        discordant = self._discordant()
        concordant, nested = (float(self.nested @ count) for count in self._above)
        return PairWeights(concordant, discordant, nested + discordant)

    def tied_weights(self) -> tuple[float, float]:
        """The weight of the pairs tied in x, and of those tied in y."""
        copies = self._copies - 1 - self._above[0]
        in_x, in_y = self.plane.sums(self.everyone, ">=", ">"), self.plane.sums(self.everyone, ">", ">=")
        return float(self.nested @ (in_x + copies)), float(self.nested @ (in_y + copies))

    def _crossed_influence(self, as_lower: Array, factor: float) -> Array:
        """What crossed pairs add to each row's derivative, and the effect of each row on all weights through G."""
        raise NotImplementedError

    def influence(self, centre: float) -> Array:
        """The derivative, in each row's weight, of the sum over orderable pairs of weight * (sign - centre)."""
        as_lower = self.nested * (self._above[0] - centre * self._above[1])
        strict, weak = self._nested_with(self.nested, "<")
        return as_lower + strict - centre * weak + self._crossed_influence(as_lower, -1 - centre)


def _inverse_square(followed: Array, event: Array) -> Array:
    return ratio(event, followed**2)


class _Independent(_Sweep):
    def __init__(self, sample: Sample) -> None:
        super().__init__(sample)
        self.in_x, self.in_y = (_inverse_square(followed_separately(m), m.event) for m in (self.x, self.y))
        self.nested = self.in_x * self.in_y

    @cached_property
    def _lower_in_x(self) -> Array:
        return self.in_x * self.plane.sums(self.in_y, ">", "<")

    def _discordant(self) -> float:
        return float(self._lower_in_x.sum())

    def _crossed_influence(self, as_lower: Array, factor: float) -> Array:
        def through(margin: Margin, crossed: Array) -> Array:
            return factor * crossed - 2 * margin.censoring_influence(margin.place, as_lower + factor * crossed)

        return through(self.x, self._lower_in_x) + through(self.y, self.in_y * self.plane.sums(self.in_x, "<", ">"))


class _Common(_Sweep):
    """A crossed pair's weight is set by the later of its minima: the x of one subject or the y of the other."""

    def __init__(self, sample: Sample) -> None:
        super().__init__(sample)
        common = CommonTime(sample)
        self.margin = common.margin
        # Each subject's place on the other variable's scale of ranks. At equal times, x is taken as the later.
        x_times, y_times = np.empty(len(self.x.times)), np.empty(len(self.y.times))
        x_times[self.x.place], y_times[self.y.place] = common.x, common.y
        self.y_up_to_x = 2 * np.searchsorted(y_times, x_times, side="right")[self.x.place]
        self.x_before_y = 2 * np.searchsorted(x_times, y_times)[self.y.place]
        self.places = self.margin.places(x_times)[self.x.place], self.margin.places(y_times)[self.y.place]
        self.in_x, self.in_y = (
            _inverse_square(self.margin.censoring_survival[place], m.event)
            for place, m in zip(self.places, (self.x, self.y))
        )
        self.nested = np.maximum(self.in_x, self.in_y) * (self.x.event & self.y.event)

    @cached_property
    def _leading(self) -> tuple[Array, Array]:
        """The weight of the crossed pairs that each subject sets through its x, and through its y."""
        by_x = self.plane.sums(self.y.event, ">", "<", y=np.minimum(self.y.rank, self.y_up_to_x))
        by_y = self.plane.sums(self.x.event, "<", ">", x=np.minimum(self.x.rank, self.x_before_y))
        return self.in_x * by_x, self.in_y * by_y

    def _discordant(self) -> float:
        return float(self._leading[0].sum() + self._leading[1].sum())

    def _crossed_influence(self, as_lower: Array, factor: float) -> Array:
        by_x, by_y = self._leading
        # A subject's partners who set the weight, found as points at the corners used in `_leading`.
        led_by_x = Plane(self.x.rank, np.minimum(self.y.rank, self.y_up_to_x))
        led_by_y = Plane(np.minimum(self.x.rank, self.x_before_y), self.y.rank)
        following = self.y.event * led_by_x.sums(self.in_x, "<", ">", y=self.y.rank)
        following += self.x.event * led_by_y.sums(self.in_y, ">", "<", x=self.x.rank)
        places = np.concatenate([self.margin.place, *self.places])
        through_curve = self.margin.censoring_influence(
            places, np.concatenate([as_lower, factor * by_x, factor * by_y])
        )
        return factor * (by_x + by_y + following) - 2 * through_curve


class _AllPairs:
    """The sums pair by pair, for schemes whose weights do not split."""

    def __init__(self, sample: Sample) -> None:
        remedy = "Independent censoring times, or a common one with at most one offset, have no limit."
        check_size("IPCW under this censoring scheme", len(sample), _QUADRATIC_ROWS, remedy)
        x, y = sample.x, sample.y
        chance = self._with_offsets(sample) if sample.censoring == "common" else self._separately(sample)
        self.sums = np.zeros(5)
        # In order of x, the first subject of an orderable pair is observed in x.
        order = np.argsort(x.rank)
        firsts, y_rank, y_event = np.flatnonzero(x.event[order]), y.rank[order], y.event[order]
        for block in blocks(len(firsts), len(sample)):
            own = firsts[block, None]
            orderable = (own < np.arange(len(sample))) & np.where(y_rank[own] < y_rank, y_event[own], y_event)
            row, later = np.nonzero(orderable)
            i, j = order[own[row, 0]], order[later]
            step_x, step_y = x.rank[j] - x.rank[i], y.rank[j] - y.rank[i]
            chances = chance(i, j, np.where(step_y > 0, i, j))
            if not (chances > 0).all():
                raise DataError(
                    "Under this censoring scheme, some of the orderable pairs could not have been seen. "
                    "Check the copula or the offsets, or use censoring='dependent'."
                )
            kinds = (step_x * step_y > 0, step_x * step_y < 0, step_x >= 0, step_x == 0, step_y == 0)
            self.sums += np.array(kinds) @ (1 / chances)

    @staticmethod
    def _separately(sample: Sample) -> Callable[..., Array]:
        followed = followed_jointly(sample)
        return lambda i, j, low_y: followed(i, low_y) ** 2

    @staticmethod
    def _with_offsets(sample: Sample) -> Callable[..., Array]:
        common, offset = CommonTime(sample), sample.offset

        def followed(k: Array, low_x: Array, low_y: Array) -> Array:
            return common.followed_to(np.maximum(common.x[low_x], common.y[low_y] + (offset[low_y] - offset[k])))

        return lambda i, j, low_y: followed(i, i, low_y) * followed(j, i, low_y)

    def weights(self) -> PairWeights:
        return PairWeights(*self.sums[:3].tolist())

    def tied_weights(self) -> tuple[float, float]:
        return float(self.sums[3]), float(self.sums[4])


def has_sweep(sample: Sample) -> bool:
    return sample.censoring == "independent" or (sample.censoring == "common" and np.ndim(sample.offset) == 0)


def _sweep(sample: Sample) -> _Sweep:
    return _Independent(sample) if sample.censoring == "independent" else _Common(sample)


def _sums(sample: Sample) -> _Sweep | _AllPairs:
    return _sweep(sample) if has_sweep(sample) else _AllPairs(sample)


def pair_count(sample: Sample) -> float:
    return len(sample) * (len(sample) - 1) / 2


def weight_per_pair(sample: Sample) -> float:
    """The weights stand in for the pairs that cannot be ordered, so this should be about 1, or less."""
    return _sums(sample).weights().total / pair_count(sample)


def observable_share(sample: Sample) -> float:
    """The estimated share of pairs that have any chance of being orderable."""
    if min(sample.x.tail, sample.y.tail) == 0 or not has_sweep(sample):
        # Exact if only one curve ends above 0. Otherwise a lower bound, which needs no quadratic sum.
        return max(1 - sample.x.tail**2 - sample.y.tail**2, 0.0)
    return min(weight_per_pair(sample), 1.0)


def ipcw(sample: Sample, normalized: bool = True, variant: str = "a") -> float:
    sums = _sums(sample)
    concordant, discordant, total = sums.weights()
    if concordant + discordant < 0.5:
        raise no_orderable_pairs(0)
    tau = (concordant - discordant) / (total if normalized else pair_count(sample))
    if variant == "b":
        tau /= np.sqrt(np.prod(1 - np.array(sums.tied_weights()) / total))
    return float(np.clip(tau, -1, 1) if normalized else tau)


def ipcw_influence(sample: Sample, normalized: bool = True) -> Array:
    """Each row's influence, scaled so that with no censoring it gives the jackknife's variance exactly."""
    sums, n = _sweep(sample), len(sample)
    concordant, discordant, total = sums.weights()
    centre, divisor = ((concordant - discordant) / total, total) if normalized else (0.0, pair_count(sample))
    return sums.influence(centre) / divisor * np.sqrt(n * (n - 1)) / (n - 2)
