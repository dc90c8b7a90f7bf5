"""Each subject's effect on the estimated tau, from differentiating both equations in that subject's weight."""

from __future__ import annotations

import numpy as np

from ...copulas import Archimedean
from ...errors import DataError
from ...numerics import Array, tail_total
from .risk_sets import RiskSets

_STEP = 1e-5


def _on_concordance(sets: RiskSets, copula: Archimedean, c: float) -> Array:
    log_levels = np.linspace(-np.log(sets.n), 2.0, 600)
    chance = 1 - 1 / (1 + copula.cross_ratio(np.minimum(c * np.exp(log_levels), 1 - 1e-9)))
    slopes = np.gradient(chance, log_levels)
    effect, through_censoring = np.zeros((2, sets.n))
    for pairs in sets.pairs():
        place = ((np.log(pairs.level) - log_levels[0]) / (log_levels[1] - log_levels[0]) + 0.5).astype(int).clip(0, 599)
        residual, slope = ~pairs.concordant - chance[place], slopes[place]
        effect += np.bincount(pairs.dying, residual, sets.n) + np.bincount(pairs.other, residual, sets.n)
        # Everyone in a pair's corner raises its level.
        corners = np.bincount(pairs.corner, slope / pairs.size, pairs.at_risk.size).reshape(pairs.at_risk.shape)
        effect[: corners.shape[1]] -= (tail_total(corners) * pairs.at_risk).sum(axis=0)
        through_censoring += np.bincount(pairs.dying, slope, sets.n)
    by_size, by_own, by_followed = np.zeros((3, 2 * sets.n))
    by_followed[sets.exit_steps] = through_censoring
    return (effect + sets.pull_back(by_size, by_own, by_followed)) / sets.concordance.total


def _on_balance(sets: RiskSets, copula: Archimedean, c: float) -> Array:
    entries = sets.entries
    up, down = (
        v * copula.generator_derivative(v) for v in np.minimum(c * np.array([entries.with_subject, entries.without]), 1)
    )
    down[0] = 0
    size = sets.sizes[entries.steps]
    by_size, by_own, by_followed = np.zeros((3, 2 * sets.n))
    by_size[entries.steps] = up / size - down / (size - 1)
    by_own[entries.steps], by_followed[entries.steps] = down / (size - 1), down - up
    return sets.pull_back(by_size, by_own, by_followed)


def tau_influence(sets: RiskSets, copula: Archimedean, c: float) -> Array:
    levels, multiples = sets.balance

    def equations(member: Archimedean, c: float) -> Array:
        return np.array(
            [sets.concordance.excess_under(member, c), multiples @ member.generator(np.minimum(c * levels, 1))]
        )

    if c >= 1:
        raise DataError("The equations are not smooth at c = 1.")
    with np.errstate(all="ignore"):
        stronger, weaker = copula._with_tau(copula.tau + _STEP), copula._with_tau(copula.tau - _STEP)
        in_tau = equations(stronger, c) - equations(weaker, c)
        in_c = equations(copula, c * (1 + _STEP)) - equations(copula, c * (1 - _STEP))
        effect = _on_concordance(sets, copula, c) - in_c[0] / in_c[1] * _on_balance(sets, copula, c)
        return effect * 2 * _STEP / (in_tau[0] - in_c[0] / in_c[1] * in_tau[1])
