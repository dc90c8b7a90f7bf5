"""One face for SciPy's two generations of distribution objects."""

from __future__ import annotations

from typing import Any

import numpy as np

from .errors import DataError
from .numerics import Array


class _UnitExponential:
    """Spares the import of scipy.stats in the commonest simulation."""

    def sf(self, t: Array) -> Array:
        return np.exp(-np.maximum(t, 0))

    def cdf(self, t: Array) -> Array:
        return -np.expm1(-np.maximum(t, 0))

    def isf(self, p: Array) -> Array:
        return -np.log(p)

    def ppf(self, p: Array) -> Array:
        return -np.log1p(-p)


UNIT_EXPONENTIAL = _UnitExponential()


class Law:
    """The law of sign * T, where T follows a SciPy distribution."""

    def __init__(self, distribution: Any, sign: int = 1) -> None:
        modern = hasattr(distribution, "iccdf")
        if not (modern or hasattr(distribution, "isf")):
            raise DataError(f"A margin must be a SciPy distribution, such as stats.expon(); got {distribution!r}.")
        names = (("ccdf", "iccdf"), ("cdf", "icdf")) if modern else (("sf", "isf"), ("cdf", "ppf"))
        self._beyond, self._quantile = (getattr(distribution, name) for name in names[sign < 0])
        self._sign = sign

    def survival(self, t: Array) -> Array:
        # P(-T > t) is P(T < -t), which leaves out an atom at -t.
        return self._beyond(t if self._sign > 0 else np.nextafter(-t, -np.inf))

    def quantile_from_top(self, p: Array) -> Array:
        """The value exceeded with probability p."""
        values = self._quantile(np.clip(p, 1e-300, 1 - 2.0**-53))
        if (lost := ~np.isfinite(values)).any():  # some of SciPy's laws give up far out in the tail
            values[lost] = self._quantile(np.clip(p[lost], 1e-15, 1 - 1e-15))
        return self._sign * values

    @property
    def continuous(self) -> bool:
        probe = np.array([0.0137, 0.3571, 0.7919, 0.9871])
        return bool(np.abs(self.survival(self.quantile_from_top(probe)) - probe).max() < 1e-7)
