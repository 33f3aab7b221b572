"""One case's course of illness, as the arrays that the numeric formulas share."""

import math

import numpy as np

from sirteach.model.disease import Transition, reachable
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Floats
from sirteach.theory.conditions import flows_in_use, healthy_at_start


class Course:
    """The carrier compartments that the first cases can lead to. Theirs is number 0.

    Attributes
    ----------
    leaving
        The rate at which each compartment is left: one over the mean stay.
    shape
        The shape of each stay's gamma distribution: 1 is exponential, infinity is fixed.
    moving
        Row j, column k: the rate of moving from j to k.
    infecting
        Row j, column k: new cases a day that one person in j starts off in k, on day 0.
    """

    def __init__(self, scenario: Scenario) -> None:
        disease, rates = scenario.disease, scenario.rates
        self.names = _reached(scenario)
        place = {name: index for index, name in enumerate(self.names)}
        self.leaving = np.zeros(len(place))
        self.moving, self.infecting = np.zeros((2, len(place), len(place)))
        for move in disease.transitions:
            if move.source in place:
                self.leaving[place[move.source]] += rates[move.rate]
                if move.target in place:
                    self.moving[place[move.source], place[move.target]] += rates[move.rate]
        healthy = healthy_at_start(scenario)
        for flow in disease.infections:
            share = healthy.get(flow.source, 0.0) / scenario.population
            for spreader, rate in flow.by.items():
                if spreader in place and flow.target in place:
                    self.infecting[place[spreader], place[flow.target]] += rates[rate] * share
        shape = scenario.period.shape if scenario.period else 1.0
        self.shape = np.array([shape if name in disease.infectious else 1.0 for name in place])

        ahead = [reachable([name], _moves(scenario)) for name in place]
        # Row j, column k: whether someone in j is, or can ever be, in k.
        self.leads_to = np.array([[name in later for name in place] for later in ahead])
        # Those in a compartment with no way out, or in a ring of them, are carriers for ever.
        has_exit = np.array([not later <= place.keys() for later in ahead])
        self.endless = ~has_exit & (self.leads_to <= self.leads_to.T).all(axis=1)

    @property
    def next_stage(self) -> Floats:
        """Row j, column k: the chance that k comes straight after j."""
        return np.asarray(self.moving / np.where(self.leaving > 0, self.leaving, 1.0)[:, None])

    def lifetime_total(self, daily: Floats) -> Floats:
        """What `daily` (an amount for each compartment) adds up to, from each start to the end."""
        passing = ~self.endless
        onward = self.next_stage[np.ix_(passing, passing)]
        total = np.zeros(len(daily))
        with np.errstate(over="ignore"):
            per_stay = np.minimum(daily[passing] / self.leaving[passing], 1e200)
        total[passing] = np.linalg.solve(np.eye(len(onward)) - onward, per_stay)
        total[self.leads_to @ (self.endless & (daily > 0))] = math.inf
        return total


def _moves(scenario: Scenario) -> list[tuple[str, str]]:
    carriers = scenario.disease.carriers
    return [
        (flow.source, flow.target)
        for flow in flows_in_use(scenario)
        if isinstance(flow, Transition) and flow.source in carriers
    ]


def _reached(scenario: Scenario) -> list[str]:
    disease, healthy = scenario.disease, healthy_at_start(scenario)
    infections = [
        (spreader, flow.target)
        for flow in disease.infections
        for spreader, rate in flow.by.items()
        if scenario.rates[rate] and healthy.get(flow.source)
    ]
    first = disease.infectious[0]
    found = reachable([first], _moves(scenario) + infections)
    return [first, *(name for name in disease.carriers if name in found and name != first)]
