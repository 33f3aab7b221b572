"""The prepared scenes."""

from typing import NamedTuple

from sirteach.model.scenario import Scenario
from sirteach.widgets.parts.town_menu import DAILY, LATTICE, WELL_MIXED


class Scene(NamedTuple):
    scenario: Scenario
    mixing: str
    caption: str


_REFERENCE = Scenario(population=100_000, infected=700, r0=14, gamma=0.05, days=60)

SCENES = {
    "Reference town": Scene(
        _REFERENCE, WELL_MIXED, "In a large town chance averages out, and each run follows the ODE."
    ),
    "Small village": Scene(
        Scenario(population=100, infected=5, r0=5, gamma=0.1, days=60),
        WELL_MIXED,
        "Among few people each run wanders, but their mean stays near the ODE.",
    ),
    "Single first case": Scene(
        Scenario(population=10_000, infected=1, r0=4, gamma=0.2, days=60),
        WELL_MIXED,
        "Runs start early, start late or die out, so their mean is not the ODE.",
    ),
    "Daily-step trap": Scene(
        _REFERENCE, DAILY, "Update everyone once a day, and no number of runs closes the gap."
    ),
    "Lattice": Scene(
        _REFERENCE.replace(population=10_000, infected=10, days=120),
        LATTICE,
        "People meet only four neighbours, so the disease creeps outward as a wave.",
    ),
}
