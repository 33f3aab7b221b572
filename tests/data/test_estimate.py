import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as some

import sirteach as st

estimate = st.estimate


@pytest.fixture(scope="module")
def wave():
    return st.solve(st.Scenario(population=100_000, infected=100, beta=0.3, gamma=0.1, days=150))


@pytest.fixture(scope="module")
def lockdown():
    """So large a town that S stays at N. Beta is 0.3, and 0.15 from day 20."""
    rule = st.Lockdown(20, 40, 0.5)
    town = st.Scenario(population=10**11, beta=0.3, gamma=0.1, days=40, interventions=[rule])
    return st.solve(town)


@given(
    some.floats(-0.5, 0.5),
    some.floats(1, 1e6),
    some.lists(some.integers(0, 200), min_size=2, unique=True).map(sorted),
)
def test_an_exponential_is_recovered_from_any_days(rate, start, days):
    counts = start * np.exp(rate * np.array(days))
    assert estimate.growth_rate(counts, days) == pytest.approx(rate, abs=1e-10)
    assert estimate.exponential(counts, days)(210) == pytest.approx(start * math.exp(210 * rate))


def test_growth_rate_is_scipys_regression_on_noisy_counts():
    from scipy.stats import linregress

    counts = np.random.default_rng(1).poisson(50 * np.exp(0.1 * np.arange(20)))
    line = linregress(np.arange(20), np.log(counts))
    assert estimate.growth_rate(counts) == pytest.approx(line.slope)
    assert estimate.exponential(counts).start == pytest.approx(math.exp(line.intercept))


def test_doubling_time_of_falling_and_flat_counts():
    assert estimate.doubling_time([80, 40, 20]) == pytest.approx(-1)
    assert estimate.doubling_time([7, 7, 7, 7]) == math.inf


@pytest.mark.parametrize(
    "index",
    [
        pd.to_datetime(["2020-03-01", "2020-03-08", "2020-03-22"]),
        pd.to_datetime(["2020-03-01", "2020-03-08", "2020-03-22"]).tz_localize("Asia/Kolkata"),
        pd.Index(["2020-03-01", "2020-03-08", "2020-03-22"]),
        pd.Index([0, 7, 21], name="day"),
    ],
)
def test_times_come_from_the_index_or_from_days(index):
    assert estimate.doubling_time(pd.Series([1, 2, 8], index)) == pytest.approx(7)
    assert estimate.doubling_time([1, 2, 8], days=index) == pytest.approx(7)


def test_a_missing_count_is_neither_zero_nor_a_missing_day():
    assert estimate.doubling_time([1, np.nan, 4, 8]) == pytest.approx(1)
    assert estimate.doubling_time(pd.Series([1, None, 4], dtype="Int64")) == pytest.approx(1)
    gamma = estimate.gamma_from_removals([0, 10, 10, 10, 10], [0, 0, 1, np.nan, 3])
    assert gamma == pytest.approx(0.1)


def test_rates_by_period_see_a_lockdown(lockdown):
    found = estimate.rates_by_period(lockdown.I, lockdown.R, ends=[20, 40])
    m = np.array([0.2, 0.05])
    gamma = 0.1 * np.expm1(m) / m  # I grows during the day whose removals are counted
    assert found["m"].to_numpy() == pytest.approx(m, rel=1e-6)
    assert found["gamma"].to_numpy() == pytest.approx(gamma, rel=1e-6)
    assert found["r0"].to_numpy() == pytest.approx(1 + m / gamma, rel=1e-6)


def test_last_keeps_only_the_end_of_a_period(lockdown):
    late = estimate.rates_by_period(lockdown.I, lockdown.R, ends=[26], last=7)
    longer = estimate.rates_by_period(lockdown.I, lockdown.R, ends=[26], last=8)
    assert late.loc[26, "m"] == pytest.approx(0.05, rel=1e-6)
    assert longer.loc[26, "m"] > 0.06


def test_rates_by_period_give_indias_appendix(shared):
    counts = pd.read_csv(shared / "data/india_jhu.csv", index_col="date", parse_dates=True)
    printed = pd.read_csv(shared / "papers/tables/india_appendix.csv")[:5]
    removed = counts.recovered + counts.deaths
    ends = ["2020-03-24", "2020-04-14", "2020-05-03", "2020-05-17", "2020-05-31"]
    found = estimate.rates_by_period(counts.confirmed - removed, removed, ends, last=7)
    assert found[["gamma", "m"]].to_numpy() == pytest.approx(
        printed[["gamma", "m"]].to_numpy(), abs=1e-12
    )


def test_r_t_from_removals_is_the_odes_own_averaged_over_the_ill(wave):
    fine = st.solve(wave.scenario, step=0.01)
    windows = [slice(100 * (day - 7), 100 * day + 1) for day in range(7, 151)]
    weighted = fine.r_effective * fine.I
    expected = [np.trapezoid(weighted[w]) / np.trapezoid(fine.I[w]) for w in windows]
    found = estimate.r_t(wave.I, wave.R)
    assert np.isnan(found[:7]).all()
    assert found[7:] == pytest.approx(expected, rel=1e-5)


def test_r_t_from_gamma_is_the_odes_own_half_a_window_earlier(wave):
    found = estimate.r_t(wave.I, gamma=0.1, window=4)
    assert np.isnan(found[:4]).all()
    assert found[4:] == pytest.approx(wave.r_effective[2:-2], rel=0.01)


