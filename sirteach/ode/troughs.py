"""Notice a wave that grows from less than one person. Only an ODE can have one."""

import math
from collections.abc import Iterator

import numpy as np

from sirteach._arrays import Floats
from sirteach._display import count
from sirteach.model.disease import reachable
from sirteach.model.scenario import Scenario
from sirteach.model.table.flow_table import FlowTable

ONE_PERSON = -1e-9  # as a logarithm, with room for rounding


def trough_notes(scenario: Scenario, times: Floats, logs: Floats) -> Iterator[str]:
    """`logs` holds the logarithm of the people in each compartment, with a row for each time."""
    table = scenario.flow_table
    log_of = dict(zip(table.cells.names, logs.T, strict=False))
    # One strain can vanish while another rages, so each is followed by itself.
    strains: dict[frozenset[str], str] = {}
    for name in table.cells.infectious:
        if not any(name in stages for stages in strains):
            strains[_strain(table, name)] = name
    for stages, name in strains.items():
        cases = np.logaddexp.reduce([log_of[each] for each in stages])
        edges = np.diff(np.concatenate([[True], cases > ONE_PERSON]).astype(int))
        for first, last in zip(np.flatnonzero(edges < 0), np.flatnonzero(edges > 0), strict=False):
            under, trickle = slice(first, last + 1), 0.0
            people = table.cells.with_totals({n: np.exp(k[under]) for n, k in log_of.items()})
            for row in table.rows:
                if row.target in stages and (row.by or row.source) not in stages:
                    daily = np.broadcast_to(row.people_a_day(people), times[under].shape)
                    trickle += np.trapezoid(daily, times[under])
            if trickle < 0.5:  # with more, a whole case may well have come in
                lowest = first + cases[under].argmin()
                size = max(math.exp(cases[lowest]), trickle)
                yield (
                    f"Around day {times[lowest]:,.5g} the ODE holds less than one case"
                    f"{f' of {name}' * (len(strains) > 1)}, and a later wave grows from "
                    f"{f'{min(size, 0.99):.2g}' if size > 1e-300 else 'less than 1e-300'} of a "
                    "person. People come in whole numbers, so a real town may have that wave at "
                    "another time, or not at all."
                )
                return


def emptied(table: FlowTable, times: Floats, people: Floats) -> Iterator[str]:
    """A share of the ill stays large however few are left, so the ODE's others still catch it."""
    cells = table.cells
    for part in met_by_others(table):
        size = people[:, [cells.place[name] for name in cells.parts[part]]].sum(axis=1)
        for day in times[size < 0.5][:1]:
            yield (
                f"By day {count(day)}, {part} has less than half a member left. In the ODE the "
                "others still make all their contacts with that fraction, while among agents an "
                "empty group infects nobody. Refill it with a Birth or an Arrival."
            )


def met_by_others(table: FlowTable) -> list[str]:
    """The groups or species that infect others by their share of the ill, however few they are."""
    part = table.cells.part
    rows = (row for row in table.contacts if isinstance(row.divisor, str))
    met = (part[row.by] for row in rows if row.by and part[row.by] != part[row.source])
    return list(dict.fromkeys(met))


def _strain(table: FlowTable, name: str) -> frozenset[str]:
    """The stages of illness that both lead to this one and follow from it, short of recovery."""
    cells = table.cells
    causes = ((r.by or r.source, r.target) for r in table.rows if r.by or not r.is_infection)
    feeds = {(cause, target) for cause, target in causes if cause in cells.carriers and target}
    backwards = [(target, cause) for cause, target in feeds]
    cycle = reachable([name], feeds) & reachable([name], backwards)
    return frozenset(cycle.difference(cells.of(table.disease._recovered)))
