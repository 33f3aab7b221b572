"""One outbreak, described once, for the algebra, the solvers and the agents alike."""

import keyword
import sys
import warnings
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any, cast

from sirteach import _checks
from sirteach.model import guesses
from sirteach.model.assumptions import FixedPeriod, GammaPeriod, Households, check_departures
from sirteach.model.contact_network import as_network
from sirteach.model.disease import Disease
from sirteach.model.diseases import SHIPPED, SIR
from sirteach.model.flow_table import FlowTable, ever_occupied
from sirteach.model.interventions import Intervention, Lockdown, Vaccination, contact_level
from sirteach.model.next_generation import Stages
from sirteach.model.rates import check_rates, infection_rates
from sirteach.model.start import first_counts, immune_compartment, totals, with_first_cases

MAX_DAYS = 36_525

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
        Write a rate that is named like a Python keyword as ``lambda_=``.

    Examples
    --------
    >>> Scenario(population=100_000, infected=700, beta=0.7, gamma=0.05, days=120).r0
    14.0
    """

    def __init__(
        self,
        *,
        population: int | None = None,
        infected: int | None = None,
        days: int = 120,
        removed: int | None = None,
        start: Mapping[str, int] | None = None,
        disease: Disease = SIR,
        r0: float | None = None,
        interventions: Iterable[Intervention] = (),
        period: FixedPeriod | GammaPeriod | None = None,
        dispersion: float | None = None,
        network: Any = None,
        households: Households | None = None,
        **rates: float | None,
    ) -> None:
        self.disease = _checks.instance("disease", disease, Disease, "disease=st.SEIR")
        if "start" in disease.rates:  # a disease may have a rate of that name
            rates["start"], start = cast(float, start), None
        # The rates come first, so that a misspelt "population" is named as such.
        self._rates = check_rates(disease, rates, r0, _ARGUMENTS)
        self._start = first_counts(disease, population, infected, removed, start)
        self._start_given = start is not None
        self.population, self.infected, self.removed = totals(disease, self._start).values()
        self.days = _checks.whole("days", days, 1, MAX_DAYS)
        self._given_r0 = None if r0 is None else float(r0)
        self.interventions = _check_interventions(interventions)
        self.period, self.households = period, households
        self.dispersion = check_departures(period, dispersion, network, households)
        self.network = None if network is None else as_network(network, self.population)
        if self._vaccinates():
            immune_compartment(disease, "A Vaccination")
        if guesses.immune_place_is_doubtful(self) and not vars(self).get("_was_warned"):
            made_by_replace = "_was_warned" in vars(self)
            warnings.warn(guesses.immune_place(self), stacklevel=3 + made_by_replace)
        self._frozen = True

    @property
    def rates(self) -> Mapping[str, float]:
        """Each rate by its name. They are attributes too: `scenario.beta`."""
        return MappingProxyType(self._rates)

    @property
    def r0(self) -> float:
        """Cases caused by one case in a well-mixed town where everyone is susceptible."""
        return Stages(self.flow_table).r0() if self._given_r0 is None else self._given_r0

    @property
    def susceptible(self) -> int:
        """People who can catch the disease on day 0."""
        return self._start[self.disease.susceptible]

    @property
    def start(self) -> dict[str, int]:
        """People in each compartment on day 0, before any vaccination."""
        return dict(self._start)

    @property
    def flow_table(self) -> FlowTable:
        """The rows on which the algebra, the solvers and the towns are built."""
        return FlowTable(self.disease, self._rates, self.population, self.interventions)

    def contact_level(self, time: float) -> float:
        """The share of normal contact that the lockdowns leave at that time."""
        return contact_level(self.interventions, time)

    def replace(self, **changes: Any) -> "Scenario":
        """The scenario that the same call would have made with these arguments changed.

        So one made with `r0=` keeps its R0 when gamma changes, and one made with `beta=` keeps
        its beta. Give either to switch. A new disease keeps the rates that it shares.
        """
        disease = changes.get("disease", self.disease)
        _checks.instance("disease", disease, Disease, "disease=st.SEIR")
        spreading = set(map(_argument, infection_rates(disease)))
        changes = {_argument(name): value for name, value in changes.items()}
        kept = {name: getattr(self, name) for name in _ARGUMENTS if name != "r0"}
        kept |= {_argument(r): self._rates[r] for r in disease.rates if r in self._rates}
        r0 = changes.get("r0", None if spreading & changes.keys() else self._given_r0)
        if r0 is not None:
            kept = {name: value for name, value in kept.items() if name not in spreading}
        if isinstance(start := changes.get("start"), Mapping):
            kept |= {"infected": None, "removed": None}
            kept |= {"population": None} if disease.susceptible in start else {}
        elif self._start_given and "start" not in changes:
            infected = changes.get("infected", self.infected)
            kept["start"] = with_first_cases(self.disease, self._placed(), infected)
            kept["start"].pop(self.disease.immune, None)  # `removed` says how many are there
        new = Scenario.__new__(Scenario)
        # Without this, every move of a slider would give the same warning again.
        was_doubtful = guesses.immune_place_is_doubtful(self)
        vars(new)["_was_warned"] = was_doubtful and disease == self.disease
        Scenario.__init__(new, **{**kept, "r0": r0, **changes})
        return new

    def __getattr__(self, name: str) -> float:
        rates: dict[str, float] = vars(self).get("_rates", {})
        for rate, value in rates.items():
            if name in (rate, _argument(rate)):
                return value
        hint = _checks.did_you_mean(name, [*_ARGUMENTS, *rates])
        raise AttributeError(f"A scenario has no {name!r}.{hint}")

    def __setattr__(self, name: str, value: object) -> None:
        if name == "model" and hasattr(value, "register_agent"):
            return  # Mesa 3.5 does this when a model says `self.scenario = scenario`
        if "_frozen" in vars(self):
            known = [*_ARGUMENTS, "start", *map(_argument, self._rates)]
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
        shown = {"population": f"{self.population:_}", "infected": f"{self.infected:_}"}
        if self._start_given:
            shown["start"] = repr(self._placed())
        spreading = infection_rates(self.disease)
        for rate, value in self._rates.items():
            if self._given_r0 is not None and rate in spreading:
                shown["r0"] = repr(self._given_r0)
            else:
                shown[_argument(rate)] = repr(value)
        shown["days"] = str(self.days)
        for name, default in _DEFAULTS.items():
            if getattr(self, name) != default:
                shown[name] = _as_code(getattr(self, name))
        return f"st.Scenario({', '.join(f'{name}={code}' for name, code in shown.items())})"

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from the first release holds the totals, but not the start."""
        vars(self).update(state)
        if "_start" not in state:
            people = (self.population, self.infected, self.removed)
            vars(self).update(_start=first_counts(self.disease, *people, None), _start_given=False)

    def _identity(self) -> tuple[object, ...]:
        arguments = (getattr(self, name) for name in _ARGUMENTS if name != "r0")
        return (*arguments, *self._start.values(), *self.rates.items())

    def _stay_shape(self, compartment: str) -> float:
        """Stays are gamma-distributed with this shape. `period` is for the infectious alone."""
        return self.period.shape if self.period and compartment in self.disease.infectious else 1.0

    def _vaccinates(self) -> bool:
        return any(isinstance(each, Vaccination) for each in self.interventions)

    def _placed(self) -> dict[str, int]:
        """The start without the susceptible, who are whoever is left."""
        return {n: k for n, k in self._start.items() if k and n != self.disease.susceptible}


def outbreak_stages(scenario: Scenario) -> Stages:
    """The stages of illness that this outbreak can reach: a strain with no cases plays no part."""
    table, disease = scenario.flow_table, scenario.disease
    occupied = [disease.susceptible, *scenario._placed()]
    if scenario._vaccinates():
        occupied.append(str(disease.immune))
    reached = ever_occupied(table.rows, occupied).intersection(disease.carriers)
    return Stages(table, reached or None)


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
        flows = ", ".join(f"st.{flow!r}" for flow in value.flows)
        immune = f", immune={value.immune!r}" if value._immune_given else ""
        return f"st.Disease({flows}, name={value.name!r}{immune})"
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
