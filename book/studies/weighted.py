"""Chapter 10: the errors of three nonparametric estimators of a copula."""

from functools import cache

import numpy as np
from scipy import optimize, stats

import censcop as cc

MARGINS = stats.weibull_min(2, scale=3.1), stats.weibull_min(2.2, scale=4.1)
GRID = (np.arange(40) + 0.5) / 40
# Her bandwidth is 0.2. The plain kernel's is given in standard deviations, which are about 1.6 here.
BANDWIDTHS = {"discrete": None, "kernel": 0.125, "transformed": 0.2}


@cache
def pareto_shape(which, censored):
    """The shape of the Pareto censoring time that censors this share of one margin."""
    times = MARGINS[which].ppf((np.arange(10_000) + 0.5) / 10_000)
    return optimize.brentq(
        lambda shape: np.mean((1 + times) ** -shape) - (1 - censored), 0, 10
    )


@cache
def true_copula(family, tau):
    """The member of the family that has this tau."""
    return cc.family(family).from_tau(tau)


def sample(family, tau, censored, variables, rng):
    """200 Weibull pairs, of which the first variable or both are censored."""
    levels = true_copula(family, tau).sample(200, rng).T
    values = np.array([law.ppf(u) for law, u in zip(MARGINS, levels)])
    limits = np.full_like(values, np.inf)
    for which in range(variables):
        limits[which] = rng.pareto(pareto_shape(which, censored), 200)
    seen, events = np.minimum(values, limits), values <= limits
    return cc.Pairs(*seen, *events, censoring="independent")


def errors(method):
    """A function that gives one estimator's largest and root mean square errors on a grid."""

    def measure(data, family, tau):
        estimate = cc.nonparametric_copula(
            data, method, bandwidth=BANDWIDTHS[method], orientation="distribution"
        )
        points = GRID, GRID[:, None]
        gaps = estimate.cdf(*points) - true_copula(family, tau).cdf(*points)
        return {"largest": np.abs(gaps).max(), "rms": np.sqrt(np.mean(gaps**2))}

    return measure


def weighted_copula_errors(run):
    """The design of section 3.5.1 of Gribkova (2014), with 200 samples for each setting."""
    designs = {
        "variables": [1, 2],
        "censored": [0.25, 0.5],
        "tau": [0.25, 0.75],
        "family": ["clayton", "frank", "gumbel"],
    }
    methods = {method: errors(method) for method in BANDWIDTHS}
    table = run(designs, sample, methods, 200)
    kept = ["method", "quantity", "replications", "failures", "mean", "mean_error"]
    return table[[*designs, *kept]]


STUDIES = {"weighted_copula_errors": weighted_copula_errors}
