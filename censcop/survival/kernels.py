"""Smoothing kernels on [-1, 1], each proportional to a power of 1 - x^2."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial

from ..errors import check_choice
from ..numerics import Array


@dataclass(frozen=True)
class Kernel:
    power: int
    #: Converts a bandwidth for the normal kernel into the equivalent half-width of this one (Scott 1992).
    scale: float

    @cached_property
    def _integral(self) -> Polynomial:
        return (Polynomial([1, 0, -1]) ** self.power).integ()

    def density(self, x: Array) -> Array:
        room = np.maximum(1 - x * x, 0)
        height = (np.abs(x) <= 1) / (2 * self._integral(1.0))
        for _ in range(self.power):
            height *= room
        return height

    def cdf(self, x: Array) -> Array:
        return 0.5 + np.polynomial.polynomial.polyval(np.clip(x, -1, 1), self._integral.coef) / (
            2 * self._integral(1.0)
        )


KERNELS = {
    "uniform": Kernel(0, 1.740),
    "epanechnikov": Kernel(1, 2.214),
    "biweight": Kernel(2, 2.623),
    "triweight": Kernel(3, 2.978),
}


def kernel_named(name: str) -> Kernel:
    return KERNELS[check_choice("kernel", name, KERNELS)]
