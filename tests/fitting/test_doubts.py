"""Fits that would mislead: what is warned of, what is refused, and whether the advice works."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some
from scipy.integrate import cumulative_simpson

import sirteach as st
from sirteach.fitting import FitWarning

TOWN = st.Scenario(population=100_000, infected=10, r0=2.5, gamma=0.2, days=75)
TOTAL = st.solve(TOWN).ever_infected
HALF = pd.DataFrame({"day": range(76), "total cases": np.round(TOTAL / 2)})[::3]
WOBBLY = [
    30, 52, 70, 85, 97, 106, 111, 114, 128, 153, 173, 181, 183, 184, 187, 196, 213, 241, 276, 320,
]  # fmt: skip
SPARSE = [2, 0, 0, 1, 2, 0, 0, 1, 1, 4, 0, 5, 15, 14, 12, 10, 11, 10, 8, 5, 2, 1, 0, 1, 0, 0]


@pytest.fixture(scope="module")
def outbreaks(shared):
    def read(name, **given):
        with warnings.catch_warnings(action="ignore"):
            return st.read_cases(shared / "data/outbreaks" / name, **given)

    return read


def test_a_low_r0_is_warned_of_unless_the_share_or_gamma_is_given():
    with pytest.warns(FitWarning, match="75% of the people still susceptible. A higher R0 fits"):
        assert st.fit(HALF, 100_000).r0 < 1.4
    assert st.fit(HALF, 100_000, reported=1).warnings == ()
    assert st.fit(HALF, 100_000, reported=0.5).r0 == pytest.approx(2.5, rel=2e-3)
    for held in ({"gamma": 0.2}, {}):
        fit = st.fit(HALF, 100_000, reported="fit", **held)
        assert (fit.r0, fit.reported) == pytest.approx((2.5, 0.5), rel=0.01)
        assert fit.intervals["reported"].low < 0.5 < fit.intervals["reported"].high


@pytest.mark.parametrize(("r0", "warns"), [(1.45, True), (1.55, False)])
def test_that_warning_starts_at_two_thirds(r0, warns):
    ill = st.solve(TOWN.replace(r0=r0, days=200)).I  # it peaks at S / N = 1 / R0
    with warnings.catch_warnings(action="ignore"):
        fit = st.fit(pd.DataFrame({"day": range(201), "active": ill}), 100_000)
    assert any("higher R0" in each for each in fit.warnings) == warns


def test_early_growth_cannot_settle_the_share():
    with pytest.warns(FitWarning, match="cannot tell the value of the share reported"):
        fit = st.fit(HALF[:6], 100_000, gamma=0.2, reported="fit")
    assert fit.intervals["reported"].low < 0.2
    assert fit.intervals["reported"].high == 1
    assert fit.intervals["r0"].low < 2.5 < fit.intervals["r0"].high


def test_two_rates_that_act_as_one_are_not_given_narrow_intervals():
    ill = st.solve(TOWN.replace(disease=st.SIRD, gamma=0.15, mu=0.05)).I
    with pytest.warns(FitWarning, match="cannot tell the value of gamma or mu"):
        fit = st.fit(pd.DataFrame({"day": range(76), "active": ill}), 100_000, disease=st.SIRD)
    assert fit.intervals["mu"].low < 0.01 < 0.19 < fit.intervals["mu"].high
    assert 2.4 < fit.intervals["r0"].low < 2.5 < fit.intervals["r0"].high < 2.6


def test_an_interval_with_no_end_warns_at_once():
    with pytest.warns(FitWarning, match="the interval has no end"):
        fit = st.fit(pd.DataFrame({"day": range(26), "active": SPARSE}), 350, reported=1)
    assert fit.intervals["r0"].high == np.inf


@settings(max_examples=15, deadline=None)
@given(some.integers(0, 10**6), some.sampled_from([100, 400, 3_000]), some.floats(2, 9))
def test_whenever_an_interval_has_no_end_the_fit_has_warned(seed, town, r0):
    run = st.simulate(
        st.Scenario(population=town, infected=5, r0=r0, gamma=0.3, days=24), seed=seed
    )
    cases = pd.DataFrame({"day": range(25), "total cases": run.ever_infected})
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit = st.fit(cases, town, gamma=0.3)
    has_no_end = fit.intervals["r0"].high == np.inf or fit.intervals["r0"].low == 0
    assert any("no end" in str(each.message) for each in caught) == has_no_end


def test_the_forecast_of_a_total_goes_on_from_what_is_counted():
    cases = pd.DataFrame({"day": 7 * np.arange(20), "total cases": WOBBLY})
    fit = st.fit(cases, 1_000_000, gamma=0.2)
    assert fit.to_frame()["fitted"].iloc[-1] < 290
    forecast = fit.forecast(60)
    assert (forecast >= 320).all(axis=None)
    assert (forecast.diff().dropna() >= 0).all(axis=None)
    assert forecast["high"].iloc[0] < 350 < forecast["forecast"].iloc[-1]


def test_a_correction_is_left_out_of_new_counts_with_a_warning():
    cases = HALF.copy()
    cases.loc[72, "total cases"] -= 30
    with pytest.warns(UserWarning) as caught:
        fit = st.fit(cases, 100_000, series="new", reported=0.5)
    assert "below zero on day 72" in str(caught[1].message)
    assert 72 not in fit.to_frame().index


SEIQR = TOWN.replace(disease=st.SEIQR, sigma=0.3, kappa=0.1, days=160)
SIRS = TOWN.replace(disease=st.SIRS, xi=0.02, days=200)


@pytest.mark.parametrize(
    ("town", "heading", "first", "given"),
    [
        (TOWN, "active", 28, {}),
        (TOWN, "active", 30, {"gamma": 0.2}),
        (TOWN, "new cases", 25, {}),
        (TOWN, "new cases", 25, {"series": "new", "gamma": 0.2}),
        (TOWN, "new deaths", 25, {"reported": 1}),
        (SEIQR, "total cases", 48, {"counted": "Q", "sigma": 0.3, "kappa": 0.1, "gamma": 0.2}),
        (SIRS, "total cases", 45, {"xi": 0.02, "gamma": 0.2}),
    ],
)
def test_counts_that_begin_late_say_so_and_the_advice_mends_it(town, heading, first, given):
    ode = st.solve(town)
    total = {"new deaths": ode.R}.get(heading, ode.ever_infected)
    if town is SEIQR:
        total = cumulative_simpson(town.kappa * ode.I, initial=0)
    counts = {"active": ode.I, "total cases": total}.get(heading, np.diff(total, prepend=0))
    late = pd.DataFrame({"day": ode.t, heading: counts})[first:]
    with pytest.warns(FitWarning) as caught:
        st.fit(late, 100_000, disease=town.disease, **given)
    assert re.search("well under way.*R0 would be 2.5", str(caught[0].message))
    advice = dict(re.findall(r'(\w+)="(\w+)"', str(caught[0].message)))
    mended = st.fit(late, 100_000, disease=town.disease, **given | advice)
    assert mended.r0 == pytest.approx(2.5, rel=2e-3)


def test_a_town_that_really_starts_with_many_cases_is_not_warned_of():
    ill = st.solve(TOWN.replace(infected=10_000)).I
    assert st.fit(pd.DataFrame({"day": range(76), "active": ill}), 100_000).warnings == ()


@pytest.mark.parametrize("series", ["confirmed", "new"])
@pytest.mark.parametrize("is_told", [True, False])
def test_late_totals_need_no_help_and_are_not_harmed_by_the_truth(series, is_told):
    late = pd.DataFrame({"day": range(76), "total cases": TOTAL})[25:]
    told = {"removed": round(st.solve(TOWN).R[25])} if is_told else {}
    assert st.fit(late, 100_000, series=series, **told).r0 == pytest.approx(2.5, rel=2e-3)


def test_totals_that_were_added_up_over_a_gap_are_warned_of():
    with pytest.warns(UserWarning, match="no row"):
        cases = st.read_cases(
            pd.DataFrame({"day": range(1, 76), "new cases": np.diff(TOTAL)}).drop(
                index=range(20, 24)
            )
        )
    with pytest.warns(FitWarning, match='days with no count.*series="new"'):
        st.fit(cases, 100_000)
    assert st.fit(cases, 100_000, series="new").r0 == pytest.approx(2.5, rel=1e-3)


def test_a_spell_with_one_count_warns_at_once():
    ill = pd.DataFrame({"day": range(76), "active": st.solve(TOWN).I.round()})
    with pytest.warns(FitWarning, match="cannot settle beta_2.*after each change point"):
        st.fit(ill, 100_000, gamma=0.2, change_points=[74.9])


@pytest.mark.parametrize(
    ("wrong", "words", "followed"),
    [
        ({"series": "deaths"}, "no deaths counts", "series"),
        ({"series": "confirmed", "noise": "poisson"}, "running total", "series"),
        ({"reported": 50}, "fraction", "reported"),
        ({"reported": 0}, "more than 0", "reported"),
        ({"reported": "half"}, "'half'", "reported"),
        ({"counted": "S"}, "the flows are S to I, I to R", "counted"),
        ({"disease": "SEIR"}, "must be a Disease", "disease"),
        ({"sigma": 0.3}, "neither an argument of fit", "disease"),
        ({"population": None}, "population is missing", "population"),
        ({"change_points": 20}, "must list", "change_points"),
        ({"cases": HALF[5:8], "gamma": None}, "too few", "gamma"),
    ],
)
@pytest.mark.filterwarnings("ignore::sirteach.fitting.FitWarning")
def test_the_advice_in_a_refusal_works(wrong, words, followed):
    given = {"cases": HALF, "population": 100_000, "gamma": 0.2, "reported": 0.5} | wrong
    with pytest.raises((ValueError, TypeError), match=words) as refusal:
        st.fit(**given)
    advice = re.search(
        rf"""{followed}=("\w+"|'\w+'|\[\w+]|st\.\w+|[\d_.]*\d)""", str(refusal.value)
    )
    assert st.fit(**given | {followed: eval(advice[1])}).r0 > 0


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"noise": "normal"}, "poisson, negative_binomial"),
        ({"counted": "Q"}, "Choose from: S, I, R"),
        ({"reported": 0.1}, r"times reported \(0.1\) is not above"),
        ({"gama": 0.1}, "Did you mean 'gamma'"),
        ({"disease": st.SI, "gamma": 0.1}, "nor a rate that SI uses"),
        ({"disease": st.SIS, "removed": 5}, "compartment for the immune"),
        ({"disease": st.SEIR, "beta": 0.5, "r0": 2}, "2 are free"),
        ({"gamma": st.Stepwise({0: 0.2}), "day_zero": "fit"}, "count from the start"),
        ({"beta": st.Seasonal(0.5, 0.1), "change_points": [9]}, "Leave change_points out"),
        ({"disease": st.SEIR, "sigma": 0}, "nobody ever leaves E.*Hold sigma above 0"),
        ({"counted": "R", "gamma": 0}, "nobody ever goes from I to R"),
        ({"start": {"I": 3}, "infected": 4}, "both say"),
    ],
)
def test_what_cannot_be_obeyed_is_refused(wrong, words):
    with pytest.raises((ValueError, TypeError), match=words):
        st.fit(HALF, 100_000, **wrong)


@pytest.mark.parametrize(("noise", "published"), [(None, 1.59), ("poisson", 1.61)])
def test_liberia(outbreaks, noise, published):
    """Althaus (2014) gives 1.59. A Poisson likelihood, worked out with SciPy alone, gives 1.61."""
    ebola = {"disease": st.SEIR, "sigma": 1 / 5.3, "gamma": 1 / 5.61}
    cases = outbreaks("althaus_west_africa.csv", place="Liberia")
    fit = st.fit(cases, 10**6, day_zero="fit", noise=noise, **ebola)
    assert fit.r0 == pytest.approx(published, abs=0.01)


def test_bombay_fits_as_well_with_very_different_r0s(outbreaks):
    deaths = outbreaks("bombay.csv", deaths="mort", counts="daily")
    with pytest.warns(FitWarning):
        fits = [st.fit(deaths, town, reported=1) for town in (1_000_000, 30_000)]
    for fit in fits:
        assert fit.to_frame()["observed"].sum() == 9_043
        assert fit.rmse < 0.25 * fit.to_frame()["observed"].std()
    assert fits[0].gamma > 10 * fits[1].gamma


def test_all_of_londons_measles_is_taken_and_plain_sir_is_called_a_misfit(outbreaks):
    named = {"date": "time", "time_unit": "years", "confirmed": "London", "counts": "daily"}
    with pytest.warns(FitWarning) as caught:
        fit = st.fit(outbreaks("epimdr_meas.csv", **named), 3_300_000, series="new")
    assert fit.to_frame()["observed"].agg(["count", "sum"]).tolist() == [546, 512_625]
    assert "misses the counts in long runs" in str(caught[0].message)
