"""Reproduction numbers as numbers. `theory` derives the same thing as a formula."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sirteach.model.disease import Disease, reachable


def reproduction_number(
    disease: Disease, rates: Mapping[str, float], shares: Mapping[str, ArrayLike]
) -> NDArray[np.float64]:
    """Cases caused by one case, when each compartment holds that share of the town.

    It is the largest eigenvalue of the next-generation matrix: infections a day, times days
    spent in each compartment. Shares may be arrays, for an answer at each of many times.
    """
    place = {name: index for index, name in enumerate(disease.carriers)}
    shape = np.shape(shares[disease.susceptible])
    daily = np.zeros((*shape, len(place), len(place)))
    for infection in disease.infections:
        if infection.target in place and infection.source not in place:
            share = np.asarray(shares.get(infection.source, 0.0))
            for spreader, rate in infection.by.items():
                daily[..., place[infection.target], place[spreader]] += rates[rate] * share
    days = _days_spent(disease, rates)
    endless = np.isinf(days)
    generation = daily @ np.where(endless, 0.0, days)
    largest = np.abs(np.linalg.eigvals(np.nan_to_num(generation))).max(axis=-1)
    # A new case that stays infectious for ever, as in SI, infects without limit.
    infects = daily > 0
    arises = np.expand_dims(infects.any(axis=-1), -2)
    unlimited = ((infects @ endless) & arises).any(axis=(-2, -1))
    return np.where(unlimited, np.inf, largest)


def _days_spent(disease: Disease, rates: Mapping[str, float]) -> NDArray[np.float64]:
    """Row j, column k: the mean days spent in carrier compartment j by one who starts in k."""
    carriers = disease.carriers
    moves = [f for f in disease.transitions if f.source in carriers and rates[f.rate] > 0]
    arrows = [(move.source, move.target) for move in moves]
    ahead = {name: reachable([name], arrows) for name in disease.compartments}
    trapped = [all(name in ahead[later] for later in ahead[name]) for name in carriers]

    outflow = np.zeros((len(carriers), len(carriers)))
    for move in moves:
        source = carriers.index(move.source)
        outflow[source, source] += rates[move.rate]
        if move.target in carriers:
            outflow[carriers.index(move.target), source] -= rates[move.rate]

    days = np.zeros_like(outflow)
    passing = np.ix_(np.logical_not(trapped), np.logical_not(trapped))
    days[passing] = np.linalg.inv(outflow[passing])
    for row in np.flatnonzero(trapped):
        days[row] = [np.inf if carriers[row] in ahead[start] else 0.0 for start in carriers]
    return days
