"""Small towns with births, seasons, groups and two species, against the master equation.

Each law is written here from the equations, and each test shows that a nearby wrong law fails.
"""

import math

import numpy as np
import pytest
import sympy
from master_equation import OpenMasterEquation
from scipy import stats

import sirteach as st

Z_LIMIT, P_LIMIT, DAYS = 4.5, 1e-4, 3


def steady(_):
    return 1.0


def of(place, rate):
    return lambda counts: rate * counts[place]


def share(counts, place, among):
    return counts[place] / max(sum(counts[k] for k in among), 1)


def births(wrong):
    """SIR with births, deaths, a fatal illness, ill arrivals and a season in beta."""
    disease = st.Disease(
        *st.SIR.flows, st.Birth("S", "b"), st.Death(rate="mu"), st.Death("I", "alpha"),
        st.Arrival("I", "delta"),
    )  # fmt: skip
    scenario = st.Scenario(
        disease=disease, start={"S": 4, "I": 2, "R": 2}, days=DAYS, gamma=2, b=0.15, mu=0.4,
        alpha=0.6, delta=0.3, beta=st.Seasonal(3, amplitude=0.9, period=2, peak_day=0.5),
    )  # fmt: skip

    def infection(c):
        return 3 * c[0] * share(c, 1, range(2 if wrong else 3))  # wrong: N leaves out R

    reactions = [
        (0, 1, infection, lambda t: 1 + 0.9 * math.cos(math.pi * (t - 0.5))),
        (1, 2, of(1, 2), steady),
        (None, 0, lambda c: 0.15 * sum(c), steady),
        (None, 1, lambda c: 0.3, steady),
        *((k, None, of(k, 0.4 + 0.6 * (k == 1)), steady) for k in range(3)),
    ]
    return scenario, OpenMasterEquation([4, 2, 2], reactions, 16), ()


def steps(wrong):
    """Density-dependent SIS with arrivals, and recovery by a formula of a step and a season."""
    gamma, care = sympy.symbols("gamma care")
    disease = st.Disease(
        st.Infection("S", "I", {"I": "beta"}, density=True),
        st.Transition("I", "S", gamma / care),
        st.Arrival("S", "nu"),
        st.Death(rate="mu"),
    )
    scenario = st.Scenario(
        disease=disease, start={"S": 3, "I": 2}, days=DAYS, beta=0.4, mu=0.3,
        gamma=st.Stepwise({0: 0.2, 0.75: 1.5}, repeat=1.25), care=st.Seasonal(1, 0.6, period=3),
        nu=st.Stepwise({0: 0, 0.5: 4}), interventions=[st.Lockdown(1.5, 2.25, 0.8)],
    )  # fmt: skip

    def recovery(t):
        care = 1 if wrong else 1 + 0.6 * math.cos(2 * math.pi * t / 3)
        return (0.2 if t % 1.25 < 0.75 else 1.5) / care

    reactions = [
        (0, 1, lambda c: 0.4 * c[0] * c[1], lambda t: 0.2 if 1.5 <= t < 2.25 else 1),
        (1, 0, of(1, 1), recovery),
        (None, 0, lambda c: 4, lambda t: t >= 0.5),
        *((k, None, of(k, 0.3), steady) for k in range(2)),
    ]
    return scenario, OpenMasterEquation([3, 2], reactions, 30), (0.5, 0.75, 1.25, 1.5, 2.25, 2.5)


def ageing(wrong):
    """SIS in two groups, with rates by group, ageing, and a lockdown of the young."""
    groups = st.Groups({"young": 6, "old": 3}, [[2, 1], [2, 0.5]], moves={("young", "old"): 0.3})
    scenario = st.Scenario(
        disease=st.SIS, groups=groups, infected={"young": 2}, days=DAYS,
        beta={"young": 1.5, "old": 1}, gamma={"young": 0.5, "old": 1},
        interventions=[st.Lockdown(0, 2.5, 0.6, group="young")],
    )  # fmt: skip
    contacts, beta = [[2, 1], [2, 0.5]], [1.5, 1]

    def infection(i, j):
        level = 0.4 ** ((i == 0) + (j == 0)) if wrong else 0.4 if 0 in (i, j) else 1
        return (
            2 * i,
            2 * i + 1,
            lambda c: beta[i] * contacts[i][j] * c[2 * i] * share(c, 2 * j + 1, [2 * j, 2 * j + 1]),
            lambda t: level if t < 2.5 else 1,
        )

    reactions = [
        *(infection(i, j) for i in range(2) for j in range(2)),
        (1, 0, of(1, 0.5), steady),
        (3, 2, of(3, 1), steady),
        (0, 2, of(0, 0.3), steady),
        (1, 3, of(1, 0.3), steady),
    ]
    return scenario, OpenMasterEquation([4, 2, 3, 0], reactions, 9), (2.5,)


