"""The working copula behind the assisted estimator: a table of masses on a grid over the unit square.

It starts as an average of many parametric copulas, weighted by their likelihoods. A smooth correction then bends it
towards the data, the more freely the more data there are.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from ..copulas import Clayton, Frank, Gumbel, Normal, Student
from ..numerics import Array, blocks, running_total
from ..survival.margin import Margin

CELLS = 48
EDGES = np.linspace(0, 1, CELLS + 1)

_TAUS = np.arange(0.02, 0.99, 0.04)
# This share of every table is spread evenly, so that one stray subject cannot rule a copula out.
_FLOOR = 1e-3
_NARROWEST = 1e-4
_PRIOR_SUBJECTS = 5.0
_CORRECTION_STEPS = 12
_MARGIN_STEPS = 3


class Spans(NamedTuple):
    """Where each subject lies on the scale of the Kaplan-Meier distribution function.

    An event covers its jump. A censored value covers everything above it: the rest of its cell, and all later cells.
    """

    #: The distribution function before the first distinct time, and then at each.
    ends: Array
    low: Array
    high: Array
    #: The length covered in each cell, in cells: by the event or in the first cell, and by the later cells.
    own: Array
    later: Array

    @classmethod
    def of(cls, margin: Margin, ends: Array) -> Spans:
        before, after = ends[margin.place], ends[margin.place + 1]
        low = np.minimum(np.where(margin.event, before, after), 1 - _NARROWEST)
        high = np.where(margin.event, np.maximum(after, low + _NARROWEST), 1.0)
        cover = np.clip(np.minimum(high[:, None], EDGES[1:]) - np.maximum(low[:, None], EDGES[:-1]), 0, None) * CELLS
        later = ~margin.event[:, None] & (low[:, None] + 1e-12 < EDGES[:-1])
        return cls(ends, low, high, cover * ~later, cover * later)

    @property
    def cover(self) -> Array:
        return self.own + self.later

    def corners(self) -> tuple[Array, Array]:
        """Four edges of the grid and their weights, which difference a cumulative table over the span."""
        ends = np.column_stack([self.low, self.high]) * CELLS
        edge = np.minimum(ends.astype(int), CELLS - 1)
        return np.hstack([edge, edge + 1]), np.hstack([edge + 1 - ends, ends - edge]) * [-1, 1, -1, 1]


@cache
def _library() -> Array:
    """Cumulative tables, one in each column: five families, turned and reflected every way, at 25 strengths."""
    inner, tables = EDGES[1:-1], []
    for kind in (Frank, Normal, Student, Clayton, Gumbel):
        family = kind._example()
        cdf = np.zeros((len(_TAUS), CELLS + 1, CELLS + 1))
        cdf[:, -1], cdf[:, :, -1] = EDGES, EDGES
        with np.errstate(all="ignore"):
            cdf[:, 1:-1, 1:-1] = family._at(family._thetas(_TAUS)[:, None, None])._cdf_on_ranks(inner[:, None], inner)
        masses = np.maximum(np.diff(np.diff(cdf, axis=1), axis=2), 0)
        tables += [masses, masses[:, ::-1]] + [masses[:, :, ::-1], masses[:, ::-1, ::-1]] * (
            not kind.radially_symmetric
        )
    masses = (1 - _FLOOR) * np.concatenate(tables) + _FLOOR / CELLS**2
    cumulative = np.pad(masses, ((0, 0), (1, 0), (1, 0))).cumsum(axis=1).cumsum(axis=2)
    return np.ascontiguousarray(cumulative.reshape(len(masses), -1).T)


def log_likelihoods(x: Spans, y: Spans) -> Array:
    from scipy.sparse import csr_array

    (rows, in_x), (columns, in_y), library = x.corners(), y.corners(), _library()
    places = (rows[:, :, None] * (CELLS + 1) + columns[:, None]).reshape(-1, 16)
    weights = (in_x[:, :, None] * in_y[:, None]).reshape(-1, 16)
    total = np.zeros(library.shape[1])
    for block in blocks(len(places), library.shape[1], 1 << 18):
        starts = 16 * np.arange(block.stop - block.start + 1)
        rectangles = csr_array((weights[block].ravel(), places[block].ravel(), starts), (len(starts) - 1, len(library)))
        total += np.log(rectangles @ library).sum(axis=0)
    return total


def averaged(scores: Array) -> Array:
    weights = np.exp(scores - scores.max())
    return np.diff(np.diff((_library() @ weights / weights.sum()).reshape(CELLS + 1, -1), axis=0), axis=1)


def chances(table: Array, x: Array, y: Array) -> Array:
    """Each subject's probability, from how much of each cell it covers."""
    return np.einsum("ij,ij->i", x @ table, y)


def corrected(table: Array, x: Spans, y: Spans) -> Array:
    """Multiply the table by a bilinear spline, fitted by EM. A few imaginary subjects at each knot hold it near 1."""
    n, cover_x, cover_y = len(x.low), x.cover, y.cover
    knots = np.linspace(0, 1, int(np.clip(1.5 * n**0.25, 3, CELLS)))
    hats = np.maximum(1 - np.abs((EDGES[:-1, None] + 0.5 / CELLS - knots) / knots[1]), 0)
    expected, heights = n * hats.T @ table @ hats, np.ones((len(knots), len(knots)))
    for _ in range(_CORRECTION_STEPS):
        bent = table * (hats @ heights @ hats.T)
        completed = table * (cover_x.T @ (cover_y / chances(bent, cover_x, cover_y)[:, None]))
        heights = (heights * (hats.T @ completed @ hats) + _PRIOR_SUBJECTS) / (expected + _PRIOR_SUBJECTS)
    return table * (hats @ heights @ hats.T)


def refined(margin: Margin, own: Spans, other: Spans, table: Array) -> Spans:
    """Redistribute each censored subject to the right as the table says, where Kaplan and Meier do so evenly."""
    hidden = ~margin.event
    density = other.cover[hidden] @ table.T
    density *= CELLS / (density * own.cover[hidden]).sum(axis=1, keepdims=True)
    # The completed distribution is piecewise linear: its slope changes at each edge, and where each subject starts.
    first = (own.own[hidden] > 0).argmax(axis=1)
    start, rate = own.low[hidden], density[np.arange(len(first)), first]
    knots = np.concatenate([EDGES, start, EDGES[first + 1]])
    changes = np.concatenate([np.diff((density * own.later[hidden]).sum(axis=0), prepend=0, append=0), rate, -rate])
    order = np.argsort(knots)
    passed = running_total(np.cumsum(changes[order])[:-1] * np.diff(knots[order]))
    return Spans.of(margin, (running_total(margin.events) + np.interp(own.ends, knots[order], passed)) / len(margin))


def working_copula(first: Margin, second: Margin) -> tuple[Spans, Spans, Array]:
    """The table and the two margins, each improved in turn from the other."""
    x, y = Spans.of(first, 1 - first.survival), Spans.of(second, 1 - second.survival)
    table = corrected(averaged(log_likelihoods(x, y)), x, y)
    for _ in range(_MARGIN_STEPS):
        x, y = refined(first, x, y, table), refined(second, y, x, table.T)
    return x, y, corrected(averaged(log_likelihoods(x, y)), x, y)
