"""One outbreak, described once, for the algebra, the solvers and the agents alike."""

import keyword
import sys
import warnings
from collections.abc import Iterable, Mapping
from copy import copy
from functools import cached_property
from types import MappingProxyType
from typing import Any

from sirteach import _checks
from sirteach.model.assumptions import FixedPeriod, GammaPeriod, Households, check_departures
from sirteach.model.changing_rates import scaled
from sirteach.model.contact_network import as_network
from sirteach.model.disease import Disease
from sirteach.model.diseases import SHIPPED, SIR
from sirteach.model.flows import flow_code
from sirteach.model.groups import Groups, rate_code
from sirteach.model.interventions import Intervention, Lockdown, Vaccination, contact_level
from sirteach.model.parts import guesses
from sirteach.model.parts.combinations import check_combination, check_groups
from sirteach.model.parts.rates import (
    check_rates,
    complete_rates,
    infection_rates,
    rate_from_r0,
    rate_names,
)
from sirteach.model.parts.start import Start, immune_compartment
from sirteach.model.table.disease_free import disease_free
from sirteach.model.table.flow_table import FlowTable, ever_occupied
from sirteach.model.table.next_generation import Stages

MAX_DAYS = 73_050

_DEFAULTS = {
    "disease": SIR,
    "removed": 0,
    "interventions": (),
    "period": None,
    "dispersion": None,
    "network": None,
    "households": None,
}
_ARGUMENTS = ("population", "infected", "days", "r0", *_DEFAULTS)
_SETTINGS = ("days", *(name for name in _DEFAULTS if name != "removed"))


