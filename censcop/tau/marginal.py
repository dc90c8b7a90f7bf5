"""Estimators that settle an unorderable pair from each variable's own curve (Beaudoin 2007, section 4.2).

They ignore what one variable says about the other, so they are biased unless tau is 0. All take O(n log n).
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..errors import DataError
from ..laws import Law
from ..numerics import Array, ratio, tail_total, tanh_sinh
from ..ranks import weighted_concordance
from ..survival.margin import Margin
from ..survival.pair_scores import Score, no_orderable_pairs, orderable_score, renormalized_oakes, score_sums
from ..survival.sample import Sample
from .ipcw import pair_count


def sample_tau(x: Array, y: Array) -> float:
    return weighted_concordance(x, y, np.ones(len(x))) / (len(x) * (len(x) - 1) / 2)


def naive(sample: Sample) -> float:
    return sample_tau(sample.x.time, sample.y.time)


def _net(x: Score, y: Score) -> float:
    agree, cross = score_sums(x, y)
    return agree - cross


def oakes(sample: Sample) -> float:
    return _net(orderable_score(sample.x), orderable_score(sample.y)) / pair_count(sample)


def oakes_renormalized(sample: Sample) -> float:
    return renormalized_oakes(sample.x, sample.y)


def _expected_sign(margin: Margin, survival: Array) -> Score:
    """E sign(T_j - T_i) for i ranked below j: 1 if i is an event, else 1 - (1 + event_j) S_j / S_i."""
    ones = np.ones(len(margin))
    if margin.complete:
        return Score(margin.rank, ones[None], ones[None])
    return Score(
        margin.rank, np.array([ones, -ratio(~margin.event, survival)]), np.array([ones, (1 + margin.event) * survival])
    )


def _known_laws(sample: Sample, margins: Any) -> list[Law | None]:
    if margins is None:
        return [None, None]
    if not isinstance(margins, tuple | list) or len(margins) != 2:
        raise DataError("margins must be a pair of SciPy distributions, with None for a margin to be estimated.")
    return [None if law is None else Law(law, sign) for law, sign in zip(margins, sample.signs)]


def brown(sample: Sample, margins: Any = None) -> float:
    x, y = (
        _expected_sign(m, m.survival[m.place + 1] if law is None else law.survival(m.time))
        for m, law in zip((sample.x, sample.y), _known_laws(sample, margins))
    )
    if (squares := x.sum_of_squares() * y.sum_of_squares()) < 1e-9:
        raise no_orderable_pairs(0)
    return float(np.clip(_net(x, y) / np.sqrt(squares), -1, 1))


def _lim_survival(margin: Margin) -> Array:
    """The product of r / (r + 1) over events taken one at a time, averaged within each group of tied events."""
    risk, events = margin.at_risk, margin.events
    after = np.cumprod(1 - events / (risk + 1))
    within = np.append(1.0, after[:-1]) * (1 - (events + 1) / (2 * (risk + 1)))
    return np.where(margin.event, within[margin.place], after[margin.place])


def lim(sample: Sample) -> float:
    """The mean of the sample tau over every order that the censored values could have, in closed form."""
    x, y = (_expected_sign(m, _lim_survival(m)) for m in (sample.x, sample.y))
    return _net(x, y) / pair_count(sample)


def _mean_beyond(margin: Margin, law: Law | None) -> Array:
    """Each value, or E(T | T > t) if it is censored at t."""
    filled, censored = margin.time.copy(), ~margin.event
    if law is not None:
        nodes, weights = tanh_sinh(41)
        filled[censored] = law.quantile_from_top(law.survival(margin.time[censored])[:, None] * nodes) @ weights
        return filled
    # Measured down from the last time, so that a mean which rests on that time alone ties with it exactly.
    last = margin.times[-1]
    means = last - ratio(tail_total(margin.masses * (last - margin.times)), tail_total(margin.masses))
    filled[censored] = np.append(means, last)[margin.place[censored] + 1]
    return filled


def weier_basu(sample: Sample, margins: Any = None) -> float:
    x, y = (_mean_beyond(m, law) for m, law in zip((sample.x, sample.y), _known_laws(sample, margins)))
    return sample_tau(x, y)
