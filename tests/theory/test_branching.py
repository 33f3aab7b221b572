"""The chance of dying out, against offspring distributions, an exact chain, and the agents."""

import math

import numpy as np
import pytest
from example_diseases import SILENT_SPREAD
from hypothesis import given
from hypothesis import strategies as some
from scipy import integrate, stats
from scipy.optimize import brentq

import sirteach as st
from sirteach.theory import extinction_probability


def town(**more):
    return st.Scenario(**{"population": 10**11, "gamma": 0.25, **more})


@given(some.floats(0.01, 50), some.integers(1, 20), some.integers(0, 900))
def test_sir_is_the_gamblers_ruin(r0, infected, removed):
    scenario = town(population=1_000, r0=r0, infected=infected, removed=removed)
    expected = min(1, 1_000 / r0 / scenario.susceptible) ** infected
    assert extinction_probability(scenario) == pytest.approx(expected, rel=1e-9, abs=0)


def test_just_above_the_threshold_the_chance_of_taking_off_keeps_its_digits():
    scenario = town(r0=1 + 1e-6)
    expected = 1 - scenario.population / scenario.r0 / scenario.susceptible
    assert 1 - extinction_probability(scenario) == pytest.approx(expected, rel=1e-6)


def geometric_with_superspreaders(q):
    levels = stats.gamma(2, scale=1 / 2)
    return integrate.quad(lambda x: levels.pdf(x) / (1 + 2.5 * x * (1 - q)), 0, math.inf)[0]


@pytest.mark.parametrize(
    ("changes", "generating_function"),
    [
        ({"period": st.FixedPeriod()}, lambda q: math.exp(2.5 * (q - 1))),
        ({"period": st.GammaPeriod(3)}, lambda q: (1 + 2.5 * (1 - q) / 3) ** -3),
        ({"period": st.FixedPeriod(), "dispersion": 0.1}, lambda q: (1 + 25 * (1 - q)) ** -0.1),
        ({"dispersion": 2}, geometric_with_superspreaders),
        ({"disease": st.SEIR, "sigma": 0.3}, lambda q: 1 / (1 + 2.5 * (1 - q))),
    ],
)
def test_it_is_the_fixed_point_of_the_offspring_distribution(changes, generating_function):
    expected = brentq(lambda q: generating_function(q) - q, 0, 0.99)
    assert extinction_probability(town(r0=2.5, **changes)) == pytest.approx(expected, rel=1e-7)


def test_a_disease_with_branches_by_its_first_events():
    beta, quiet, ill, silent, late, gamma = 0.5, 0.2, 0.3, 0.2, 0.1, 0.25
    e = i = a = 0.0
    for _ in range(2_000):
        e = (ill * i + silent * a) / (ill + silent)
        i = (beta * e * i + gamma) / (beta + gamma)
        a = (quiet * e * a + late * i + gamma) / (quiet + late + gamma)
    rates = {"beta": beta, "quiet": quiet, "ill": ill, "silent": silent, "late": late}
    assert extinction_probability(town(disease=SILENT_SPREAD, **rates)) == pytest.approx(i)


def test_the_agents_die_out_that_often():
    scenario, runs = town(population=1_000, infected=2, r0=3, dispersion=0.5, days=60), 300
    share = np.mean([st.simulate(scenario, seed=seed).final_size < 100 for seed in range(runs)])
    chance = extinction_probability(scenario)
    error = math.sqrt(chance * (1 - chance) / runs)
    assert abs(share - chance) < 4 * error
    assert abs(share - extinction_probability(scenario.replace(dispersion=None))) > 4 * error
