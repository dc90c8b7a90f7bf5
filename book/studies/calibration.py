"""The coverage of every default interval, and the level of every default test."""

from functools import cache

import numpy as np
import pandas as pd

import censcop as cc

CONDITIONS = {
    "20% censored": 0.2,
    "40% censored": 0.4,
    "rounded": 0.2,
    "fixed end": 0.2,
}
STEP = 1 / 8
END = {"pairs": 1.2, "semicompeting": 1.2, "truncated": 3.0}
FACTORS = ["kind", "n", "tau", "condition"]


def draw(kind, n, tau, condition, rng, censored=None):
    """Frank data. Times are rounded up to eighths, or cut off at a fixed end."""
    censored = CONDITIONS[condition] if censored is None else censored
    end = END[kind] if condition == "fixed end" else np.inf

    def record(time):
        time = np.minimum(time, end)
        return np.ceil(time / STEP) * STEP if condition == "rounded" else time

    if kind == "truncated":
        data = cc.simulate.truncated(
            "frank", n + n // 4 + 9, censored, tau=tau, rng=rng
        )
        data = data[data.entry < end][:n]
        seen = data.event * (data.exit <= end)
        return cc.Truncated(record(data.entry), record(data.exit), seen)
    data = getattr(cc.simulate, kind)(cc.Frank.from_tau(tau), n, censored, rng=rng)
    x, y, x_event, y_event = data.to_frame().to_numpy().T
    columns = record(x), record(y), x_event * (x <= end), y_event * (y <= end)
    if kind == "pairs":
        return cc.Pairs(*columns, censoring="independent")
    return cc.SemiCompeting(*columns)


@cache
def estimand(kind, tau, condition):
    """What kendall_tau says that it estimates, from one huge sample."""
    if tau == 0 and condition != "rounded":
        return 0.0
    # Tau of pairs is defined without random censoring; a conditional tau depends on it.
    censored = 0.0 if kind == "pairs" else None
    return cc.kendall_tau(draw(kind, 400_000, tau, condition, 0, censored)).estimate


def check_interval(result, estimate, truth):
    low, high = result.confidence_interval()
    return {
        "covered": low <= truth <= high,
        "error": estimate - truth,
        "standard_error": result.standard_error,
    }


def check_tau(data, kind, tau, condition):
    result = cc.kendall_tau(data)
    checks = check_interval(result, result.estimate, estimand(kind, tau, condition))
    return {**checks, "rejected": result.pvalue <= 0.05}


def check_model(data, tau, rng):
    test = cc.gof(data, "frank", n_resamples=1, rng=rng)
    statistics = {"statistic": test.statistic, "null": test.null_distribution[0]}
    return {**check_interval(test.fit, test.fit.tau, tau), **statistics}


def summarize(cell):
    values = cell.pivot(index="replication", columns="quantity", values="value")
    values = values.dropna(subset="covered")
    if "null" in values:
        # The warp-speed method of Giacomini, Politis and White (2013): one resample
        # for each sample, pooled to give the critical value.
        values["rejected"] = values.statistic > values["null"].quantile(0.95)
    return pd.Series(
        {
            "replications": len(values),
            "failures": cell.quantity.isna().sum(),
            "coverage": values.covered.mean(),
            "rejected": values.rejected.mean(),
            "bias": values.error.mean(),
            "sd": values.error.std(),
            "standard_error": values.standard_error.median(),
        }
    )


def calibrate(run, check, kind, replications):
    tables = []
    for n, count in replications.items():
        designs = {
            "kind": kind,
            "n": n,
            "tau": [0, 0.5, 0.8],
            "condition": [*CONDITIONS],
        }
        folder = run.keywords["checkpoint"] / str(n)
        tables.append(run(designs, draw, check, count, raw=True, checkpoint=folder))
    cells = pd.concat(tables).groupby(FACTORS, sort=False)
    return cells.apply(summarize).reset_index()


def study(check, kind, replications):
    return lambda run: calibrate(run, check, kind, replications)


STUDIES = {
    "calibration_tau_pairs": study(
        check_tau, "pairs", {200: 2000, 1000: 1000, 50: 400}
    ),
    "calibration_tau_truncated": study(
        check_tau, "truncated", {200: 1000, 1000: 1000, 50: 1000}
    ),
    "calibration_tau_semicompeting": study(
        check_tau, "semicompeting", {200: 1000, 1000: 1000, 50: 1000}
    ),
    "calibration_fit_pairs": study(
        check_model, "pairs", {200: 600, 1000: 400, 50: 400}
    ),
    "calibration_fit_truncated": study(
        check_model, "truncated", {200: 600, 1000: 300, 50: 150}
    ),
    "calibration_fit_semicompeting": study(
        check_model, "semicompeting", {200: 600, 1000: 400, 50: 100}
    ),
}
