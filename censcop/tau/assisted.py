"""The assisted estimator: the expected sample tau, with a working copula to fill in what censoring hides.

It is this package's own extension of WePa to two censored variables, which Beaudoin (2007) leaves open.
"""

from __future__ import annotations

import numpy as np

from ..numerics import Array, blocks
from ..ranks import weighted_concordance
from ..survival.margin import Margin
from ..survival.sample import Sample
from .ipcw import pair_count
from .marginal import naive
from .working_copula import CELLS, EDGES, Spans, chances, working_copula


def _positions(margin: Margin, spans: Spans) -> tuple[Array, Array]:
    """The middle of each subject's own piece, and of each cell. What falls among tied events ties with them."""
    ends = spans.ends
    middles = (ends[:-1] + ends[1:]) / 2

    def snap(points: Array) -> Array:
        place = np.searchsorted(ends, points) - 1
        return np.where(np.append(margin.events > 1, False)[place], np.append(middles, 1)[place], points)

    low = ends[margin.place + 1]
    first_piece = snap((low + np.floor(low * CELLS + 1e-12 * CELLS + 1) / CELLS) / 2)
    return np.where(margin.event, middles[margin.place], first_piece), snap(EDGES[:-1] + 0.5 / CELLS)


def _with_itself(table: Array, x: Array, y: Array, cells: tuple[Array, Array]) -> float:
    """The sum over subjects of the mean sign between two draws of the same subject, which is no pair."""
    in_x, in_y = (np.sign(cell[:, None] - cell) for cell in cells)
    total = 0.0
    for block in blocks(len(x), table.size):
        laws = x[block, :, None] * table * y[block, None]
        total += np.vdot(laws, in_x @ laws @ in_y.T)
    return total


def expected_tau(sample: Sample, x: Spans, y: Spans, table: Array) -> float:
    """Each subject's mass is split among pieces: its own or a later cell in x, by its own or a later cell in y."""
    (own_x, cells_x), (own_y, cells_y) = _positions(sample.x, x), _positions(sample.y, y)
    scale = 1 / chances(table, x.cover, y.cover)[:, None]
    pieces = [
        (own_x, own_y, chances(table, x.own * scale, y.own)),
        (own_x[:, None], cells_y, (x.own * scale) @ table * y.later),
        (cells_x, own_y[:, None], (y.own * scale) @ table.T * x.later),
        (cells_x[:, None], cells_y, table * (x.later.T @ (y.later * scale))),
    ]
    points = np.hstack([[part[piece[2] > 0] for part in np.broadcast_arrays(*piece)] for piece in pieces])
    both = ~(sample.x.event | sample.y.event)
    itself = _with_itself(table, (x.cover * scale)[both], y.cover[both], (cells_x, cells_y))
    return float(np.clip((weighted_concordance(*points) - itself / 2) / pair_count(sample), -1, 1))


def assisted(sample: Sample) -> float:
    if sample.x.complete and sample.y.complete:
        return naive(sample)
    return expected_tau(sample, *working_copula(sample.x, sample.y))
