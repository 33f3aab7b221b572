"""What holds for a run of any town, ours or a user's: its limits, and its `Trajectory`."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sirteach.model.parts.combinations import growth, too_large
from sirteach.model.scenario import Scenario
from sirteach.model.table.cells import ARRIVED, BORN, INFECTED
from sirteach.model.trajectory import Trajectory
from sirteach.ode import solve

MAX_MESA_AGENTS = 1_000_000
MAX_EVENTS = 500_000_000
# On a network and the like, every contact is an event, whether or not it infects.
MAX_PERSON_DAYS_WITH_LOOPS = 500_000_000
ROOM_TO_GROW = 2


class Work(NamedTuple):
    largest: float  # the most people at one time
    ever: float  # all who ever live in the town
    events: float


def check_size(scenario: Scenario, name: str, max_population: int) -> None:
    table, days = scenario.flow_table, scenario.days
    if (size := sum(table.sizes.values())) > max_population:
        raise ValueError(
            f"population ({size:,}) is above {name}'s limit of {max_population:,}. Scale the town "
            "down, or use st.solve: in a town so large the agents follow the ODE closely."
        )
    is_personal = any(
        getattr(scenario, n) is not None for n in ("network", "households", "dispersion")
    )
    if is_personal and size * days > MAX_PERSON_DAYS_WITH_LOOPS and table.has_loop:
        raise ValueError(
            f"population times days is {size * days:,}; for a disease with a loop the limit "
            f"is {MAX_PERSON_DAYS_WITH_LOOPS:,}. Pass fewer people or days, or use st.solve."
        )
    # Mesa's agents are kept after they die, and the arrays' people are not.
    keeps_the_dead, limit = max_population <= MAX_MESA_AGENTS, ROOM_TO_GROW * max_population
    for estimate in (_at_most, by_the_ode):
        largest, ever, events = estimate(scenario)
        if (ever if keeps_the_dead else largest) <= limit and events <= MAX_EVENTS:
            return
    if largest > limit:
        raise too_large(f"about {largest:.2g}", days, f"{name} can grow to {limit:,}")
    if events > MAX_EVENTS:
        raise ValueError(
            f"This run would have about {events:,.0f} events (infections, recoveries, births and "
            f"so on), and the limit is {MAX_EVENTS:,}. Pass fewer people or days, or use st.solve."
        )
    raise ValueError(
        f"About {ever:,.0f} people would live in this town at one time or another, and {name} can "
        f"have {limit:,}. Pass fewer people or days, or use st.FastTown."
    )


def _at_most(scenario: Scenario) -> Work:
    """A quick and generous bound, which spares most runs the ODE."""
    table, days = scenario.flow_table, scenario.days
    size = sum(table.sizes.values())
    ever = size + (growth(table, days, fastest=True).newcomers if table.entries else 0)
    each = len(scenario.disease.compartments) + len(table.sizes)
    if table.has_loop:
        spells = ((end - start, table.at(start)) for start, end in table.spells(0.0, days))
        each += sum(span * sum(map(table.for_one_person, rows)) for span, rows in spells)  # type: ignore[assignment]
    return Work(ever, ever, ever * each)


@lru_cache(maxsize=4)
def by_the_ode(scenario: Scenario) -> Work:
    table, ode = scenario.flow_table, solve(scenario)
    people = table.cells.with_totals({name: ode._sum([name]) for name in table.cells.names})
    newcomers, cases = (
        ode._sum([each for each in table.cells.tallies if each[0] in kinds])[-1]
        for kinds in ([BORN, ARRIVED], [INFECTED])
    )
    events = newcomers + cases
    for start, end in table.spells(0.0, scenario.days):
        days = slice(math.ceil(start), math.ceil(end) + 1)
        for row in table.at(start):
            if row.source and not row.is_infection:
                events += row.rate * people[row.source][days].mean() * (end - start)
    sizes = ode._sum(table.cells.names)
    return Work(sizes.max(), sizes[0] + newcomers, events)


def has_own_rules(town: type) -> bool:
    """Whether this is a user's class, of whose rules the ODE knows nothing."""
    return not town.__module__.startswith("sirteach.agents.")


def as_trajectory(
    town: type, scenario: Scenario, times: ArrayLike, counts: ArrayLike, notes: Iterable[str] = ()
) -> Trajectory:
    table, notes = np.asarray(counts), list(notes)
    if has_own_rules(town):
        notes.insert(0, f"The scenario's R0 does not allow for the rules of {town.__name__}.")
    flows = scenario.flow_table
    if (table @ flows.cells.balance != sum(flows.sizes.values())).any():
        notes.append(
            "Some people joined or left this town by hand. They count in the compartments and in "
            "N, but not as born, arrived or died."
            if not flows.has_one_size
            else f"This town did not always hold the scenario's {scenario.population:,} people. "
            "Counts are of those who were there, but shares and r_effective divide by that number."
        )
    return Trajectory(scenario, times, table, f"one run of {town.__name__}", notes=notes)
