import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as some
from scipy import integrate, stats

import sirteach as st
from sirteach.data.cases import Cases
from sirteach.data.estimate.serial import discretised
from sirteach.plots import style

r_t = st.estimate.r_t_from_incidence
FLU = [0, 0.233, 0.359, 0.198, 0.103, 0.053, 0.027, 0.014, 0.007, 0.003, 0.002, 0.001]
SHORT = [0, 0.2, 0.5, 0.3]
WAVE = [2, 1, 3, 4, 7, 9, 14, 18, 25, 31, 36, 41, 38, 35, 30, 22, 19, 13, 11, 7, 8, 5, 3, 4]
DATED = pd.Series(WAVE, index=pd.date_range("2021-03-01", periods=len(WAVE)))
INDEXES = {
    "dates": DATED.index,
    "across a clock change": pd.date_range("2021-03-20", periods=len(WAVE), tz="Europe/London"),
    "text": DATED.index.astype(str),
    "date objects": pd.Index(DATED.index.date),
    "periods": DATED.index.to_period("D"),
    "durations": DATED.index - DATED.index[0],
    "numbers": pd.RangeIndex(5, 5 + len(WAVE)),
}


def same(one, other):
    np.testing.assert_allclose(one, other, rtol=1e-12)


def advice(counts, start, end):
    """The code that a refusal gives between two phrases, run on the counts."""
    with pytest.raises(ValueError) as refusal:
        r_t(counts, SHORT)
    code = str(refusal.value).split(start)[1].split(end)[0]
    counts = counts.new_counts() if isinstance(counts, Cases) else counts
    return eval(code, {"np": np, "pd": pd, "counts": counts})


def test_it_matches_epiestim_on_flu_in_a_school(shared):
    table = pd.read_csv(shared / "data/outbreaks/Flu2009.csv", index_col=0, parse_dates=True)
    found = r_t(table["I"], serial_interval=FLU, window=7)
    assert list(found) == ["r", "low", "high"]
    assert found.r.isna().tolist() == [True] * 7 + [False] * 25
    expected = [[1.7356089, 1.0286318, 2.6244959], [0.9369319, 0.7261094, 1.1742159]]
    np.testing.assert_allclose(found.loc[["2009-05-04", "2009-05-16"]], expected, 0, 5e-8)


@pytest.mark.parametrize(("mean", "sd"), [(2.6, 1.5), (4.7, 2.9), (15.3, 9.3), (1.5, 2), (5, 0.2)])
def test_the_weights_are_a_shifted_gamma_shared_between_days(mean, sd):
    interval = stats.gamma(((mean - 1) / sd) ** 2, loc=1, scale=sd**2 / (mean - 1))
    weights = discretised(mean, sd)
    for day, weight in enumerate(weights[:12]):
        # The first person fell ill at any time u of their day.
        share = integrate.quad(lambda u, k: np.diff(interval.cdf([k - u, k + 1 - u]))[0], 0, 1, day)
        assert weight == pytest.approx(share[0], abs=1e-8)
    assert weights.sum() == pytest.approx(1, abs=1e-9)
    assert weights @ np.arange(len(weights)) == pytest.approx(mean, abs=1e-7)


@pytest.mark.filterwarnings("ignore:new_cases hardly ever falls", "ignore:The counts begin with")
@pytest.mark.parametrize("truth", [0.9, 1.3])
def test_the_interval_covers_a_known_r(truth):
    runs, random = 400, np.random.default_rng(1)
    cases = np.zeros((runs, 25))
    cases[:, 3] = 60
    for day in range(4, 25):
        cases[:, day] = random.poisson(truth * cases[:, day - 3 : day] @ SHORT[:0:-1])
    _, low, high = np.array([r_t(run, SHORT).iloc[-1] for run in cases]).T
    covered = np.mean((low < truth) & (truth < high))
    assert abs(covered - 0.95) < 3 * np.sqrt(0.95 * 0.05 / runs)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(some.lists(some.integers(0, 10**9), min_size=9, max_size=30), some.integers(2, 7))
def test_each_estimate_is_the_formula_and_ignores_later_days(counts, window):
    found = r_t(counts, SHORT, window)
    same(r_t(counts[:-1], SHORT, window), found[:-1])
    for end, (r, low, high) in found.dropna().iterrows():
        days = range(end - window + 1, end + 1)
        infectious = sum(w * counts[t - k] for t in days for k, w in enumerate(SHORT) if k <= t)
        assert r == pytest.approx((1 + sum(counts[t] for t in days)) / (0.2 + infectious))
        assert 0 < low < r < high


