"""Estimates of the joint survival function."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import style
from ..data import Pairs
from ..errors import check_choice, check_size
from ..numerics import Array, blocks, unwrap
from ..results import Summarized, Summary
from . import dabrowska
from .curves import points
from .sample import Sample, require_pairs

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SURFACE_ROWS = 10_000


@dataclass(frozen=True, repr=False, eq=False)
class JointSurvival(Summarized):
    """Call it as S(x, y) to get P(X > x, Y > y). The arguments broadcast."""

    data: Pairs
    method: str
    _grids: tuple[Array, Array] = field(kw_only=True)

    def _beyond(self, row: Array, column: Array) -> Array:
        """The mass past the first `row` points of the grid in x and the first `column` in y."""
        raise NotImplementedError

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Any:
        terms = []
        for grid, sign, t in zip(self._grids, self.data._signs, np.broadcast_arrays(points("x", x), points("y", y))):
            place = np.searchsorted(grid, sign * t, side="right" if sign > 0 else "left")
            # A left-censored variable is stored negated, so "above t" is everything less "at or below t".
            terms.append([(1, place)] if sign > 0 else [(1, 0 * place), (-1, place)])
        return unwrap(sum(a * b * self._beyond(row, column) for a, row in terms[0] for b, column in terms[1]))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Contours of the surface over the data."""
        ax = self.data.plot(ax, legend=False)
        x, y = (np.linspace(t.min(), t.max(), 150) for t in (self.data.x, self.data.y))
        levels = [0.1, 0.2, 0.4, 0.6, 0.8]
        ax.clabel(ax.contour(x, y, self(x, y[:, None]), levels, colors=style.INK, linewidths=1), fontsize=8)
        return ax

    def _details(self) -> tuple[list[tuple[str, str]], list[str]]:
        return [], []

    def _summary(self) -> Summary:
        rows, notes = self._details()
        title = f"Joint survival of {self.data.names[0]} and {self.data.names[1]}"
        return Summary(title, [("method", self.method), ("subjects", f"{len(self.data):,}"), *rows], notes)


@dataclass(frozen=True, repr=False, eq=False)
class DabrowskaSurface(JointSurvival):
    _values: Array = field(kw_only=True)

    def _beyond(self, row: Array, column: Array) -> Array:
        return self._values[row, column]

    @property
    def negative_mass(self) -> float:
        """The total of the negative masses that the surface gives to cells between event times."""
        height, width = self._values.shape
        strips = (self._values[block.start : block.stop + 1] for block in blocks(height - 1, width))
        return float(sum(np.minimum(np.diff(np.diff(strip, axis=0), axis=1), 0).sum() for strip in strips))

    def _details(self) -> tuple[list[tuple[str, str]], list[str]]:
        if (negative := self.negative_mass) > -1e-9:
            return [], []
        return [("negative mass", f"{negative:.3f}")], ["This estimator need not decrease. It is not adjusted."]


def joint_survival(data: Pairs, method: str = "dabrowska") -> JointSurvival:
    """Estimate S(x, y) = P(X > x, Y > y) with no model.

    ``"dabrowska"`` (Dabrowska 1988) holds under every censoring scheme and has the Kaplan-Meier curves as its margins,
    but it gives some regions a negative mass. It is quadratic in time and memory, and limited to 10,000 rows.

    >>> survival = cc.joint_survival(cc.datasets.kidney())
    >>> round(survival(30, 30), 3)
    0.435
    """
    sample = Sample.of(require_pairs(data, "joint_survival"))
    check_choice("method", method, ["dabrowska"])
    check_size("Dabrowska's surface", len(data), _SURFACE_ROWS, "Use a random subset of the rows.")
    grids = dabrowska.event_grid(sample.x)[0], dabrowska.event_grid(sample.y)[0]
    return DabrowskaSurface(data, method, _grids=grids, _values=dabrowska.surface(sample.x, sample.y))
