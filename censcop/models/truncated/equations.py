"""Solving for the copula and the constant c (Lakhal-Chaieb, Rivest and Abdous 2006).

There are two equations. Comparable pairs must be discordant as often as the cross-ratio says, at c times their share at
risk. And the estimated distribution of entry must reach 1. In four families the first equation involves theta and c
through a single number g, so that each equation is solved on its own.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from ...copulas import Archimedean, Clayton, Frank, Independence, Nelsen7, Nelsen8
from ...errors import DataError
from ...numerics import Array, log_exprel, off_zero
from .risk_sets import RiskSets

Solution = tuple[float, float]


class NoRoot(DataError):
    pass


def _solve_concordance(sets: RiskSets, excess: Callable[[float], Any], low: float, high: float) -> float:
    from scipy.optimize import brentq

    if not excess(low) * excess(high) <= 0:
        share = 1 - sets.concordance.agreeing / sets.concordance.total
        raise NoRoot(f"none of its members makes {share:.0%} of comparable pairs concordant, as these are")
    return brentq(excess, low, high, xtol=1e-10)


def _solve_for_g(sets: RiskSets, odds: Callable[[Array], Array], scale: Callable[[float], Any], reach: float) -> float:
    pairs = sets.concordance
    return scale(_solve_concordance(sets, lambda s: pairs.excess(odds(scale(s) * pairs.levels)), -reach, reach))


def _unbalanced() -> NoRoot:
    return NoRoot("no value of c lets the distribution of entry reach 1")


def _clayton_c(sets: RiskSets, theta: float) -> float:
    levels, multiples = sets.balance
    theta = float(off_zero(theta))
    # The multiples sum to 1, so c^theta = sum(m p^-theta) can be written so as to keep its digits near theta = 0.
    if not (total := multiples @ np.expm1(-theta * np.log(levels))) > -1:
        raise _unbalanced()
    return np.exp(np.log1p(total) / theta)


def _independence(sets: RiskSets) -> Solution:
    return 0.0, _clayton_c(sets, 0.0)


def _clayton(sets: RiskSets) -> Solution:
    pairs = sets.concordance
    if pairs.agreeing in (0, pairs.total):
        raise NoRoot("all comparable pairs go the same way")
    theta = pairs.agreeing / (pairs.total - pairs.agreeing) - 1
    return theta, _clayton_c(sets, theta)


def _frank(sets: RiskSets) -> Solution:
    g = float(off_zero(_solve_for_g(sets, lambda a: 1 / special.exprel(-a), np.sinh, 7.0)))
    levels, multiples = sets.balance
    # 1 - exp(-theta) is the product of (1 - exp(-g p))^m.
    log_size = np.log(abs(g)) + multiples @ (np.log(levels) + log_exprel(-g * levels))
    if g > 0 and log_size >= 0:
        raise _unbalanced()
    theta = -np.log1p(-np.exp(log_size)) if g > 0 else -np.logaddexp(0, log_size)
    return theta, g / theta


def _nelsen7(sets: RiskSets) -> Solution:
    g = _solve_for_g(sets, lambda a: a / (1 + a), np.exp, 20.0)
    levels, multiples = sets.balance
    if not (theta := np.exp(-multiples @ np.log1p(g * levels))) < 1:
        raise _unbalanced()
    return theta, g * theta / (1 - theta)


def _nelsen8(sets: RiskSets) -> Solution:
    g = _solve_for_g(sets, lambda a: 2 * a / (1 + a), np.exp, 20.0)
    levels, multiples = sets.balance
    if not 0 < (inverse := multiples @ (1 / (1 + g * levels))) < 1:
        raise _unbalanced()
    return float(1 / inverse), float(g / (1 / inverse - 1))


def solve_nested(sets: RiskSets, family: Archimedean) -> Solution:
    """For any family: theta from the pairs at each c, and the smallest c at which the second equation changes sign."""
    from scipy.optimize import brentq

    levels, multiples = sets.balance
    ends = family._folded_ends()

    def member(log_c: float) -> Archimedean:
        def excess(s: float) -> Any:
            return sets.concordance.excess_under(family._at(family._unfold(s)), np.exp(log_c))

        return family._at(float(family._unfold(_solve_concordance(sets, excess, *ends))))

    def imbalance(log_c: float) -> float:
        log_phi = member(log_c)._log_phi(np.maximum(-np.log(levels) - log_c, 1e-12))
        return multiples @ np.exp(log_phi - log_phi.max())

    previous, failure = None, None
    grid = np.log(np.concatenate([np.geomspace(1e-4, 0.1, 7)[:-1], np.linspace(0.1, 1.5, 11)]))
    for log_c in grid:
        try:
            value = imbalance(log_c)
        except NoRoot as error:
            previous, failure = None, failure or error
            continue
        failure = _unbalanced()
        if previous is not None and previous[1] * value <= 0:
            root = brentq(imbalance, previous[0], log_c, xtol=1e-9)
            return member(root).theta, np.exp(root)
        previous = (log_c, value)
    raise failure or _unbalanced()


_SEPARABLE: dict[type, Callable[[RiskSets], Solution]] = {
    Independence: _independence,
    Clayton: _clayton,
    Frank: _frank,
    Nelsen7: _nelsen7,
    Nelsen8: _nelsen8,
}


def solve(sets: RiskSets, family: Archimedean) -> tuple[Archimedean, float]:
    try:
        with np.errstate(all="ignore"):
            theta, c = _SEPARABLE[type(family)](sets) if type(family) in _SEPARABLE else solve_nested(sets, family)
        if not (np.isfinite(theta) and 0 < c < np.inf):
            raise _unbalanced()
    except NoRoot as reason:
        raise DataError(f"The equations have no root for the {family.name} family: {reason}. Try another.") from None
    return family._at(float(theta)), float(c)
