"""Who is in which compartment on day 0."""

import math
from collections.abc import Mapping
from typing import Any

from sirteach import _checks
from sirteach.model.disease import Disease

MAX_POPULATION = 100_000_000_000


def first_counts(
    disease: Disease, population: Any, infected: Any, removed: Any, start: Any
) -> dict[str, int]:
    """The people in each compartment, from a scenario's arguments. None is one left out."""
    given = {} if start is None else _check_start(disease, start)
    if population is None and disease.susceptible not in given:
        raise TypeError("population is missing. Pass the town's size: population=100_000.")
    size = sum(given.values()) if population is None else population
    size = _checks.whole("population", size, 1, MAX_POPULATION)
    counts = dict.fromkeys(disease.compartments, 0) | given
    if start is None:
        infected = 1 if infected is None else infected
        counts[disease.infectious[0]] = _people("infected", infected, size)
    if removed is not None and (count := _people("removed", removed, size)):
        counts[immune_compartment(disease, "removed")] = given.get(str(disease.immune), count)
    if disease.susceptible not in given:
        counts[disease.susceptible] = size - sum(counts.values())
    if counts[disease.susceptible] < 0:
        parts = "infected and removed" if start is None else "The counts in start"
        raise ValueError(
            f"{parts} add up to more than population: {size - counts[disease.susceptible]:,} "
            f"against {size:,}. Lower one of them, or raise the population."
        )
    for name, said in {"population": size, "infected": infected, "removed": removed}.items():
        found = totals(disease, counts)[name]
        if said is not None and found != _checks.whole(name, said):
            raise ValueError(
                f"start makes {name} {found:,}, but {name} is {said:,}. Pass one of them."
            )
    return counts


def totals(disease: Disease, counts: Mapping[str, int]) -> dict[str, int]:
    """A scenario's population, infected and removed."""
    return {
        "population": sum(counts.values()),
        "infected": sum(counts[name] for name in disease.carriers),
        "removed": 0 if disease.immune is None else counts[disease.immune],
    }


def immune_compartment(disease: Disease, needed_by: str) -> str:
    if disease.immune is None:
        raise ValueError(
            f"{needed_by} needs a compartment for the immune, and {disease.name} names none. Use "
            f"st.SIRS, or name one with Disease(..., immune=...). {disease._how_to_add_immune()}"
        )
    return disease.immune


def with_first_cases(disease: Disease, start: Mapping[str, int], infected: Any) -> dict[str, int]:
    """The same start with that many first cases, shared among the stages as the old ones were."""
    left = _people("infected", infected, MAX_POPULATION)
    cases = {name: start[name] for name in disease.carriers if start.get(name)}
    cases = cases or {disease.infectious[0]: 1}
    old_left = sum(cases.values())
    for name, count in cases.items():
        cases[name] = round(left * count / old_left)
        left, old_left = left - cases[name], old_left - count
    return {**start, **cases}


def _check_start(disease: Disease, start: Any) -> dict[str, int]:
    if not isinstance(start, Mapping):
        raise TypeError(
            f"start is {_checks.brief(start)}, but must give the people in each compartment. "
            f"Try start={ {disease.infectious[0]: 10} }."
        )
    return {
        _checks.choice("The compartment in start", name, disease.compartments): _checks.whole(
            f"start[{name!r}]", count, high=MAX_POPULATION, advice="It counts people, not a share."
        )
        for name, count in start.items()
    }


def _people(name: str, value: Any, population: int) -> int:
    count = _checks.number(name, value, advice="It counts people.")
    if count > population:
        raise ValueError(
            f"{name} ({count:,.12g}) is more than population ({population:,}). Both count people; "
            f"for 0.7% of {population:,}, pass {name}={math.ceil(population * 7 / 1000)}."
        )
    advice = f"It counts people: pass {name}={round(count)}."
    if 0 < count < 1:
        advice = (
            f"It counts people, not a fraction: for {100 * count:g}% of {population:,}, "
            f"pass {name}={max(1, round(count * population))}."
        )
    return _checks.whole(name, value, advice=advice)
