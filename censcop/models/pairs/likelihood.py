"""The two-stage likelihood: margins first, with no model, then the copula (Shih and Louis 1995).

Without censoring it is the pseudo-likelihood of Genest, Ghoudi and Rivest (1995).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...copulas import Copula, Frank2
from ...data.pairs import falling
from ...errors import DataError
from ...numerics import Array, blocks, ratio
from ...survival.margin import Margin
from ...survival.sample import Sample

# A probability found by subtraction is rounding error below this.
_RESOLUTION = 1e-17
TIE_RULES = ("auto", "average", "max", "interval")

POINT, CENSORED, TIED = 0, 1, 2


class Coordinate(NamedTuple):
    """One variable on the copula's scale: the Kaplan-Meier curve, times n / (n + 1). Uncensored, that is a rank."""

    margin: Margin
    #: Whether the scale is the survival function of `margin`. A censored subject then lies below its value.
    falling: bool
    kind: Array
    #: Two rows, which differ only for a tie taken as an interval: the progress through its jump, and the value.
    progress: Array
    ends: Array

    @classmethod
    def of(cls, margin: Margin, falling: bool, ties: str = "average") -> Coordinate:
        events, n = margin.events[margin.place], len(margin)
        if ties == "auto":
            ties = "interval" if margin.heavily_tied else "average"
        kind = np.where(margin.event, TIED * ((events > 1) & (ties == "interval")), CENSORED)
        point = np.where(margin.event & (ties != "max"), ratio(events + 1, 2 * events), 1.0)
        # A tie of d events spans d ranks, from half a rank before the first to half a rank after the last.
        progress = point + np.array([[-0.5], [0.5]]) * (kind == TIED)
        survival = margin.survival[margin.place] - progress * margin.jumps[margin.place]
        # Before the first event the curve is 1, and such a censored value says nothing; it only has to stay inside.
        risen = np.clip((1 - survival) * n / (n + 1), 1e-12, 1 - 0.5 / (n + 1))
        return cls(margin, falling, kind, progress, 1 - risen if falling else risen)

    @property
    def value(self) -> Array:
        return self.ends.mean(axis=0)

    def corners(self, kind: int, ends: Array) -> list[tuple[int, Array | None]]:
        """The signs and places at which to take a distribution function for the mass of a span. None stands for 1."""
        if kind == TIED:
            return [(1 if self.falling else -1, ends[0]), (-1 if self.falling else 1, ends[1])]
        return [(1, ends[0])] if self.falling else [(1, None), (-1, ends[0])]

    def influence(self, end: int, slopes: Array) -> Array:
        """The derivative of sum(slopes * ends[end]) with respect to the weight of each row."""
        margin, n, progress = self.margin, len(self.margin), self.progress[end]
        places = np.append(margin.place, margin.place + 1)
        shares = np.append(slopes * (1 - progress), slopes * progress)
        return margin.survival_influence(places, shares) * n / (n + 1) * (1 if self.falling else -1)


def coordinates(sample: Sample, orientation: str, ties: str = "average") -> tuple[Coordinate, Coordinate]:
    falls = falling(orientation, sample.signs).tolist()
    return Coordinate.of(sample.x, falls[0], ties), Coordinate.of(sample.y, falls[1], ties)


class Likelihood:
    """With `weights`, each subject's term counts that much, and those of weight 0 are skipped."""

    def __init__(self, x: Coordinate, y: Coordinate, weights: Array | None = None) -> None:
        self.x, self.y = x, y
        self.weights = np.ones(len(x.kind)) if weights is None else weights
        pattern = np.where(self.weights > 0, 3 * x.kind + y.kind, -1)
        self._groups = [
            (divmod(kinds, 3), group[block], x.ends[:, group[block]], y.ends[:, group[block]])
            for kinds in range(9)
            for group in [np.flatnonzero(pattern == kinds)]
            for block in blocks(len(group), 8)
        ]

    def _term(self, kinds: tuple[int, int], copula: Copula, u: Array, v: Array) -> Array:
        if kinds == (POINT, POINT):
            return copula._logpdf(u[0], v[0])
        in_u, in_v = self.x.corners(kinds[0], u), self.y.corners(kinds[1], v)
        if POINT in kinds:
            point, span = (u[0], in_v) if kinds[0] == POINT else (v[0], in_u)
            parts = [sign * (1.0 if end is None else copula._conditional_cdf(point, end)) for sign, end in span]
        else:
            parts = [
                i * j * ((1.0 if b is None else b) if a is None else a if b is None else copula._cdf(a, b))
                for i, a in in_u
                for j, b in in_v
            ]
        return np.log(parts[0] if len(parts) == 1 else np.maximum(sum(parts), _RESOLUTION))

    def __call__(self, copula: Copula, _: Array | None = None) -> Array:
        with np.errstate(all="ignore"):
            terms = (self._term(kinds, copula, u, v) @ self.weights[rows] for kinds, rows, u, v in self._groups)
            return sum(terms, np.zeros(()))

    def _terms(self, copula: Copula, u: Array, v: Array) -> Array:
        terms = np.zeros(len(self.weights))
        for kinds, rows, _, _ in self._groups:
            terms[rows] = self._term(kinds, copula, u[:, rows], v[:, rows])
        return terms

    def tau_influence(self, fitted: Copula) -> Array:
        """Each row's effect on the estimated tau: through its own score, and through both margins."""
        step = 1e-4
        if isinstance(fitted, Frank2):
            member, point = Frank2._from_free, fitted._free
        else:
            low, high = fitted._fitting_range()
            point = np.clip([fitted.tau], low + 3 * step, high - 3 * step)

            def member(at: Array) -> Copula:  # type: ignore[misc]
                return fitted._with_tau(at[0])

        moves = step * np.eye(len(point))
        sides = [(member(point + move), member(point - move)) for move in moves]

        def scores(u: Array, v: Array) -> Array:
            return np.array([self._terms(up, u, v) - self._terms(down, u, v) for up, down in sides]) / (2 * step)

        def total_score(at: Array) -> Array:
            return np.array([self(member(at + move)) - self(member(at - move)) for move in moves]) / (2 * step)

        u, v = self.x.ends, self.y.ends
        with np.errstate(all="ignore"):
            effect = scores(u, v)
            for own, moved in ((self.x, lambda by: scores(u + by, v)), (self.y, lambda by: scores(u, v + by))):
                width = np.where(own.kind == TIED, np.ptp(own.ends, axis=0), 1)
                for end in range(1 + (own.kind == TIED).any()):
                    by = np.zeros_like(u)
                    by[end] = 1e-3 * np.minimum(np.minimum(own.ends[end], 1 - own.ends[end]), width)
                    effect += [own.influence(end, row) for row in (moved(by) - moved(-by)) / (2 * by[end])]
            curvature = np.array([total_score(point - move) - total_score(point + move) for move in moves]) / (2 * step)
        if not (
            np.isfinite(effect).all() and np.isfinite(curvature).all() and (np.linalg.eigvalsh(curvature) > 0).all()
        ):
            raise DataError("The likelihood has no regular peak.")
        return np.array([up.tau - down.tau for up, down in sides]) / (2 * step) @ np.linalg.solve(curvature, effect)
