"""The two-stage likelihood: margins first, with no model, then the copula (Shih and Louis 1995).

Without censoring it is the pseudo-likelihood of Genest, Ghoudi and Rivest (1995).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...copulas import Copula, Frank2
from ...errors import DataError
from ...numerics import Array, blocks, ratio
from ...survival.margin import Margin
from ...survival.sample import Sample

# A probability found by subtraction is rounding error below this.
_RESOLUTION = 1e-17


class Coordinate(NamedTuple):
    """One variable on the copula's scale."""

    margin: Margin
    #: Whether the scale is the survival function of `margin`. A censored subject then lies below its value.
    falling: bool
    #: How far each subject stands through the jump at its own time: 1 if it is alone, about 1/2 in a large tie.
    progress: Array
    value: Array

    @classmethod
    def of(cls, margin: Margin, falling: bool, ties: str = "average") -> Coordinate:
        """The Kaplan-Meier curve, scaled by n / (n + 1). With no censoring this gives ranks / (n + 1)."""
        events = margin.events[margin.place]
        progress = np.where(margin.event & (ties == "average"), ratio(events + 1, 2 * events), 1.0)
        survival = margin.survival[margin.place] - progress * margin.jumps[margin.place]
        # Before the first event the curve is 1, and such a censored value says nothing; it only has to stay inside.
        risen = np.maximum((1 - survival) * len(margin) / (len(margin) + 1), 1e-12)
        return cls(margin, falling, progress, 1 - risen if falling else risen)

    def influence(self, slopes: Array) -> Array:
        """The derivative of sum(slopes * value) with respect to the weight of each row."""
        margin, n = self.margin, len(self.margin)
        places = np.append(margin.place, margin.place + 1)
        shares = np.append(slopes * (1 - self.progress), slopes * self.progress)
        return margin.survival_influence(places, shares) * n / (n + 1) * (1 if self.falling else -1)


def coordinates(sample: Sample, orientation: str, ties: str = "average") -> tuple[Coordinate, Coordinate]:
    x, y = (
        Coordinate.of(margin, (orientation == "survival") == (sign > 0), ties)
        for margin, sign in zip((sample.x, sample.y), sample.signs)
    )
    return x, y


def _log_side(below: Array, falling: bool) -> Array:
    return np.log(below if falling else np.maximum(1 - below, _RESOLUTION))


def corner_probability(copula: Copula, u: Array, v: Array, below: tuple[bool, bool]) -> Array:
    """The mass of the quadrant at (u, v) that lies below it or above it in each variable."""
    mass = copula._cdf(u, v)
    if all(below):
        return mass
    return np.maximum(u - mass if below[0] else v - mass if below[1] else 1 - u - v + mass, _RESOLUTION)


class Likelihood:
    """With `weights`, each subject's term counts that much, and those of weight 0 are skipped."""

    def __init__(self, x: Coordinate, y: Coordinate, weights: Array | None = None) -> None:
        self.x, self.y = x, y
        self.weights = np.ones(len(x.value)) if weights is None else weights
        pattern = np.where(self.weights > 0, 2 * ~x.margin.event + ~y.margin.event, -1)
        self._groups = [(kind, rows) for kind in range(4) if len(rows := np.flatnonzero(pattern == kind))]

    def _term(self, kind: int, copula: Copula, u: Array, v: Array) -> Array:
        if kind == 0:
            return copula._logpdf(u, v)
        if kind == 1:
            return _log_side(copula._conditional_cdf(u, v), self.y.falling)
        if kind == 2:
            return _log_side(copula._conditional_cdf(v, u), self.x.falling)
        return np.log(corner_probability(copula, u, v, (self.x.falling, self.y.falling)))

    def __call__(self, copula: Copula, _: Array | None = None) -> Array:
        total = np.zeros(())
        with np.errstate(all="ignore"):
            for kind, group in self._groups:
                for rows in (group[block] for block in blocks(len(group), 8)):
                    total = (
                        total + self._term(kind, copula, self.x.value[rows], self.y.value[rows]) @ self.weights[rows]
                    )
        return total

    def _terms(self, copula: Copula, u: Array, v: Array) -> Array:
        terms = np.zeros(len(u))
        for kind, rows in self._groups:
            terms[rows] = self._term(kind, copula, u[rows], v[rows])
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

        u, v = self.x.value, self.y.value
        du, dv = (1e-3 * np.minimum(w, 1 - w) for w in (u, v))
        with np.errstate(all="ignore"):
            effect = scores(u, v)
            effect += [self.x.influence(row) for row in (scores(u + du, v) - scores(u - du, v)) / (2 * du)]
            effect += [self.y.influence(row) for row in (scores(u, v + dv) - scores(u, v - dv)) / (2 * dv)]
            curvature = np.array([total_score(point - move) - total_score(point + move) for move in moves]) / (2 * step)
        if not (
            np.isfinite(effect).all() and np.isfinite(curvature).all() and (np.linalg.eigvalsh(curvature) > 0).all()
        ):
            raise DataError("The likelihood has no regular peak.")
        return np.array([up.tau - down.tau for up, down in sides]) / (2 * step) @ np.linalg.solve(curvature, effect)
