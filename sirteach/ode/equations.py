"""The right-hand side of the ODE, built from the disease's flows.

A state is an array: the people in each compartment, then the number ever infected.
"""

from collections.abc import Callable

import numpy as np

from sirteach.model.interventions import vaccinated_share
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Floats

Slope = Callable[[Floats], Floats]


def first_state(scenario: Scenario) -> Floats:
    """The state on day 0."""
    state = np.array([*scenario.start.values(), scenario.infected], dtype=float)
    return vaccinate(scenario, state, 0.0)


def make_slope(scenario: Scenario, time: float) -> Slope:
    """The function that gives a state's change per day, under the lockdowns in force at `time`."""
    disease, rates = scenario.disease, scenario.rates
    place = disease.compartments.index
    per_pair = scenario.contact_level(time) / scenario.population
    infections = [
        (place(flow.source), place(flow.target), place(spreader), rates[rate] * per_pair)
        for flow in disease.infections
        for spreader, rate in flow.by.items()
    ]
    transitions = [
        (place(flow.source), place(flow.target), rates[flow.rate]) for flow in disease.transitions
    ]

    def slope(state: Floats) -> Floats:
        people = state.tolist()  # for so few numbers, plain floats are quicker than arrays
        change = [0.0] * len(people)
        for source, target, spreader, rate in infections:
            flow = rate * people[source] * people[spreader]  # beta S I / N
            change[source] -= flow
            change[target] += flow
            change[-1] += flow
        for source, target, rate in transitions:
            flow = rate * people[source]  # gamma I
            change[source] -= flow
            change[target] += flow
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
