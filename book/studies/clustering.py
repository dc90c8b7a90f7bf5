"""Chapter 12: how well k-means recovers three clusters from censored data."""

import numpy as np
from scipy import optimize, special
from scipy.stats.contingency import crosstab

import censcop as cc

# Gribkova does not give her mixture. These distances between centres were set, from complete data alone, so that the
# corrected Rand index of k-means is about hers.
DISTANCES = {"close": 4.5, "separated": 6.2}


def mixture(groups, censored, rng):
    """200 subjects from three round normal clusters, on an equilateral triangle turned at random."""
    truth = rng.integers(3, size=200)
    angle = 2 * np.pi * (rng.random() + truth / 3)
    centres = (
        DISTANCES[groups] / np.sqrt(3) * np.array([np.sin(angle), np.cos(angle)])
    )
    time, covariate = centres + [[8], [0]] + rng.normal(size=(2, 200))
    rate = optimize.brentq(lambda r: np.exp(-r * time).mean() - 1 + censored, 0, 1)
    return truth, time, covariate, rng.exponential(1 / rate, 200)


def rand_indices(first, second):
    """The Rand index of two partitions, plain and corrected for chance."""
    table = crosstab(first, second).count
    both, a, b = (
        special.comb(counts, 2).sum() / special.comb(len(first), 2)
        for counts in (table, table.sum(axis=1), table.sum(axis=0))
    )
    corrected = (both - a * b) / ((a + b) / 2 - a * b)
    return {"plain": 1 - a - b + 2 * both, "corrected": corrected}


def accuracy(method):
    """A function that scores k-means on the complete data, with censoring ignored, or in two steps."""

    def score(sample, rng):
        truth, time, covariate, limit = sample
        seen = time if method == "complete" else np.minimum(time, limit)
        event = time <= limit if method == "two_step" else None
        found = cc.kmeans(seen, event, covariate, 3, scale=False, rng=rng)
        return rand_indices(truth, found.labels)

    return score


def clustering_accuracy(run):
    """Tables 4.1 and 4.2 of Gribkova (2014), on a mixture of our own, with 500 samples for each setting."""
    designs = {"groups": list(DISTANCES), "censored": [0.15, 0.3, 0.45]}
    methods = {name: accuracy(name) for name in ("complete", "two_step", "naive")}
    table = run(designs, mixture, methods, 500)
    kept = ["method", "quantity", "replications", "failures", "mean", "mean_error"]
    return table[[*designs, *kept]]


STUDIES = {"clustering_accuracy": clustering_accuracy}
