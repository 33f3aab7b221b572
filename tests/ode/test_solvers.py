import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as some
from scipy.optimize import brentq

import sirteach as st

METHODS = {"adaptive": None, "euler": 0.002, "heun": 0.02, "rk4": 0.1}


def test_euler_gives_the_published_table_but_for_its_misprint(reference, shared):
    printed = pd.read_csv(shared / "papers/tables/town_table3.csv", index_col="day", dtype=str)
    computed = st.solve(reference, method="euler", step=1).to_frame() / reference.population
    differs = [
        (day, name)
        for day in range(121)
        for name in "SIR"
        if computed[name].iloc[day] != pytest.approx(float(printed[name].iloc[day]), 1e-5, 1e-9)
    ]
    assert differs == [(6, "R")]


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("heun", 2), ("rk4", 4)])
@pytest.mark.parametrize("measures", [[], [st.Lockdown(3.33, 7.77, 0.6), st.Vaccination(9.1, 0.3)]])
def test_observed_orders(reference, method, order, measures):
    scenario = reference.replace(days=20, interventions=measures)
    errors = [
        abs(st.solve(scenario, method, step).I - st.solve(scenario, step=step).I).max()
        for step in (1 / 16, 1 / 32)
    ]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)


def test_the_reference_peak(reference):
    ode = st.solve(reference)
    assert round(ode.peak.infected / 1000, 3) == 74.057
    assert round(ode.peak.day, 3) == 11.837
    assert list(ode.t) == list(range(121))


@pytest.mark.parametrize(
    ("population", "infected", "removed", "r0", "gamma"),
    [
        (100_000, 700, 0, 14, 0.05),
        (1_380_000_000, 1, 0, 2.5, 0.1),
        (1_380_000_000, 1, 0, 1.2, 0.2),
        (1000, 300, 200, 4, 0.2),
        (10_000, 1, 0, 50, 0.1),
        (10_000, 1, 0, 3, 300),
    ],
)
def test_adaptive_agrees_with_the_closed_forms(population, infected, removed, r0, gamma):
    scenario = st.Scenario(
        population=population, infected=infected, removed=removed, r0=r0, gamma=gamma, days=2000
    )
    s, i = scenario.susceptible / population, infected / population
    top = i + s - (1 + math.log(r0 * s)) / r0
    size = brentq(lambda z: i + s * -math.expm1(-r0 * z) - z, 1e-3, 1.1, xtol=1e-15)
    ode = st.solve(scenario, step=50)
    assert ode.peak.infected == pytest.approx(population * top, rel=1e-8)
    assert ode.final_size == pytest.approx(population * size, rel=1e-8)
    assert ode.peak.day == pytest.approx(st.theory.peak_day(scenario), rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("disease", "gamma"), [(st.SI, None), (st.SIS, 0.2)], ids=["SI", "SIS"])
def test_si_and_sis_are_logistic(method, disease, gamma):
    rates = {"beta": 0.5} | ({"gamma": gamma} if gamma else {})
    scenario = st.Scenario(disease=disease, population=1000, infected=10, days=30, **rates)
    found = st.solve(scenario, method, METHODS[method])
    growth = 0.5 - (gamma or 0)
    ceiling = 1000 * growth / 0.5
    logistic = ceiling / (1 + (ceiling / 10 - 1) * np.exp(-growth * found.t))
    assert pytest.approx(logistic, rel={"euler": 3e-3, "heun": 1e-4}.get(method, 1e-6)) == found.I


@pytest.mark.parametrize("start", [0, 3.5, 200, 200.123])
def test_a_one_day_lockdown_is_never_missed(start):
    scenario = st.Scenario(population=10**11, infected=1, beta=0.11, gamma=0.1, days=400)
    locked = scenario.replace(interventions=[st.Lockdown(start, start + 1, 1)])
    assert st.solve(locked).I[-1] == pytest.approx(math.exp(0.01 * 400 - 0.11), rel=1e-6)


