"""What holds for a run of any town, ours or a user's: its limits, and its `Trajectory`."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory

MAX_MESA_AGENTS = 1_000_000
# A disease that goes round and round adds to the town's log for as long as it runs.
MAX_PERSON_DAYS_WITH_LOOPS = 500_000_000


def check_size(scenario: Scenario, name: str, max_population: int) -> None:
    if scenario.population > max_population:
        raise ValueError(
            f"population ({scenario.population:,}) is above {name}'s limit of "
            f"{max_population:,}. Scale the town down, or use st.solve: in a town so "
            "large the agents follow the ODE closely."
        )
    person_days = scenario.population * scenario.days
    if person_days > MAX_PERSON_DAYS_WITH_LOOPS and scenario.flow_table.has_loop:
        raise ValueError(
            f"population times days is {person_days:,}; for a disease with a loop the limit "
            f"is {MAX_PERSON_DAYS_WITH_LOOPS:,}. Pass fewer people or days, or use st.solve."
        )


def has_own_rules(town: type) -> bool:
    """Whether this is a user's class, of whose rules the ODE knows nothing."""
    return not town.__module__.startswith("sirteach.agents.")


def as_trajectory(
    town: type, scenario: Scenario, times: ArrayLike, counts: ArrayLike, notes: Iterable[str] = ()
) -> Trajectory:
    table, notes = np.asarray(counts), list(notes)
    if has_own_rules(town):
        notes.insert(0, f"The scenario's R0 does not allow for the rules of {town.__name__}.")
    if (table[:, :-1].sum(axis=1) != scenario.population).any():
        notes.append(
            f"This town did not always hold the scenario's {scenario.population:,} people. Counts "
            "are of those who were there, but shares and r_effective divide by that number."
        )
    return Trajectory(scenario, times, table, f"one run of {town.__name__}", notes=notes)
