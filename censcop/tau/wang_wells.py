"""Tau as an integral of Dabrowska's surface against itself (Wang and Wells 2000)."""

from __future__ import annotations

import numpy as np

from ..errors import DataError, check_choice
from ..survival.dabrowska import mass_blocks
from ..survival.sample import Sample


def _integral(sample: Sample, with_tails: bool) -> tuple[float, float]:
    """4 * sum(S dS) - 1, and the probability that two draws from the estimated law tie in either variable."""
    total = joint_ties = 0.0
    seen_rows, height = 0, np.count_nonzero(sample.x.events)
    for survival, mass in mass_blocks(sample.x, sample.y):
        total += np.vdot(survival, mass)
        counted = mass if with_tails else mass[: height - seen_rows, :-1]
        joint_ties += np.vdot(counted, counted)
        seen_rows += len(mass)
    marginal_ties = sum(m.jumps @ m.jumps + with_tails * m.tail**2 for m in (sample.x, sample.y))
    return 4 * total - 1, marginal_ties - joint_ties


def wang_wells(sample: Sample, ties: str = "discordant") -> float:
    """As published, every tie counts as discordant, that of each point with itself included."""
    check_choice("ties", ties, ("discordant", "zero", "drop"))
    tau, tied = _integral(sample, with_tails=False)
    if ties == "drop" and tied > 1 - 1e-9:
        raise DataError("All pairs are tied, so none is left once ties are dropped.")
    return float(tau if ties == "discordant" else tau + tied if ties == "zero" else (tau + tied) / (1 - tied))


def centred_wang_wells(sample: Sample) -> float:
    """With ties and the unobserved tails scoring 0. Only this version is centred on 0 under independence."""
    return float(sum(_integral(sample, with_tails=True)))
