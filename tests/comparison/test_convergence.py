"""The errors, the slope and the slope's own error, where their right values are known."""

import numpy as np
import pytest

import sirteach as st
from sirteach.comparison.convergence_study import Convergence

SIZES = np.array([100, 1000, 50_000])
ERRORS, STANDARD_ERRORS = np.array([0.08, 0.03, 0.007]), np.array([0.004, 0.0003, 0.0002])
STUDY = Convergence(SIZES, ERRORS, STANDARD_ERRORS)
LINE = np.polyfit(np.log(SIZES), np.log(ERRORS), 1)


def test_the_slopes_error_is_the_scatter_of_the_slopes_of_repeated_studies():
    repeats = np.random.default_rng(1).normal(ERRORS, STANDARD_ERRORS, (10_000, 3))
    slopes = np.polyfit(np.log(SIZES), np.log(repeats).T, 1)[0]
    assert STUDY.slope == pytest.approx(LINE[0])
    assert STUDY.slope_error == pytest.approx(slopes.std(), rel=5 / np.sqrt(2 * 10_000))


def test_the_table_is_in_percent():
    shown = " ".join(repr(STUDY).split())
    assert shown.endswith("100 8.000 ± 0.400 1,000 3.000 ± 0.030 50,000 0.700 ± 0.020")


def test_the_picture_draws_the_fitted_line_and_the_square_root_law():
    lines = {line.get_label(): line.get_ydata() for line in STUDY.plot().lines}
    fitted = np.exp(np.polyval(LINE, np.log(SIZES)))
    assert lines[f"Fitted slope {LINE[0]:.2f}"] == pytest.approx(fitted)
    assert lines["Slope −1/2"] == pytest.approx(fitted[0] * np.sqrt(100 / SIZES))


def test_a_town_where_nobody_is_infected_misses_the_whole_logistic_rise_at_every_size():
    class Harmless(st.Person):
        def meet(self, other):
            pass

    class HarmlessTown(st.Town):
        person_class = Harmless

    scenario = st.Scenario(population=100, infected=10, removed=20, beta=1, gamma=0, days=3)
    study = st.convergence(scenario, [50, 200], runs=2, seed=1, town=HarmlessTown)
    rise = 0.8 / (1 + 7 * np.exp(-0.8 * 3)) - 0.1
    assert study.errors == pytest.approx([rise, rise], rel=1e-5)
    assert list(study.standard_errors) == [0, 0]
