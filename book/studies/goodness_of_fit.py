"""Chapter 3: the level and power of the tests for complete data."""

import numpy as np

import censcop as cc

FAMILIES = [
    "clayton",
    "gumbel",
    "frank",
    "plackett",
    "normal",
    "student",
    "pearson2",
]
STATISTICS = ["Sn", "Tn", "SnK", "TnK", "SnB", "SnC", "An"]


def rejection_rates(rng, null, n):
    truths = [cc.family(f).from_tau(t) for t in (0.25, 0.5, 0.75) for f in FAMILIES]
    table = cc.gof_power(
        null, truths, n, n_samples=10_000, n_resamples=10_000, rng=rng
    )
    rates = table.set_index(["tau", "truth"]).stack()
    return {" ".join(map(str, cell)): 100 * rate for cell, rate in rates.items()}


def gof_power(run):
    """Tables 3.1 to 3.6 of Beaudoin (2007). One job shares its critical values among 21 truths."""
    table = run(
        {"n": [150, 50], "null": FAMILIES}, rejection_rates, dict, 1, raw=True
    )
    table[["tau", "truth", "statistic"]] = table.quantity.str.split(expand=True)
    index = ["n", "tau", "null", "truth"]
    return table.pivot(index=index, columns="statistic", values="value")[
        STATISTICS
    ].reset_index()


def sample(truth, tau, n, rng):
    return cc.Pairs(*cc.family(truth).from_tau(tau).sample(n, rng).T)


def all_tests(data, null, rng):
    return cc.gof(data, null, "all", 199, orientation="distribution", rng=rng)


def gof_nested(run):
    """Some of the same cells by the plain route, with a bootstrap for every sample."""
    cells = [
        ("clayton", "clayton", 0.5, 150),
        ("clayton", "gumbel", 0.25, 50),
        ("gumbel", "frank", 0.5, 50),
        ("gumbel", "gumbel", 0.25, 50),
        ("frank", "normal", 0.75, 50),
        ("plackett", "clayton", 0.5, 50),
        ("normal", "gumbel", 0.5, 150),
        ("student", "frank", 0.75, 50),
    ]
    designs = [dict(zip(["null", "truth", "tau", "n"], cell)) for cell in cells]
    return run(designs, sample, {"gof": all_tests}, 1000)


def rounded_sample(null, tau, categories, rng):
    points = cc.family(null).from_tau(tau).sample(100, rng)
    return cc.Pairs(*np.ceil(points * categories).T)


def gof_ties(run):
    """The level when each variable is rounded to a few equally likely values."""
    designs = {
        "null": ["clayton", "gumbel"],
        "tau": [0.25, 0.6],
        "categories": [5, 20],
    }
    return run(designs, rounded_sample, {"gof": all_tests}, 1000)


STUDIES = {"gof_power": gof_power, "gof_nested": gof_nested, "gof_ties": gof_ties}
