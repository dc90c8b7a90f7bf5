"""The concordance equation of Oakes (1989), which truncated and semi-competing data share.

For an Archimedean copula, a comparable pair whose corner has copula value v agrees with odds `cross_ratio(v)`.
"""

from __future__ import annotations

import numpy as np

from ..copulas import Archimedean
from ..numerics import Array

_EXACT_PAIRS = 2048
_NODES = 768
#: Corner levels lie between about 1 / n and 1. The few that weights push further are held at these ends.
_TOP_LEVEL = 8.0


class Concordance:
    """The comparable pairs, reduced to their levels. Many levels are spread onto a grid, with an error near 1e-6."""

    def __init__(self, n: int) -> None:
        self._log_nodes = np.linspace(-np.log(n), np.log(_TOP_LEVEL), _NODES)
        self._binned = np.zeros(_NODES + 1)
        self._exact: list[Array] | None = []
        #: The number of pairs, and of those that agree with the copula's own direction.
        self.total = self.agreeing = 0.0

    def add(self, levels: Array, agreeing: float) -> None:
        self.total += len(levels)
        self.agreeing += agreeing
        if self._exact is not None and self.total <= _EXACT_PAIRS:
            self._exact.append(levels)
        else:
            self._exact = None
        start, step = self._log_nodes[0], self._log_nodes[1] - self._log_nodes[0]
        place = np.clip((np.log(levels) - start) / step, 0, _NODES - 1)
        below = place.astype(np.intp)
        upper = np.bincount(below, place - below, _NODES)
        self._binned[:-1] += np.bincount(below, minlength=_NODES) - upper
        self._binned[1:] += upper

    def finish(self) -> None:
        if self._exact:
            self.levels, self.counts = np.concatenate(self._exact), np.ones(int(self.total))
        else:
            used = self._binned[:-1] > 0
            self.levels, self.counts = np.exp(self._log_nodes[used]), self._binned[:-1][used]

    def excess(self, odds: Array) -> Array:
        """The share of pairs that agree, less the share expected if each has these odds."""
        return (self.agreeing - self.total + (1 / (1 + odds)) @ self.counts) / self.total

    def excess_under(self, copula: Archimedean, scale: float = 1.0) -> Array:
        z = -np.log(np.minimum(scale * self.levels, 1 - 1e-12))
        with np.errstate(all="ignore"):
            return self.excess(np.exp(copula._log_cross_ratio(z)))
