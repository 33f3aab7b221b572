"""The kinds of town on the menus. Each breaks one assumption of the ODE."""

from functools import lru_cache
from typing import Any

import mesa

from sirteach.agents.daily_town import DailyTown
from sirteach.agents.fast.fast_town import FastTown
from sirteach.model import networks
from sirteach.model.assumptions import FixedPeriod, Households
from sirteach.model.contact_network import as_network
from sirteach.model.scenario import Scenario

WELL_MIXED, DAILY, LATTICE, AS_GIVEN = "Well mixed", "Daily step", "Lattice", "As given"
MAX_NETWORK = 200_000
_NO_DEPARTURES = dict.fromkeys(("period", "dispersion", "network", "households"))
# For each network on the menu: the function in `networks` that builds it, and its keywords.
NETWORKS: dict[str, tuple[str, dict[str, int]]] = {
    LATTICE: ("lattice", {}),
    "Small world": ("small_world", {"seed": 1}),
    "Network with hubs": ("heavy_tailed", {"seed": 1}),
}
# For each other kind of town: what it changes in the scenario.
_CHANGES: dict[str, dict[str, Any]] = {
    "Superspreaders": {"dispersion": 0.1},
    "Households": {"households": Households(4, share=0.5)},
    "Fixed illness length": {"period": FixedPeriod()},
}
MIXINGS = (WELL_MIXED, DAILY, *_CHANGES, *NETWORKS)


def names_for(scenario: Scenario) -> list[str]:
    """The menu. It begins with "As given" if the scenario already breaks an assumption."""
    has_own = any(getattr(scenario, name) is not None for name in _NO_DEPARTURES)
    return [AS_GIVEN] * has_own + list(MIXINGS)


def mixed(scenario: Scenario, name: str, **changes: Any) -> Scenario:
    """The scenario with those changes, in the kind of town that has that name."""
    if name == AS_GIVEN:
        return scenario.replace(**changes)
    scenario = scenario.replace(**{**_NO_DEPARTURES, **_CHANGES.get(name, {}), **changes})
    if name not in NETWORKS:
        return scenario
    return scenario.replace(network=_network(name, scenario.population))


def town_for(name: str, usual: type[mesa.Model] = FastTown) -> type[mesa.Model]:
    return DailyTown if name == DAILY else usual


def scenario_code(scenario: Scenario, name: str) -> str:
    """A line of code for the scenario, with the call that builds its network."""
    if scenario.network is None:
        return f"scenario = {scenario!r}"
    network = "your_network"
    if name in NETWORKS:
        function, keywords = NETWORKS[name]
        written = "".join(f", {key}={value}" for key, value in keywords.items())
        network = f"st.networks.{function}({scenario.population:_}{written})"
    return f"scenario = {repr(scenario.replace(network=None))[:-1]}, network={network})"


def town_code(town: type[mesa.Model]) -> str:
    return f"st.{town.__name__}" if town.__module__.startswith("sirteach.") else town.__name__


def town_argument(town: type[mesa.Model]) -> str:
    """The end of a call that takes `town=`. It is empty for `FastTown`, which is the default."""
    return "" if town is FastTown else f", town={town_code(town)}"


@lru_cache(maxsize=4)
def _network(name: str, population: int) -> Any:
    if population > MAX_NETWORK:
        raise ValueError(
            f'"{name}" takes too long to build for {population:,} people. '
            f"Choose a population of at most {MAX_NETWORK:,}."
        )
    function, keywords = NETWORKS[name]
    return as_network(getattr(networks, function)(population, **keywords), population)