def test_a_trace_of_infection_survives_a_long_lockdown():
    scenario = st.Scenario(population=10**11, infected=1, beta=1, gamma=0.5, days=400)
    found = st.solve(scenario.replace(interventions=[st.Lockdown(0, 200, 1)]))
    assert found.I[200] == pytest.approx(math.exp(-100), rel=1e-6, abs=0)
    assert found.I[400] == pytest.approx(1, rel=1e-6)


def test_the_peak_can_be_the_start_of_a_lockdown_or_a_second_wave(reference):
    assert st.solve(reference.replace(interventions=[st.Lockdown(5.5, 999, 1)])).peak.day == 5.5
    assert st.solve(reference.replace(interventions=[st.Lockdown(2, 60, 1)])).peak.day > 60


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("day", [0, 0.3, 1, 2.5, 3])
def test_the_vaccinated_are_immune_and_were_never_infected(method, day):
    scenario = st.Scenario(population=110, infected=10, beta=0, gamma=0, days=3)
    found = st.solve(scenario.replace(interventions=[st.Vaccination(day, 0.25)]), method, 0.1)
    assert pytest.approx(np.where(found.t >= day, 25, 0)) == found.R
    assert found.final_size == 10


def test_a_large_step_warns_and_is_not_clipped(reference):
    with pytest.warns(st.StepSizeWarning, match="S went negative.*more people out of S") as caught:
        found = st.solve(reference, method="euler", step=5)
    assert found.S[4] < 0
    assert caught[0].filename == __file__


def test_a_run_that_overflows_warns_once_and_still_prints(reference):
    with pytest.warns(st.StepSizeWarning) as caught:
        found = st.solve(reference.replace(beta=90, gamma=9), method="rk4")
    assert len(caught) == 1
    assert "RK4" in repr(found)


def test_the_last_step_is_cut_to_end_on_the_last_day(reference):
    assert list(st.solve(reference.replace(days=2), "euler", 0.75).t) == [0, 0.75, 1.5, 2]


@pytest.mark.parametrize("method", METHODS)
def test_no_cases_no_contact_and_no_recovery(reference, method):
    scenario, step = reference.replace(days=10), METHODS[method]
    assert st.solve(scenario.replace(infected=0), method, step).peak == (0, 0)
    fading = st.solve(scenario.replace(beta=0), method, step)
    assert fading.I[-1] == pytest.approx(700 * math.exp(-0.5), rel=1e-4)
    assert st.solve(scenario.replace(gamma=0), method, step).R.max() == 0


@given(
    some.floats(0, 5),
    some.floats(0, 2),
    some.integers(0, 500),
    some.lists(some.tuples(some.floats(0, 30), some.floats(0, 9), some.floats(0, 1)), max_size=3),
)
def test_people_are_conserved_and_the_peak_tops_every_sample(beta, gamma, infected, measures):
    scenario = st.Scenario(
        population=1000,
        infected=infected,
        beta=beta,
        gamma=gamma,
        days=25,
        interventions=[
            each
            for day, length, share in measures
            for each in (st.Lockdown(day, day + length, share), st.Vaccination(length, share))
        ],
    )
    found = st.solve(scenario)
    assert pytest.approx(np.full(26, 1000)) == found.S + found.I + found.R
    assert pytest.approx(st.solve(scenario, "rk4", 0.025).I[::40], abs=0.01) == found.I
    assert st.solve(scenario, step=0.05).I.max() <= found.peak.infected + 1e-6


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"method": "eular"}, "method is 'eular'.*Did you mean 'euler'"),
        ({"metod": "euler"}, "no argument 'metod'.*Did you mean 'method'"),
        ({"step": 0}, "step must be more than 0"),
        ({"step": math.nan}, "step is nan"),
        ({"step": "1"}, "step is the text"),
        ({"step": 1e-9}, "limit is 2,000,000"),
    ],
)
def test_bad_input_is_named(reference, arguments, words):
    with pytest.raises((ValueError, TypeError), match=words):
        st.solve(reference, **arguments)
