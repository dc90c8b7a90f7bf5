"""Joint laws that put all their mass on the subjects who are observed in both variables."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import DataError, check_choice
from ..numerics import Array, running_total
from ..ranks import Plane, weighted_concordance
from .censoring import CommonTime, followed_jointly
from .mass_shift import MassShift
from .sample import Sample

WEIGHTS = ("weighted", "mass_shift")


def inverse_probability_weights(sample: Sample) -> Array:
    """1 / (n G(x-, y-)) for each doubly observed subject, and 0 for the rest (Gribkova 2014)."""
    both, weights = np.flatnonzero(sample.x.event & sample.y.event), np.zeros(len(sample))
    if sample.censoring == "common":
        margin = CommonTime(sample).margin
        followed = margin.censoring_survival[margin.place[both]]
    else:
        followed = followed_jointly(sample)(both, both)
    if not (followed > 0).all():
        raise DataError("Under this copula of censoring times, some subjects could not have been seen. Check it.")
    weights[both] = 1 / (len(sample) * followed)
    return weights


class _Axis(NamedTuple):
    values: Array
    place: Array

    def below(self, t: Array) -> Array:
        """The number of distinct values up to and including t."""
        return np.searchsorted(self.values, t, side="right")


class Atoms:
    """A discrete law in the plane. The masses sum to 1."""

    def __init__(self, x: Array, y: Array, masses: Array) -> None:
        self.x, self.y, self.masses = x, y, masses / masses.sum()
        self.axes = _Axis(*np.unique(x, return_inverse=True)), _Axis(*np.unique(y, return_inverse=True))

    @classmethod
    def of(cls, sample: Sample, weights: str, with_infinity: bool = True) -> tuple[Atoms, Array]:
        """The law of the variables as the user gave them, and each subject's mass before any rescaling."""
        shifted = check_choice("weights", weights, WEIGHTS) == "mass_shift"
        masses = MassShift(sample).masses if shifted else inverse_probability_weights(sample)
        if np.count_nonzero(masses) < 2:
            raise DataError(
                "This method rests on the subjects who are observed in both variables, and there are fewer than two. "
                "The default kendall_tau and fit use the others too."
            )
        points = np.array([sample.x.time, sample.y.time, masses])[:, masses > 0]
        if shifted and with_infinity:
            points = np.column_stack([points, [np.inf, np.inf, 1 - masses.sum()]])
        return cls(sample.signs[0] * points[0], sample.signs[1] * points[1], points[2]), masses

    def reflected(self) -> Atoms:
        return Atoms(-self.x, -self.y, self.masses)

    @cached_property
    def _plane(self) -> Plane:
        return Plane(self.axes[0].place, self.axes[1].place)

    def around_each(self, relation: str) -> Array:
        """The mass that stands in this relation to each atom, in both variables."""
        return self._plane.sums(self.masses, relation, relation)

    def _mass(self, relation: str, x: Array, y: Array) -> Array:
        x, y = np.broadcast_arrays(x, y)
        total = self._plane.sums(
            self.masses, relation, relation, self.axes[0].below(x.ravel()), self.axes[1].below(y.ravel())
        )
        return np.clip(total, 0, 1).reshape(x.shape)

    def cdf(self, x: Array, y: Array) -> Array:
        return self._mass("<", x, y)

    def survival(self, x: Array, y: Array) -> Array:
        return self._mass(">=", x, y)

    def margin(self, which: int) -> Array:
        """The distribution function before the first distinct value, and then at each."""
        return np.minimum(running_total(np.bincount(self.axes[which].place, self.masses)), 1)

    def kendall_values(self, orientation: str) -> Array:
        """The joint survival or distribution function at each atom."""
        return np.clip(self.around_each(">" if orientation == "survival" else "<="), 0, 1)

    def pair_tau(self) -> float:
        """The mean sign over pairs of different atoms."""
        return 2 * weighted_concordance(self.x, self.y, self.masses) / (1 - self.masses @ self.masses)
