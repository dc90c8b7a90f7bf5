"""The table of estimators for `Pairs`. A new one needs only a function of a `Sample`, and a row here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..survival.sample import Sample
from . import conditional, marginal
from .assisted import assisted
from .ipcw import ipcw
from .wang_wells import centred_wang_wells, wang_wells
from .weighted import mass_shift, weighted

_LAW = ("conditional", "kernel", "bandwidth")


@dataclass(frozen=True)
class Estimator:
    title: str
    estimate: Callable[..., float]
    options: tuple[str, ...] = ()
    #: The jackknife needs an estimate that changes smoothly with the data, which ranks of imputed values do not.
    uncertainty: str = "jackknife"
    #: Whether the estimator treats ties in a way of its own, so that `variant` does not apply.
    own_ties: bool = False
    row_limit: int | None = None
    #: The most rows at which the uncertainty takes only a few seconds.
    quick_rows: int = 20_000
    jackknife_groups: int = 250
    #: A version to test with, if the estimate itself is not centred on 0 under independence.
    centred: Callable[[Sample], float] | None = None
    #: For an estimator that draws random numbers, and so takes a seed: its limit without them, which is resampled.
    noiseless: Callable[..., float] | None = None
    #: Choices of `uncertainty` that only this estimator has.
    own_uncertainty: tuple[str, ...] = ()
    #: What becomes of the pairs that lie beyond follow-up. It may name the `low` and `high` that assume no model.
    beyond_follow_up: str = "What this estimate makes of the others is an assumption."


def _conditional(title: str, estimate: Callable[..., float], *more: str, **settings: Any) -> Estimator:
    return Estimator(title, estimate, (*_LAW, *more), "bootstrap", **{"row_limit": 4000, "quick_rows": 200, **settings})


ESTIMATORS = {
    "ipcw": Estimator("IPCW", ipcw, ("normalized",), beyond_follow_up="This estimate is tau among those pairs."),
    "oakes": Estimator("Oakes", marginal.oakes),
    "oakes_renormalized": Estimator("renormalized Oakes", marginal.oakes_renormalized, own_ties=True),
    "brown": Estimator("Brown", marginal.brown, ("margins",), own_ties=True, quick_rows=5000),
    "weier_basu": Estimator("Weier-Basu", marginal.weier_basu, ("margins",), "bootstrap", quick_rows=5000),
    "wang_wells": Estimator(
        "Wang-Wells",
        wang_wells,
        ("ties",),
        own_ties=True,
        row_limit=50_000,
        quick_rows=400,
        centred=centred_wang_wells,
        beyond_follow_up="This estimate counts the others as discordant, which can even reverse its sign.",
    ),
    "lim": Estimator("Lim", marginal.lim, quick_rows=5000),
    "wepa": _conditional("WePa", conditional.wepa),
    "cobra": _conditional("CoBra", conditional.cobra, own_ties=True, row_limit=1500, quick_rows=100),
    "coweba": _conditional("CoWeBa", conditional.coweba),
    "icdf": _conditional("Icdf", conditional.icdf, "n_imputations", noiseless=conditional.wepa),
    "weighted": Estimator(
        "weighted",
        weighted,
        ("form", "normalized"),
        own_uncertainty=("recensor",),
        centred=partial(weighted, form="pairs"),
    ),
    "mass_shift": Estimator(
        "mass shifting", mass_shift, ("form",), quick_rows=2000, centred=partial(mass_shift, form="pairs")
    ),
    "assisted": Estimator(
        "assisted",
        assisted,
        row_limit=200_000,
        quick_rows=2000,
        jackknife_groups=25,
        beyond_follow_up="For the others this estimate extrapolates from its working copula. If censoring is "
        "independent but no model is assumed, tau could be anything from about {low:.2f} to {high:.2f}.",
    ),
    "naive": Estimator("censoring ignored", marginal.naive),
}
