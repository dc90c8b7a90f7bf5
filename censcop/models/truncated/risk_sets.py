"""Everything in truncated data that does not depend on the copula."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...data import Truncated
from ...numerics import Array, blocks
from ...survival.steps import Steps
from ...tau.comparable import require_comparable_pairs
from ..concordance import Concordance

ENTRY, DEATH, CENSORING = 0, 1, 2


class Changes(NamedTuple):
    """Steps of one kind, and the share at risk (corrected for censoring) with and without the subject concerned."""

    times: Array
    with_subject: Array
    without: Array


class RiskSets:
    """Entries, deaths and censorings are taken one at a time, in that order where they tie."""

    def __init__(self, data: Truncated, ties: str, cutoff: float) -> None:
        self.data, self.n, self.ties = data, len(data), ties
        times, kinds = np.append(data.entry, data.exit), np.append(np.zeros(self.n, int), CENSORING - data.event)
        order = np.lexsort((kinds, times))
        self._times, self._kinds = times[order], kinds[order]
        entering = self._kinds == ENTRY
        self._size = np.cumsum(2 * entering - 1) + ~entering
        # A step that leaves nobody at risk would need phi(0). Small risk sets are noisy, so the cut-off drops more.
        self._kept = self._size >= max(self.n**cutoff, 2)
        self._followed = np.cumprod(1 - (self._kept & (self._kinds == CENSORING)) / self._size)
        self.censoring = Steps(self._times, self._followed)
        self.entries, self.deaths = self._changes(ENTRY), self._changes(DEATH)
        self.times = np.unique(times)
        self._compare_pairs()

    def _changes(self, kind: int) -> Changes:
        rows = self._kept & (self._kinds == kind)
        scale = self.n * self._followed[rows]
        return Changes(self._times[rows], self._size[rows] / scale, (self._size[rows] - 1) / scale)

    @property
    def gaps(self) -> Array:
        """Times at which the last subject at risk left, while others were still to enter."""
        return self._times[:-1][((self._size == 1) & (self._kinds != ENTRY))[:-1]]

    @cached_property
    def balance(self) -> tuple[Array, Array]:
        """Levels p and multiples m: the distribution of entry reaches 1 if sum(m phi(c p)) = 0.

        Most terms cancel, and they can be huge, so equal levels are merged before any is evaluated.
        """
        ones = np.ones(len(self.entries.times))
        levels = np.concatenate([[1 / self.n], self.entries.with_subject, self.entries.without])
        distinct, place = np.unique(levels, return_inverse=True)
        multiples = np.bincount(place, np.concatenate([[1], ones, -ones]))
        return distinct[multiples != 0], multiples[multiples != 0]

    def _compare_pairs(self) -> None:
        """Each death against everyone then at risk, in blocks of deaths."""
        order = np.argsort(self.data.entry)
        entry, leave, event = self.data.entry[order], self.data.exit[order], self.data.event[order] == 1
        last_equal = np.searchsorted(entry, entry, side="right") - 1
        starts, ends = np.searchsorted(self.times, entry), np.searchsorted(self.times, leave)
        followed = np.append(1.0, self._followed)[np.searchsorted(self._times, leave)]
        deaths = np.flatnonzero(event)
        deaths = deaths[np.argsort(leave[deaths])]

        self.concordance = Concordance(self.n)
        #: At each time, the change in concordant pairs and in all pairs, among those in which both are at risk.
        self._pair_changes = np.zeros((2, len(self.times)))
        for block in blocks(len(deaths), self.n, 1 << 17):
            dying = deaths[block]
            width = np.searchsorted(entry, leave[dying[-1]], side="right")
            at_risk = (entry[:width] <= leave[dying, None]) & (leave[:width] >= leave[dying, None])
            row, j = np.nonzero(at_risk)
            i = dying[row]
            same_exit = leave[i] == leave[j]
            concordant = entry[j] > entry[i]
            if self.ties == "drop":
                keep = (entry[j] != entry[i]) & ~(same_exit & event[j])
            else:
                keep, concordant = ~(same_exit & event[j]) | (i < j), concordant & ~same_exit
            row, i, later, concordant = row[keep], i[keep], np.maximum(i, j)[keep], concordant[keep]
            size = np.cumsum(at_risk, axis=1)[row, last_equal[later]]
            self.concordance.add(size / (self.n * followed[i]), np.ones(len(i)), len(i) - concordant.sum())
            for change, rows in zip(self._pair_changes, (concordant, slice(None))):
                change += np.bincount(starts[later[rows]], minlength=len(change))
                change -= np.bincount(ends[i[rows]], minlength=len(change))
        require_comparable_pairs(self.concordance.total)
        self.concordance.finish()

    @cached_property
    def tau_curve(self) -> tuple[Array, Array, Array]:
        """The times at which some comparable pair is at risk; tau among those pairs; and the share at risk."""
        concordant, total = np.cumsum(self._pair_changes, axis=1)
        times = self.times[total > 0]
        entered, left = (np.searchsorted(np.sort(t), times, side="right") for t in (self.data.entry, self.data.exit))
        return (
            times,
            2 * concordant[total > 0] / total[total > 0] - 1,
            (entered - left) / (self.n * self.censoring(times)),
        )