@_checks.keywords
class Scenario:
    """A town, a disease and what is done about it. It cannot be changed: use `replace`.

    Parameters
    ----------
    population, infected, removed
        The people in all, those infectious on day 0 (1 if not given), and those immune on day 0.
    start
        The people in each compartment on day 0, in place of `infected` and `removed`, such as
        ``start={"E": 5, "I": 10}``. The rest of the population is susceptible.
    groups
        The town's `Groups`, in place of `population`. Any count or rate may then be given by
        group, as in ``infected={"children": 10}``.
    days
        How long to follow the outbreak.
    disease
        `st.SIR`, another shipped disease, or your own `Disease`.
    r0
        The basic reproduction number, in place of the infection rate beta.
    interventions
        A list of `Lockdown` and `Vaccination`.
    period, dispersion, network, households
        Departures from the ODE's assumptions, which only the agents follow: a `FixedPeriod` or
        `GammaPeriod`; the superspreading parameter k (smaller is more uneven); a networkx graph;
        `Households`. In all of them beta is the mean number of contacts a person makes a day.
    **rates
        A value, per day, for each rate that the disease names: `beta` and `gamma` for SIR.
        It may be a `Seasonal` or a `Stepwise`. Write a rate that is named like a Python keyword as
        ``lambda_=``.

    Examples
    --------
    >>> Scenario(population=100_000, infected=700, beta=0.7, gamma=0.05, days=120).r0
    14.0
    """

    _groups: Groups | None = None

    def __init__(
        self,
        *,
        population: int | None = None,
        infected: int | Mapping[str, int] | None = None,
        days: int = 120,
        removed: int | Mapping[str, int] | None = None,
        start: Mapping[str, Any] | None = None,
        groups: Groups | None = None,
        disease: Disease = SIR,
        r0: float | None = None,
        interventions: Iterable[Intervention] = (),
        period: FixedPeriod | GammaPeriod | None = None,
        dispersion: float | None = None,
        network: Any = None,
        households: Households | None = None,
        **rates: Any,
    ) -> None:
        self.disease = _checks.instance("disease", disease, Disease, "disease=st.SEIR")
        if "start" in disease.rates:  # a disease may have a rate of either name
            rates["start"], start = start, None
        if "groups" in disease.rates:
            rates["groups"], groups = groups, None
        if groups is not None:
            example = 'groups=st.Groups({"young": 200, "old": 800}, contacts=[[9, 4], [1, 6]])'
            self._groups = _checks.instance("groups", groups, Groups, example)
        check_groups(disease, groups)
        # The rates come first, so that a misspelt "population" is named as such.
        rates = check_rates(disease, groups, rates, _ARGUMENTS)
        self._day_0 = Start(disease, groups, population, infected, removed, start)
        self.population, self.infected, self.removed = self._day_0.totals().values()
        self._rates = complete_rates(disease, groups, rates, r0, self._table_for)
        self.days = _checks.whole("days", days, 1, MAX_DAYS)
        self._given_r0 = None if r0 is None else float(r0)
        self.interventions = _check_interventions(interventions)
        self.period, self.households = period, households
        self.dispersion = check_departures(period, dispersion, network, households)
        self.network = None if network is None else as_network(network, self.population)
        check_combination(self)
        if self._vaccinates():
            immune_compartment(disease, "A Vaccination")
        made_by_replace = "_warned" in vars(self)
        for doubt in guesses.warnings(self):
            if doubt not in vars(self).get("_warned", ()):
                warnings.warn(doubt, stacklevel=3 + made_by_replace)
        self._frozen = True

    @property
    def rates(self) -> Mapping[str, Any]:
        """Each rate by its name. They are attributes too: `scenario.beta`."""
        return MappingProxyType({name: copy(value) for name, value in self._rates.items()})

    @property
    def r0(self) -> float:
        """Cases caused by one case in a well-mixed town where everyone is susceptible.

        A `Stepwise` rate is as on day 0, and a rate that repeats is at its mean. Each group or
        species has the size that it settles at without the disease, or else its starting size.
        """
        return Stages(self.flow_table).r0() if self._given_r0 is None else self._given_r0

    @property
    def r_control(self) -> float:
        """Cases caused by one case in the town as it settles without the disease.

        Vaccination counts, and so does a lockdown that never ends. A `Stepwise` rate is at its
        last step. What repeats is taken at its mean. Below 1, the disease cannot come back.
        """
        # A disease may have a rate of this name.
        return self._rates["r_control"] if "r_control" in self._rates else self._r_control()

    @property
    def susceptible(self) -> int:
        """People who can catch the disease on day 0."""
        return self.start[self.disease.susceptible]

    @property
    def start(self) -> dict[str, int]:
        """People in each compartment on day 0, in all groups together, before any vaccination."""
        return self._day_0.by_compartment()

    @cached_property
    def flow_table(self) -> FlowTable:
        """The rows on which the algebra, the solvers and the towns are built."""
        return self._table_for(self._rates, self.interventions)

    def contact_level(self, time: float) -> float:
        """The share of normal contact that lockdowns of the whole town leave at that time."""
        return contact_level(self.interventions, time)

    def replace(self, **changes: Any) -> "Scenario":
        """The scenario that the same call would have made with these arguments changed.

        So one made with `r0=` keeps its R0 when gamma changes, and one made with `beta=` keeps
        its beta. Give either to switch. A new disease keeps the rates that it shares. A beta
        that changes with time or by group keeps its shape: `r0=` scales it.
        """
        disease = changes.get("disease", self.disease)
        _checks.instance("disease", disease, Disease, "disease=st.SEIR")
        spreading = set(map(_argument, infection_rates(disease)))
        changes = {_argument(name): value for name, value in changes.items()}
        kept = {name: getattr(self, name) for name in _SETTINGS}
        groups = changes.get("groups", self._groups)
        groups = groups if isinstance(groups, Groups) else None
        kept |= {"groups": groups} if groups else {}
        kept |= self._day_0.arguments(groups, {} if "start" in disease.rates else changes)
        shared = (name for name in rate_names(disease, groups) if name in self._rates)
        kept |= {_argument(name): self._rates[name] for name in shared}
        r0 = changes.get("r0", None if spreading & changes.keys() else self._given_r0)
        shaped = [
            name
            for name in spreading - changes.keys()
            if not isinstance(kept.get(name, 0.0), float)
        ]
        if r0 is not None and len(shaped) == len(spreading) == 1:
            other = self.replace(**{**changes, "r0": None})
            factor = rate_from_r0(shaped[0], _checks.number("r0", r0), other.r0)
            return other.replace(**{shaped[0]: scaled(kept[shaped[0]], factor)})
        if r0 is not None:
            kept = {name: value for name, value in kept.items() if name not in spreading}
        new = Scenario.__new__(Scenario)
        # Without this, every move of a slider would give the same warning again.
        vars(new)["_warned"] = list(guesses.warnings(self)) if disease == self.disease else []
        Scenario.__init__(new, **{**kept, "r0": r0, **changes})
        is_resized = new._day_0.sizes() != self._day_0.sizes() and disease == self.disease
        keeps_start = self._day_0.is_given and not changes.keys() & {"start", "removed"}
        if is_resized and keeps_start and self.flow_table.is_open:
            warnings.warn(
                "A new size changes only the susceptible, so this town's start has other shares "
                "than before. Pass start= too, or scale a model of the gallery with "
                "st.gallery.scenario(name, population=...).",
                stacklevel=2,
            )
        return new

    def __getattr__(self, name: str) -> Any:
        rates: dict[str, Any] = vars(self).get("_rates", {})
        for rate, value in rates.items():
            if name in (rate, _argument(rate)):
                return copy(value)
        if name == "groups":
            return self._groups
        hint = _checks.did_you_mean(name, [*_ARGUMENTS, "groups", "r_control", *rates])
        raise AttributeError(f"A scenario has no {name!r}.{hint}")

    def __setattr__(self, name: str, value: object) -> None:
        if name == "model" and hasattr(value, "register_agent"):
            return  # Mesa 3.5 does this when a model says `self.scenario = scenario`
        if "_frozen" in vars(self):
            known = [*_ARGUMENTS, "start", "groups", *map(_argument, self._rates)]
            word = name if name in known else _checks.nearest(name, known)
            example = f"{word}={_checks.brief(value)}" if word else "days=200"
            raise AttributeError(
                "A scenario cannot be changed. Make a new one, as in "
                f"scenario = scenario.replace({example})."
            )
        super().__setattr__(name, value)

    def __bool__(self) -> bool:
        """True for all but Mesa 3.5's SolaraViz, which refuses any scenario that is not Mesa's.

        It asks `if model.scenario` first. Told no, it passes the sliders' values straight on.
        """
        return sys._getframe(1).f_globals.get("__name__") != "mesa.visualization.solara_viz"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        given = self._day_0.arguments(self._groups, {})
        shown = {"groups": f"st.{self._groups!r}"} if self._groups else {}
        for name in ("population", "infected", "start"):
            if (value := given.get(name)) is not None:
                shown[name] = f"{value:_}" if isinstance(value, int) else repr(value)
        spreading = infection_rates(self.disease)
        for rate, value in self._rates.items():
            if self._given_r0 is not None and rate in spreading:
                shown["r0"] = repr(self._given_r0)
            else:
                shown[_argument(rate)] = rate_code(value)
        shown["days"] = str(self.days)
        for name, default in _DEFAULTS.items():
            if (value := given.get(name, getattr(self, name))) not in (default, None):
                shown[name] = _as_code(value)
        return f"st.Scenario({', '.join(f'{name}={code}' for name, code in shown.items())})"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "flow_table"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from the first release holds the totals, but not the start."""
        vars(self).update(state)
        if "_day_0" not in state:
            people = (self.population, self.infected, self.removed)
            vars(self)["_day_0"] = Start(self.disease, None, *people, None)

    @property
    def _start(self) -> dict[str, int]:
        """People in each cell on day 0."""
        return self._day_0.by_cell(self.flow_table.cells)

    @property
    def _has_cases(self) -> bool:
        """Whether anyone, of any species, carries the disease on day 0."""
        return any(self.start[name] for name in self.disease.carriers)

    def _r_control(self) -> float:
        table = self.flow_table.in_the_long_run()
        return Stages(table).number(disease_free(table, self._start))

    def _table_for(
        self, rates: Mapping[str, Any], interventions: Iterable[Intervention] = ()
    ) -> FlowTable:
        return FlowTable(self.disease, rates, self._day_0.sizes(), interventions, self._groups)

    def _identity(self) -> tuple[object, ...]:
        settings = (getattr(self, name) for name in _SETTINGS)
        rates = (
            (n, *v.values()) if isinstance(v, dict) else (n, v) for n, v in self._rates.items()
        )
        return (*settings, self._groups, *self._start.values(), *rates)

    def _stay_shape(self, cell: str) -> float:
        """Stays are gamma-distributed with this shape. `period` is for the infectious alone."""
        return (
            self.period.shape if self.period and cell in self.flow_table.cells.infectious else 1.0
        )

    def _vaccinates(self) -> bool:
        return any(isinstance(each, Vaccination) for each in self.interventions)


def reached_cells(scenario: Scenario) -> set[str]:
    """The cells that this outbreak can fill: a strain with no cases plays no part."""
    table = scenario.flow_table
    occupied = [*table.cells.susceptible.values(), *(n for n, k in scenario._start.items() if k)]
    if scenario._vaccinates():
        occupied += table.cells.of([str(scenario.disease.immune)])
    found = ever_occupied(table.rows, occupied)
    return found if found.intersection(table.cells.carriers) else set(table.cells.names)


def outbreak_stages(scenario: Scenario) -> Stages:
    """The stages of illness that this outbreak can reach."""
    return Stages(scenario.flow_table, reached_cells(scenario))


def check_scenario(value: object) -> Scenario:
    """Refuse anything else where a scenario is needed."""
    example = "st.Scenario(population=1000, infected=10, beta=0.5, gamma=0.1, days=100)"
    return _checks.instance("scenario", value, Scenario, example)


def _argument(rate: str) -> str:
    return f"{rate}_" if keyword.iskeyword(rate) else rate


def _as_code(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_as_code, value))}]"
    if isinstance(value, Disease):
        if SHIPPED.get(value.name) == value:
            return f"st.{value.name}"
        flows = ", ".join(map(flow_code, value.flows))
        immune = f", immune={value.immune!r}" if value._immune_given else ""
        species = f", species={value._species_given}" if value._species_given else ""
        return f"st.Disease({flows}, name={value.name!r}{immune}{species})"
    ours = isinstance(value, Lockdown | Vaccination | FixedPeriod | GammaPeriod | Households)
    return f"st.{value!r}".replace("=inf", "=float('inf')") if ours else repr(value)


def _check_interventions(interventions: Any) -> tuple[Intervention, ...]:
    listed = tuple(interventions) if isinstance(interventions, Iterable) else None
    if listed is None or not all(isinstance(each, Lockdown | Vaccination) for each in listed):
        raise TypeError(
            "interventions must be a list of Lockdown and Vaccination, but is "
            f"{_checks.brief(interventions)}. "
            "Try interventions=[st.Lockdown(start=5, end=40, reduction=0.7)]."
        )
    return listed
