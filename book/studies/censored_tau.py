"""Chapters 4 and 5: the bias and the error of the estimators of tau under censoring."""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

import censcop as cc

FAMILIES = ["clayton", "frank", "gumbel"]
SUMMARY = ["replications", "failures", "bias", "mean_error", "rmse", "rmse_error"]


def estimate(data, method, **options):
    return cc.kendall_tau(data, method, **options).estimate


def estimator(method, **options):
    return partial(estimate, method=method, **options)


def summary(table, factors):
    """Bias, root mean squared error and their Monte Carlo errors, in thousandths."""
    table = table[[*factors, "method", *SUMMARY]].copy()
    table[SUMMARY[2:]] = (1000 * table[SUMMARY[2:]]).round(2)
    return table.rename(columns={"mean_error": "bias_error"})


def lognormal(mean, variance):
    spread = np.log1p(variance / mean**2)
    return stats.lognorm(np.sqrt(spread), scale=mean * np.exp(-spread / 2))


def gamma(mean, variance):
    return stats.gamma(mean**2 / variance, scale=variance / mean)


MARGINS = {
    "L1": lognormal(30, 50),
    "L2": lognormal(20, 10),
    "G1": gamma(30, 50),
    "G2": gamma(20, 10),
}
L1 = MARGINS["L1"]


def one_censored_sample(family, tau, percent_censored, rng):
    copula, censored = cc.family(family).from_tau(tau), (0, percent_censored / 100)
    return cc.simulate.pairs(copula, 100, censored, margins=L1, rng=rng)


def with_true_law(data, family, tau, method):
    copula = cc.family(family).from_tau(tau)

    def law(y, x):
        return copula.conditional_cdf(L1.sf(x), L1.sf(y))

    return estimate(data, method, conditional=law)


def one_censored(run):
    """Section 4.5 of Beaudoin (2007) at n = 100. Icdf is represented by its limit, WePa."""
    simple = ["oakes", "oakes_renormalized", "brown", "weier_basu", "lim"]
    methods = {name: estimator(name) for name in [*simple, "wang_wells", "ipcw"]}
    for name in ("brown", "weier_basu"):
        methods[f"{name} true"] = estimator(name, margins=(L1, L1))
    for name in ("wepa", "coweba", "cobra"):
        for law in ("lpt", "vka"):
            methods[f"{name} {law}"] = estimator(name, conditional=law)
        methods[f"{name} true"] = partial(with_true_law, method=name)
    methods["wepa dabrowska"] = estimator("wepa", conditional="dabrowska")
    designs = {
        "family": FAMILIES,
        "percent_censored": [20, 40],
        "tau": [0.2, 0.5, 0.8],
    }
    return summary(run(designs, one_censored_sample, methods, 100), designs)


def with_margins(data, margins, **options):
    """The estimate from the same ranks and flags, moved to other margins."""
    first, second = (MARGINS[name] for name in margins.split("-"))
    x, y = first.isf(L1.sf(data.x)), second.isf(L1.sf(data.y))
    return estimate(cc.Pairs(x, y, y_event=data.y_event), **options)


def one_censored_robustness(run):
    """Section 4.6 at 40% censoring: other margins, kernels and bandwidths on the same samples."""
    kernels = ["triweight", "epanechnikov", "uniform"]
    settings = [
        *product(["L1-L1"], kernels, ["independent", "dependent"]),
        *[
            (f"{x}-{y}", "triweight", "independent")
            for x, y in product(["L1", "L2"], MARGINS)
            if (x, y) != ("L1", "L1")
        ],
    ]
    names = ["margins", "kernel", "bandwidth"]
    methods = {
        ",".join([*setting, f"{name} {law}"]): partial(
            with_margins, method=name, conditional=law, **dict(zip(names, setting))
        )
        for setting in settings
        for name, law in product(["wepa", "coweba"], ["lpt", "vka"])
    }
    designs = {"family": FAMILIES, "percent_censored": [40], "tau": [0.5, 0.8]}
    table = run(designs, one_censored_sample, methods, 50)
    table[[*names, "method"]] = table.method.str.split(",", expand=True)
    return summary(table, [*designs, *names])


def both_censored_sample(censoring, percent_censored, n, tau, rng):
    censored = percent_censored / 100
    if censoring == "x_only":
        censoring, censored = "independent", (censored, 0)
    copula, options = cc.Clayton.from_tau(tau), {"orientation": "distribution"}
    return cc.simulate.pairs(
        copula, n, censored, censoring=censoring, rng=rng, **options
    )


def both_censored(run):
    """Tables 5.1 to 5.4, and normalized IPCW. Methods that need Dabrowska's surface get fewer samples."""
    ipcw = {
        "ipcw": estimator("ipcw", normalized=False),
        "ipcw_normalized": estimator("ipcw"),
    }
    brown = {"brown": estimator("brown")}
    schemes = ["independent", "x_only", "common", "dependent"]
    parts = [
        (schemes[:3], ipcw | brown, 1000),
        (schemes[3:], ipcw | brown, 250),
        (schemes, {"wang_wells": estimator("wang_wells")}, 150),
    ]
    grid = {
        "percent_censored": [20, 40],
        "n": [100, 200, 400],
        "tau": [0.2, 0.5, 0.8],
    }
    tables = [
        run(
            {"censoring": censoring, **grid},
            both_censored_sample,
            methods,
            count,
            checkpoint=run.keywords["checkpoint"] / str(count),
        )
        for censoring, methods, count in parts
    ]
    return summary(pd.concat(tables), ["censoring", *grid])


STUDIES = {
    "one_censored": one_censored,
    "one_censored_robustness": one_censored_robustness,
    "both_censored": both_censored,
}
