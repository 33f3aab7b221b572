"""Sweeps, against closed forms and against the calls that they stand for."""

import itertools
import math

import joblib
import numpy as np
import pytest
from scipy.special import lambertw

import sirteach as st

N = 2_000
TOWN = st.Scenario(population=N, infected=10, beta=0.3, gamma=0.1, days=500)
LOCKDOWN = st.Lockdown(10, 60, 0.5)
FIGURES = ["peak_infected", "peak_day", "final_size", "last_infectious"]


def test_two_values_match_the_closed_forms():
    frame = st.sweep(TOWN, beta=np.array([0.4, 0.2, 0.3]), infected=range(5, 20, 10)).to_frame()
    assert list(frame) == ["beta", "infected", "r0", *FIGURES]
    assert frame[["beta", "infected"]].to_numpy().tolist() == [
        [beta, infected] for beta in (0.4, 0.2, 0.3) for infected in (5, 15)
    ]
    r0, s = frame["beta"].to_numpy() / 0.1, 1 - frame["infected"].to_numpy() / N
    assert frame["r0"].to_numpy() == pytest.approx(r0)
    assert frame["peak_infected"].to_numpy() == pytest.approx(N - N * (1 + np.log(r0 * s)) / r0)
    final = N + N * lambertw(-r0 * s * np.exp(-r0)).real / r0
    assert frame["final_size"].to_numpy() == pytest.approx(final)


def test_each_combination_has_the_runs_of_an_ensemble_for_any_workers():
    frame = st.sweep(TOWN, r0=[2, 3], runs=4, seed=7).to_frame()
    assert list(frame) == ["r0", "run", *FIGURES]
    for r0, rows in frame.groupby("r0"):
        runs = st.ensemble(TOWN.replace(r0=r0), runs=4, seed=7)
        assert rows["final_size"].tolist() == runs.final_sizes.tolist()
        assert rows["peak_day"].tolist() == [run.peak.day for run in runs]
    with joblib.parallel_config("threading"):
        assert st.sweep(TOWN, r0=[2, 3], runs=4, seed=7, workers=2).to_frame().equals(frame)


def test_the_town_is_the_one_given():
    small = TOWN.replace(population=200, days=30)
    frame = st.sweep(small, r0=[3], runs=2, seed=1, town=st.DailyTown).to_frame()
    runs = st.ensemble(small.replace(r0=3), 2, 1, town=st.DailyTown)
    assert frame["last_infectious"].tolist() == [run.I[-1] for run in runs]


def test_the_runs_that_die_out_are_as_many_as_theory_says_and_are_noted():
    result = st.sweep(TOWN.replace(infected=1, days=150), r0=[2, 4], runs=150, seed=1)
    for r0, rows in result.to_frame().groupby("r0"):
        error = math.sqrt((1 - 1 / r0) / r0 / 150)
        assert abs((rows["final_size"] < N / 10).mean() - 1 / r0) < 4 * error
    assert any("tenfold" in note for note in result.notes)
    assert any("never rises" in note and "of the 150 runs" in note for note in result.notes)
    assert "±" in repr(result)
    assert len(result.plot().lines[1].get_ydata()) == 300


def test_values_that_are_not_numbers_become_text():
    result = st.sweep(TOWN, interventions=[[], [LOCKDOWN], [LOCKDOWN]], r0=[3, 2])
    frame = result.to_frame()
    names = ["1: none", "2: Lockdown(10, 60, 0.5)", "3: Lockdown(10, 60, 0.5)"]
    assert frame["interventions"].unique().tolist() == names
    locked = st.solve(TOWN.replace(interventions=[LOCKDOWN], r0=2)).peak.infected
    assert frame.loc[3, "peak_infected"] == locked
    assert result.plot().lines[1].get_xydata()[0].tolist() == [2, locked]


def test_a_heat_map_has_each_figure_in_its_place():
    result = st.sweep(TOWN.replace(days=5), beta=[0.4, 0.2], gamma=np.linspace(0.4, 0.1, 13))
    cells = result.plot("r0").collections[0].get_array()
    assert np.asarray(cells) == pytest.approx([0.2, 0.4] / np.linspace(0.1, 0.4, 13)[:, None])
    assert "all 26 combinations" in repr(result)
    with pytest.raises(ValueError, match="Did you mean 'peak_day'"):
        result.plot("peakday")


def test_the_notes_say_where_a_figure_could_mislead():
    assert st.sweep(TOWN, r0=[2, 3]).notes == ()
    result = st.sweep(TOWN, days=[10, 11, 500])
    assert result.to_frame()["peak_day"].isna().tolist() == [True, True, False]
    not_over, no_peak = result.notes
    assert not_over.startswith("With days=10, among others: The outbreak is not over")
    assert "no peak_day" in no_peak
    with pytest.raises(ValueError, match="nothing to draw"):
        st.sweep(TOWN, days=[10, 11]).plot("peak_day")
    held = st.sweep(TOWN.replace(r0=3), gamma=[0.1, 0.2])
    assert held.to_frame()["r0"].tolist() == [3, 3]
    assert "R0 stays" in held.notes[0]


def test_notes_that_differ_only_in_their_numbers_are_given_once():
    town = TOWN.replace(interventions=[st.Lockdown(5, 150, 1)])
    (trough,) = [note for note in st.sweep(town, r0=[3, 4, 5]).notes if "less than one" in note]
    assert trough.startswith("With r0=3, among others")


def test_nothing_runs_until_every_combination_is_checked():
    class Unreached(st.FastTown):
        def run(self):
            raise AssertionError

    with pytest.raises(ValueError, match="With infected=5,000: infected"):
        st.sweep(TOWN, infected=[1, 5_000], runs=1, town=Unreached)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "one or two values"),
        ({"beta": [1], "gamma": [1], "days": [1]}, "given beta, gamma, days"),
        ({"beta": 0.3}, "square brackets"),
        ({"beta": []}, "empty list"),
        ({"beta": [1, 1.0]}, "repeats a value"),
        ({"bta": [1]}, "Did you mean 'beta'"),
        ({"beta": [1], "r0": [2]}, "Both beta and r0"),
        ({"peak_day": [1]}, "column of the result"),
        ({"interventions": [LOCKDOWN]}, "a list of its own"),
        ({"beta": itertools.count()}, "10,000 combinations"),
        ({"beta": range(101), "gamma": range(100)}, "10,000 combinations"),
        ({"beta": [1, 2], "runs": 50_001}, "at most 100,000 in all"),
        ({"beta": [1], "seed": 0}, "seed= matters only to agents"),
        ({"beta": [1], "town": st.FastTown}, "town= matters only to agents"),
        ({"dispersion": [0.1, 1]}, "dispersion= matters only to agents"),
        ({"beta": [1], "runs": 1, "town": "Town"}, "class of town"),
        ({"beta": [1], "workers": 0}, "workers must be"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        st.sweep(TOWN, **arguments)
