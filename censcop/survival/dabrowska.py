"""Dabrowska's (1988) estimator of a joint survival function, swept in blocks of rows.

S(s, t) is the product of the two Kaplan-Meier curves and, over all event times up to (s, t), of

    1 + (R N11 - N10 N01) / ((R - N10) (R - N01)),

where R subjects are at risk in both variables, and N10, N01 and N11 of them have the first event, the second or both.
Where the denominator is 0 so is the numerator, and the factor is 1.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..numerics import Array, blocks, running_total, tail_total
from .margin import Margin

#: The most subjects for whom the whole surface is held in memory.
SURFACE_ROWS = 10_000


def event_grid(margin: Margin) -> tuple[Array, Array]:
    """The distinct event times, and how many of them each subject is at risk for."""
    has_event = margin.events > 0
    return margin.times[has_event], running_total(has_event)[margin.place + 1]


def _count_from(columns: Array, width: int) -> Array:
    """How many of the given columns are at or after each column."""
    return tail_total(np.bincount(columns, minlength=width))


def _factors(failing: list[tuple[int, bool]], at_risk: Array, y_events: Array) -> Array:
    """One row's factors, up to the last column of the subjects who fail in it. Past that N10 = 0, so they are 1."""
    end = max(failing)[0] + 1
    risk, n01 = at_risk[:end], y_events[:end]
    n10 = 1 if len(failing) == 1 else _count_from(np.array(failing)[:, 0], end)
    top = n01 * -n10
    for last, y_event in failing:
        top[last] += risk[last] * y_event
    return 1 + top / np.maximum((risk - n10) * (risk - n01), 1)


def surface_blocks(x: Margin, y: Margin) -> Iterator[Array]:
    """Rows of P(X > s, Y > t), a few at a time. Row and column 0 lie before the first event time; then one for each."""
    row, column = event_grid(x)[1], event_grid(y)[1]
    curve_x, curve_y = (m.survival[np.append(True, m.events > 0)] for m in (x, y))
    order = np.argsort(row)
    starts = running_total(np.bincount(row, minlength=len(curve_x))).tolist()
    subjects = list(zip(column[order].tolist(), x.event[order].tolist(), y.event[order].tolist()))

    width = len(curve_y)
    at_risk, y_events = _count_from(column, width).astype(float), np.bincount(column, y.event, width)
    dependence = curve_y.copy()
    for block in blocks(len(curve_x), width):
        surface = np.empty((block.stop - block.start, width))
        for s in range(block.start, block.stop):
            leaving = subjects[starts[s] : starts[s + 1]]
            if failing := [(last, y_event) for last, x_event, y_event in leaving if x_event]:
                product = _factors(failing, at_risk, y_events).cumprod()
                dependence[: len(product)] *= product
                dependence[len(product) :] *= product[-1]
            np.multiply(dependence, curve_x[s], out=surface[s - block.start])
            for last, _, y_event in leaving:
                at_risk[: last + 1] -= 1
                y_events[last] -= y_event
        yield surface


def surface(x: Margin, y: Margin) -> Array:
    whole = np.empty((np.count_nonzero(x.events) + 1, np.count_nonzero(y.events) + 1))
    start = 0
    for block in surface_blocks(x, y):
        whole[start : start + len(block)] = block
        start += len(block)
    return whole


def at_subjects(x: Margin, y: Margin) -> Array:
    """The surface at each subject's own two times."""
    row, column = event_grid(x)[1], event_grid(y)[1]
    order = np.argsort(row)
    starts, values, first = running_total(np.bincount(row)), np.empty(len(row)), 0
    for block in surface_blocks(x, y):
        here = order[starts[first] : starts[first + len(block)]]
        values[here] = block[row[here] - first, column[here]]
        first += len(block)
    return values


def mass_blocks(x: Margin, y: Margin) -> Iterator[tuple[Array, Array]]:
    """The surface at the event times and the mass of each cell, with one more row and column for the two tails."""
    width = np.count_nonzero(y.events) + 1
    previous = np.empty((0, width + 1))
    for block in chain(surface_blocks(x, y), [np.zeros((1, width))]):
        rows = np.vstack([previous, np.hstack([block, np.zeros((len(block), 1))])])
        yield rows[1:, 1:], np.diff(np.diff(rows, axis=0), axis=1)
        previous = rows[-1:]
