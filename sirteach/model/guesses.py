"""What sirteach had to guess about a scenario. Each sentence names the argument that settles it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sirteach.model.scenario import Scenario

_PLAINLY_IMMUNE = {"r", "v", "recovered", "removed", "immune", "vaccinated"}


def guesses(scenario: "Scenario") -> Iterator[str]:
    """A sentence for each guess that can change this scenario's results."""
    disease, table = scenario.disease, scenario.flow_table
    if not scenario._start_given:
        if scenario.infected and len(disease.infectious) > 1:
            first, other = disease.infectious[:2]
            yield (
                f"The first cases are all in {first}, because the flows name it before {other}. To "
                f"place them yourself, pass start={ {other: scenario.infected} } or the like."
            )
        at_risk = {row.source for row in table.contacts}.difference(disease.carriers)
        if len(at_risk) > 1 and disease.susceptible != "S":
            yield (
                f"The healthy all start in {disease.susceptible}, because the first Infection "
                "takes people from there. To place them yourself, pass start=."
            )
    never_ill = set(disease.compartments[1:]) - disease._after_illness - {disease.immune}
    if immune_place_is_doubtful(scenario) or (never_ill and _fills_unnamed_place(scenario)):
        yield immune_place(scenario)
    yield from _doubtful_moves(scenario)
    network = scenario.network
    if network is not None and network.weights is not None and (network.weights != 1).any():
        yield (
            "The links' weights only share out the contacts, and beta says how many there are. If "
            "each weight is a rate a day, beta should be the mean person's total, which is "
            f"{network.weights.sum() / len(network):.6g}."
        )


def immune_place_is_doubtful(scenario: "Scenario") -> bool:
    """Whether the immune go somewhere only because it is the one compartment left, such as D."""
    name = str(scenario.disease.immune).lower()
    return _fills_unnamed_place(scenario) and name not in _PLAINLY_IMMUNE


def immune_place(scenario: "Scenario") -> str:
    place = scenario.disease.immune
    return (
        f"The vaccinated, and those removed at the start, are put in {place}, which is a guess. If "
        f"it is right, say so with Disease(..., immune={place!r}). Otherwise name another "
        f"compartment with immune=. {scenario.disease._how_to_add_immune()}"
    )


def _doubtful_moves(scenario: "Scenario") -> Iterator[str]:
    """Moves that could be infections from outside the town, or could be something else."""
    disease, table = scenario.disease, scenario.flow_table
    caught = {*disease.infectious, *(row.target for row in table.contacts)}
    for row in table.moves:
        if row.target not in disease.carriers or (row.source, row.target) in disease._said:
            continue
        move = f"The move from {row.source} to {row.target} is taken to be"
        if row.is_infection and row.target not in caught:
            yield f"{move} an infection. If it is not, give that Transition infection=False."
        elif not row.is_infection and row.source in disease._recovered:
            yield f"{move} a relapse. If it is an infection, give that Transition infection=True."


def _fills_unnamed_place(scenario: "Scenario") -> bool:
    placed = scenario.removed > 0 and not scenario._start_given
    return (scenario._vaccinates() or placed) and not scenario.disease._immune_given
