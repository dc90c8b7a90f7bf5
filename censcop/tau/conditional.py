"""Estimators for one censored variable, which learn its missing values from the other (Beaudoin 2007, section 4.3).

All four start from the same object: for each censored subject, the law of Y given its x and given that Y exceeds the
censoring time. That takes O(n^2) time and memory.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..errors import DataError, check_choice, check_count
from ..numerics import Array, blocks, running_total
from ..ranks import sample_taus, weighted_concordance
from ..survival import dabrowska
from ..survival.conditional import LAWS, SmoothedBeran, conditional_law
from ..survival.margin import Margin
from ..survival.sample import Sample
from .ipcw import pair_count
from .marginal import sample_tau

# A smooth law is cut into cells at every observed time and at this many even steps; the error is of second order.
_STEPS = 200


class Completion(NamedTuple):
    """The data, with a discrete law (one row of `values` and `masses`) in place of each censored value."""

    x: Array
    y: Array
    censored: Array
    values: Array
    masses: Array


def _edges(y: Margin, end: float) -> Array:
    start = y.time[~y.event].min()
    return np.union1d(y.times[y.times >= start], np.linspace(start, end, _STEPS))


def _cells(edges: Array, survival: Array) -> tuple[Array, Array]:
    return np.append((edges[:-1] + edges[1:]) / 2, edges[-1]), np.maximum(-np.diff(survival, append=0.0), 0)


def _smoothed_atoms(law: SmoothedBeran, at: Array) -> tuple[Array, Array]:
    values, masses = law.atoms(at)
    edges = _edges(law.y, law.y.times[-1] + law.widths[1])
    return _cells(edges, masses @ law._beyond(values[:, None] - edges))


def _known_atoms(survival: Callable[..., Any], y: Margin, at: Array, signs: tuple[int, int]) -> tuple[Array, Array]:
    last = y.times[-1]
    edges = np.append(_edges(y, last), last + np.ptp(y.times) * np.geomspace(1e-3, 1e3, _STEPS))
    values = np.asarray(survival(signs[1] * edges, signs[0] * at[:, None]), dtype=float)
    if values.shape != (len(at), len(edges)) or not ((values > -1e-9) & (values < 1 + 1e-9)).all():
        raise DataError("conditional must be a function S(y, x) = P(Y > y | X = x) whose arguments broadcast.")
    return _cells(edges, values if signs[1] > 0 else 1 - values)


def _dabrowska_atoms(x: Margin, y: Margin, rows: Array) -> tuple[Array, Array]:
    """The slice of the surface at each x, without its negative masses."""
    masses = np.vstack([mass for _, mass in dabrowska.mass_blocks(x, y)])
    return np.append(dabrowska.event_grid(y)[0], y.times[-1]), np.maximum(masses[x.place[rows]], 0)


def complete(
    sample: Sample, conditional: Any = "vka", kernel: str = "triweight", bandwidth: Any = "independent"
) -> Completion:
    x, y, signs = (sample.x, sample.y, sample.signs) if sample.x.complete else (sample.y, sample.x, sample.signs[::-1])
    censored = np.flatnonzero(~y.event)
    at, limit = x.time[censored], y.time[censored, None]
    named = None if callable(conditional) else check_choice("conditional", conditional, [*LAWS, "dabrowska"])
    if len(x.times) == 1 or len(y.times) == 1:
        raise DataError("One variable is constant.")
    law = conditional_law(x, y, named, kernel, bandwidth) if named in LAWS else None
    if not len(censored):
        values, masses = np.empty((2, 0, 1))
    elif isinstance(law, SmoothedBeran):
        values, masses = _smoothed_atoms(law, at)
    elif law is not None:
        values, masses = law.atoms(at)
    else:
        values, masses = _dabrowska_atoms(x, y, censored) if named else _known_atoms(conditional, y, at, signs)

    # A subject's own residual maps back onto its censoring time only to within rounding.
    hair = 1e-8 * np.ptp(y.times)
    masses = np.where((values > limit + hair) & (masses > 1e-14), masses, 0.0)
    # With no mass left, the subject stays just above its censoring time.
    masses = np.hstack([~masses.any(axis=1, keepdims=True), masses])
    values = np.hstack([limit + hair, np.broadcast_to(values, (len(censored), masses.shape[1] - 1))])
    return Completion(x.time, y.time, censored, _snap(values, y.times, hair / 2), masses / masses.sum(1, keepdims=True))


def _snap(values: Array, times: Array, tolerance: float) -> Array:
    """Restore the ties with observed times that rounding has broken."""
    nearest = times[np.searchsorted(times, values - tolerance).clip(max=len(times) - 1)]
    return np.where(np.abs(values - nearest) <= tolerance, nearest, values)


def wepa(sample: Sample, **law: Any) -> float:
    """The expected sample tau. Each atom is a point of its own; those of one subject tie in x, and so score 0."""
    x, y, censored, values, masses = complete(sample, **law)
    owner, atom = np.nonzero(masses)
    observed = np.delete(np.arange(len(x)), censored)
    return weighted_concordance(
        np.append(x[observed], x[censored[owner]]),
        np.append(y[observed], values[owner, atom]),
        np.append(np.ones(len(observed)), masses[owner, atom]),
    ) / pair_count(sample)


def cobra(sample: Sample, **law: Any) -> float:
    """WePa's expected signs, normalized like a correlation as in Brown's estimator. Their squares take O(n^3)."""
    x, y, censored, values, masses = complete(sample, **law)
    signs = np.sign(y[:, None] - y)
    owner, atom = np.nonzero(masses)
    targets, weights = np.append(y, values[owner, atom]), masses[owner, atom]
    for i, own_values, own_masses in zip(censored, values, masses):
        own_values, cumulative = own_values[own_masses > 0], running_total(own_masses[own_masses > 0])
        against = (
            1 - cumulative[own_values.searchsorted(targets)] - cumulative[own_values.searchsorted(targets, "right")]
        )
        signs[i] = against[: len(y)]
        signs[i, censored] = np.bincount(owner, weights * against[len(y) :])
    observed = np.delete(np.arange(len(x)), censored)
    signs[np.ix_(observed, censored)] = -signs[np.ix_(censored, observed)].T
    in_x = np.sign(x[:, None] - x)
    return float(np.vdot(in_x, signs) / np.sqrt(np.vdot(in_x, in_x) * np.vdot(signs, signs)))


def coweba(sample: Sample, **law: Any) -> float:
    """The sample tau once each censored value is replaced by its conditional mean."""
    x, y, censored, values, masses = complete(sample, **law)
    filled, scale = y.copy(), np.ptp(y)
    filled[censored] = (values * masses).sum(axis=1)
    # Equal means stay tied, whatever the order of the sums behind them.
    return sample_tau(x, np.round((filled - y.min()) / scale + np.pi * 1e-10, 10))


def icdf(sample: Sample, seed: int, n_imputations: int = 3000, **law: Any) -> float:
    """The mean sample tau over random completions. It tends to WePa as their number grows."""
    x, y, censored, values, masses = complete(sample, **law)
    rng, total = np.random.default_rng(seed), 0.0
    cumulative = np.cumsum(masses, axis=1)
    for block in blocks(check_count("n_imputations", n_imputations), len(y), 1 << 20):
        filled = np.tile(y, (block.stop - block.start, 1))
        for i, own_values, own in zip(censored, values, cumulative):
            filled[:, i] = own_values[np.searchsorted(own, (1 - rng.random(len(filled))) * own[-1])]
        total += sample_taus(x, filled).sum()
    return float(total / n_imputations)
