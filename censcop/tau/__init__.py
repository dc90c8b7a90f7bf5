"""Estimators of Kendall's tau."""

from __future__ import annotations

from typing import Any

from ..data import Pairs, SemiCompeting, Truncated
from ..errors import DataError
from .comparable import conditional_tau
from .pairs import tau_of_pairs
from .result import KendallTau

__all__ = ["kendall_tau"]


def kendall_tau(
    data: Pairs | Truncated | SemiCompeting,
    method: str | None = None,
    *,
    variant: str = "a",
    uncertainty: str | None = None,
    n_resamples: int = 1000,
    rng: Any = None,
    **options: Any,
) -> KendallTau:
    """Estimate Kendall's tau: the chance that two subjects are concordant, less the chance that they are discordant.

    The default method is consistent whenever censoring is independent of the two variables, and it is the sample tau
    when nothing is censored. Chapters 4 and 5 of the book explain and compare the others.

    `Truncated` and `SemiCompeting` data have one method, ``"conditional"``: tau among the pairs that can be compared.
    It is 0 under independence, but is not the tau of the whole population, for which see `fit`. Its test for truncated
    data is Tsai's (1990). It takes ``ties="zero"``, ``"drop"`` or ``"discordant"``, and its error is the jackknife's.

    Parameters
    ----------
    method
        ``"ipcw"`` (default)
            Orderable pairs, each weighted by the inverse of its chance of being orderable. With ``normalized=False``
            the sum is divided by the number of all pairs, not by the total weight. O(n log n); quadratic if the
            censoring times are joined by a copula or offset row by row (up to 30,000 rows), or dependent (10,000).
        ``"oakes"``, ``"oakes_renormalized"``
            Orderable pairs with no weights, divided by the number of all pairs or of untied orderable ones.
        ``"brown"``, ``"weier_basu"``, ``"lim"``
            An unorderable pair is settled from the marginal curves: by its expected signs, by imputed means, or by
            the mean over all possible orders. The first two take known ``margins``, a pair of SciPy distributions.
        ``"wang_wells"``
            An integral of Dabrowska's surface. ``ties`` is ``"discordant"`` as published, ``"zero"`` or ``"drop"``.
            Quadratic in time, and limited to 50,000 rows. Its test scores ties and the unobserved tail 0.
        ``"wepa"``, ``"cobra"``, ``"coweba"``, ``"icdf"``
            For one censored variable, whose law given the other supplies expected signs, the same normalized, imputed
            means, or ``n_imputations=3000`` random draws. ``conditional`` is ``"vka"``, ``"lpt"``, ``"beran"``,
            ``"dabrowska"`` or a known S(censored variable, other variable); ``kernel`` and ``bandwidth`` are those of
            `conditional_survival`. Quadratic, and limited to 4,000 rows; ``"cobra"`` is cubic, and limited to 1,500.
        ``"weighted"``, ``"mass_shift"``
            The tau of that estimate in `joint_survival`. As printed, both count each subject as concordant with itself,
            which biases them upwards; ``form="pairs"`` does not, and it is the form that their test uses.
            ``"weighted"`` takes ``normalized=False``, and ``uncertainty="recensor"`` for Gribkova's bootstrap.
        ``"assisted"``
            The expected sample tau, with a flexible working copula to fill in the unorderable pairs. It needs no
            censoring scheme, and gains most when dependence is strong and the censoring times are separate. Under
            limited follow-up it extrapolates. O(n log n), up to 200,000 rows; its jackknife has 25 groups.
        ``"naive"``
            Takes censored values as observed. For teaching.
    variant
        With ``"a"``, a tied pair scores 0 and stays in the denominator. ``"b"`` rescales for ties, as SciPy does.
        Brown, CoBra, renormalized Oakes, Wang-Wells and the printed forms have rules of their own, and ignore it.
    uncertainty
        ``"jackknife"``, ``"bootstrap"`` or, for O(n log n) IPCW and printed mass shifting, ``"influence"``, which is
        their default from 200 rows up. Otherwise methods that impute use the bootstrap, and the rest the jackknife.
        Past 500 rows, the jackknife leaves out 250 random groups in turn.
    n_resamples
        The size of the bootstrap.
    rng
        A seed or NumPy generator. Without one, the result is still the same every time.

    Examples
    --------
    Older patients tend to die sooner after a heart transplant.

    >>> tau = cc.kendall_tau(cc.datasets.stanford())
    >>> round(tau.estimate, 3), round(tau.standard_error, 3)
    (-0.185, 0.061)
    >>> print(tau.confidence_interval())
    (-0.301, -0.064)
    """
    if isinstance(data, Truncated | SemiCompeting):
        return conditional_tau(data, method, variant, uncertainty, options)
    if not isinstance(data, Pairs):
        raise DataError(f"The data must be cc.Pairs, cc.Truncated or cc.SemiCompeting, not {type(data).__name__}.")
    return tau_of_pairs(data, "ipcw" if method is None else method, variant, uncertainty, n_resamples, rng, options)
