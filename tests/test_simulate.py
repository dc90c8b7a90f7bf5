import numpy as np
import pytest
from pytest import approx
from scipy import stats

import censcop as cc

COPULA, N = cc.Clayton(2), 30_000
MARGINS = {
    "default": None,
    "different": (stats.lognorm(0.5, scale=2), stats.weibull_min(1.5, scale=3)),
    "negative": stats.Normal(mu=-3, sigma=2),
    "discrete": stats.poisson(20),
}


def shares(data):
    return 1 - data.x_event.mean(), 1 - data.y_event.mean()


@pytest.mark.parametrize("censoring", ["independent", "common", "dependent", cc.Gumbel(2)], ids=str)
@pytest.mark.parametrize("margins", MARGINS)
@pytest.mark.parametrize("side", ["right", "left"])
def test_each_fraction_is_hit(censoring, margins, side):
    if (censoring, margins) == ("common", "discrete"):
        with pytest.raises(cc.DataError, match="steps"):
            cc.simulate.pairs(COPULA, N, (0.2, 0.4), margins=MARGINS[margins], censoring=censoring, side=side)
        return
    data = cc.simulate.pairs(COPULA, N, (0.2, 0.4), margins=MARGINS[margins], censoring=censoring, side=side, rng=0)
    assert shares(data) == approx((0.2, 0.4), abs=0.012) and data.censoring == censoring


@pytest.mark.parametrize("offset", [None, 0.5, np.linspace(-0.3, 1, N)], ids=["none", "one", "many"])
@pytest.mark.parametrize("margins", ["default", "different"])
def test_a_common_time_hits_the_mean_fraction(offset, margins):
    data = cc.simulate.pairs(COPULA, N, 0.3, margins=MARGINS[margins], censoring="common", offset=offset, rng=0)
    assert np.mean(shares(data)) == approx(0.3, abs=0.012)


@pytest.mark.parametrize("censoring", ["independent", "common", "dependent", cc.Frank(-4)], ids=str)
@pytest.mark.parametrize("side", ["right", "left"])
def test_ipcw_recovers_tau_under_each_scheme(censoring, side):
    data = cc.simulate.pairs(COPULA, 1500, 0.25, censoring=censoring, side=side, rng=1)
    complete = cc.simulate.pairs(COPULA, 1500, side=side, rng=1)
    assert np.array_equal(data.x[data.x_event == 1], complete.x[data.x_event == 1])
    assert cc.kendall_tau(data).estimate == approx(cc.kendall_tau(complete).estimate, abs=0.03)


@pytest.mark.parametrize("side", ["right", "left", ("right", "left")])
def test_orientation_and_margins(side):
    law = stats.gamma(2)
    survival = cc.simulate.pairs(COPULA, N, margins=law, side=side, rng=0)
    distribution = cc.simulate.pairs(COPULA, N, margins=law, side=side, orientation="distribution", rng=0)
    expected = approx(COPULA.cdf(0.1, 0.2), abs=0.006)
    assert np.mean((survival.x > law.isf(0.1)) & (survival.y > law.isf(0.2))) == expected
    assert np.mean((distribution.x < law.ppf(0.1)) & (distribution.y < law.ppf(0.2))) == expected


@pytest.mark.parametrize(
    "arguments",
    [{"censored": 30}, {"censored": (0.1, 0.2, 0.3)}, {"margins": "expon"}, {"n": 0}, {"copula": "clayton"}],
)
def test_bad_designs_are_refused(arguments):
    with pytest.raises(cc.DataError):
        cc.simulate.pairs(**{"copula": COPULA, "n": 10, **arguments})
