"""The models of a standard course, each as a `Scenario` to run, change or copy.

They are 26 of the programmes in Matt Keeling and Pejman Rohani, Modeling Infectious Diseases in
Humans and Animals (2008), and go by its numbers too. docs/gallery.md shows each definition.

>>> import sirteach as st
>>> round(st.gallery.births().r0, 2)
9.97
>>> st.gallery.scenario("2.2") == st.gallery.scenario("births") == st.gallery.births()
True
"""

from collections.abc import Callable

from sirteach import _checks
from sirteach.gallery.basics import births, carriers, fatal, fatal_by_density, latent, sir, sis
from sirteach.gallery.chance import chance_births, chance_imports, chance_sis
from sirteach.gallery.control import newborn_vaccine, pulses, risk_group_vaccine, steady_vaccine
from sirteach.gallery.forcing import school_terms, seasonal_births, seasons
from sirteach.gallery.kinds import ages, five_risks, mosquitoes, stages, two_risks, two_strains
from sirteach.gallery.places import forest_fire, network_sis, patches
from sirteach.model.parts.resizing import resized
from sirteach.model.scenario import Scenario

_BY_NUMBER: dict[str, Callable[[], Scenario]] = {
    "2.1": sir, "2.2": births, "2.3": fatal_by_density, "2.4": fatal, "2.5": sis, "2.6": latent,
    "2.7": carriers, "3.1": two_risks, "3.2": five_risks, "3.3": ages, "3.5": stages,
    "4.1": two_strains, "4.4": mosquitoes, "5.1": seasons, "5.2": school_terms,
    "5.3": seasonal_births, "6.3": chance_sis, "6.4": chance_births, "6.6": chance_imports,
    "7.1": patches, "7.4": forest_fire, "7.7": network_sis, "8.1": newborn_vaccine,
    "8.2": steady_vaccine, "8.3": pulses, "8.4": risk_group_vaccine,
}  # fmt: skip
_BY_NAME = {model.__name__: model for model in _BY_NUMBER.values()}

__all__ = [
    "ages", "births", "carriers", "chance_births", "chance_imports", "chance_sis", "fatal",
    "fatal_by_density", "five_risks", "forest_fire", "latent", "mosquitoes", "names", "network_sis",
    "newborn_vaccine", "patches", "pulses", "risk_group_vaccine", "scenario", "school_terms",
    "seasonal_births", "seasons", "sir", "sis", "stages", "steady_vaccine", "two_risks",
    "two_strains",
]  # fmt: skip


def names() -> list[str]:
    """The models' names, in the book's order."""
    return list(_BY_NAME)


def scenario(name: str, population: int | None = None) -> Scenario:
    """A model by its name, such as "mosquitoes", or by its number in the book, such as "4.4".

    With `population`, the whole town is scaled to that size, and its ODE keeps the same shares.
    """
    word = str(name).strip().lower().replace("-", "_")
    model = (_BY_NUMBER.get(word) or _BY_NAME[_checks.choice("The model", word, _BY_NAME)])()
    return (
        model if population is None else resized(model, _checks.whole("population", population, 1))
    )
