"""What each formula takes for granted, and what to tell someone whose scenario breaks it."""

from collections.abc import Iterable

from sirteach.model.disease import Disease, Infection, Transition
from sirteach.model.interventions import Lockdown, vaccinated_share
from sirteach.model.scenario import Scenario

USE_THE_ODE = "Solve the ODE instead: st.solve(scenario)."
USE_AGENTS = "Run the agents instead: st.ensemble(scenario, runs=100)."


class NotApplicable(ValueError):
    """The formula does not hold here. The message says why, and what to use instead."""


def require_even_mixing(scenario: Scenario, what: str) -> None:
    homes = scenario.households
    if scenario.network is not None:
        uneven = "people meet only their neighbours on a network"
    elif homes is not None and homes.size > 1 and homes.share > 0:
        uneven = "people meet their own household more often"
    else:
        return
    raise NotApplicable(
        f"The formula for {what} needs anyone to meet anyone, but here {uneven}. {USE_AGENTS}"
    )


def require_no_intervention(scenario: Scenario, what: str, instead: str = USE_THE_ODE) -> None:
    """A vaccination on day 0 is let through: it only changes the start."""
    for each in scenario.interventions:
        if isinstance(each, Lockdown):
            matters = each.reduction > 0 and each.end > each.start
            change = f"a lockdown cuts contacts on day {each.start:g}"
        else:
            matters = each.fraction > 0 and each.day > 0
            change = f"a vaccination takes people out of reach on day {each.day:g}"
        if matters:
            raise NotApplicable(
                f"The formula for {what} needs an outbreak left to itself, but here {change}. "
                + instead
            )


def require_one_infection_each(
    disease: Disease, flows: Iterable[Infection | Transition], what: str
) -> None:
    """Only the susceptible catch it, catching it is their only way out, and nobody comes back."""
    healthy = disease.susceptible
    for flow in flows:
        if flow.target == healthy:
            reason = f"people come back to {healthy} from {flow.source}"
        elif isinstance(flow, Infection) and flow.source != healthy:
            reason = f"people in {flow.source} can be infected too"
        elif isinstance(flow, Transition) and flow.source == healthy:
            reason = f"people also leave {healthy} for {flow.target} without meeting a case"
        else:
            continue
        raise NotApplicable(
            f"The formula for {what} needs {healthy} to change by first infections alone, but in "
            f"{disease.name} {reason}. {USE_THE_ODE}"
        )


def has_one_stage(disease: Disease) -> bool:
    """Whether new cases go straight to the one infectious compartment, as in SIR, SIRD and SIS."""
    return {flow.target for flow in disease.infections} | set(disease.carriers) == {
        disease.infectious[0]
    }


def require_one_stage(disease: Disease, what: str) -> None:
    if not has_one_stage(disease):
        stages = dict.fromkeys([*(flow.target for flow in disease.infections), *disease.carriers])
        raise NotApplicable(
            f"The formula for {what} needs one stage of illness, as in SIR, but {disease.name} "
            f"has {len(stages)} ({', '.join(stages)}). {USE_THE_ODE}"
        )


def flows_in_use(scenario: Scenario) -> list[Infection | Transition]:
    """The flows whose rate is not zero: SIRS with xi = 0 is SIR, and has its formulas."""
    rates, disease = scenario.rates, scenario.disease
    return [
        *(flow for flow in disease.infections if any(rates[rate] for rate in flow.by.values())),
        *(flow for flow in disease.transitions if rates[flow.rate]),
    ]


def healthy_at_start(scenario: Scenario) -> dict[str, float]:
    """People in each compartment without the disease, just after any vaccination on day 0."""
    disease = scenario.disease
    people = {name: float(n) for name, n in scenario.start.items() if name not in disease.carriers}
    if disease.immune is not None:
        vaccinated = scenario.susceptible * vaccinated_share(scenario.interventions, 0.0)
        people[disease.susceptible] -= vaccinated
        people[disease.immune] += vaccinated
    return people