def test_exponential_growth_obeys_the_lotka_euler_equation():
    found = r_t(np.exp(0.2 * np.arange(100)), FLU).r.iloc[-1]
    assert found == pytest.approx(1 / (FLU @ np.exp(-0.2 * np.arange(12))), rel=1e-6)


@pytest.mark.parametrize("form", [(4.7, 2.9), [4.7, 2.9], {"sd": 2.9, "mean": 4.7}])
def test_a_pair_is_a_mean_and_a_standard_deviation(form):
    same(r_t(WAVE, form), r_t(WAVE, mean=4.7, sd=2.9))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "mean=4.7, sd=2.9"),
        ({"mean": 4}, "half given"),
        ({"serial_interval": 4.7}, "not a distribution"),
        ({"serial_interval": {1: 0.5, 2: 0.5}}, "not a distribution"),
        ({"serial_interval": SHORT, "sd": 2}, "two ways"),
        ({"serial_interval": [0.6, 0.4]}, r"\[0, \*weights\]"),
        ({"serial_interval": [0, 20, 50, 30]}, "sum to 100"),
        ({"serial_interval": [0, 1.5, -0.5]}, "negative"),
        ({"serial_interval": [0, np.nan, 1]}, "missing"),
        ({"serial_interval": pd.Series([0, 0.5, 0.5], index=[1, 2, 4])}, "reindex"),
        ({"mean": 1, "sd": 1}, "more than 1 day"),
        ({"mean": 4, "sd": 0}, "sd=0.01"),
        ({"mean": 4, "std": 2}, "Did you mean 'sd'"),
        ({"serial_interval": SHORT, "window": 2.5}, "whole"),
        ({"serial_interval": SHORT, "window": 24}, "window=23"),
    ],
)
def test_wrong_arguments_are_explained(arguments, words):
    with pytest.raises((TypeError, ValueError), match=words):
        r_t(WAVE, **arguments)


def test_the_advice_on_arguments_works():
    same(r_t(WAVE, np.divide([0, 20, 50, 30], 100)), r_t(WAVE, SHORT))
    same(r_t(WAVE, np.multiply(SHORT, 0.99)), r_t(WAVE, SHORT))
    np.testing.assert_allclose(r_t(WAVE, mean=2, sd=0.01), r_t(WAVE, [0, 0, 1]), rtol=0.001)
    assert r_t(WAVE, [0, 1], window=23).r.count() == 1


@pytest.mark.parametrize("wrong", [DATED.to_frame(), "cases.csv", DATED.index, [[1, 2], [3, 4]]])
def test_only_one_series_of_numbers_is_taken(wrong):
    with pytest.raises(TypeError, match="one column"):
        r_t(wrong, SHORT)


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_any_index_of_days_is_kept_checked_and_drawn(index):
    counts = DATED.set_axis(index)
    found = r_t(counts, SHORT)
    assert found.index.equals(index)
    same(found, r_t(WAVE, SHORT))
    found.plot().figure.canvas.draw()
    filled = advice(counts.drop(index[9]), "pass ", ". If")
    same(r_t(filled, SHORT), r_t([*WAVE[:9], 0, *WAVE[10:]], SHORT))
    same(r_t(advice(counts.iloc[::-1], "pass ", ". Here"), SHORT), found)


def test_dates_that_cannot_be_checked_are_refused():
    with pytest.raises(ValueError, match=r"'01/03/2021'.*pass a list"):
        r_t(DATED.set_axis(DATED.index.strftime("%d/%m/%Y")), SHORT)


def test_weekly_counts_are_refused_with_a_way_on():
    weekly = DATED.set_axis(pd.date_range("2021-03-07", periods=len(WAVE), freq="W"))
    totals = Cases(weekly.cumsum().to_frame("confirmed"))
    for counts in (weekly, pd.Series(WAVE).rename_axis("Week"), totals):
        spread = advice(counts, "its days: ", ", with window=14")
        assert r_t(spread, SHORT, window=14).r.count() > 100


