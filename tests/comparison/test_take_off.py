"""Which runs took off, which died out, and how the first kind are lined up in time."""

import numpy as np
import pytest
from scipy.stats import sem

import sirteach as st
from sirteach.comparison.take_off import died_out, major_outbreaks, take_off_level

TOWN = st.Scenario(population=1000, infected=10, beta=0.6, gamma=0.2, days=20)
DAYS = np.arange(21)


def ramp(start, slope=20, scenario=TOWN):
    """A course that gains `slope` cases a day from day `start`, for ten days."""
    cases = 10 + slope * np.clip(DAYS - start, 0, 10)
    table = np.column_stack([1000 - cases, cases, 0 * cases, cases])
    return st.Trajectory(scenario, DAYS, table, "by hand")


def ended(*sizes, scenario=TOWN, left=0):
    tables = ([[990, 10, 0, 10], [1000 - size, left, size - left, size]] for size in sizes)
    return [st.Trajectory(scenario, [0, 20], table, "by hand") for table in tables]


def test_taking_off_is_a_fifth_of_the_odes_new_infections():
    ode = st.solve(TOWN)
    level = take_off_level(ended(15, 300), ode, st.FastTown)
    assert level == pytest.approx(10 + (990 - ode.S[-1]) / 5)


def test_second_infections_do_not_raise_the_level():
    endemic = TOWN.replace(disease=st.SIS, days=200)
    runs = ended(15, scenario=endemic)
    assert take_off_level(runs, st.solve(endemic), st.FastTown) == pytest.approx(10 + 198)


def test_with_households_the_largest_run_sets_the_level_if_it_is_large_enough():
    """N^(2/3) is 100 new infections here."""
    homes = TOWN.replace(households=st.Households())
    ode = st.solve(homes)
    assert take_off_level(ended(12, 115, 40, scenario=homes), ode, st.FastTown) == pytest.approx(
        10 + 105 / 5
    )
    assert take_off_level(ended(12, 105, 40, scenario=homes), ode, st.FastTown) is None


@pytest.mark.parametrize(
    ("left", "size", "expected"), [(0, 49, True), (1, 49, False), (0, 50, False)]
)
def test_a_run_has_died_out_only_if_it_is_both_over_and_small(left, size, expected):
    # The ramp has 200 new cases, so a run takes off at 10 + 200 / 5 = 50.
    assert died_out(ended(size, left=left), ramp(3), st.FastTown) == expected


def test_early_and_late_runs_are_moved_onto_the_ode_and_small_ones_are_left_out():
    runs = st.Ensemble([ramp(1), ramp(4, slope=1), ramp(8)])
    early, late = major_outbreaks(runs, ramp(3), st.FastTown)
    assert list(early.I) == pytest.approx(ramp(3).I)
    assert list(late.I) == pytest.approx(ramp(3).I)


def test_if_the_ode_never_takes_off_the_runs_are_moved_onto_the_middle_one():
    homes = TOWN.replace(households=st.Households())
    runs = [ramp(start, scenario=homes) for start in (1, 2, 9)]
    moved = major_outbreaks(runs, ramp(3, 1, homes), st.FastTown)
    assert np.array([run.I for run in moved]) == pytest.approx(np.tile(ramp(2).I, (3, 1)))


def test_with_an_intervention_the_runs_stay_where_they_are():
    locked = TOWN.replace(interventions=[st.Lockdown(15, 18, 0.5)])
    runs = st.Ensemble([ramp(8, scenario=locked), ramp(4, 1, locked)])
    (kept,) = major_outbreaks(runs, ramp(3, scenario=locked), st.FastTown)
    assert list(kept.I) == list(ramp(8).I)


def test_a_late_starter_is_still_growing_on_the_last_day():
    rising = st.Scenario(disease=st.SI, population=2000, infected=1, beta=1, days=10)
    result = st.compare(rising, 200, seed=1, major_only=True, workers=1, progress=False)
    logistic, sizes = 2000 / (1 + 1999 * np.exp(-10)), result.runs.final_sizes
    # In a town of whole people the mean is off by about one person, however many runs there are.
    assert abs(sizes.mean() - logistic) < 4 * sem(sizes) + 2


def test_the_share_that_died_out_counts_the_runs_that_are_not_shown():
    spark = TOWN.replace(infected=1, days=60)
    result = st.compare(spark, 100, seed=1, major_only=True, workers=1, progress=False)
    assert abs(result.died_out - 1 / 3) < 4 * np.sqrt(2 / 9 / 100)
    assert result.died_out == pytest.approx(1 - len(result.runs) / 100)
