"""`fit` for `Truncated` data, and its result."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import style
from ...copulas import Copula
from ...data import Truncated
from ...errors import DataError, check_choice, check_options, listing
from ...survival import kaplan_meier
from ...survival.curves import KaplanMeier
from ...survival.margin import Margin
from ..curves import Curve
from ..wedge import WedgeFit, require_archimedean, rounding_cautions, settings_of
from .model import TruncationModel

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FAMILIES = ("frank", "clayton", "nelsen15", "nelsen7", "nelsen8")

_OTHER_CUTOFF = 0.25
_NOTABLE_TAIL, _FEW_ROWS, _STRONG_TAU = 0.2, 100, 0.6
_NOTABLE_CHANGE_IN_TAU, _NOTABLE_CHANGE_IN_C = 0.05, 0.1


@dataclass(frozen=True, repr=False, eq=False)
class TruncatedFit(WedgeFit):
    """A model of dependent truncation.

    `tau`, `c` and the two margins describe the population before truncation only if the copula also holds where nothing
    is seen. The conditional curves need no such faith. Each curve has a bootstrap band.

    >>> model = cc.fit(cc.simulate.truncated("frank", 1000, tau=0.3, c=0.8, rng=1), "frank")
    >>> round(model.tau, 2), round(model.c, 2)
    (0.31, 0.81)
    """

    _STATISTIC = "S"

    @property
    def c(self) -> float:
        """The probability that a subject is seen at all."""
        return self._model.c

    @property
    def survival(self) -> Curve:
        """The survival function of the lifetime, corrected for its dependence on entry."""
        return self._curve("probability of surviving", self.data.exit, 1, TruncationModel.exit_survival)

    @property
    def product_limit(self) -> KaplanMeier:
        """The ordinary delayed-entry curve, which takes entry to be independent of the lifetime."""
        return kaplan_meier(self.data.exit, self.data.event, self.data.entry)

    @property
    def entry_cdf(self) -> Curve:
        """The distribution function of entry."""
        return self._curve("probability of having entered", self.data.entry, 0, TruncationModel.entry_cdf)

    def _check_inside(self, name: str, time: float) -> None:
        low, high = self.data.entry.min(), self.data.exit.max()
        if not low <= time <= high:
            raise DataError(f"{name} must lie within the data, from {low:g} to {high:g}; got {time!r}.")

    def survival_given_entry(self, entry: float) -> Curve:
        """P(Y > y | X = entry, Y > entry), as a function of y."""
        self._check_inside("entry", entry)
        times = self.data.exit.clip(min=entry).tolist() + [entry]
        evaluate = partial(TruncationModel.survival_given_entry, entry=np.array(entry))
        return self._curve(f"probability of surviving, given entry at {entry:g}", times, 1, evaluate)

    @property
    def mean_residual_life(self) -> Curve:
        """E(Y - x | X = x, Y > x) as a function of x, counting no time past the last exit."""
        return self._curve("mean time left at entry", self.data.entry, 0, TruncationModel.mean_residual_life)

    def entry_cdf_given_exit(self, exit: float, up_to: float | None = None) -> Curve:
        """P(X <= x | Y = exit, X <= up_to), as a function of x. `up_to` is `exit` unless given."""
        up_to = exit if up_to is None else up_to
        self._check_inside("exit", exit)
        self._check_inside("up_to", up_to)
        evaluate = partial(TruncationModel.entry_given_exit, exit=exit, up_to=up_to)
        return self._curve(
            f"probability of having entered, given exit at {exit:g}", self.data.entry.clip(max=up_to), 0, evaluate
        )

    @property
    def tau_curve(self) -> Any:
        """A data frame of tau among those at risk at each `time`, in the `data` and the `model`, with a `weight`."""
        import pandas as pd

        time, observed, weight = self._model.sets.tau_curve
        return pd.DataFrame({"time": time, "data": observed, "model": self._model.tau_curve, "weight": weight})

    def plot(self, ax: Axes | None = None, kind: str = "tau") -> Axes:
        """The `tau_curve`; or with ``kind="survival"``, the corrected survival curve beside the ordinary one."""
        if check_choice("kind", kind, ("tau", "survival")) == "survival":
            ax = self.product_limit.plot(ax, band=False, color=style.GREY, label="assuming independence")
            self.survival.plot(ax, color=style.BLUE, label=f"{self.family} model")
            ax.set_xlim(left=self.data.entry.min())
        else:
            ax, (time, observed, weight) = style.axes(ax, "time", "tau among those at risk"), self._model.sets.tau_curve
            ax.scatter(time, observed, s=22 * weight / weight.max() + 1, color=style.BLUE, linewidths=0, label="data")
            ax.plot(time, self._model.tau_curve, color=style.RED, label=f"{self.family} model")
            ax.set_ylim(-1.05, 1.05)
        ax.legend(loc="lower left")
        return ax

    def _details(self) -> list[tuple[str, str]]:
        return [("c", f"{self.c:.3f} (probability of being seen)")]


def _cautions(model: TruncationModel, other: partial[TruncationModel]) -> Iterator[str]:
    if model.c > 1:
        yield f"c is a probability, but its estimate is {model.c:.3g}. Few subjects were lost, or the family is wrong."
    if len(gaps := model.sets.gaps):
        yield (
            f"The risk set empties at {listing(f'{t:.4g}' for t in gaps)}, so the data do not link the times before "
            "and after. Consider keeping only the subjects on one side."
        )
    data = model.sets.data
    yield from rounding_cautions(Margin(data.entry, np.ones(len(data))), Margin(data.exit, data.event))
    if (left := float(model.survival(np.inf))) > _NOTABLE_TAIL:
        yield (
            f"Follow-up ends with {left:.0%} still alive, and later entries are never seen. Tau is then biased towards "
            "0, a strong tau's interval misses too often, and the test of fit rejects too seldom."
        )
    if len(data) < _FEW_ROWS and abs(model.tau) > _STRONG_TAU:
        yield "With so few subjects and such strong dependence, tau is biased towards 0 and its interval is too short."
    change = f"The result hangs on the smallest risk sets: with cutoff={other.keywords['cutoff']:g},"
    try:
        moved = other()
    except DataError:
        yield f"{change} there is no root."
        return
    if abs(moved.tau - model.tau) > _NOTABLE_CHANGE_IN_TAU or abs(moved.c - model.c) > _NOTABLE_CHANGE_IN_C:
        yield f"{change} tau is {moved.tau:.3f} and c is {moved.c:.3f}."


def fit(
    data: Truncated,
    family: Copula,
    method: str | None,
    seed: int,
    ties: str = "drop",
    cutoff: float = 0.1,
    n_resamples: int = 200,
    **unknown: Any,
) -> TruncatedFit:
    check_options("A fit to Truncated data", unknown, ("ties", "cutoff", "n_resamples"))
    method = check_choice("method", method or "concordance", ["concordance"])
    check_choice("ties", ties, ("drop", "discordant"))
    if not 0 <= cutoff < 1:
        raise DataError(
            f"cutoff is the power of n below which risk sets are skipped, from 0 to under 1; got {cutoff!r}."
        )
    if family.n_parameters > 1:
        raise DataError(f"The equations for truncated data fix one parameter, and {family.name} has two. Use 'frank'.")
    solve = partial(TruncationModel, family=require_archimedean(data, family), ties=ties, cutoff=cutoff)
    model = solve(data)
    notes = tuple(_cautions(model, partial(solve, data, cutoff=_OTHER_CUTOFF if cutoff < 0.2 else 0.1)))
    private = settings_of(data, model, solve, n_resamples, seed)
    return TruncatedFit(data, model.copula, method, "semi-survival", True, notes, **private)
