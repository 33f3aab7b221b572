"""When a gap is more than chance, and the figures in the sentence that names its cause."""

import re

import numpy as np
import pytest
from scipy import stats

import sirteach as st
from sirteach.comparison.causes import CLEAR_CHANGE, RARELY, Gap

TOWN = st.Scenario(disease=st.SIS, population=10_000, infected=5000, beta=1, gamma=0.5, days=2)


def course(*curve):
    table = [[10_000 - infectious, infectious, 5000] for infectious in curve]
    return st.Trajectory(TOWN, [0, 1, 2], table, "by hand")


def gap_of(mean, error):
    """Sixteen runs whose mean is `mean` people from the ODE on day 2, with that standard error."""
    misses = mean + 4 * error * stats.zscore(np.arange(16), ddof=1)
    return Gap([course(5000, 5005, 5000 + miss) for miss in misses], course(5000, 5000, 5000))


@pytest.mark.parametrize("mean", [300, -300])
def test_the_gap_is_the_furthest_moment_on_either_side(mean):
    gap = gap_of(mean, 10)
    assert (gap.moment, gap.size) == (2, pytest.approx(0.03))


def test_a_gap_is_beyond_chance_when_students_t_says_so():
    limit = 10 * stats.t.isf(RARELY, df=15)
    assert gap_of(1.01 * limit, 10).is_beyond_chance
    assert not gap_of(0.99 * limit, 10).is_beyond_chance


def test_a_control_must_differ_by_more_than_the_noise_of_both():
    """Standard errors of 30 and 40 give the difference one of 50."""
    gap, limit = gap_of(1000, 30), CLEAR_CHANGE * 50
    assert gap.closed_by(gap_of(1000 - 1.01 * limit, 40)) == pytest.approx(1.01 * limit / 10_000)
    assert gap.closed_by(gap_of(1000 - 0.99 * limit, 40)) == 0


def test_the_note_gives_the_gap_with_the_cause_and_then_without():
    scenario = st.Scenario(
        population=3000, infected=150, r0=3, gamma=0.2, days=30, period=st.FixedPeriod()
    )
    result = st.compare(scenario, 20, seed=1, workers=1, progress=False)
    before, after = re.search(r"goes from (\S+)% to (\S+)%", " ".join(result.notes)).groups()
    assert float(before) == pytest.approx(100 * result.gap_at_any_time, abs=0.0051)
    assert float(after) < float(before) / 2


def test_the_note_gives_the_share_of_the_runs_in_which_the_disease_had_ended():
    """About one case outlasts the lockdown, so only some of the runs have a second wave."""
    lockdown = st.Lockdown(4, 16, 1)
    scenario = st.Scenario(
        population=2000, infected=40, r0=2.5, gamma=0.5, days=50, interventions=[lockdown]
    )
    result = st.compare(scenario, 100, seed=1, workers=1, progress=False)
    found = re.search(r"By day (\S+), .* had ended in (\d+)%", " ".join(result.notes))
    day, ended = float(found[1]), np.mean([run.I < 1 for run in result.runs], axis=0)
    assert ended[int(day)] - 0.006 < int(found[2]) / 100 < ended[int(np.ceil(day))] + 0.006
