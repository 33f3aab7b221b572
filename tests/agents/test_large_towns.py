import numpy as np
import pytest
from example_diseases import SHIPPED_RATES
from scipy.stats import t as student

import sirteach as st


def worst_z(runs, ode):
    """In standard errors, after allowing for a finite town's bias, which is a few people."""
    worst = 0.0
    for name in ode.scenario.disease.compartments:
        counts = np.array([run[name] for run in runs])
        error = counts.std(axis=0, ddof=1) / np.sqrt(len(runs))
        worst = max(worst, ((abs(counts.mean(axis=0) - ode[name]) - 3) / (error + 1e-9)).max())
    return worst


def limit(runs):
    """Student's t for 100 comparisons, failing a right town once in 1,000 at most."""
    return student.isf(1e-3 / 200, len(runs) - 1)


def test_the_mean_of_100_reference_runs_follows_the_ode(reference):
    mean, ode = st.ensemble(reference, 100, seed=1, workers=1).mean, st.solve(reference)
    for name in "SIR":
        assert abs(mean[name] - ode[name]).max() < 0.003 * reference.population


def test_the_daily_step_town_is_23_percent_away_and_two_days_late(reference):
    result = st.compare(reference, 3, seed=1, town=st.DailyTown)
    assert 0.2 < result.gap < 0.26
    assert result.runs.mean.peak.day == 14
    assert any("once a day" in note for note in result.notes)


@pytest.mark.parametrize(("town", "size", "runs"), [(st.FastTown, 20_000, 30), (st.Town, 1500, 24)])
@pytest.mark.parametrize("name", SHIPPED_RATES)
def test_every_shipped_disease_follows_its_ode(name, town, size, runs):
    rates = SHIPPED_RATES[name]
    scenario = st.Scenario(
        disease=getattr(st, name), population=size, infected=size // 10, days=15, **rates
    )
    found = st.ensemble(scenario, runs, seed=2, town=town, workers=1, progress=False)
    assert worst_z(found, st.solve(scenario)) < limit(found)
    assert worst_z(found, st.solve(scenario.replace(beta=1.2 * rates["beta"]))) > limit(found)


@pytest.mark.parametrize("town", [st.FastTown, st.Town])
@pytest.mark.parametrize("name", ["SEIR", "SIRS"])
def test_interventions_between_days_follow_the_ode(town, name):
    plain = st.Scenario(
        disease=getattr(st, name),
        population=2000,
        infected=200,
        removed=100,
        days=12,
        **SHIPPED_RATES[name],
    )
    scenario = plain.replace(interventions=[st.Lockdown(1.5, 4.25, 0.9), st.Vaccination(6.5, 0.4)])
    found = st.ensemble(scenario, 24, seed=3, town=town, workers=1, progress=False)
    assert worst_z(found, st.solve(scenario)) < limit(found)
    for one_alone in scenario.interventions:
        assert worst_z(found, st.solve(plain.replace(interventions=[one_alone]))) > limit(found)


def test_one_runs_error_falls_as_the_root_of_the_population(reference):
    study = st.convergence(reference, runs=40, seed=1, workers=1, progress=False)
    assert list(study.populations[[0, -1]]) == [1000, 100_000]
    assert study.slope_error < 0.05
    assert abs(study.slope + 0.5) < 4 * study.slope_error
    assert f"{study.slope:.3f}" in repr(study)


def test_the_daily_step_towns_error_does_not_fall(reference):
    study = st.convergence(reference.replace(days=30), [3000, 30_000], 10, 1, town=st.DailyTown)
    assert study.slope > -0.5 + 4 * study.slope_error
