"""Chapter 6: estimating, choosing and testing a model of dependent truncation."""

import pandas as pd

import censcop as cc

FAMILIES = ["frank", "clayton", "nelsen15", "nelsen7", "nelsen8"]
CENSORED = [0.2, 0.4]
TAUS = [0.25, 0.5, 0.75]


def sample(truth, tau, censored, rng, n=200, c=0.8):
    return cc.simulate.truncated(truth, n, censored, c=c, tau=tau, rng=rng)


def bootstrap_test(data, null, truth, rng):
    return cc.gof(data, null, n_resamples=19 if null == truth else 39, rng=rng)


def rejections(run, pairs, count):
    designs = [
        {"truth": truth, "null": null, "tau": 0.5, "censored": censored}
        for truth, null in pairs
        for censored in CENSORED
    ]
    return run(designs, sample, {"gof": bootstrap_test}, count)


def truncation_level(run):
    """How often the bootstrap test rejects the true family at 5%."""
    return rejections(run, [("frank", "frank"), ("clayton", "clayton")], 600)


def truncation_power(run):
    """How often it rejects Clayton when Frank is true, and the reverse."""
    return rejections(run, [("frank", "clayton"), ("clayton", "frank")], 100)


def estimates(data):
    model = cc.fit(data, "frank")
    return {"c": model.c, "tau": model.tau}


def truncation_estimates(run):
    """Table 6.1 of Beaudoin (2007): the estimates of c and tau in Frank's family."""
    designs = {
        "truth": ["frank"],
        "censored": CENSORED,
        "c": [0.8, 0.6],
        "tau": TAUS,
        "n": [100, 250],
    }
    return run(
        designs,
        sample,
        {"frank": estimates},
        400,
        truth=lambda c, tau: {"c": c, "tau": tau},
    )


def choice(data):
    best = cc.select(data, FAMILIES).best.family
    return {family: family == best for family in FAMILIES}


def truncation_selection(run):
    """Table 6.3 of Beaudoin (2007): how often each of five families is ranked first."""
    tables = []
    for truths, count in [(FAMILIES[:2], 150), (FAMILIES[2:], 60)]:
        designs = {"truth": truths, "tau": TAUS, "censored": CENSORED}
        folder = run.keywords["checkpoint"] / truths[0]
        tables.append(
            run(designs, sample, {"select": choice}, count, checkpoint=folder)
        )
    return pd.concat(tables)


STUDIES = {
    "truncation_level": truncation_level,
    "truncation_power": truncation_power,
    "truncation_estimates": truncation_estimates,
    "truncation_selection": truncation_selection,
}
