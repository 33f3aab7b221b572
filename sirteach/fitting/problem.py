"""What is to be fitted: the counts, the town, and which parameters are free.

Parameters travel as one array of logarithms. Four describe the start and the reporting, and after
them come the disease's rates, and then beta again for each change point.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sirteach._arrays import Floats
from sirteach.fitting.inputs.series import Series
from sirteach.fitting.sensitivities import ZERO, Curve, Model, Spell
from sirteach.model.table.formulas import evaluate, names_in
from sirteach.ode.logarithms import rate_in_shares

# LATENT is all the first cases over those who are infectious. LEAD is how much earlier they came.
INFECTED, LATENT, LEAD, REPORTED, RATES = range(5)
LEAD_UNIT, LONGEST_LEAD = 10, 1_000  # days; in this unit a lead moves the curve as a logarithm does
SLOWEST, FASTEST = 1e-5, 50.0  # rates a day, between which the search stays
FEWEST_INFECTED, LEAST_SHARE, MOST_LATENT = 1e-12, 1e-6, 100
SEED = 1e-4  # zero has no logarithm, so an empty cell starts with this share of the first cases
NUDGE = 1e-4
UNDER_WAY = 0.015  # an outbreak that has reached this share of the town has a past that matters


class Prediction(NamedTuple):
    """The model's counts, with a column of derivatives for each parameter."""

    counts: Floats
    jacobian: Floats
    curve: Curve


class Start(NamedTuple):
    """Each number comes with its slopes against the parameters before the rates."""

    people: dict[str, Floats]
    counted: Floats  # the first cases that the counted flows have already taken
    past: Floats  # the cases that are over


