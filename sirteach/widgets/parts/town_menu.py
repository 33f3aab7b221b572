"""The kinds of town on the menus. Each breaks one assumption of the ODE."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from sirteach.agents.base_town import BaseTown
from sirteach.agents.daily_town import DailyTown
from sirteach.model import networks
from sirteach.model.assumptions import FixedPeriod, Households
from sirteach.model.contact_network import as_network
from sirteach.model.scenario import Scenario

WELL_MIXED, DAILY, LATTICE, AS_GIVEN = "Well mixed", "Daily step", "Lattice", "As given"
MAX_NETWORK = 200_000
_NO_DEPARTURES = dict.fromkeys(("period", "dispersion", "network", "households"))


@dataclass(frozen=True)
class Mixing:
    """Changes to a scenario, or the name of a function in `networks` that builds one."""

    changes: Mapping[str, Any] = field(default_factory=dict)
    network: str = ""
    options: str = ""


MIXINGS = {
    WELL_MIXED: Mixing(),
    DAILY: Mixing(),
    "Superspreaders": Mixing({"dispersion": 0.1}),
    "Households": Mixing({"households": Households(4, share=0.5)}),
    "Fixed illness length": Mixing({"period": FixedPeriod()}),
    LATTICE: Mixing(network="lattice"),
    "Small world": Mixing(network="small_world", options=", seed=1"),
    "Network with hubs": Mixing(network="heavy_tailed", options=", seed=1"),
}


def names_for(scenario: Scenario) -> list[str]:
    """The menu. A scenario with departures of its own comes first, as it is."""
    has_own = any(getattr(scenario, name) is not None for name in _NO_DEPARTURES)
    return [AS_GIVEN] * has_own + list(MIXINGS)


def is_network(name: str) -> bool:
    return name in MIXINGS and bool(MIXINGS[name].network)


def mixed(scenario: Scenario, name: str, **changes: Any) -> Scenario:
    """The scenario with those changes, in the kind of town that has that name."""
    if name == AS_GIVEN:
        return scenario.replace(**changes)
    scenario = scenario.replace(**{**_NO_DEPARTURES, **MIXINGS[name].changes, **changes})
    if not is_network(name):
        return scenario
    return scenario.replace(network=_network(name, scenario.population))


def town_for(name: str, usual: type[BaseTown]) -> type[BaseTown]:
    return DailyTown if name == DAILY else usual


def scenario_code(scenario: Scenario, name: str) -> str:
    """A line of code for the scenario, with the call that builds its network."""
    if scenario.network is None:
        return f"scenario = {scenario!r}"
    network = "your_network"
    if mixing := MIXINGS.get(name):
        network = f"st.networks.{mixing.network}({scenario.population:_}{mixing.options})"
    return f"scenario = {repr(scenario.replace(network=None))[:-1]}, network={network})"


def town_code(town: type[BaseTown]) -> str:
    return f"st.{town.__name__}" if town.__module__.startswith("sirteach.") else town.__name__


@lru_cache(maxsize=4)
def _network(name: str, population: int) -> Any:
    mixing = MIXINGS[name]
    if population > MAX_NETWORK:
        raise ValueError(
            f'"{name}" takes too long to build for {population:,} people. '
            f"Choose a population of at most {MAX_NETWORK:,}."
        )
    seed = {"seed": 1} if mixing.options else {}
    return as_network(getattr(networks, mixing.network)(population, **seed), population)