def test_r_t_is_unknown_where_nobody_is_removed_or_ill():
    assert np.isnan(estimate.r_t([1, 2, 3, 4], [0, 0, 0, 1], window=2)).tolist() == [1, 1, 1, 0]
    assert np.isnan(estimate.r_t([0, 2, 3, 4], gamma=0.1, window=2)).tolist() == [1, 1, 1, 0]


def test_the_window_is_in_days_and_not_in_counts():
    found = estimate.r_t([1, 2, 4, 4], days=[0, 7, 14, 21], gamma=0.1, window=7)
    assert found[1:] == pytest.approx([1 + math.log(2) / 0.7] * 2 + [1])


@given(some.floats(0.5, 6), some.integers(0, 4000))
def test_the_shortcuts_are_exact_on_the_ode(r0, removed):
    town = st.Scenario(population=10_000, infected=100, removed=removed, r0=r0, gamma=0.2, days=20)
    ode = st.solve(town, step=5)
    assert estimate.r0_from_changes(ode.S, ode.I, 10_000) == pytest.approx(r0, rel=1e-6)
    assert estimate.rho(ode.S, ode.R) == pytest.approx(10_000 / r0, rel=1e-6)


def test_a_day_without_removals_gives_nan():
    found = estimate.r0_from_changes([990, 980, 970], [10, 20, 25], 1000)
    assert np.isnan(found[0])
    assert found[1] == pytest.approx(200 * math.log(980 / 970))


def test_the_recurrence_ends_where_the_ode_does(wave):
    S = estimate.recurrence(
        susceptible=99_900, removed=0, population=100_000, rho=100_000 / 3, steps=60
    )
    assert (len(S), S[0]) == (61, 99_900)
    assert S[-1] == pytest.approx(st.solve(wave.scenario.replace(days=600)).S[-1])


def test_the_k_rule_wanders_while_beta_is_fixed(wave):
    values = [estimate.k_rule(I, S) for I, S in zip(wave.I, wave.S, strict=True)]
    assert max(values) > 1000 * min(values)


@given(some.floats(0.1, 1), some.integers(10, 10_000))
def test_the_logistic_curve_is_the_si_model(beta, people_per_case):
    N = 10 * people_per_case
    ode = st.solve(st.Scenario(disease=st.SI, population=N, infected=10, beta=beta, days=120))
    curve = estimate.logistic(ode.I)
    midpoint = math.log(people_per_case - 1) / beta
    assert (curve.ceiling, curve.rate, curve.midpoint) == pytest.approx((N, beta, midpoint), 1e-4)


def test_a_logistic_ceiling_from_early_growth_is_called_a_guess():
    counts = 10 * np.exp(0.2 * np.arange(20))
    with pytest.warns(UserWarning, match="is a guess"):
        curve = estimate.logistic(counts)
    assert curve(np.arange(20)) == pytest.approx(counts, rel=0.01)


DATED = pd.Series([1.0, 2, 4, 8], pd.date_range("2020-03-01", periods=4))
RISING = [1, 2, 4, 8]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: estimate.growth_rate([1, 0, 4]), "day 1 is 0"),
        (lambda: estimate.growth_rate([1, -2, 4]), "-2 at position 1"),
        (lambda: estimate.growth_rate([5]), "2 or more"),
        (lambda: estimate.growth_rate([5, np.nan]), "at least 2"),
        (lambda: estimate.growth_rate("cases.csv"), "one series of numbers"),
        (lambda: estimate.growth_rate(st.datasets.eyam()), "one column"),
        (lambda: estimate.growth_rate(st.datasets.eyam().to_frame()), "one column"),
        (lambda: estimate.growth_rate(RISING, days=7), "1 values for 4 counts"),
        (lambda: estimate.growth_rate(DATED[::-1]), "oldest first"),
        (lambda: estimate.growth_rate([1, 2], ["01-06-2021", "02-06-2021"]), "year first"),
        (lambda: estimate.rates(RISING, [1, 2]), "active has 4 and removed has 2"),
        (lambda: estimate.rates(DATED[1:], DATED[:-1]), "different days"),
        (lambda: estimate.gamma_from_removals([0, 0], [0, 0]), "No day"),
        (lambda: estimate.gamma_from_removals([5, 5], [9, 2]), "running total"),
        (lambda: estimate.rates_by_period(DATED, DATED, [3]), "dates written year first"),
        (lambda: estimate.rates_by_period(DATED, DATED, "2020-03-04"), "a list"),
        (lambda: estimate.rates_by_period(RISING, RISING, ["2020-03-04"]), "day numbers"),
        (lambda: estimate.rates_by_period(RISING, RISING, [9]), "runs past"),
        (lambda: estimate.rates_by_period(RISING, RISING, [3, 1]), "in order"),
        (lambda: estimate.r_t(RISING), "either removed, or gamma"),
        (lambda: estimate.r_t(RISING, gamma=0.1), "span 3"),
        (lambda: estimate.r0_from_changes([90, 80], [1, 2], 50), "population must be at least"),
        (lambda: estimate.k_rule(7, 0), "susceptible must be more than 0"),
        (lambda: estimate.logistic([1, 9, 20, 9, 2]), "running total"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
