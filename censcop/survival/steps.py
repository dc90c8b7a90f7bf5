"""Step curves, and drawing new times from them for a parametric bootstrap."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..numerics import Array, ratio
from .curves import step


class Steps(NamedTuple):
    """A survival curve."""

    times: Array
    survival: Array

    def __call__(self, t: Any) -> Array:
        return np.asarray(step(self.times, self.survival, t))


class Clock:
    """Turns uniform levels into times on the data's own scale, for the parametric bootstrap."""

    def __init__(self, *columns: Array) -> None:
        self.times = np.unique(np.concatenate(columns))
        self.tick = float(np.diff(self.times).min())
        self.rounded = any(len(np.unique(column)) < len(column) for column in columns)

    def draw(self, curve: Steps, levels: Array, beyond: bool = True) -> Array:
        """Each jump is spread back to the previous time in the data, so that resampling makes no ties of its own.

        Mass that the curve leaves over comes after the last time, or with `beyond` false, never.
        """
        span = self.times[-1] - self.times[0]
        knots = np.concatenate([[self.times[0] - self.tick], self.times, [self.times[-1] + span]])
        survival = np.concatenate([[1.0], curve(self.times), [0.0]])
        place = np.searchsorted(-survival, -levels).clip(1, len(knots) - 1)
        share = ratio(survival[place - 1] - levels, survival[place - 1] - survival[place], 1.0)
        times = knots[place - 1] + share * (knots[place] - knots[place - 1])
        if self.rounded:
            times = self.times[0] + self.tick * np.ceil((times - self.times[0]) / self.tick - 1e-9)
        return times if beyond else np.where(place == len(knots) - 1, np.inf, times)
