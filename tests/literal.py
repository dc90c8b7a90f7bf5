"""The formulas as printed, with loops over subjects and pairs. They share no code with the package."""

from itertools import combinations, permutations

import numpy as np
from scipy import stats


def km(time, event, t, weights=None):
    weights = np.ones(len(time)) if weights is None else weights
    value = 1.0
    for s in np.unique(time[(event == 1) & (time <= t)]):
        if (risk := weights[time >= s].sum()) > 0:
            value *= 1 - weights[(time == s) & (event == 1)].sum() / risk
    return value


def followed(time, event, t, events_first=True):
    """G(t-). With `events_first`, those who have the event at s cannot be censored at s."""
    value = 1.0
    for s in np.unique(time[(event == 0) & (time < t)]):
        risk = np.sum(time >= s) - events_first * np.sum((time == s) & (event == 1))
        value *= 1 - np.sum((time == s) & (event == 0)) / risk
    return value


def dabrowska(x, y, dx, dy, s, t):
    value = km(x, dx, s) * km(y, dy, t)
    for a in np.unique(x[(dx == 1) & (x <= s)]):
        for b in np.unique(y[(dy == 1) & (y <= t)]):
            risk = (x >= a) & (y >= b)
            first, second = risk & (x == a) & (dx == 1), risk & (y == b) & (dy == 1)
            r, n10, n01, n11 = risk.sum(), first.sum(), second.sum(), (first & second).sum()
            if (r - n10) * (r - n01):
                value *= r * (r - n10 - n01 + n11) / ((r - n10) * (r - n01))
    return value


def known_sign(time, event, i, j):
    """sign(T_j - T_i), or None if censoring hides it."""
    if time[i] == time[j]:
        return event[i] - event[j] if event[i] or event[j] else None
    return np.sign(time[j] - time[i]) if event[i if time[i] < time[j] else j] else None


def orderable_pairs(data):
    for i, j in combinations(range(len(data)), 2):
        a, b = known_sign(data.x, data.x_event, i, j), known_sign(data.y, data.y_event, i, j)
        if a is not None and b is not None:
            yield i, j, a, b


def ipcw(data, normalized=True, variant="a", events_first=True):
    x, y, dx, dy, n = data.x, data.y, data.x_event, data.y_event, len(data)
    offset = np.broadcast_to(0.0 if data.offset is None else data.offset, n)

    def chance(k, s, t):
        if data.censoring == "common":
            return followed(np.maximum(x, y - offset), dx * dy, max(s, t - offset[k]))
        if data.censoring == "dependent":
            return dabrowska(x - 1e-7 * dx, y - 1e-7 * dy, 1 - dx, 1 - dy, s - 1e-8, t - 1e-8)
        margins = followed(x, dx, s, events_first), followed(y, dy, t, events_first)
        return np.prod(margins) if data.censoring == "independent" else data.censoring.cdf(*margins)

    rows = []
    for i, j, a, b in orderable_pairs(data):
        s, t = min(x[i], x[j]), min(y[i], y[j])
        rows.append((a, b, 1 / (chance(i, s, t) * chance(j, s, t))))
    a, b, w = np.array(rows).T
    tau = w @ (a * b) / (w.sum() if normalized else n * (n - 1) / 2)
    return tau if variant == "a" else tau * w.sum() / np.sqrt((w @ a**2) * (w @ b**2))


def brown_scores(time, event):
    scores = np.zeros((len(time), len(time)))
    for i, j in permutations(range(len(time)), 2):
        if (sign := known_sign(time, event, i, j)) is not None:
            scores[i, j] = sign
        elif time[i] < time[j]:
            scores[i, j] = 1 - (1 + event[j]) * km(time, event, time[j]) / km(time, event, time[i])
            scores[j, i] = -scores[i, j]
    return scores


def brown(data):
    a, b = brown_scores(data.x, data.x_event), brown_scores(data.y, data.y_event)
    return (a * b).sum() / np.sqrt((a**2).sum() * (b**2).sum())


