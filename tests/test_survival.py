import literal
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, stats
from support import ROOT, random_pairs, reference, seeds

import censcop as cc
from censcop.survival.conditional import local_hazards
from censcop.survival.kernels import KERNELS
from censcop.survival.margin import Margin


@pytest.mark.parametrize("key, table", list(reference("km_channing").groupby(["group", "given_alive_at"])))
def test_delayed_entry_equals_r(key, table):
    group, start = key
    rows = pd.read_csv(ROOT / "censcop/data/files/channing.csv").query("exit > @start")
    rows = rows if group == "all" else rows[rows.male == (group == "male")]
    curve = cc.kaplan_meier(rows.exit, rows.event, np.maximum(rows.entry, start))
    assert curve(table.age_months) == approx(table.surv.to_numpy())
    assert curve.standard_error(table.age_months) == approx(table.greenwood_se.fillna(0).to_numpy())
    assert ("Everyone at risk" in repr(curve)) == (key == ("male", 0))


def test_bands_equal_scipys():
    data = cc.datasets.stanford()
    theirs = stats.ecdf(stats.CensoredData.right_censored(data.y, data.y_event == 0)).sf
    band, t = theirs.confidence_interval(0.9, method="log-log"), np.array([10, 365, 2000])
    low, high = cc.kaplan_meier(data.y, data.y_event).confidence_interval(t, 0.9)
    assert low == approx(band.low.evaluate(t)) and high == approx(band.high.evaluate(t))


def test_entry_after_exit_names_its_rows():
    with pytest.raises(cc.DataError, match="row 1 "):
        cc.kaplan_meier([2, 3], [1, 1], entry=[1, 4])


def test_dabrowska_equals_r():
    table = reference("dabrowska_kidney")
    assert cc.joint_survival(cc.datasets.kidney())(table.s, table.t) == approx(table.survival.to_numpy(), abs=1e-13)


@given(seeds, st.booleans())
def test_dabrowska_equals_the_literal_product(seed, tied):
    data = random_pairs(seed, 15, tied=tied)
    expected = [
        literal.dabrowska(data.x, data.y, data.x_event, data.y_event, s, t) for s, t in zip(data.x, data.y[::-1])
    ]
    assert cc.joint_survival(data)(data.x, data.y[::-1]) == approx(expected)


@pytest.mark.parametrize("side", ["right", "left", ("left", "right")])
def test_without_censoring_the_surface_is_empirical(side):
    x, y = np.random.default_rng(0).integers(200, size=(2, 500))
    assert cc.joint_survival(cc.Pairs(x, y, side=side))(x, y) == approx(((x > x[:, None]) & (y > y[:, None])).mean(1))


@pytest.mark.parametrize("name", KERNELS)
def test_kernels_are_densities_with_the_equivalent_scale(name):
    kernel = KERNELS[name]

    def integral(function, end=1):
        return integrate.quad(lambda x: function(x, kernel.density(np.array([x]))[0]), -1, end)[0]

    assert integral(lambda x, k: k) == approx(1) and integral(lambda x, k: k, 0.3) == approx(kernel.cdf(0.3))
    canonical = (integral(lambda x, k: k**2) / integral(lambda x, k: x**2 * k) ** 2 * 2 * np.sqrt(np.pi)) ** 0.2
    assert kernel.scale == approx(canonical, abs=1e-3)


def test_bandwidth_rules():
    data = cc.datasets.stanford()
    plain = np.array(cc.conditional_survival(data, "lpt").bandwidth)
    assert plain == approx([13.7054, 1179.42], rel=1e-5)
    rho = np.sin(np.pi / 2 * -0.1968)
    narrowed = plain * (1 - rho**2) ** (5 / 12) * (1 + rho**2 / 2) ** (-1 / 6)
    assert cc.conditional_survival(data, bandwidth="dependent").bandwidth == approx(narrowed, rel=1e-4)


@pytest.mark.parametrize("tied", [False, True])
def test_conditional_curves_equal_the_literal_ones(tied):
    data, y = random_pairs(1, censored=(0, 0.4), tied=tied), np.linspace(0.05, 9, 12)
    values, masses = literal.beran(data, data.x[3], 9.0)
    assert cc.conditional_survival(data, bandwidth=9)(y, data.x[3]) == approx((values > y[:, None]) @ masses)
    smooth = stats.beta(4, 4, loc=values - 0.7, scale=1.4).sf(y[:, None]) @ masses
    assert cc.conditional_survival(data, "lpt", bandwidth=(9, 0.7))(y, data.x[3]) == approx(smooth)
    values, masses = literal.vka(data, 9.0)[3]
    shifted = cc.conditional_survival(data, "vka", bandwidth=9)
    assert shifted(y[:-1], data.x[3]) == approx((values > y[:-1, None]) @ masses)
    assert shifted.mean(data.x[3]) == approx(values @ masses)


def test_a_flat_kernel_gives_kaplan_meier_on_either_side():
    data, y = cc.datasets.stanford(), np.array([10.5, 400.5, 2000.5])
    expected, flat = cc.kaplan_meier(data.y, data.y_event)(y), {"kernel": "uniform", "bandwidth": 100}
    assert cc.conditional_survival(data, **flat)(y, 40) == approx(expected)
    mirror = cc.Pairs(data.x, -data.y, y_event=data.y_event, side="left")
    assert cc.conditional_survival(mirror, **flat)(-y, 40) == approx(1 - expected)


def test_a_bandwidth_that_isolates_subjects_still_gives_numbers():
    data = random_pairs(0, censored=(0, 0.4))
    assert all(-1 <= cc.kendall_tau(data, "wepa", bandwidth=h).estimate <= 1 for h in (1e-9, 0.05))


def test_conditional_survival_refuses_what_it_cannot_know():
    with pytest.raises(cc.DataError, match="No subject lies within"):
        cc.conditional_survival(cc.datasets.stanford())(100, 150)
    with pytest.raises(cc.DataError, match="joint_survival"):
        cc.conditional_survival(cc.datasets.kidney())


def test_local_hazards_by_hand():
    # At time 2, with the second weights: the death weighs 3, and those at risk weigh 3 + 1 + 2.
    y = Margin(np.array([2.0, 1, 2, 3]), np.array([1, 1, 0, 1]))
    hazards = local_hazards(y, np.array([[1.0, 1, 1, 1], [3, 0, 1, 2]]))
    assert hazards == approx(np.array([[1 / 4, 1 / 3, 1], [0, 1 / 2, 1]]))
