"""The right-hand side of the ODE, built from the flow table.

A state is an array: the people in each compartment, then the number ever infected.
"""

from collections.abc import Callable

import numpy as np

from sirteach._arrays import Floats
from sirteach.model.interventions import vaccinated_share
from sirteach.model.scenario import Scenario

Slope = Callable[[Floats], Floats]


def first_state(scenario: Scenario) -> Floats:
    """The state on day 0."""
    state = np.array([*scenario.start.values(), scenario.infected], dtype=float)
    return vaccinate(scenario, state, 0.0)


def make_slope(scenario: Scenario, time: float) -> Slope:
    """The function that gives a state's change per day, under the lockdowns in force at `time`."""
    place = {name: index for index, name in enumerate(scenario.disease.compartments)}
    rows = scenario.flow_table.at(time)

    def slope(state: Floats) -> Floats:
        people = state.tolist()  # for so few numbers, plain floats are quicker than arrays
        change = [0.0] * len(people)
        for source, target, _, rate, by, divisor, is_infection in rows:
            flow = rate / divisor * people[place[source]]  # gamma I
            if by:
                flow *= people[place[by]]  # beta S I / N
            change[place[source]] -= flow
            change[place[target]] += flow
            if is_infection:
                change[-1] += flow
        return np.array(change)

    return slope


def vaccinate(scenario: Scenario, state: Floats, time: float) -> Floats:
    """The state just after any vaccination at exactly this time."""
    disease = scenario.disease
    share = vaccinated_share(scenario.interventions, time)
    if not share or disease.immune is None:
        return state
    susceptible = disease.compartments.index(disease.susceptible)
    after = state.copy()
    after[susceptible] -= share * state[susceptible]
    after[disease.compartments.index(disease.immune)] += share * state[susceptible]
    return after
