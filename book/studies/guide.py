"""Chapter 7: the main estimators of tau, side by side on the same samples."""

from functools import partial

import numpy as np
import pandas as pd

import censcop as cc

CENSORED = {"one censored": (0, 0.4), "both censored": 0.4, "short follow-up": 0.2}
BANDWIDTHS = [0.25, 0.5, 1, 2, 4]


def sample(situation, tau, rng):
    """100 Frank pairs. Short follow-up ends at the median lifetime."""
    copula = cc.Frank.from_tau(tau)
    data = cc.simulate.pairs(copula, 100, CENSORED[situation], rng=rng)
    if situation != "short follow-up":
        return data
    end = np.log(2)
    times = np.minimum(data.x, end), np.minimum(data.y, end)
    flags = data.x_event * (data.x <= end), data.y_event * (data.y <= end)
    return cc.Pairs(*times, *flags, censoring="independent")


METHODS = {
    "naive": lambda data: cc.kendall_tau(data, "naive"),
    "brown": lambda data: cc.kendall_tau(data, "brown"),
    "ipcw": lambda data: cc.kendall_tau(data),
    "assisted": lambda data: cc.kendall_tau(data, "assisted"),
    "frank": lambda data: cc.fit(data, "frank"),
    "clayton": lambda data: cc.fit(data, "clayton"),
}


def selected(data):
    return cc.select(data, ["clayton", "frank", "gumbel"]).best


def wepa(data):
    return cc.kendall_tau(data, "wepa", n_resamples=100)


def guide_trial(run):
    """Bias, error and coverage in three situations, with tau = 0.6."""
    tables = []
    for situation in CENSORED:
        methods = METHODS | {"selected": selected}
        if situation == "one censored":
            methods["wepa"] = wepa
        design = {"situation": situation, "tau": 0.6}
        folder = run.keywords["checkpoint"] / situation
        tables.append(
            run([design], sample, methods, 120, intervals=True, checkpoint=folder)
        )
    return pd.concat(tables)


def one_censored(tau, censored, rng):
    return cc.simulate.pairs(cc.Frank.from_tau(tau), 100, (0, censored), rng=rng)


def wepa_at(data, bandwidth):
    return cc.kendall_tau(data, "wepa", bandwidth=bandwidth)


def guide_bandwidth(run):
    """One censored variable: WePa at five bandwidths, against methods that need none."""
    methods = METHODS | {
        f"wepa {h}": partial(wepa_at, bandwidth=h) for h in BANDWIDTHS
    }
    designs = {"tau": [0.2, 0.5, 0.8], "censored": [0.2, 0.4, 0.6]}
    return run(designs, one_censored, methods, 100)


STUDIES = {"guide_trial": guide_trial, "guide_bandwidth": guide_bandwidth}