@dataclass(frozen=True, eq=False)
class Problem:
    """Times are days since the first row of the cases."""

    model: Model
    series: Series
    origin: float  # the time at which the model starts, before any lead
    changes: tuple[float, ...]  # the times at which beta changes
    past: float | None  # reported cases that were over by the origin; None if that is not known
    removed: float | None  # everyone immune at the origin, if the user said; else the past cases
    rates: tuple[str, ...]  # the name of each parameter from RATES on
    spreading: str | None  # "beta", or whichever one rate R0 is in proportion to
    held: Floats  # NaN for each parameter that is to be fitted
    followed: tuple[int, ...]  # the parameters whose slopes are worked out
    r0: float | None = None  # if it is held, the first beta follows from the other rates
    noise: str | None = None  # None for least squares
    dispersion: float | None = None  # the negative binomial's k, once it has been found

    @cached_property
    def free(self) -> list[int]:
        """The places of the parameters to be fitted."""
        return list(np.flatnonzero(np.isnan(self.held)).tolist())

    @cached_property
    def betas(self) -> list[int]:
        """The place of each spell's beta."""
        return [RATES + k for k, name in enumerate(self.rates) if name == self.spreading]

    @cached_property
    def to_settle(self) -> list[int]:
        """The parameters that only the bend of the curve can settle, since growth settles beta."""
        unknown = [place for place in self.free if place >= REPORTED]
        if len(unknown) <= 1 + len(self.changes) and REPORTED not in unknown:
            return []
        return [place for place in unknown if place not in self.betas]

    @cached_property
    def shares(self) -> list[int]:
        """The parameters that cannot pass 1, as p cannot in the rate (1 - p) * mu."""
        formulas = [row.formula for row in self.model.rows if not isinstance(row.formula, str)]
        small = dict.fromkeys(self.model.disease.rates, 0.5)
        return [REPORTED] + [
            RATES + k
            for k, name in enumerate(self.rates)
            if any(not evaluate(each, small | {name: 1.01}) >= 0 for each in formulas)
        ]

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        """The least and the most that each parameter may be."""
        room = self.model.population - (self.removed or self.past or 0)
        low = np.log([FEWEST_INFECTED, 1, 1, LEAST_SHARE] + [SLOWEST] * len(self.rates))
        fastest = FASTEST / max(1, self.r0 or 1)
        high = np.log([room, MOST_LATENT, 1, 1] + [fastest] * len(self.rates))
        high[self.betas], high[LEAD] = math.log(FASTEST), LONGEST_LEAD / LEAD_UNIT
        high[self.shares] = 0
        for row in self.model.rows:  # a rate for each pair of people is far smaller
            if row.source and row.by and rate_in_shares(row, self.model.size) > 2:
                low[self.places(names_in(row.formula))] -= math.log(self.model.size)
        return low, high

    @property
    def first_share(self) -> float:
        """The share of the town that the first counts show the disease to have reached."""
        cases = max(self.series.seen, self.series.counts[0])
        return float(cases / math.exp(np.nan_to_num(self.held[REPORTED])) / self.model.population)

    @property
    def begins_late(self) -> bool:
        """Whether the curve itself starts with the outbreak well under way."""
        return LEAD not in self.free and self.first_share > UNDER_WAY

    def places(self, names: Any) -> list[int]:
        """Where the rates of these names stand among the parameters."""
        return [RATES + k for k, name in enumerate(self.rates) if name in names]

    def holding(self, place: int, logarithm: float) -> "Problem":
        """The problem with one parameter held at this value, or freed by NaN."""
        held = self.held.copy()
        held[place] = logarithm
        return replace(self, held=held)

    def complete(self, free_values: Floats) -> Floats:
        """All the parameters, given the free ones."""
        parameters = self.held.copy()
        parameters[self.free] = free_values
        if self.r0 is not None:
            parameters[self.betas[0]] += math.log(self.r0) - self.log_r0s(parameters)[0]
        return parameters

    def directions(self, parameters: Floats) -> Floats:
        """A column for each free parameter: how all the parameters move with it."""
        directions = np.eye(len(parameters))[:, self.free]
        if self.r0 is not None:
            directions[self.betas[0]] = -self.r0_slopes(parameters)[0, self.free]
        return directions

    def values(self, parameters: Floats, spell: int = 0) -> dict[str, Any]:
        """The rates by name, with the beta of that spell."""
        values = dict(zip(self.rates, np.exp(parameters[RATES:]).tolist(), strict=True))
        if self.spreading:
            values[self.spreading] = math.exp(parameters[self.betas[spell]])
        return values

    def log_r0s(self, parameters: Floats) -> Floats:
        """The logarithm of R0 in each spell."""
        betas = parameters[self.betas] if self.betas else np.zeros(1)
        unit = {self.spreading: 1.0} if self.spreading else {}
        per_unit = self.model.generation(self.values(parameters) | unit).r0
        return np.asarray(math.log(min(max(per_unit, ZERO), 1 / ZERO)) + betas)

    def r0_slopes(self, parameters: Floats) -> Floats:
        """A row for each spell: how ln R0 moves with each parameter."""
        here = self.log_r0s(parameters)
        slopes = np.zeros((len(here), len(parameters)))
        for place in (each for each in self.followed if each >= RATES):
            lower = parameters - NUDGE * np.eye(len(parameters))[place]
            slopes[:, place] = (here - self.log_r0s(lower)) / NUDGE
        return slopes

    def day_zero(self, parameters: Floats) -> float:
        return self.origin - LEAD_UNIT * float(parameters[LEAD])

    def start(self, parameters: Floats) -> Start:
        """Who is where when the model starts."""
        model, disease = self.model, self.model.disease
        infected, ratio, share = np.exp(parameters[[INFECTED, LATENT, REPORTED]]).tolist()
        one, by_infected, by_latent, _, by_share = np.eye(1 + RATES)
        people = {name: count * one for name, count in model.people.items()}
        cases = {disease._first_ill: infected * (one + by_infected)}
        if model.latent:
            cases[model.latent] = infected * ((ratio - 1) * (one + by_infected) + ratio * by_latent)
        people |= {name: people[name] + count for name, count in cases.items()}
        counted = sum((people[name] for name in model.counted.already), 0 * one)

        past = (self.series.seen if self.past is None else self.past) / share * (one - by_share)
        if self.past is None:  # of the first total, those who are not ill must be past cases
            past = (past - counted) * (past[0] > counted[0] and bool(model.counted.arrows))
        removed = past if self.removed is None else self.removed * one
        if disease.immune:
            people[disease.immune] = cases[disease.immune] = removed
        left = people[disease.susceptible] - sum(cases.values())
        people[disease.susceptible] = left if left[0] > 1e-6 else 1e-6 * one
        return Start(people, counted, past)

    def spells(self, parameters: Floats, end: float) -> list[Spell]:
        """The stretches of time within which no rate steps, from the start until `end`."""
        origin, spells = self.day_zero(parameters), []
        for start in sorted({origin, *self.changes, *self.model.steps(origin, end)}):
            number = sum(change <= start for change in self.changes)
            values = self.values(parameters, number) | self.model.held_at(start - origin + 1e-9)
            idle = set(self.betas) - set(self.betas[number : number + 1])
            moved = [
                None if place < RATES or place in idle else self.rates[place - RATES]
                for place in self.followed
            ]
            spells.append(Spell(start, values, moved))
        return spells

    def curve(self, parameters: Floats, times: Floats, start: Start | None = None) -> Curve:
        model, start = self.model, start or self.start(parameters)
        people = np.array([start.people[name] for name in model.cells])
        seed = SEED * start.people[model.disease._first_ill]
        people += seed * model.can_be_empty[:, None]
        first = np.zeros((len(people), 1 + len(parameters)))
        first[:, : 1 + RATES] = people / model.size
        first = first[:, [0, *(1 + place for place in self.followed)]]
        scale = min(1.0, (self.series.new.max(initial=0) + 1) * 30 / model.size)
        earlier = (self.followed.index(LEAD), LEAD_UNIT) if LEAD in self.followed else None
        return model.solve(first, self.spells(parameters, times[-1]), times, scale, earlier)

    def predict(self, parameters: Floats, series: Series | None = None) -> Prediction:
        """The model's counts at the times of this series, or of the problem's own."""
        series, start = series or self.series, self.start(parameters)
        times, begins = series.times, series.begins
        curve = self.curve(
            parameters, times if begins is None else np.union1d(begins, times), start
        )
        # As in a start, the counts are in the first column and their slopes in the others.
        found = np.zeros((len(curve.times), 1 + len(parameters)))
        found[:, 0], found[:, 1 + np.array(self.followed, int)] = curve.counted, curve.slopes
        found *= self.model.size
        share = math.exp(parameters[REPORTED])
        if series.is_total:
            found[:, : 1 + RATES] += start.past + start.counted
        elif begins is not None:
            found = found[curve.times.searchsorted(times)] - found[curve.times.searchsorted(begins)]
            found[:, 0] = np.maximum(found[:, 0], 0)
            # A file's first count may or may not include the first cases, so both are let pass.
            excess = 0 if series.seen else series.counts[0] / share - found[0, 0]
            if excess >= start.counted[0]:
                found[0, : 1 + RATES] += start.counted
            elif excess > 0:
                found[0] = 0
                found[0, [0, 1 + REPORTED]] = series.counts[0] / share * np.array([1, -1])
        found[:, 1 + REPORTED] += found[:, 0]
        return Prediction(share * found[:, 0], share * found[:, 1:], curve)
