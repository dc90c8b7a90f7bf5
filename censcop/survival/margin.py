"""One right-censored variable: its risk sets, and the Kaplan-Meier curves of its events and of its censoring.

The tie convention of the whole package lives here. At equal times the event comes first, so a subject who has the
event at t is not at risk of being censored at t.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..numerics import Array, ratio, running_total, tail_total

_HEAVY_TIES = 0.02


class Margin:
    def __init__(self, time: Array, event: Array) -> None:
        self.time, self.event = time, event.astype(bool)
        #: The distinct times, and each row's place among them.
        self.times, self.place = np.unique(time, return_inverse=True)
        #: Whole numbers in the order of the true values, as far as it is known: censored sits just above observed.
        self.rank = 2 * self.place + ~self.event
        counts = np.bincount(self.rank, minlength=2 * len(self.times))
        self.events, self.censorings = counts[0::2], counts[1::2]
        self.at_risk = tail_total(self.events + self.censorings)

    def __len__(self) -> int:
        return len(self.time)

    @property
    def complete(self) -> bool:
        return bool(self.event.all())

    @cached_property
    def survival(self) -> Array:
        """S(t) before the first distinct time, then at each. So `survival[place]` is the left limit S(t-)."""
        return np.concatenate([[1.0], np.cumprod(1 - self.events / self.at_risk)])

    @cached_property
    def censoring_survival(self) -> Array:
        """G(t), laid out like `survival`."""
        return np.concatenate([[1.0], np.cumprod(1 - ratio(self.censorings, self.at_risk - self.events))])

    @property
    def jumps(self) -> Array:
        return self.survival[:-1] - self.survival[1:]

    @property
    def tail(self) -> float:
        """The mass that the curve leaves beyond the last time."""
        return float(self.survival[-1])

    @property
    def masses(self) -> Array:
        """The jumps, with the tail put on the last time so that they sum to 1."""
        masses = self.jumps
        masses[-1] += self.tail
        return masses

    @property
    def tie_probability(self) -> float:
        """The chance that two different subjects have the same event time."""
        return float(self.jumps**2 @ ratio(self.events - 1, self.events)) * len(self) / (len(self) - 1)

    @property
    def heavily_tied(self) -> bool:
        """Whether ties are common enough to bias the methods that are built for continuous times."""
        return self.tie_probability > _HEAVY_TIES

    def places(self, t: Array) -> Array:
        """The number of distinct times below each t."""
        return np.searchsorted(self.times, t)

    def survival_influence(self, places: Array, weights: Array) -> Array:
        """The derivative of sum(weights * survival[places]) with respect to the weight of each row."""
        later = tail_total(np.bincount(places, weights, len(self.survival)) * self.survival)[1:]
        own = ratio(later, self.at_risk - self.events)
        return np.cumsum(own * self.events / self.at_risk)[self.place] - own[self.place] * self.event

    def censoring_influence(self, places: Array, weights: Array) -> Array:
        """The derivative of sum(weights * log G(t-)) with respect to the weight of each row."""
        later = tail_total(np.bincount(places, weights, len(self.times) + 1))[1:]
        exposed = self.at_risk - self.events
        own = ratio(later, exposed - self.censorings)
        shared = running_total(own * ratio(self.censorings, exposed))
        return shared[self.place + ~self.event] - own[self.place] * ~self.event
