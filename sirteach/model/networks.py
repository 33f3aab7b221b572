"""Contact networks to pass as ``Scenario(network=...)``. Any other networkx graph works too."""

import math

import networkx as nx

from sirteach import _checks

__all__ = ["heavy_tailed", "lattice", "small_world"]

MAX_LINKS = 10_000_000


@_checks.keywords
def lattice(population: int, *, neighbours: int = 4) -> nx.Graph:
    """People on a square grid, each meeting the 4 or 8 next to them. Disease travels as a wave.

    They stand as on the town's map: row by row, with the last row short if need be.
    """
    population, neighbours = _check_size(population, "neighbours", neighbours)
    if neighbours not in (4, 8):
        raise ValueError(f"neighbours is {neighbours}. Pass 4, or 8 to add the diagonals.")
    width = math.ceil(math.sqrt(population))
    steps = [(0, 1), (1, 0), (1, 1), (1, -1)][: neighbours // 2]
    graph = nx.empty_graph(population)
    graph.add_edges_from(
        (person, other)
        for person in range(population)
        for down, across in steps
        if 0 <= person % width + across < width
        and (other := person + down * width + across) < population
    )
    return graph


@_checks.keywords
def small_world(
    population: int, *, degree: int = 10, rewire: float = 0.05, seed: int | None = None
) -> nx.Graph:
    """A ring of neighbours with a share `rewire` of the links moved far away (Watts-Strogatz)."""
    population, degree = _check_degree(population, degree)
    rewire = _checks.share("rewire", rewire)
    return nx.watts_strogatz_graph(population, degree, rewire, seed=_checks.seed(seed))


@_checks.keywords
def heavy_tailed(population: int, *, degree: int = 10, seed: int | None = None) -> nx.Graph:
    """A few hubs know very many people, and the mean is about `degree` (Barabási-Albert)."""
    population, degree = _check_degree(population, degree)
    return nx.barabasi_albert_graph(population, degree // 2, seed=_checks.seed(seed))


def _check_size(population: int, name: str, degree: int) -> tuple[int, int]:
    degree = _checks.whole(name, degree, low=2)
    advice = f"A network holds at most {MAX_LINKS:,} links."
    population = _checks.whole("population", population, low=1)
    most = 2 * MAX_LINKS // degree
    return _checks.whole("population", population, high=most, advice=advice), degree


def _check_degree(population: int, degree: int) -> tuple[int, int]:
    population, degree = _check_size(population, "degree", degree)
    if degree % 2 or degree >= population:
        raise ValueError(
            f"degree is {degree}. Pass an even number below the population ({population:,})."
        )
    return population, degree
