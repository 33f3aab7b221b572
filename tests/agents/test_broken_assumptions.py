"""Towns that are not the ODE's, each against its own theory, within four standard errors."""

import math

import networkx as nx
import numpy as np
import pytest
from master_equation import MasterEquation
from scipy.optimize import brentq

import sirteach as st

both_towns = pytest.mark.parametrize("town", [st.Town, st.FastTown])


def many(scenario, town, runs):
    return st.ensemble(scenario, runs, seed=1, town=town, workers=1, progress=False)


def z(values, expected):
    return abs(np.mean(values) - expected) / (np.std(values, ddof=1) / math.sqrt(len(values)))


@both_towns
@pytest.mark.parametrize("period", [st.FixedPeriod(), st.GammaPeriod(4)], ids=repr)
def test_other_periods_keep_the_final_size_and_raise_the_peak(town, period):
    scenario = st.Scenario(population=2000, infected=100, r0=2, gamma=0.2, days=90, period=period)
    runs = many(scenario, town, 30)
    escaped = brentq(lambda s: s - 0.95 * math.exp(-2 * (1 - s)), 0, 0.5)
    peaks = [run.peak.infected for run in runs]
    assert z(runs.final_sizes, 2000 * (1 - escaped)) < 4
    assert np.mean(peaks) > 1.2 * st.solve(scenario).peak.infected


@both_towns
def test_a_fixed_period_ends_on_the_day(town):
    scenario = st.Scenario(population=50, infected=9, beta=0, gamma=0.25, days=5)
    run = st.simulate(scenario.replace(period=st.FixedPeriod()), 1, town=town)
    assert list(run.I) == [9, 9, 9, 9, 0, 0]


@both_towns
def test_superspreaders_die_out_as_a_negative_binomial_branching_process(town):
    k, r0 = 0.3, 4
    scenario = st.Scenario(
        population=200, infected=1, r0=r0, gamma=1, days=12, period=st.FixedPeriod(), dispersion=k
    )
    died = many(scenario, town, 600).final_sizes < 40
    assert z(died, brentq(lambda q: (1 + r0 / k * (1 - q)) ** -k - q, 0, 0.99)) < 4
    assert z(died, brentq(lambda q: math.exp(r0 * (q - 1)) - q, 0, 0.99)) > 4


@both_towns
def test_a_regular_graph_with_a_fixed_period_is_bond_percolation(town):
    size, seeded, degree, r0 = 3000, 0.02, 4, 3
    scenario = st.Scenario(
        population=size,
        infected=round(seeded * size),
        r0=r0,
        gamma=1,
        days=40,
        period=st.FixedPeriod(),
        network=nx.random_regular_graph(degree, size, seed=1),
    )
    open_link = 1 - math.exp(-r0 / degree)
    safe = brentq(lambda u: 1 - open_link * (1 - (1 - seeded) * u ** (degree - 1)) - u, 0, 0.99)
    sizes = many(scenario, town, 20).final_sizes
    assert z(sizes, size * (1 - (1 - seeded) * safe**degree)) < 4
    assert z(sizes, st.solve(scenario).final_size) > 4


@both_towns
@pytest.mark.parametrize(
    "mixing",
    [{"network": nx.complete_graph(12)}, {"households": st.Households(12, 1)}],
    ids=lambda arguments: next(iter(arguments)),
)
def test_a_complete_graph_or_one_big_home_is_the_well_mixed_town(town, mixing):
    # On a graph nobody meets themselves, so beta is shared among 11 others and not 12 residents.
    law = MasterEquation([10, 2, 0], lambda c, _: [(0, 1, 2 * c[0] * c[1] / 11), (1, 2, c[1])])
    scenario = st.Scenario(population=12, infected=2, beta=2, gamma=1, days=5, **mixing)
    assert law.worst_z(law.chances(5), many(scenario, town, 1000)) < 4.5


@both_towns
def test_homes_of_two_give_the_final_size_of_the_two_level_model(town):
    scenario = st.Scenario(population=3000, infected=90, r0=2.5, gamma=1, days=40)
    scenario = scenario.replace(period=st.FixedPeriod(), households=st.Households(2, share=0.6))

    def share_infected(everyone):
        from_outside = 1 - 0.97 * math.exp(-0.4 * 2.5 * everyone)
        return from_outside * (1 + (1 - from_outside) * (1 - math.exp(-0.6 * 2.5)))

    sizes = many(scenario, town, 20).final_sizes
    assert z(sizes, 3000 * brentq(lambda x: share_infected(x) - x, 0.1, 1)) < 4
    assert z(sizes, st.solve(scenario).final_size) > 4


def star_with_a_heavy_link():
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(["hub", "twice", "heavy", "light", "alone"])
    graph.add_edges_from([("hub", "twice"), ("hub", "twice"), ("hub", "light"), ("hub", "hub")])
    graph.add_edge("hub", "heavy", weight=5)
    return graph


@pytest.mark.parametrize(
    "departure",
    [
        {"network": st.networks.heavy_tailed(3001, seed=1)},
        {"households": st.Households(4, 0.7)},
        {"dispersion": 0.5},
    ],
    ids=lambda arguments: next(iter(arguments)),
)
@both_towns
def test_beta_is_the_mean_contact_rate_everywhere(town, departure):
    """Over a very short illness, nearly every contact with a susceptible person infects them."""
    scenario = st.Scenario(population=3001, infected=600, beta=0.05, gamma=1, days=1, **departure)
    scenario = scenario.replace(disease=st.SEIR, sigma=0, period=st.FixedPeriod())
    new = many(scenario, town, 25).final_sizes - 600
    assert z(new, 600 * 0.05 * 0.8) < 4


@both_towns
def test_direction_weights_and_parallel_links_count(town):
    scenario = st.Scenario(
        disease=st.SI, population=5, infected=1, beta=0.2, days=1, network=star_with_a_heavy_link()
    )
    reached = []
    for seed in range(2000):
        model = town(scenario, rng=seed)
        from_hub = model.states()[0] == 1
        model.step()
        if from_hub:
            reached.append(model.states()[1:])
        else:
            assert model.ever_infected == 1
    # The hub makes all of the town's contacts: five times the mean.
    for column, weight in zip(np.array(reached).T[:3], (2, 5, 1), strict=True):
        assert z(column, 1 - math.exp(-5 * 0.2 * weight / 8)) < 4
    assert not np.array(reached)[:, 3].any()


@both_towns
@pytest.mark.parametrize("disease", [st.SIR, st.SIS], ids=lambda disease: disease.name)
def test_infection_follows_the_links(town, disease):
    graph = nx.gnm_random_graph(300, 500, seed=1)
    scenario = st.Scenario(
        disease=disease, population=300, infected=5, r0=8, gamma=0.2, days=10, network=graph
    )
    model = town(scenario, rng=1)
    model.run()
    table = model.infections().dropna()
    assert len(table) > 50
    assert all(map(graph.has_edge, table["infector"], table["person"]))