def tau_a(x, y):
    return (np.sign(x[:, None] - x) * np.sign(y[:, None] - y)).sum() / (len(x) * (len(x) - 1))


def possible_ranks(time, event):
    """Every complete ranking that the censored sample allows."""
    pairs = [(i, j, s) for i, j in combinations(range(len(time)), 2) if (s := known_sign(time, event, i, j))]
    return [np.array(r) for r in permutations(range(len(time))) if all((r[j] - r[i]) * s > 0 for i, j, s in pairs)]


def atoms(time, event, weights=None):
    """Kaplan-Meier masses, with what is left over on the largest time."""
    values = np.unique(time)
    curve = [km(time, event, t, weights) for t in values[:-1]]
    return values, -np.diff([1, *curve, 0])


def beyond(values, masses, limit):
    keep = (values > limit + 1e-7) & (masses > 1e-14)
    return (values[keep], masses[keep] / masses[keep].sum()) if keep.any() else (np.array([limit + 1e-7]), np.ones(1))


def beran(data, at, width):
    return atoms(data.y, data.y_event, np.maximum(1 - ((at - data.x) / width) ** 2, 0) ** 3)


def vka(data, width):
    local = [beran(data, at, width) for at in data.x]
    mean = np.array([p @ v for v, p in local])
    spread = np.array([np.sqrt(p @ (v - p @ v) ** 2) for v, p in local])
    errors, masses = atoms((data.y - mean) / spread, data.y_event)
    return [(m + s * errors, masses) for m, s in zip(mean, spread)]


def conditional_estimates(data, laws):
    """WePa, CoBra and CoWeBa from one law for each subject."""
    laws = [(np.array([y]), np.ones(1)) if d else beyond(*law, y) for y, d, law in zip(data.y, data.y_event, laws)]
    b = np.array([[p @ np.sign(np.round(v[:, None] - w, 9)) @ q for w, q in laws] for v, p in laws])
    a, n = np.sign(data.x[:, None] - data.x), len(data)
    return {
        "wepa": (a * b).sum() / (n * (n - 1)),
        "cobra": (a * b).sum() / np.sqrt((a**2).sum() * (b**2).sum()),
        "coweba": tau_a(data.x, np.round([v @ p for v, p in laws], 9)),
    }


def gof_statistics(x, y, copula):
    n = len(x)

    def below(a, b):
        return ((a <= a[:, None]) & (b <= b[:, None])).mean(axis=1)

    def scaled(values, method="average"):
        return stats.rankdata(values, method) / (n + 1)

    w, j = below(x, y), np.arange(n + 1) / n
    gaps = w - copula.cdf(scaled(x, "max"), scaled(y, "max"))
    kn, k = (w <= j[:-1, None] + 1e-12).mean(axis=1), copula.kendall_cdf(j)
    e1, e2 = scaled(x), scaled(copula.conditional_cdf(scaled(x), scaled(y)))
    pairs = (1 - np.maximum.outer(e1, e1)) * (1 - np.maximum.outer(e2, e2))
    chi = np.sort(stats.norm.ppf(e1) ** 2 + stats.norm.ppf(e2) ** 2)
    logs = stats.chi2.logcdf(chi, 2) + stats.chi2.logsf(chi[::-1], 2)
    return {
        "Sn": (gaps**2).sum(),
        "Tn": np.sqrt(n) * np.abs(gaps).max(),
        "SnK": n / 3 + n * kn**2 @ np.diff(k) - n * kn @ np.diff(k**2),
        "TnK": np.sqrt(n) * max(np.abs(kn - k[:-1]).max(), np.abs(kn - k[1:]).max()),
        "SnB": n / 9 - ((1 - e1**2) * (1 - e2**2)).sum() / 2 + pairs.sum() / n,
        "SnC": ((below(e1, e2) - e1 * e2) ** 2).sum(),
        "An": -n - (2 * np.arange(1, n + 1) - 1) @ logs / n,
    }
