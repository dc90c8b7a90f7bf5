"""Step curves, and drawing new times from them for a parametric bootstrap."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..numerics import Array, ratio
from .curves import step

ENTRY, EVENT, CENSORING = 0, 1, 2


class Steps(NamedTuple):
    """A survival curve."""

    times: Array
    survival: Array

    def __call__(self, t: Any) -> Array:
        return np.asarray(step(self.times, self.survival, t))


class Clock:
    """Turns uniform levels into times that are spread, ordered and tied as the data's are."""

    def __init__(self, *columns: Array) -> None:
        self.times, pooled = np.unique(np.concatenate(columns), return_counts=True)
        repeats = np.max([np.bincount(np.searchsorted(self.times, c), minlength=len(pooled)) for c in columns], axis=0)
        span = np.ptp(self.times) or 1.0
        start = self.times[0] - np.diff(self.times).min(initial=span)
        self._knots = np.concatenate([[start], self.times, [self.times[-1] + span]])
        self._shared = np.append(pooled > 1, False)
        # If this share of the draws from a tie of d stay tied, they make d (d - 1) / 2 tied pairs on average.
        self._staying = np.append(np.sqrt(1 - 1 / repeats), 0.0)

    def draw(self, curve: Steps, levels: Array, turn: int = EVENT) -> Array:
        """Each jump is spread back to the previous time in the data, so that resampling makes no ties of its own.

        Where the data share a time, an entry comes first, then an event, then a censoring. Mass that a
        curve leaves over comes after the last time or, for a censoring, never.
        """
        survival = np.concatenate([[1.0], curve(self.times), [0.0]])
        gap = np.searchsorted(-survival, -levels).clip(1, len(survival) - 1) - 1
        share = ratio(survival[gap] - levels, survival[gap] - survival[gap + 1], 1.0)
        share = np.where(self._shared[gap], (turn + np.maximum(share, self._staying[gap])) / 3, share)
        times = self._knots[gap] + share * (self._knots[gap + 1] - self._knots[gap])
        return np.where((turn == CENSORING) & (gap == len(self.times)), np.inf, times)
