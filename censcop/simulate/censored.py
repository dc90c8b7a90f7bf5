"""Simulated `Pairs`."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..copulas import Clayton, Copula
from ..copulas.base import check_orientation
from ..data import Pairs
from ..data.columns import numbers
from ..data.pairs import falling, side_signs
from ..errors import DataError, check_choice, check_count
from ..laws import Law
from ..numerics import Array, bisect
from .designs import LEVELS, censoring_rate, fraction, proportional_times, require_copula, solve_rate, two, two_laws


def _common_time(x: Law, y: Law, wanted: list[float], each: bool, offset: Any) -> tuple[float, Any]:
    """The rate of one censoring time, and the offset at which it censors y."""
    if each and offset is not None:
        raise DataError("With a given offset, one time cannot hit two fractions. Give one number, their mean.")
    if each and (wanted[0] == 0) != (wanted[1] == 0):
        raise DataError("A common time censors both variables. To censor only one, use censoring='independent'.")
    alike = np.array_equal(x.quantile_from_top(LEVELS[::400]), y.quantile_from_top(LEVELS[::400]))
    if wanted[0] == 0 or (alike and offset is None and wanted[0] == wanted[1]):
        return censoring_rate(x, wanted[0]), offset
    if each:
        rate = censoring_rate(x, wanted[0])
        times, values = proportional_times(x, rate, LEVELS), y.quantile_from_top(LEVELS)
        reach = np.abs(times).max() + np.abs(values).max()
        gap = float(bisect(lambda gap: -y.survival(times + gap).mean(), -wanted[1], -reach, reach))
        if abs(y.survival(times + gap).mean() - wanted[1]) > 0.002:
            raise DataError("These margins move in steps, and no offset hits both fractions. Give one number.")
        return rate, gap
    gaps = np.quantile(0.0 if offset is None else offset, LEVELS[20::40] if np.ndim(offset) else [0.5])[:, None]

    def mean_fraction(rate: float) -> float:
        times = proportional_times(x, rate, LEVELS)
        return (x.survival(times).mean() + y.survival(times + gaps).mean()) / 2

    return solve_rate(mean_fraction, wanted[0], "the mean censored share"), offset


def pairs(
    copula: Copula,
    n: int,
    censored: float | tuple[float, float] = 0.0,
    *,
    margins: Any = None,
    censoring: str | Copula = "independent",
    offset: Any = None,
    side: str | tuple[str, str] = "right",
    orientation: str = "survival",
    rng: Any = None,
) -> Pairs:
    """Draw n pairs with the given copula, then censor them.

    The hazard of a censoring time is proportional to that of the variable it censors. So exponential lifetimes get
    exponential censoring times, and every value has some chance of being observed. With one seed, the underlying
    values are the same at any amount of censoring: ``censored=0`` reveals them.

    Parameters
    ----------
    censored
        The expected censored fraction of each variable, or a pair of fractions.
    margins
        A SciPy distribution, or one for each variable. The default is the unit exponential.
    censoring
        ``"independent"``, ``"common"``, or a copula for the two censoring times. ``"dependent"`` joins them by a
        Clayton copula with tau = 0.5, in the given orientation, and does not tell the estimators which copula it was.
        One common time cannot hit the same fraction of two different margins, so it hits their mean; but given a
        pair of fractions, it finds the offset that hits both.
    offset, side
        As in `Pairs`.
    orientation
        ``"survival"`` if the copula joins the survival functions, ``"distribution"`` if the distribution functions.

    Examples
    --------
    >>> data = cc.simulate.pairs(cc.Gumbel.from_tau(0.5), 20_000, censored=(0.1, 0.4), rng=1)
    >>> print(f"{1 - data.x_event.mean():.1f} {1 - data.y_event.mean():.1f} {cc.kendall_tau(data).estimate:.1f}")
    0.1 0.4 0.5
    """
    n, signs, generator = check_count("n", n), side_signs(side), np.random.default_rng(rng)
    wanted = [fraction("censored", value) for value in two("censored", censored)]
    if not isinstance(censoring, Copula):
        check_choice("censoring", censoring, ("independent", "common", "dependent"))
    # Left-censored variables are drawn negated, and turned back at the end.
    laws = two_laws(margins, signs)
    reverse = ~falling(check_orientation(orientation), signs)

    def levels(source: Copula) -> Array:
        points = source.sample(n, generator)
        return np.where(reverse, 1 - points, points).T

    values = [law.quantile_from_top(level) for law, level in zip(laws, levels(require_copula(copula)))]
    if censoring == "common":
        if offset is not None:
            offset = signs[0] * (
                offset if np.ndim(offset) == 0 else numbers("offset", offset, ("the sample", values[0]))
            )
        rate, offset = _common_time(*laws, wanted, np.ndim(censored) > 0, offset)
        limit = proportional_times(laws[0], rate, generator.random(n))
        limits = [limit, limit if offset is None else limit + offset]
        offset = None if offset is None else signs[0] * offset
    else:
        if isinstance(censoring, Copula):
            chances = censoring.sample(n, generator).T
        else:
            chances = levels(Clayton(2)) if censoring == "dependent" else generator.random((2, n))
        limits = [proportional_times(law, censoring_rate(law, f), p) for law, f, p in zip(laws, wanted, chances)]
    x, y = (sign * np.minimum(value, limit) for sign, value, limit in zip(signs, values, limits))
    return Pairs(x, y, values[0] <= limits[0], values[1] <= limits[1], censoring=censoring, side=side, offset=offset)
