"""How fast an outbreak starts, and how much immunity stops it from starting."""

import math

import numpy as np
from scipy.optimize import brentq

from sirteach.model.disease import Infection
from sirteach.model.scenario import Scenario, check_scenario
from sirteach.theory import conditions
from sirteach.theory.conditions import USE_AGENTS, USE_THE_ODE, NotApplicable
from sirteach.theory.course import Course


def growth_rate(scenario: Scenario) -> float:
    """The rate r, per day, at which cases grow like e^(r t) while the town is as on day 0.

    For SIR it is beta S0 / N - gamma, and cases double every ln(2) / r days. It is negative if
    they dwindle. It holds for any disease, `period` and `dispersion`. A lockdown or vaccination
    counts if it is there on day 0; later ones have no say in how the outbreak starts.

    Raises
    ------
    NotApplicable
        On a network or with households.
    """
    conditions.require_even_mixing(check_scenario(scenario), "the growth rate")
    course = Course(scenario)
    course.infecting *= scenario.contact_level(0.0)
    if (course.shape[course.leaving > 0] == 1).all():
        linear_ode = course.infecting + course.moving - np.diag(course.leaving)
        return float(np.linalg.eigvals(linear_ode).real.max())
    return _euler_lotka(course)


def herd_immunity(scenario: Scenario) -> float:
    """The share of the town that must be immune for cases to dwindle: 1 - 1 / R0, or 0.

    It belongs to the disease, so neither the start nor a passing lockdown changes it.

    Raises
    ------
    NotApplicable
        On a network, with households, or if immunity is only partial.
    """
    conditions.require_even_mixing(check_scenario(scenario), "herd immunity")
    disease = scenario.disease
    for flow in conditions.flows_in_use(scenario):
        if isinstance(flow, Infection) and flow.source != disease.susceptible:
            raise NotApplicable(
                f"The formula for herd immunity needs only {disease.susceptible} to be at risk, "
                f"but in {disease.name} people in {flow.source} can be infected too. {USE_THE_ODE}"
            )
    return 1 - 1 / scenario.r0 if scenario.r0 > 1 else 0.0


def _euler_lotka(course: Course) -> float:
    """The r at which a case's offspring, each discounted by e^(-r age), just replace it."""

    def surplus(r: float) -> float:
        stays = [_discounted(r, *each) for each in zip(course.leaving, course.shape, strict=True)]
        days, at_exit = np.transpose(stays)
        offspring = days[:, None] * course.infecting + at_exit[:, None] * course.next_stage
        return float(np.abs(np.linalg.eigvals(offspring)).max()) - 1

    if not course.infecting.any():
        raise NotApplicable(
            "Nobody is infected anew and the periods are not exponential, so the cases do not "
            f"follow any e^(r t). {USE_AGENTS}"
        )
    # Cases cannot dwindle faster than the slowest stage empties, nor grow faster than they infect.
    slowest = (course.leaving * np.minimum(course.shape, 1_000)).min()
    low = -slowest * (1 - 1e-12) if slowest else 1e-100
    if surplus(low) <= 0:
        return float(low)
    return float(brentq(surplus, low, 2 * course.infecting.sum(), xtol=1e-15, maxiter=1_000))


def _discounted(r: float, leaving: float, shape: float) -> tuple[float, float]:
    """The mean of the integral of e^(-r t) over a stay, and of e^(-r t) at its end."""
    if not leaving:
        return 1 / r, 0.0
    exponent = r / leaving if math.isinf(shape) else shape * math.log1p(r / leaving / shape)
    exponent = max(exponent, -300)  # far enough from the root, and safe from overflow
    return (-math.expm1(-exponent) / r if r else 1 / leaving), math.exp(-exponent)
