"""The right-hand side of the ODE, built from the flow table.

A state is an array: the people in each compartment, the running totals such as the ever infected,
and last of all the time, which grows by one a day. So a slope needs nothing but the state.
"""

from collections.abc import Callable

import numpy as np

from sirteach._arrays import Floats
from sirteach.model.scenario import Scenario

Slope = Callable[[Floats], Floats]


def first_state(scenario: Scenario) -> Floats:
    """The state on day 0."""
    state = np.array([*scenario.flow_table.cells.first_row(scenario._start), 0], dtype=float)
    return vaccinate(scenario, state, 0.0)


def make_slope(scenario: Scenario, time: float) -> Slope:
    """The function that gives a state's change per day, under the rules in force at `time`."""
    table, cells = scenario.flow_table, scenario.flow_table.cells
    rows = [
        (row, [(cells.place[n], sign) for n, sign in table.effects(row) if n in cells.place])
        for row in table.at(time)
    ]

    def slope(state: Floats) -> Floats:
        *counts, now = state.tolist()  # for so few numbers, plain floats are quicker than arrays
        people = dict(zip(cells.names, counts, strict=False))
        people = people if table.is_plain else cells.with_totals(people)
        change = [0.0] * len(counts)
        for row, effects in rows:
            flow = row.people_a_day(people, now)  # such as gamma I, or beta S I / N
            for place, sign in effects:
                change[place] += sign * flow
        return np.array([*change, 1.0])

    return slope


def vaccinate(scenario: Scenario, state: Floats, time: float) -> Floats:
    """The state just after any vaccination at exactly this time."""
    place, after = scenario.flow_table.cells.place, state.copy()
    for susceptible, immune, share in scenario.flow_table.vaccinations(time):
        after[place[susceptible]] -= share * state[place[susceptible]]
        after[place[immune]] += share * state[place[susceptible]]
    return after
