"""Ranks and dominance sums: the counting behind every version of Kendall's tau."""

from __future__ import annotations

import numpy as np

from .numerics import Array, blocks, running_total

# Below this many comparisons, making them all beats the overhead of the clever route.
_DIRECT_COMPARISONS = 50_000
_BITSET_POINTS = 2_000
_CACHED_POINTS = 40_000


def dense_ranks(values: Array) -> Array:
    """0 for the smallest value, 1 for the next distinct one, and so on."""
    return np.unique(values, return_inverse=True)[1]


def stable_order(whole_numbers: Array) -> Array:
    """The order that sorts ranks. Each carries its row in its low bits, as NumPy sorts far faster than it argsorts."""
    bits = len(whole_numbers).bit_length()
    return np.sort(whole_numbers.astype(np.int64) << bits | np.arange(len(whole_numbers))) & ((1 << bits) - 1)


def inverse_permutation(order: Array) -> Array:
    inverse = np.empty(order.shape, dtype=np.intp)
    n = order.shape[-1]
    starts = np.arange(0, order.size, n).reshape(*order.shape[:-1], 1)
    inverse.reshape(-1)[order + starts] = np.arange(n)
    return inverse


def tie_bounds(ordered: Array) -> tuple[Array, Array]:
    """For values sorted along the last axis: how many are below each, and how many are at most each."""
    n = ordered.shape[-1]
    starts = np.ones((*ordered.shape[:-1], n + 1), dtype=bool)
    starts[..., 1:-1] = ordered[..., 1:] != ordered[..., :-1]
    place = np.arange(n + 1)
    below = np.maximum.accumulate(np.where(starts, place, 0), axis=-1)[..., :-1]
    at_most = np.minimum.accumulate(np.where(starts, place, n)[..., ::-1], axis=-1)[..., -2::-1]
    return below, at_most


class Plane:
    """Points with whole-number coordinates from 0 up, arranged for sums over quadrants in O(n log n).

    >>> plane = Plane(np.array([0, 1, 2]), np.array([0, 2, 1]))
    >>> plane.sums(np.array([1.0, 10.0, 100.0]), "<", ">")
    array([ 0.,  0., 10.])
    """

    def __init__(self, x: Array, y: Array) -> None:
        self.x, self.y = x, y
        self._direct = len(x) ** 2 <= _DIRECT_COMPARISONS
        if not self._direct:
            self._by_x, self._by_y = stable_order(x), stable_order(y)
            self._heights = inverse_permutation(self._by_y)[self._by_x]
            self._x_below, self._y_below = running_total(np.bincount(x)), running_total(np.bincount(y))

    def sums(self, weights: Array, x_is: str, y_is: str, x: Array | None = None, y: Array | None = None) -> Array:
        """For each corner (x, y), the total weight of the points in one of its quadrants.

        `x_is` and `y_is` are "<", "<=", ">" or ">=". The corners are the points themselves unless given.
        `weights` has one entry for each point, or several such rows. A mask counts its points.
        """
        x, y = self.x if x is None else x, self.y if y is None else y
        # Every relation is "below a bound" or its negation.
        x, y = x + (x_is in ("<=", ">")), y + (y_is in ("<=", ">"))
        right, upper = x_is[0] == ">", y_is[0] == ">"
        if self._direct:
            inside = ((self.x[:, None] < x) ^ right) & ((self.y[:, None] < y) ^ upper)
            return weights @ inside.astype(float)

        columns, rows = self._x_below.take(x, mode="clip"), self._y_below.take(y, mode="clip")
        along_x = weights.take(self._by_x, axis=-1)
        total = dominance_sums(self._heights, along_x, columns, rows)
        if upper:
            total = running_total(along_x).take(columns, axis=-1) - total
        if right:
            along_y = running_total(weights.take(self._by_y, axis=-1))
            band = along_y.take(rows, axis=-1)
            total = (along_y[..., -1:] - band if upper else band) - total
        return total.astype(float, copy=False)


def _total_type(weights: Array) -> type:
    """Counting is much quicker than adding floats."""
    return np.int32 if weights.dtype == bool else np.float64