def vectors(wrong):
    """People who recover, and mosquitoes who come and go. One route divides by N, and one not."""
    disease = st.Disease(
        st.Infection("S", "I", {"Im": "bite"}, density=True),
        st.Infection("Sm", "Im", {"I": "feed"}),
        st.Transition("I", "S", "gamma"),
        st.Arrival("Sm", "nu"),
        st.Death("Sm", "mu"),
        st.Death("Im", "mu"),
    )
    scenario = st.Scenario(
        disease=disease, start={"S": 3, "I": 1, "Sm": 2, "Im": 1}, days=DAYS,
        bite=0.7, feed=3, gamma=1, nu=3, mu=0.8,
    )  # fmt: skip
    reactions = [
        (0, 1, lambda c: 0.7 * c[0] * c[3], steady),
        (2, 3, lambda c: 3 * c[2] * share(c, 1, range(4 if wrong else 2)), steady),
        (1, 0, of(1, 1), steady),
        (None, 2, lambda c: 3, steady),
        *((k, None, of(k, 0.8), steady) for k in (2, 3)),
    ]
    return scenario, OpenMasterEquation([3, 1, 2, 1], reactions, 18), ()


def counts(run):
    parts = [run.group(name) for name in run.groups] or [run]
    return np.hstack([part.to_frame().to_numpy() for part in parts])


@pytest.mark.parametrize("town", [st.Town, st.FastTown])
@pytest.mark.parametrize("case", [births, steps, ageing, vectors])
def test_the_town_follows_the_law_and_not_its_neighbour(case, town):
    scenario, law, changes = case(wrong=False)
    runs = st.ensemble(scenario, 1500, seed=1, town=town, workers=1, progress=False)
    seen, chances = np.array([counts(run) for run in runs]), law.chances(DAYS, changes)
    assert law.worst_z(chances, seen) < Z_LIMIT
    assert law.p_value(chances[-1], 1, seen[:, -1, 1]) > P_LIMIT
    _, other, _ = case(wrong=True)
    assert other.worst_z(other.chances(DAYS, changes), seen) > Z_LIMIT


@pytest.mark.parametrize("town", [st.Town, st.FastTown])
def test_each_of_the_infectious_is_as_likely_as_another_to_be_the_infector(town):
    """Nobody recovers, so an infector's place among all the earlier cases is uniform."""
    disease = st.Disease(st.SIS.flows[0], st.Birth("S", "b"))
    model = town(st.Scenario(disease=disease, population=3000, infected=50, beta=1, b=0.01), rng=1)
    model.run_for(6)
    table = model.infections()
    place = {person: row for row, person in enumerate(table.person)}
    shares = [(place[by] + 0.5) / row for row, by in enumerate(table.infector) if row >= 50]
    assert stats.kstest(shares, "uniform").pvalue > P_LIMIT
    assert stats.kstest(shares, stats.beta(1.3, 1).cdf).pvalue < P_LIMIT


@pytest.mark.parametrize("town", [st.Town, st.FastTown])
def test_arrivals_follow_their_season(town):
    disease = st.Disease(*st.SIR.flows, st.Arrival("S", "nu"))
    season = st.Seasonal(200, amplitude=0.8, period=8)
    scenario = st.Scenario(disease=disease, population=10, beta=0, gamma=1, nu=season, days=8)
    daily = np.diff(st.simulate(scenario, seed=1, town=town).arrived)
    mean = 200 * (1 + 0.8 * np.diff(np.sin(np.pi * np.arange(9) / 4)) * 4 / np.pi)
    assert abs((daily - mean) / np.sqrt(mean)).max() < Z_LIMIT < abs(daily - 200).max() / 200**0.5
