"""Finding the member of a family that maximizes a criterion, for one sample or many at once."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..copulas import Copula, Frank2
from ..errors import DataError
from ..numerics import Array

#: Takes copulas, as one with a column of thetas, and the sample that each is for. Returns one value for each.
Criterion = Callable[[Copula, Array], Array]

_GRID_POINTS = 11
_NEAR_END = 1e-6
_WORST = -1e100


class Optimum(NamedTuple):
    copula: Copula
    converged: bool = True
    notes: tuple[str, ...] = ()


def members(family: Copula, taus: Array) -> Copula:
    """One copula for each tau, as a column that broadcasts against rows of points."""
    return family._at(family._thetas(taus)[:, None])


def best_taus(family: Copula, criterion: Criterion, samples: int) -> tuple[Array, Array]:
    """The best tau for each sample and its value. A grid over the whole range comes first, so no start is needed."""
    from scipy.optimize import minimize_scalar
    from scipy.optimize.elementwise import find_minimum

    def loss(taus: Array, rows: Array) -> Array:
        with np.errstate(all="ignore"):
            values = criterion(members(family, taus.ravel()), rows.ravel().astype(int))
        return -np.where(values > _WORST, values, _WORST).reshape(taus.shape)

    low, high = family._fitting_range()
    grid = np.sort([*np.linspace(low, high, _GRID_POINTS), low + _NEAR_END, high - _NEAR_END])
    rows = np.arange(samples)
    if samples == 1:
        losses = loss(grid, np.zeros(len(grid)))[:, None]
    else:
        losses = np.array([loss(np.full(samples, tau), rows) for tau in grid])
    place = losses.argmin(axis=0)
    taus, values = grid[place], losses.min(axis=0)
    inside = (place > 0) & (place < len(grid) - 1)
    left, middle, right = (grid[place[inside] + step] for step in (-1, 0, 1))
    if samples == 1 and inside[0]:  # the scalar routine has a tenth of the overhead
        options = {"method": "bounded", "bounds": (left[0], right[0]), "options": {"xatol": 1e-7}}
        with np.errstate(all="ignore"):
            found = minimize_scalar(lambda tau: loss(np.array([tau]), rows)[0], **options)
        if found.fun <= values[0]:
            return np.array([found.x]), np.array([-found.fun])
    if inside.any():
        found = find_minimum(
            loss, (left, middle, right), args=(rows[inside],), tolerances={"xatol": 1e-7, "xrtol": 0.0}
        )
        better = found.f_x <= values[inside]
        taus[rows[inside][better]], values[rows[inside][better]] = found.x[better], found.f_x[better]
    return taus, -values


def at_end(family: Copula, tau: float) -> Optimum:
    """The outcome of a search that stopped at an end of the range."""
    copula = family._with_tau(tau)
    if tau in family._tau_range():
        note = (
            f"The estimate is at the end of the family's range, tau = {tau + 0:.4g}, so the interval is only a guide."
        )
        return Optimum(copula, True, (note,))
    return Optimum(copula, False, (f"The fit still improves at tau = {tau:.3f}, where the search stops.",))


def maximize(family: Copula, criterion: Criterion) -> Optimum:
    if family.n_parameters == 0:
        return Optimum(family)
    if isinstance(family, Frank2):
        return _maximize_frank2(criterion)
    (tau,), (value,) = best_taus(family, criterion, 1)
    if value <= _WORST:
        raise DataError(f"Every {family.name} copula gives some of these points probability 0. Try another family.")
    if tau in family._fitting_range():
        return at_end(family, tau)
    with np.errstate(all="ignore"):
        beside = criterion(
            members(family, np.clip([tau - 1e-5, tau + 1e-5], *family._fitting_range())), np.zeros(2, int)
        )
    copula = family._at(float(family._thetas(np.array([tau]))[0]))
    if not np.isfinite(beside).all():
        note = "The likelihood has no regular peak: it grows until a point leaves the copula's support. Try 'itau'."
        return Optimum(copula, False, (note,))
    return Optimum(copula)


def _maximize_frank2(criterion: Criterion) -> Optimum:
    from scipy.optimize import minimize

    def loss(point: Array) -> float:
        try:
            with np.errstate(all="ignore"):
                value = criterion(Frank2._from_free(point), np.zeros(1, int)).item()
        except DataError:
            return -_WORST
        return -value if value > _WORST else -_WORST

    starts = [np.array([a, b]) for a in np.linspace(-4, 5, 10) for b in (-1.0, 0.0, 1.0, 2.0)]
    start = min(starts, key=loss)
    simplex = start + np.array([[0, 0], [0.5, 0], [0, 0.5]])
    settings = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-9, "maxfev": 1000}
    found = minimize(loss, start, method="Nelder-Mead", bounds=Frank2._FREE_BOUNDS, options=settings)
    inside = all(low + 1e-3 < value < high - 1e-3 for value, (low, high) in zip(found.x, Frank2._FREE_BOUNDS))
    if found.success and inside:
        return Optimum(Frank2._from_free(found.x))
    return Optimum(Frank2._from_free(found.x), False, ("The two parameters drift without settling. Try one family.",))
