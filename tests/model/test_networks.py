import networkx as nx
import pytest

import sirteach as st


def test_a_square_lattice_is_the_grid_in_map_order():
    grid = nx.relabel_nodes(nx.grid_2d_graph(5, 5), lambda node: 5 * node[0] + node[1])
    assert nx.utils.edges_equal(st.networks.lattice(25).edges, grid.edges)
    assert sorted(st.networks.lattice(23, neighbours=8)[6]) == [0, 1, 2, 5, 7, 10, 11, 12]


@pytest.mark.parametrize("make", [st.networks.small_world, st.networks.heavy_tailed])
def test_seeded_networks_repeat_and_have_their_mean_degree(make):
    graph = make(1000, degree=6, seed=1)
    assert list(graph.edges) == list(make(1000, degree=6, seed=1).edges)
    assert list(graph.edges) != list(make(1000, degree=6, seed=2).edges)
    assert 2 * graph.number_of_edges() / 1000 == pytest.approx(6, rel=0.01)
    with pytest.raises(ValueError, match="even number"):
        make(1000, degree=5)
    with pytest.raises(ValueError, match="at most 10,000,000 links"):
        make(10**8)


def test_a_scenario_keeps_its_own_copy_of_the_graph():
    graph = nx.empty_graph(20)
    scenario = st.Scenario(population=20, beta=5, gamma=0.1, network=graph)
    graph.add_edges_from(nx.complete_graph(20).edges)
    assert st.simulate(scenario.replace(days=9), seed=1).final_size == 1
    assert scenario != scenario.replace(network=graph)
