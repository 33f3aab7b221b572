import networkx as nx
import numpy as np
import pytest

import sirteach as st

TOWN = st.Scenario(population=10_000, infected=50, r0=0.9, gamma=0.2)


def test_it_follows_from_the_degrees():
    graph = st.networks.heavy_tailed(10_000, seed=1)
    k = np.array([degree for _, degree in graph.degree])
    per_link = 0.18 / k.mean()
    expected = per_link / (per_link + 0.2) * ((k**2).mean() / k.mean() - 1)
    scenario = TOWN.replace(network=graph)
    assert st.theory.network_r0(scenario) == pytest.approx(expected)
    assert scenario.r0 == 0.9
    shown = " ".join(repr(st.simulate(scenario, 1)).split())
    assert f"R0 on this network {expected:.4g} R0 if well mixed 0.9" in shown


@pytest.mark.parametrize(
    "more",
    [{}, {"period": st.FixedPeriod()}, {"dispersion": 0.5}, {"disease": st.SEIR, "sigma": 1}],
    ids=str,
)
def test_it_is_what_the_second_generation_causes(more):
    graph = nx.random_regular_graph(4, 10_000, seed=1)
    scenario, caused = TOWN.replace(network=graph, r0=1.2, infected=10, **more), []
    for seed in range(250):
        town = st.FastTown(scenario, rng=seed)
        town.run()
        table = town.infections()
        caused += list(
            town.secondary_cases()[table["infector"].isin(table["person"][:10]).to_numpy()]
        )
    error = np.std(caused) / np.sqrt(len(caused))
    assert abs(np.mean(caused) - st.theory.network_r0(scenario)) < 4 * error
    assert abs(np.mean(caused) - scenario.r0) > 4 * error


def weighted():
    graph = nx.random_regular_graph(4, 900, seed=1)
    nx.set_edge_attributes(graph, {edge: 1 + sum(edge) % 2 for edge in graph.edges}, "weight")
    return graph


@pytest.mark.parametrize(
    ("graph", "words"),
    [
        (st.networks.lattice(900), "short loops"),
        (st.networks.small_world(900, seed=1), "short loops"),
        (nx.star_graph(899), "tend to meet, or to avoid"),
        (nx.gnm_random_graph(900, 4000, seed=1, directed=True), "one way"),
        (weighted(), "different weights"),
    ],
)
def test_where_no_formula_holds_r0_is_labelled_as_well_mixed(graph, words):
    scenario = TOWN.replace(population=900, network=graph)
    with pytest.raises(st.theory.NotApplicable, match=words):
        st.theory.network_r0(scenario)
    shown = repr(st.simulate(scenario, 1))
    assert "R0 if well mixed" in shown and "this network" not in shown
