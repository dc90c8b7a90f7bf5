"""Censoring new values as the data were censored."""

from __future__ import annotations

import numpy as np

from ..copulas import Copula, Independence
from ..data import Pairs
from ..errors import DataError
from ..numerics import Array
from .censoring import CommonTime
from .margin import Margin
from .sample import Sample
from .steps import CENSORING, Clock, Steps


def _censoring_curve(margin: Margin) -> Steps:
    return Steps(margin.times, margin.censoring_survival[1:])


class Recensor:
    """Works on the scale of a `Sample`, where left-censored variables are negated."""

    def __init__(self, data: Pairs, sample: Sample, copula: Copula | None = None) -> None:
        self.data, self.sample = data, sample
        self.clocks = Clock(sample.x.time), Clock(sample.y.time)
        if sample.censoring == "common":
            self.common = CommonTime(sample).margin
            if sample.offset is None:
                self.clocks = (Clock(sample.x.time, sample.y.time),) * 2
        elif sample.censoring == "dependent" and copula is None:
            raise DataError("Censoring times that depend in an unknown way cannot be drawn. Use the plain bootstrap.")
        self.copula = copula or (sample.censoring if isinstance(sample.censoring, Copula) else Independence())

    def lifetimes(self, levels: Array) -> list[Array]:
        """Values with the Kaplan-Meier margins, from two rows of survival probabilities."""
        margins = (self.sample.x, self.sample.y)
        return [clock.draw(Steps(m.times, m.survival[1:]), p) for clock, m, p in zip(self.clocks, margins, levels)]

    def _limits(self, rng: np.random.Generator) -> list[Array]:
        sample = self.sample
        if sample.censoring == "common":
            clock = self.clocks[0] if sample.offset is None else Clock(self.common.time)
            limit = clock.draw(_censoring_curve(self.common), rng.random(len(sample)), CENSORING)
            return [limit, limit if sample.offset is None else limit + sample.offset]
        levels = self.copula.sample(len(sample), rng).T
        margins = (sample.x, sample.y)
        return [clock.draw(_censoring_curve(m), p, CENSORING) for clock, m, p in zip(self.clocks, margins, levels)]

    def __call__(self, values: list[Array], rng: np.random.Generator) -> Pairs:
        limits, data = self._limits(rng), self.data
        x, y = (sign * np.minimum(v, limit) for sign, v, limit in zip(self.sample.signs, values, limits))
        flags = values[0] <= limits[0], values[1] <= limits[1]
        return Pairs(x, y, *flags, censoring=data.censoring, side=data.side, offset=data.offset)
