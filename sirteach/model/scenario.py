"""One outbreak, described once, for the algebra, the solvers and the agents alike."""

import keyword
import math
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

from sirteach import _checks
from sirteach.model.assumptions import FixedPeriod, GammaPeriod, Households
from sirteach.model.contact_network import as_network
from sirteach.model.disease import Disease
from sirteach.model.diseases import SHIPPED, SIR
from sirteach.model.interventions import Intervention, Lockdown, Vaccination, contact_level
from sirteach.model.next_generation import reproduction_number
from sirteach.model.rates import check_rates

MAX_POPULATION = 100_000_000_000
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


class Scenario:
    """A town, a disease and what is done about it. It cannot be changed: use `replace`.

    Parameters
    ----------
    population, infected, removed
        People in all, infectious on day 0, and immune on day 0.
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
        infected: int = 1,
        days: int = 120,
        removed: int = 0,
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
        # The rates come first, so that a misspelt "population" is named as such.
        self._rates = check_rates(disease, rates, r0, _ARGUMENTS)
        if population is None:
            raise TypeError("population is missing. Pass the town's size: population=100_000.")
        self.population = _checks.whole("population", population, 1, MAX_POPULATION)
        self.infected = _people("infected", infected, self.population)
        self.removed = _people("removed", removed, self.population)
        self.days = _checks.whole("days", days, 1, MAX_DAYS)
        self._given_r0 = None if r0 is None else float(r0)
        self.interventions = _check_interventions(interventions)
        self.period = _check_period(period)
        self.dispersion = None if dispersion is None else _check_dispersion(dispersion)
        self.network = None if network is None else as_network(network, self.population)
        self.households = None if households is None else _check_households(households, network)
        self._check_start()
        self._frozen = True

    @property
    def rates(self) -> Mapping[str, float]:
        """Each rate by its name. They are attributes too: `scenario.beta`."""
        return MappingProxyType(self._rates)

    @property
    def r0(self) -> float:
        """Cases caused by one case in a well-mixed town where everyone is susceptible."""
        if self._given_r0 is not None:
            return self._given_r0
        value = reproduction_number(self.disease, self._rates, {self.disease.susceptible: 1.0})
        return float(f"{value:.15g}")  # 0.7 / 0.05 is 14, not 13.999999999999998

    @property
    def susceptible(self) -> int:
        """People who can catch the disease on day 0."""
        return self.population - self.infected - self.removed

    @property
    def start(self) -> dict[str, int]:
        """People in each compartment on day 0, before any vaccination."""
        counts = dict.fromkeys(self.disease.compartments, 0)
        counts[self.disease.susceptible] = self.susceptible
        counts[self.disease.infectious[0]] = self.infected
        if self.disease.immune is not None:
            counts[self.disease.immune] = self.removed
        return counts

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
        spreading = {_argument(rate) for flow in disease.infections for rate in flow.by.values()}
        changes = {_argument(name): value for name, value in changes.items()}
        kept = {name: getattr(self, name) for name in _ARGUMENTS if name != "r0"}
        kept |= {_argument(r): self._rates[r] for r in disease.rates if r in self._rates}
        r0 = changes.get("r0", None if spreading & changes.keys() else self._given_r0)
        if r0 is not None:
            kept = {name: value for name, value in kept.items() if name not in spreading}
        return Scenario(**{**kept, "r0": r0, **changes})

    def __getattr__(self, name: str) -> float:
        rates: dict[str, float] = vars(self).get("_rates", {})
        for rate, value in rates.items():
            if name in (rate, _argument(rate)):
                return value
        hint = _checks.did_you_mean(name, [*_ARGUMENTS, *rates])
        raise AttributeError(f"A scenario has no {name!r}.{hint}")

    def __setattr__(self, name: str, value: object) -> None:
        if "_frozen" in vars(self):
            raise AttributeError(
                f"A scenario cannot be changed. Make a new one: scenario.replace({name}=...)."
            )
        super().__setattr__(name, value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        shown = {"population": f"{self.population:_}", "infected": f"{self.infected:_}"}
        spreading = {rate for flow in self.disease.infections for rate in flow.by.values()}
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

    def _identity(self) -> tuple[object, ...]:
        return (*(getattr(self, name) for name in _ARGUMENTS if name != "r0"), *self.rates.items())

    def _check_start(self) -> None:
        if self.susceptible < 0:
            raise ValueError(
                f"infected ({self.infected:,}) and removed ({self.removed:,}) add up to more than "
                f"population ({self.population:,}). Lower one, or raise the population."
            )
        vaccinates = any(isinstance(each, Vaccination) for each in self.interventions)
        if self.disease.immune is None and (self.removed or vaccinates):
            raise ValueError(
                f"{'A Vaccination' if vaccinates else 'removed'} needs a compartment for the "
                f"immune, and {self.disease.name} names none. Use a disease that has one, such as "
                'st.SIRS, or name one of yours: Disease(..., immune="V").'
            )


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
        return f"st.Disease({flows}, name={value.name!r}, immune={value.immune!r})"
    ours = isinstance(value, Lockdown | Vaccination | FixedPeriod | GammaPeriod | Households)
    return f"st.{value!r}" if ours else repr(value)


def _people(name: str, value: Any, population: int) -> int:
    count = _checks.number(name, value, mend="It counts people.")
    if count > population:
        raise ValueError(
            f"{name} ({count:,.12g}) is more than population ({population:,}). Both count people; "
            f"for 0.7% of {population:,}, pass {name}={math.ceil(population * 7 / 1000)}."
        )
    mend = f"It counts people: pass {name}={round(count)}."
    if 0 < count < 1:
        mend = (
            f"It counts people, not a fraction: for {100 * count:g}% of {population:,}, "
            f"pass {name}={max(1, round(count * population))}."
        )
    return _checks.whole(name, value, mend=mend)


def _check_interventions(interventions: Any) -> tuple[Intervention, ...]:
    listed = tuple(interventions) if isinstance(interventions, Iterable) else None
    if listed is None or not all(isinstance(each, Lockdown | Vaccination) for each in listed):
        raise TypeError(
            "interventions must be a list of Lockdown and Vaccination, but is "
            f"{_checks.brief(interventions)}. "
            "Try interventions=[st.Lockdown(start=5, end=40, reduction=0.7)]."
        )
    return listed


def _check_period(period: Any) -> FixedPeriod | GammaPeriod | None:
    if period is None or isinstance(period, FixedPeriod | GammaPeriod):
        return period
    raise TypeError(
        f"period is {_checks.brief(period)}. Pass period=st.FixedPeriod() or "
        "period=st.GammaPeriod(shape=4). Its mean length is set by the rates: 1 / gamma days."
    )


def _check_dispersion(dispersion: Any) -> float:
    mend = "About 0.1 is strong superspreading; leave it out for none."
    return _checks.number("dispersion", dispersion, 0.001, 1_000_000, mend)


def _check_households(households: Any, network: object) -> Households:
    if network is not None:
        raise ValueError(
            "network and households both say who meets whom. Pass one of them; "
            "homes can be drawn into a graph as groups in which everyone is linked."
        )
    return _checks.instance("households", households, Households, "st.Households(4, share=0.5)")
