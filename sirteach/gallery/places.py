"""Chapter 7: people who are not all in one place."""

from itertools import permutations

import numpy as np

import sirteach as st


def patches() -> st.Scenario:
    """Five towns with a little migration between them. The disease starts in the first."""
    names = ["town 1", "town 2", "town 3", "town 4", "town 5"]
    moves = dict.fromkeys(permutations(names, 2), "m")
    towns = st.Groups(dict.fromkeys(names, 200_000), contacts=np.eye(5), moves=moves)
    disease = st.Disease(
        st.Infection("S", "I", by={"I": "beta"}, density=True),
        st.Transition("I", "R", rate="gamma"),
        st.Birth("S", rate="mu"),
        st.Death(rate="mu"),
    )
    immune = dict.fromkeys(names, 180_000) | {"town 1": 179_980}
    return st.Scenario(
        disease=disease, groups=towns, infected={"town 1": 20}, removed=immune, days=8 * 365,
        beta=1 / 200_000, gamma=0.1, mu=1e-4, m=0.001,
    )  # fmt: skip


def forest_fire() -> st.Scenario:
    """Trees (S) catch fire (I) from a neighbour or from lightning, burn down (R) and grow again."""
    forest = st.networks.lattice(50 * 50)
    disease = st.Disease(*st.SIRS.flows, st.Transition("S", "I", rate="lightning"), name="Fire")
    neighbours = 2 * forest.number_of_edges() / len(forest)  # so each link has a rate of 1
    return st.Scenario(
        disease=disease, network=forest, population=2_500, infected=0, days=1_000,
        beta=neighbours, gamma=0.1, xi=0.01, lightning=1e-4,
    )  # fmt: skip


def network_sis() -> st.Scenario:
    """SIS on a small-world network, where it spreads more slowly and settles lower than the ODE."""
    friends = st.networks.small_world(2_000, degree=4, rewire=0.1, seed=1)
    return st.Scenario(
        disease=st.SIS, network=friends, population=2_000, infected=20, beta=0.4, gamma=0.1
    )
