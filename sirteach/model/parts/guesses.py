"""What sirteach had to guess about a scenario. Each sentence names the argument that settles it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from sirteach.model.flows import Arrival
from sirteach.model.table.formulas import names_in
from sirteach.model.table.rows import OUTSIDE, shape

if TYPE_CHECKING:
    from sirteach.model.scenario import Scenario

_PLAINLY_IMMUNE = {"r", "v", "recovered", "removed", "immune", "vaccinated"}
_PLAINLY_DEAD = {"d", "dead", "deaths", "deceased"}


def warnings(scenario: "Scenario") -> Iterator[str]:
    """The doubts that are grave enough to raise as soon as the scenario is made."""
    if immune_place_is_doubtful(scenario):
        yield immune_place(scenario)
    # `Groups` has already warned of a matrix that balances in neither way.
    if (fault := _imbalance(scenario)) and not all(map(scenario.groups._imbalance, (True, False))):
        yield fault


def guesses(scenario: "Scenario") -> Iterator[str]:
    """A sentence for each guess that can change this scenario's results."""
    disease = scenario.disease
    if not scenario._day_0.is_given:
        if scenario.infected and len(disease.infectious) > 1:
            first, other = disease.infectious[:2]
            yield (
                f"The first cases are all in {first}, because the flows name it before {other}. To "
                f"place them yourself, pass start={ {other: scenario.infected} } or the like."
            )
        at_risk = {row.source for row in shape(disease) if row.by} - {OUTSIDE, *disease.carriers}
        if len(at_risk) > 1 and disease.susceptible != "S":
            yield (
                f"The healthy all start in {disease.susceptible}, because the first Infection "
                "takes people from there. To place them yourself, pass start=."
            )
    never_ill = set(disease._hosts[1:]) - disease._after_illness - {disease.immune}
    if immune_place_is_doubtful(scenario) or (never_ill and _fills_unnamed_place(scenario)):
        yield immune_place(scenario)
    yield from _doubtful_moves(scenario)
    yield from _about_groups(scenario)
    yield from _about_species(scenario)
    dead = [name for name in disease.compartments if name.lower() in _PLAINLY_DEAD]
    if dead and scenario.flow_table.is_open:
        yield (
            f"Those in {dead[0]} count in N, like those in any compartment, so births and contacts "
            f"are in proportion to them too. If they are dead, use st.Death in place of {dead[0]}."
        )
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
    name = table.cells.compartment
    caught = {*disease.infectious, *(name[row.target] for row in table.contacts)}
    moves = ((name[r.source], name[r.target], r.is_infection) for r in table.moves if r.target)
    for source, target, is_infection in dict.fromkeys(moves):
        if target not in disease.carriers or (source, target) in disease._said:
            continue
        move = f"The move from {source} to {target} is taken to be"
        if is_infection and target not in caught:
            yield f"{move} an infection. If it is not, give that Transition infection=False."
        elif not is_infection and source in disease._recovered:
            yield f"{move} a relapse. If it is an infection, give that Transition infection=True."


def _imbalance(scenario: "Scenario") -> str:
    groups, is_density = scenario._groups, (e.is_density for e in scenario.flow_table.outlines)
    return groups._imbalance(any(is_density)) if groups else ""


def _about_groups(scenario: "Scenario") -> Iterator[str]:
    groups = scenario._groups
    if groups is None or len(groups.names) == 1:
        return
    yield from filter(None, [_imbalance(scenario)])
    for name in scenario._day_0.shared:
        example = {groups.names[0]: 10}
        advice = (
            f"{name}={example}" if name in ("infected", "removed") else f"start={ {name: example} }"
        )
        yield (
            f"The count for {name} is shared among the groups in proportion to their sizes. To "
            f"place those people yourself, pass {advice} or the like."
        )
    for flow in scenario.disease._entries:
        by_group = any(isinstance(scenario._rates[name], dict) for name in names_in(flow.rate))
        if isinstance(flow, Arrival) and flow.group is None and not by_group:
            yield (
                f"Each of the {len(groups.names)} groups gets {flow.rate} arrivals a day. To "
                "change that, give the rate by group, or give the Arrival a group=."
            )
    used = {(n, e.group) for e in scenario.flow_table.outlines for n in names_in(e.row.formula)}
    for name, rate in scenario._rates.items():
        given = rate.items() if isinstance(rate, dict) else ()
        if idle := [group for group, value in given if value != 0 and (name, group) not in used]:
            yield (
                f"The value of {name} for {' and '.join(idle)} has no effect, because no flow at "
                "that rate applies there. Check each group= and the moves, or set it to 0."
            )
    if not (groups.contacts.diagonal().any() or groups.moves):
        yield (
            "Totals add the groups together. If they are separate species, read each with "
            ".group(name), or give each species compartments of its own."
        )


def _about_species(scenario: "Scenario") -> Iterator[str]:
    table, part = scenario.flow_table, scenario.flow_table.cells.part
    if ill := scenario.disease._dead_ends:
        yield (
            f"Those in {' and '.join(ill)} infect nobody, and nor does anyone of their species. So "
            'for that species, "infectious" and the peak count them, as the ill.'
        )
    for row in table.contacts if scenario.disease.species else ():
        if part[row.source] != part[str(row.by)] and isinstance(row.divisor, str):
            yield (
                f"Nobody moves between {row.source} and {row.by}, so they are separate species, "
                f"each with its own N. An infection by {row.by} is divided by the N of {row.by}'s "
                "species. Pass density=True for no N, or use st.Groups for kinds of one species."
            )
            return


def _fills_unnamed_place(scenario: "Scenario") -> bool:
    placed = scenario.removed > 0 and not scenario._day_0.is_given
    return (scenario._vaccinates() or placed) and not scenario.disease._immune_given
