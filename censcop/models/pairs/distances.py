"""Distances between a copula and the weighted joint law of censored pairs (Gribkova 2014)."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...copulas import Copula
from ...numerics import Array
from ...survival.atoms import Atoms
from ...survival.sample import Sample
from .rank_statistics import kendall_curves

_CELLS = 200


class Distances:
    def __init__(self, sample: Sample, orientation: str, weights: str = "weighted") -> None:
        self.n, self.orientation = len(sample), orientation
        self.atoms, self.masses = Atoms.of(sample, weights)

    def Sn(self, copula: Copula) -> float:
        """n times the mean squared gap between the two joint distribution functions, over the atoms."""
        atoms = self.atoms
        u, v = (atoms.margin(which)[atoms.axes[which].place + 1] for which in (0, 1))
        model = u + v - 1 + copula.cdf(1 - u, 1 - v) if self.orientation == "survival" else copula.cdf(u, v)
        return float(self.n * atoms.masses @ (atoms.around_each("<=") - model) ** 2)

    @cached_property
    def _kendall(self) -> Array:
        """The mean of the empirical Kendall function over each of some equal cells of (0, 1)."""
        place = self.atoms.kendall_values(self.orientation) * _CELLS
        cell = place.astype(int)
        whole, late = (np.bincount(cell, self.atoms.masses * part, _CELLS + 1) for part in (1, place - cell))
        return (np.cumsum(whole) - late)[:-1]

    def kendall_gaps(self, copula: Copula) -> Array:
        """n times the integral of the squared gap between the two Kendall functions, for a column of thetas."""
        return self.n * np.mean(
            (self._kendall - kendall_curves(copula, (np.arange(_CELLS) + 0.5) / _CELLS)) ** 2, axis=-1
        )

    def SnK(self, copula: Copula) -> float:
        return self.kendall_gaps(copula).item()
