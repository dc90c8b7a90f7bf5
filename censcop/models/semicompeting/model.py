"""The model P(non-terminal > s, terminal > t) = C(S(s), G(t)) for s <= t, once it is solved."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...copulas import Archimedean
from ...data import SemiCompeting
from ...errors import DataError
from ...numerics import Array, ratio
from ...survival.steps import CENSORING, ENTRY, Clock, Steps
from ..search import Optimum
from ..wedge import given_event
from . import equations
from .observed import Observed


class SemiCompetingModel:
    def __init__(self, data: SemiCompeting, family: Archimedean, method: str, ties: str) -> None:
        self.observed, self.method = Observed(data), method
        for name in ("nonterminal_event", "terminal_event"):
            if (count := getattr(data, name).sum()) < 2:
                raise DataError(f"A fit needs at least two events of each kind, and {name} has {count}. Is 1 observed?")
        if family.n_parameters == 0:
            found = Optimum(family)
        elif method == "concordance":
            found = equations.by_concordance(self.observed, family, ties)
        else:
            found = equations.by_likelihood(self.observed, family)
        self.converged, self.notes, self.at_boundary = found.converged, found.notes, bool(found.notes)
        self.copula: Archimedean = found.copula  # type: ignore[assignment]

    @property
    def tau(self) -> float:
        return self.copula.tau

    def tau_influence(self) -> Array:
        if self.method != "likelihood" or self.copula.n_parameters > 1:
            raise DataError("Only the one-parameter likelihood has an influence function.")
        return equations.ProfileScore(self.observed).tau_influence(self.copula)

    @cached_property
    def _margin(self) -> Steps:
        return self.observed.graphic.curve(self.copula)

    def nonterminal_survival(self, t: Array) -> Array:
        return self._margin(t)

    def terminal_survival(self, t: Array) -> Array:
        return self.observed.terminal_survival(t)

    def given_event(self, t: Array, at: float) -> Array:
        later, now = self.terminal_survival(np.maximum(t, at)), self.terminal_survival(np.array(at))
        # Before the first event the margin is exactly 1, where some conditional laws are degenerate.
        return given_event(self.copula, np.minimum(self._margin(at), 1 - 0.5 / self.observed.n), later, now)

    def given_no_event(self, t: Array, at: float) -> Array:
        u, later, now = (
            self._margin(at),
            self.terminal_survival(np.maximum(t, at)),
            self.terminal_survival(np.array(at)),
        )
        return ratio(self.copula.cdf(u, later), self.copula.cdf(u, now))

    @cached_property
    def comparison(self) -> tuple[Array, Array]:
        """The joint survival function at the subjects who had both events: with no model, and with this one."""
        seen = self.observed
        if not (both := seen.first.event & seen.terminal.event).any():
            raise DataError("No subject had both events, so the model cannot be compared with the data.")
        return seen.joint[both], self.copula.cdf(self._margin(seen.first.time[both]), seen.v[both])

    @property
    def statistic(self) -> float:
        return float(np.mean(np.subtract(*self.comparison) ** 2))

    @cached_property
    def _clock(self) -> Clock:
        first = self.observed.first
        return Clock(first.time[first.event], self.observed.terminal.time)

    def simulate(self, rng: np.random.Generator) -> SemiCompeting:
        seen, clock = self.observed, self._clock
        u, v = self.copula.sample(seen.n, rng).T
        # Nobody is followed past the end of the data, where the margins are unknown.
        limit = np.minimum(clock.draw(seen.censoring, rng.random(seen.n), CENSORING), clock.times[-1])
        return SemiCompeting._observe(clock.draw(self._margin, u, ENTRY), clock.draw(seen.terminal_survival, v), limit)