def dominance_sums(heights: Array, weights: Array, columns: Array, rows: Array) -> Array:
    """For each query q, the sum of weights[j] over j < columns[q] with heights[j] < rows[q].

    `heights` is a permutation of 0, ..., n - 1. The points are split by one bit of their height at a time, from the
    top (a wavelet matrix). A query whose own bit is 1 collects the points on the 0 side, then follows its side down.
    """
    n = len(heights)
    if n > _CACHED_POINTS:
        return _by_halves(heights, weights, columns, rows)
    heights, bits = heights.astype(np.int32), rows.astype(np.int32)
    kind = _total_type(weights)
    total, low_weight = (np.zeros((*weights.shape[:-1], size), kind) for size in (len(columns), n + 1))
    # Where a query goes from each column: the first row if it follows the 0 side, the second if it follows the 1 side.
    next_column, every_column = np.zeros((2, n + 1), dtype=np.int32), np.arange(n + 1, dtype=np.int32)
    # Queries collect from the start of the array; `excess` is the part that lies before their own group.
    group_start, excess = np.zeros(1, dtype=np.int32), np.zeros((*weights.shape[:-1], 1), kind)
    for bit in reversed(range(n.bit_length())):
        low, high = heights & (1 << bit) == 0, bits >> bit & 1
        np.cumsum(weights * low, axis=-1, dtype=kind, out=low_weight[..., 1:])
        np.cumsum(low, dtype=np.int32, out=next_column[0, 1:])
        np.subtract(every_column + next_column[0, -1], next_column[0], out=next_column[1])

        total += low_weight.take(columns * high, axis=-1)
        columns = next_column.take(columns + (n + 1) * high)

        excess = np.repeat(excess, 2, axis=-1)
        excess[..., 1::2] += low_weight.take(group_start, axis=-1)
        group_start = next_column.take(group_start, axis=1).T.ravel()

        order = np.concatenate([low.nonzero()[0], (~low).nonzero()[0]])
        heights, weights = heights.take(order), weights.take(order, axis=-1)
    return total - excess.take(rows, axis=-1)


def _by_halves(heights: Array, weights: Array, columns: Array, rows: Array) -> Array:
    """`dominance_sums` for the lower and the upper half of the points apart, so that each fits the cache."""
    half = len(heights) // 2
    low = heights < half
    passed = running_total(low).take(columns)
    lower, upper, short, tall = (np.flatnonzero(mask) for mask in (low, ~low, rows <= half, rows > half))
    total, lower_weights = (
        np.empty((*weights.shape[:-1], len(columns)), _total_type(weights)),
        weights.take(lower, axis=-1),
    )
    total[..., short] = dominance_sums(heights[lower], lower_weights, passed[short], rows[short])
    total[..., tall] = running_total(lower_weights).take(passed[tall], axis=-1) + dominance_sums(
        heights[upper] - half, weights.take(upper, axis=-1), (columns - passed)[tall], rows[tall] - half
    )
    return total


def dominance_counts(heights: Array, columns: Array, rows: Array) -> Array:
    """`dominance_sums` with unit weights, for many small samples at once.

    Each row of `heights` is one permutation and each row of `rows` its queries. All share their `columns`.
    """
    samples, n = heights.shape
    if n > _BITSET_POINTS:
        queries = zip(heights, *np.broadcast_arrays(columns, rows, heights)[:2])
        return np.array([dominance_sums(h, np.ones(n, bool), c, r) for h, c, r in queries]).astype(np.intp)

    # Each 64-bit word holds a set of heights: those met so far, masked to those low enough.
    counts = np.zeros((samples, n), dtype=np.uint16)
    seen = np.zeros((samples, n + 1), dtype=np.uint64)
    # Without ties, each query ends at its own point, and a slice replaces the gather.
    ends = slice(1, None) if np.array_equal(columns, np.arange(1, n + 1)) else columns
    for first in range(0, n, 64):
        single = np.zeros(n, dtype=np.uint64)
        single[first : first + 64] = np.uint64(1) << np.arange(min(64, n - first), dtype=np.uint64)
        lower = np.concatenate([np.zeros(1, np.uint64), np.cumsum(single)])
        np.cumsum(single.take(heights), axis=1, out=seen[:, 1:])
        counts += np.bitwise_count(seen[:, ends] & lower.take(rows))
    return counts.astype(np.intp)


def sample_taus(x: Array, ys: Array) -> Array:
    """Kendall's tau-a between one vector x and each row of ys."""
    n = len(x)
    by_x = np.argsort(x)
    left = tie_bounds(x[by_x])[0]
    taus = np.empty(len(ys))
    for block in blocks(len(ys), n):
        y = ys[block][:, by_x]
        by_y = np.argsort(y, axis=1)
        heights = inverse_permutation(by_y)
        below, at_most = (np.take_along_axis(b, heights, 1) for b in tie_bounds(np.take_along_axis(y, by_y, 1)))
        concordant = dominance_counts(heights, left, below)
        discordant = left - dominance_counts(heights, left, at_most)
        taus[block] = (concordant - discordant).sum(axis=1) / (n * (n - 1) / 2)
    return taus


def weighted_concordance(x: Array, y: Array, weights: Array) -> float:
    """The sum over pairs i < j of w_i w_j sign(x_i - x_j) sign(y_i - y_j)."""
    x, y = dense_ranks(x), dense_ranks(y)

    def tied(groups: Array) -> float:
        return float(np.sum(np.bincount(groups, weights) ** 2))

    # A pair that is neither tied nor concordant is discordant, so one sweep is enough.
    untied = (weights.sum() ** 2 - tied(x) - tied(y) + tied(dense_ranks(x * (y.max() + 1) + y))) / 2
    return float(2 * weights @ Plane(x, y).sums(weights, "<", "<") - untied)
