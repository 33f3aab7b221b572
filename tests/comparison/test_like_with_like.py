"""The table's figures can be set beside each other, and their standard errors are honest."""

import numpy as np
import pytest

import sirteach as st
from sirteach.agents.averages import Estimate


def compared(scenario, runs=30, seed=1, **options):
    return st.compare(scenario, runs, seed, workers=1, progress=False, **options)


@pytest.mark.parametrize(
    ("beta", "gamma", "days"), [(0.7, 0.05, 30), (3, 1, 20), (520, 52, 2), (520, 52, 120)]
)
def test_the_peak_agrees_with_the_odes_however_fast_the_outbreak(reference, beta, gamma, days):
    result = compared(reference.replace(beta=beta, gamma=gamma, days=days))
    top, peak = result.peak_of_mean, result.ode.peak
    assert abs(top["infected"] - peak.infected) < 4 * top["infected_se"] < 0.01 * peak.infected
    assert abs(top["day"] - peak.day) < 4 * top["day_se"] < 0.03 * peak.day
    assert f"{top['infected']:,.1f} ± " in repr(result)
    assert "within 0.000%" not in repr(result) and "cause" not in repr(result)
    drawn = result.plot().axes[0]
    assert drawn.lines[1].get_ydata().max() == pytest.approx(peak.infected, rel=0.02)
    assert drawn.get_xlim()[1] < 20 * peak.day


def test_the_standard_errors_match_the_scatter_and_the_mean_of_the_tops_would_be_biased():
    scenario = st.Scenario(population=2000, infected=200, r0=1.6, gamma=0.2, days=25)
    results = [compared(scenario, 20, seed) for seed in range(40)]
    for name, truth in zip(("day", "infected"), st.solve(scenario).peak, strict=True):
        z = np.array(
            [(r.peak_of_mean[name] - truth) / r.peak_of_mean[f"{name}_se"] for r in results]
        )
        assert abs(z.mean()) < 4 / np.sqrt(40)
        assert abs(z.std() - 1) < 4 / np.sqrt(80)
    tops = Estimate.of([result.to_dict()["agents"]["peak_infected"] for result in results])
    assert tops.mean - st.solve(scenario).peak.infected > 4 * tops.standard_error


def test_a_curve_that_only_rises_has_no_peak_and_infections_are_not_people(reference):
    result = compared(reference.replace(disease=st.SIS, population=2000, infected=14, days=60), 10)
    top, level = result.peak_of_mean, 2000 * 13 / 14
    assert top["day"] is None
    assert abs(top["infected"] - level) < 4 * top["infected_se"]
    rows = [
        line for line in repr(result).splitlines() if line.startswith(("ODE", "Euler", "Agents"))
    ]
    assert all("no peak" in row for row in rows) and "Final size" not in repr(result)
    assert "ends at its highest" in repr(result.ode) and "ends at its highest" in repr(result.runs)


@pytest.mark.parametrize("town", [st.FastTown, st.Town, st.DailyTown])
@pytest.mark.parametrize(
    "more", [{}, {"disease": st.SIRS, "xi": 0.3}, {"disease": st.SEIR, "sigma": 1}], ids=str
)
def test_the_runs_and_the_released_figures_are_those_of_ensemble(town, more):
    measures = [st.Vaccination(2, 0.2), st.Vaccination(3.5, 0.2), st.Lockdown(4.5, 6, 0.5)]
    scenario = st.Scenario(
        population=300,
        infected=20,
        removed=9,
        r0=4,
        gamma=0.2,
        days=15,
        interventions=measures,
        **more,
    )
    result, runs = compared(scenario, 3, town=town), st.ensemble(scenario, 3, 1, town=town)
    assert result.runs.to_frame().equals(runs.to_frame())
    assert list(result.runs.final_sizes) == list(runs.final_sizes)
    assert result.to_dict()["agents"]["peak_day"] == np.mean([run.I.argmax() for run in runs])


def test_whole_days_are_never_shown_as_precision(reference):
    assert "12.0 ± 0.3" in repr(st.ensemble(reference.replace(days=20), 3, seed=1))
    assert "between two samples" in repr(st.simulate(reference.replace(beta=520, gamma=52, days=2)))
    assert f"{Estimate(5, 0.03):.1f}" == "5.0 ± 0.03"


@pytest.mark.parametrize("seed", range(5))
def test_an_outbreak_that_is_over_has_a_peak_however_the_runs_scatter(seed):
    spark = st.Scenario(population=5000, infected=1, r0=2.5, gamma=0.2, days=150)
    result = compared(spark, 12, seed)
    assert result.peak_of_mean["day"] == pytest.approx(result.runs.mean.peak.day, abs=8)
    assert "ends at its highest" not in repr(result.runs)


def test_convergence_sees_an_outbreak_between_two_days(reference):
    quick = reference.replace(beta=700, gamma=50, days=2)
    study = st.convergence(quick, [1000, 30_000], 20, seed=1, workers=1, progress=False)
    assert abs(study.slope + 0.5) < 4 * study.slope_error < 0.5


def test_a_mean_that_has_half_fallen_has_its_peak_though_the_runs_scatter():
    spark = st.Scenario(population=2000, infected=1, beta=0.5, gamma=0.2, days=40)
    for seed in range(6):
        result = compared(spark, 60, seed)
        assert result.peak_of_mean["day"] == pytest.approx(result.runs.mean.peak.day, abs=4)


def test_a_curve_that_dips_has_a_peak_only_if_it_ends_below_its_top():
    town = st.Scenario(disease=st.SIS, population=1000, infected=10, beta=0.5, gamma=0.2)
    dips = town.replace(interventions=[st.Lockdown(60, 170, 0.5)])
    assert "ends at its highest" not in repr(st.solve(dips.replace(days=180)))
    assert "ends at its highest" in repr(st.solve(dips.replace(days=300)))
