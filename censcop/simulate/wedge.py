"""Simulated data that lie in the wedge above the diagonal: `Truncated` and `SemiCompeting`."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from ..copulas import Copula, FamilyLike, representative
from ..data import SemiCompeting, Truncated
from ..errors import DataError, check_count
from ..numerics import Array
from .designs import LEVELS, fraction, require_copula, solve_rate


@lru_cache(maxsize=256)
def _truncation_rates(copula: Copula, c: float, censored: float) -> tuple[float, float]:
    """The rates of the lifetime and of censoring, when entry is a unit exponential."""
    time = -np.log(LEVELS)

    def alive_at_entry(rate: float) -> Array:
        return copula.conditional_cdf(1 - LEVELS, LEVELS**rate)

    def censoring_rate(rate: float) -> float:
        alive = alive_at_entry(rate)
        return solve_rate(lambda b: float(np.mean(alive * LEVELS**b)), c, "c") if alive.mean() > c + 1e-7 else 0.0

    def censored_share(rate: float) -> float:
        entered = copula.conditional_cdf(LEVELS, -np.expm1(-time / rate))
        return 1 - np.mean(entered * LEVELS ** (censoring_rate(rate) / rate)) / c if censoring_rate(rate) else 0.0

    if censored == 0:
        return solve_rate(lambda rate: alive_at_entry(rate).mean(), c, "c"), 0.0
    rate = solve_rate(censored_share, censored, "the censored share")
    return rate, censoring_rate(rate)


def truncated(
    copula: FamilyLike, n: int, censored: float = 0.0, *, c: float = 0.8, tau: float | None = None, rng: Any = None
) -> Truncated:
    """Draw subjects until n of them have entered before they exit.

    Entry, lifetime and censoring time are exponential. Entry has mean 1, and the other two rates are solved for.

    Parameters
    ----------
    copula, tau
        A family, and the tau between entry and lifetime before truncation. Or one copula, like that of a fit: it joins
        the distribution function of entry to the survival function of the lifetime, so the data get minus its tau.
    censored
        The expected censored fraction among those seen.
    c
        The probability that a subject is seen at all.

    Examples
    --------
    >>> data = cc.simulate.truncated("frank", 2000, censored=0.2, c=0.8, tau=0.5, rng=1)
    >>> model = cc.fit(data, "frank")
    >>> round(model.tau, 1), round(model.c, 1)
    (0.5, 0.8)
    """
    if tau is not None:
        family = representative(copula)
        low, high = family._tau_range()
        if not family._reaches(-tau):
            raise DataError(
                f"Under truncation, {family.name} gives a tau from {0 - high:.4g} to {0 - low:.4g}, not {tau:g}."
            )
        copula = family._with_tau(-tau)
    source, n, generator = require_copula(copula), check_count("n", n), np.random.default_rng(rng)
    if not fraction("c", c) >= 0.001:
        raise DataError(f"c is the probability of being seen, and must be at least 0.001; got {c!r}.")
    rate, censoring_rate = _truncation_rates(source, float(c), fraction("censored", censored))
    seen = np.empty((3, 0))
    while seen.shape[1] < n:
        # Batches of a fixed size keep the same subjects in play as c and tau move.
        u, v = source.sample(2 * n, generator).T
        entry, life = -np.log1p(-u), -np.log(v) / rate
        leave = np.minimum(life, generator.exponential(size=2 * n) / max(censoring_rate, 1e-100))
        seen = np.hstack([seen, np.array([entry, leave, leave == life])[:, entry <= leave]])
    return Truncated(*seen[:, :n])


@lru_cache(maxsize=256)
def _semicompeting_scales(copula: Copula, preempted: float, censored: float) -> tuple[float, float]:
    """The rate of the terminal event, and the end of the uniform censoring time."""
    rate = solve_rate(lambda r: 1 - copula.conditional_cdf(LEVELS, LEVELS**r).mean(), preempted, "preempted")
    if censored == 0:
        return rate, np.inf
    return rate, solve_rate(lambda end: -np.expm1(-end) / end, censored, "the censored share") / rate


def semicompeting(
    copula: Copula, n: int, censored: float = 0.0, *, preempted: float = 0.5, rng: Any = None
) -> SemiCompeting:
    """Draw n subjects with semi-competing risks, in the design of Heuchenne et al. (2011).

    The copula joins the survival functions of two exponential times. The non-terminal one has mean 1, and the terminal
    one comes first with probability `preempted`. A uniform time censors the fraction `censored` of terminal events.

    >>> data = cc.simulate.semicompeting(cc.Clayton(2), 20_000, censored=0.2, rng=1)
    >>> print(f"{1 - data.terminal_event.mean():.1f}")
    0.2
    """
    n, generator = check_count("n", n), np.random.default_rng(rng)
    wanted = fraction("preempted", preempted), fraction("censored", censored)
    rate, end = _semicompeting_scales(require_copula(copula), *wanted)
    first, second = -np.log(copula.sample(n, generator).T)
    return SemiCompeting._observe(first, second / rate, end * (1 - generator.random(n)))
