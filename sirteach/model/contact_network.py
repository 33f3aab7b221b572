"""A networkx graph copied into arrays, which are quick to sample and cannot change."""

from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sirteach import _checks


@dataclass(frozen=True, eq=False)
class ContactNetwork:
    """Person p can meet ``neighbours[first[p]:first[p + 1]]``.

    `weights`, where the graph has any, says how often in proportion.
    """

    first: NDArray[np.int64]
    neighbours: NDArray[np.int64]
    weights: NDArray[np.float64] | None

    def __len__(self) -> int:
        return len(self.first) - 1

    def __repr__(self) -> str:
        return f"<network of {len(self):,}, mean degree {len(self.neighbours) / len(self):.3g}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ContactNetwork) and all(
            np.array_equal(mine, vars(other)[name]) for name, mine in vars(self).items()
        )

    def __hash__(self) -> int:
        return hash((len(self), len(self.neighbours)))


def as_network(graph: Any, population: int) -> ContactNetwork:
    """Check that the graph has a node for each person, and copy it."""
    if not isinstance(graph, ContactNetwork) and not hasattr(graph, "adjacency"):
        raise TypeError(
            f"network must be a networkx graph, but is {_checks.brief(graph)}. "
            f"Try network=st.networks.small_world({population}, seed=1)."
        )
    if len(graph) != population:
        raise ValueError(
            f"The network has {len(graph):,} nodes, but population is {population:,}. Each node "
            f"is a person: pass population={len(graph)}, or a graph of {population:,} nodes."
        )
    return graph if isinstance(graph, ContactNetwork) else _copy(graph)


def _copy(graph: Any) -> ContactNetwork:
    links = dict(graph.adjacency())
    numbered = all(person in links for person in range(len(links)))
    rows = [links[person] for person in range(len(links))] if numbered else list(links.values())
    ends: Any = chain.from_iterable(rows)
    if not numbered:
        ends = map({node: person for person, node in enumerate(links)}.__getitem__, ends)
    neighbours = np.fromiter(ends, dtype=np.int64)
    owners = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    weights = _weights(rows, graph.is_multigraph())

    real = neighbours != owners  # meeting oneself is no contact
    if weights is not None:
        real &= weights > 0
        weights = weights[real]
    degrees = np.bincount(owners[real], minlength=len(rows))
    return ContactNetwork(np.concatenate([[0], degrees.cumsum()]), neighbours[real], weights)


def _weights(rows: list[Any], multigraph: bool) -> NDArray[np.float64] | None:
    if not any(any(row.values()) for row in rows):
        return None
    links = (link for row in rows for link in row.values())
    bundles = (link.values() if multigraph else [link] for link in links)
    weights = ([edge.get("weight", 1) for edge in bundle] for bundle in bundles)
    return np.array([sum(_checks.number("An edge's weight", w) for w in each) for each in weights])
