"""What is said of many runs, checked on made-up runs whose answers are known."""

import math

import numpy as np
import pytest
from scipy.stats import sem

import sirteach as st
from sirteach.agents.averages import RESAMPLES, Estimate, peak_of_mean

TOWN = st.Scenario(disease=st.SIS, population=5000, infected=10, beta=1, gamma=0.5, days=3)
HALF_DAYS = np.array([0, 0.5, 1, 1.5])


def runs_with(*curves):
    tables = [
        np.column_stack([5000 - np.array(curve), curve, np.maximum.accumulate(curve)])
        for curve in curves
    ]
    return st.Ensemble([st.Trajectory(TOWN, range(4), table, "by hand") for table in tables])


@pytest.fixture
def skewed():
    """The mean of these runs is not their median."""
    return runs_with(*([10, 20, top, 0] for top in (1000, 1010, 1020, 1030, 1140)))


def test_an_estimate_is_the_mean_and_its_standard_error():
    sample = [1, 2, 4, 13]
    assert Estimate.of(sample) == pytest.approx((5, sem(sample)))
    assert Estimate.of([7]) == (7, None)


def test_the_mean_and_the_quantiles_are_taken_day_by_day(skewed):
    assert list(skewed.mean.I) == [10, 20, 1040, 0]
    assert [skewed.quantile(q).I[2] for q in (0, 0.25, 0.5, 1)] == [1000, 1010, 1020, 1140]
    assert skewed.quantile(0.25).S[2] == 5000 - 1030


def test_the_table_gives_each_figure_in_its_own_row(skewed):
    shown = " ".join(repr(skewed).split())
    assert "Infectious on the highest day 1,040.0 ± " in shown
    assert "Day of the peak 2.0 ± 0.3" in shown
    assert f"Infections by day 3 1,040.0 ± {sem([1000, 1010, 1020, 1030, 1140]):.1f}" in shown


def test_the_picture_draws_each_run_and_their_mean(skewed):
    *faint, mean = skewed.plot().lines
    assert [line.get_ydata()[2] for line in faint] == [1000, 1010, 1020, 1030, 1140]
    assert (mean.get_label(), list(mean.get_ydata())) == ("mean", [10, 20, 1040, 0])


def test_runs_that_peak_together_give_the_usual_mean_and_standard_error():
    height, day = peak_of_mean(HALF_DAYS, np.array([[0, 990, 5, 0], [0, 1010, 5, 0]], dtype=float))
    assert height.mean == 1000
    # A spread found from n resamples has a relative standard error of about 1 / sqrt(2 n).
    assert height.standard_error == pytest.approx(10, rel=4 / math.sqrt(2 * RESAMPLES))
    # The true top is anywhere within the half day around its sample.
    assert day == pytest.approx((0.5, 0.5 / math.sqrt(12)))


def test_the_luck_in_the_top_of_the_mean_is_taken_off():
    """One resample in four has its top on the other day, and 20 higher: a bias of 5."""
    curves = np.array([[0, 1010, 990, 0], [0, 990, 1010, 0]], dtype=float)
    height, _ = peak_of_mean(HALF_DAYS, curves)
    assert abs(height.mean - 995) < 4 * 20 * math.sqrt(1 / 4 * 3 / 4 / RESAMPLES)


def test_a_fall_within_the_noise_is_no_peak_and_the_last_height_is_given():
    curves = np.array([[0, 50, 110, 90], [0, 50, 100, 104], [0, 50, 105, 100]], dtype=float)
    height, day = peak_of_mean(HALF_DAYS, curves)
    assert day is None
    assert height == pytest.approx((98, sem([90, 104, 100])))