def test_a_negative_count_is_refused_with_a_way_on():
    revised = DATED.mask(DATED == 30, -4)
    with pytest.raises(ValueError, match="-4 on 2021-03-15,"):
        r_t(revised, SHORT)
    assert r_t(advice(revised, "down, ", " takes"), SHORT).r.count() == 17


def test_cases_give_their_new_counts():
    totals = DATED.cumsum().to_frame("confirmed")
    new = DATED.to_frame("confirmed").assign(begins=-1, ends=0)
    same(r_t(Cases(totals, new=new), SHORT), r_t(WAVE, SHORT))
    same(r_t(Cases(totals), SHORT)[1:], r_t(WAVE[1:], SHORT))
    gap = Cases(totals.mask(DATED == 31))  # the next rise is two days' cases
    same(r_t(gap, [0, 1], 1), r_t(DATED.mask(DATED.isin([2, 31, 36])), [0, 1], 1))
    deaths = Cases(DATED.cumsum().to_frame("deaths"))
    with pytest.raises(ValueError, match=r'new_counts\("deaths"\)'):
        r_t(deaths, SHORT)
    same(r_t(deaths.new_counts("deaths"), SHORT), r_t(Cases(totals), SHORT))


def test_a_missing_count_blanks_only_the_windows_that_need_it():
    expected = r_t(DATED, SHORT)
    expected.iloc[9:19] = np.nan
    same(r_t(DATED.astype("Int64").mask(DATED == 31), SHORT), expected)


def test_the_prior_is_not_passed_off_as_an_estimate():
    found = r_t([*WAVE, *[0] * 30], SHORT).r
    assert found[24:].max() < 1
    assert found[34:].isna().all()


def test_nothing_is_estimated_before_the_mean_serial_interval():
    assert r_t(WAVE, mean=12.5, sd=9).r.first_valid_index() == 12


@pytest.mark.parametrize(
    ("counts", "interval", "words"),
    [
        (np.cumsum(WAVE), SHORT, "running total"),
        (np.cumsum([*WAVE, -3, 2]), SHORT, "running total"),
        (DATED.rename("active"), SHORT, "people ill"),
        ([0] * 20, SHORT, "too few people"),
        (DATED.mask(DATED.index.day_of_week == 6), SHORT, "missing count"),
        (WAVE, (40, 10), "shorter than the mean"),
    ],
)
def test_doubtful_counts_warn_at_the_users_line(counts, interval, words):
    with pytest.warns(UserWarning, match=words) as caught:
        r_t(counts, interval)
    assert caught[0].filename == __file__


def test_a_late_start_names_the_days_that_are_too_high():
    with pytest.warns(UserWarning, match="too high up to day 13,"):
        steady = r_t([1000] * 40, mean=4.7, sd=2.9).r
    assert steady[13] > 1 / 0.95 > steady[14]


def test_a_long_series_keeps_its_precision():
    found = r_t(WAVE * 5000, mean=4.7, sd=2.9)
    same(found[-24:], found[240:264])


def test_the_result_is_an_ordinary_frame_that_draws_a_band():
    found = pickle.loads(pickle.dumps(r_t(DATED, SHORT)))
    assert isinstance(found, pd.DataFrame)
    assert pd.concat([found, found]).resample("W").mean().shape == (4, 3)
    ax = style.new_axes()
    assert found[10:].plot(ax) is ax
    estimate, threshold = ax.lines
    same(estimate.get_ydata(), found.r[10:])
    same(threshold.get_ydata(), 1)
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == found.high[10:].max()
    assert len(found.plot(y="r", ax=style.new_axes()).lines) == 1
    assert len(found.plot("low", "high", ax=style.new_axes()).lines) == 1
    assert len(found.plot.line(ax=style.new_axes()).lines) == 3
    assert len(found[["low", "high"]].plot(ax=style.new_axes()).lines) == 2


def test_estimating_does_not_load_matplotlib():
    code = f"import sys, sirteach as st; st.estimate.r_t_from_incidence({WAVE}, (3, 1))"
    subprocess.run([sys.executable, "-c", f"{code}; exit('matplotlib' in sys.modules)"], check=True)


def test_zeros_in_front_do_not_hide_a_late_start():
    with pytest.warns(UserWarning, match="fell ill before day 10"):
        st.estimate.r_t_from_incidence([0] * 10 + [90, 80] * 10, mean=4, sd=2)
