"""What each formula takes for granted, and what to tell someone whose scenario breaks it."""

import math
from typing import NoReturn

from sirteach.model.interventions import Lockdown
from sirteach.model.scenario import Scenario
from sirteach.model.table.disease_free import long_run
from sirteach.model.table.flow_table import FlowTable, ever_occupied
from sirteach.model.table.next_generation import Stages

USE_THE_ODE = "Solve the ODE instead: st.solve(scenario)."
USE_AGENTS = "Run the agents instead: st.ensemble(scenario, runs=100)."
STEADY = 0.01  # how far a group may be from where births and deaths settle it, as a share


class NotApplicable(ValueError):
    """The formula does not hold here. The message says why, and what to use instead."""


class NoSuchThing(NotApplicable):
    """There is not just no formula, but no number either."""


def uneven_mixing(scenario: Scenario) -> str | None:
    """How this town differs from one in which anyone meets anyone, if it does."""
    homes = scenario.households
    if scenario.network is not None:
        return "people meet only their neighbours in a network"
    if homes is not None and homes.size > 1 and homes.share > 0:
        return f"{homes.share:.0%} of contacts are within households of {homes.size}"
    return None


def refuse(what: str, needs: str, but: str, instead: str = USE_THE_ODE) -> NoReturn:
    raise NotApplicable(f"The formula for {what} needs {needs}, but {but}. {instead}")


def refuse_rival_strains(what: str) -> NoReturn:
    but = "here their illness depends on who infected them, as with rival strains"
    refuse(what, "all new cases to be alike", but)


def require_even_mixing(scenario: Scenario, what: str) -> None:
    if uneven := uneven_mixing(scenario):
        refuse(what, "anyone to meet anyone", f"here {uneven}", USE_AGENTS)


def require_steady_rates(scenario: Scenario, what: str, instead: str = USE_THE_ODE) -> None:
    if scenario.flow_table.changing:
        refuse(what, "rates that stay as they are", "here one is Seasonal or Stepwise", instead)


def require_closed(table: FlowTable, what: str, instead: str = USE_THE_ODE) -> None:
    if table.is_open:
        refuse(what, "a closed town", "here people are born, arrive or die", instead)


def require_one_kind(table: FlowTable, what: str, instead: str = USE_THE_ODE) -> None:
    if table.has_parts:
        kinds = "species" if table.disease.species else "groups"
        refuse(what, "one kind of people", f"here there are separate {kinds}", instead)


def require_no_intervention(scenario: Scenario, what: str, instead: str = USE_THE_ODE) -> None:
    """A vaccination on day 0 is let through: it only changes the start."""
    require_steady_rates(scenario, what, instead)
    for each in scenario.interventions:
        if isinstance(each, Lockdown):
            matters = each.reduction > 0 and each.end > each.start
            change = f"a lockdown cuts contacts on day {each.start:g}"
        else:
            matters = each.fraction > 0 and each._next_change(0.0) < math.inf
            change = f"a vaccination takes people out of reach on day {each._next_change(0.0):g}"
        if matters:
            refuse(what, "an outbreak left to itself", f"here {change}", instead)


def require_one_infection_each(table: FlowTable, what: str) -> None:
    """Only the susceptible catch it, catching it is their only way out, and nobody comes back."""
    require_closed(table, what)
    require_one_kind(table, what)
    healthy = table.disease.susceptible
    for row in table.rows:
        if row.target == healthy:
            reason = f"people come back to {healthy} from {row.source}"
        elif row.is_infection and row.source != healthy:
            reason = f"people in {row.source} can be infected too"
        elif not row.by and row.source == healthy:
            reason = f"people also leave {healthy} for {row.target} without meeting a case"
        else:
            continue
        needs = f"{healthy} to change only when a case infects someone"
        refuse(what, needs, f"in {table.disease.name} {reason}")


def require_one_at_risk(table: FlowTable, what: str) -> None:
    for row in table.contacts:
        if row.source not in table.cells.susceptible.values():
            but = f"in {table.disease.name} people in {row.source} can be infected too"
            refuse(what, f"only {table.disease.susceptible} to be at risk", but)


def drift(scenario: Scenario) -> str | None:
    """How the town would change from its start even without the disease, if it would."""
    table, healthy = scenario.flow_table, healthy_at_start(scenario)
    if not table.sizes_change:
        moves = (
            f"from {row.source} to {row.target}" for row in table.moves if healthy.get(row.source)
        )
        return next((f"here people move {each} from the start" for each in moves), None)
    settled = long_run(table, table.moves + table.entries, scenario._start)
    for name in {row.source for row in table.contacts}.intersection(healthy):
        slack = STEADY * table.sizes[table.cells.part[name]]
        if not settled.settles or abs(settled.people[name] - healthy[name]) > slack:
            return "here births, deaths or moves change the number at risk from the start"
    return None


def stages_of_illness(table: FlowTable) -> list[str]:
    """There is just one if new cases go straight to the infectious compartment, as in SIR."""
    return list(dict.fromkeys([*(row.target for row in table.contacts), *table.cells.carriers]))


def require_one_stage(table: FlowTable, what: str) -> None:
    if len(stages := stages_of_illness(table)) > 1:
        but = f"{table.disease.name} has {len(stages)} ({', '.join(stages)})"
        refuse(what, "one stage of illness, as in SIR", but)


def early_stages(scenario: Scenario) -> Stages:
    """The stages that the first cases can lead to, while the town is still as on day 0."""
    table, cells = scenario.flow_table.held_at(0.0), scenario.flow_table.cells
    healthy = [name for name, people in healthy_at_start(scenario).items() if people]
    start = scenario._start
    first = [name for name in cells.carriers if start[name]] or cells.infectious
    rows = [row for row in scenario.flow_table.rows if row.target in cells.carriers]
    return Stages(table, ever_occupied(rows, [*healthy, *first]))


def healthy_at_start(scenario: Scenario) -> dict[str, float]:
    """People in each cell without the disease just after any vaccination on day 0, and each N."""
    table = scenario.flow_table
    everyone = table.cells.with_totals(scenario._start).items()
    people = {name: float(n) for name, n in everyone if name not in table.cells.carriers}
    for source, target, share in table.vaccinations(0.0):
        people[target] += share * people[source]
        people[source] -= share * people[source]
    return people
