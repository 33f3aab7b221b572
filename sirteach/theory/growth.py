"""How fast an outbreak starts, and how much immunity stops it from starting."""

import math

import numpy as np
from scipy.optimize import brentq

from sirteach._arrays import Floats
from sirteach.model.scenario import Scenario, check_scenario
from sirteach.model.table.next_generation import Stages
from sirteach.theory import conditions
from sirteach.theory.conditions import USE_AGENTS, NotApplicable
from sirteach.theory.control import coverage_in
from sirteach.theory.reproduction_numbers import outbreak_r0


def growth_rate(scenario: Scenario) -> float:
    """The rate r, per day, at which cases grow like e^(r t) while the town is as on day 0.

    For SIR it is beta S0 / N - gamma, and cases double every ln(2) / r days. It is negative if
    they dwindle. It holds for any disease, `period` and `dispersion`. A lockdown or vaccination
    counts if it is there on day 0; later ones have no say in how the outbreak starts.

    A rate that changes is taken as on day 0. It raises `NotApplicable` on a network or with
    households.
    """
    conditions.require_even_mixing(check_scenario(scenario), "the growth rate")
    stages = conditions.early_stages(scenario)
    new_cases = stages.new_cases(conditions.healthy_at_start(scenario))
    shapes = np.array([scenario._stay_shape(name) for name in stages.names])
    if (shapes[stages.leaving > 0] == 1).all():
        return float(np.linalg.eigvals(new_cases - stages.outflow).real.max())
    return _euler_lotka(stages, new_cases, shapes)


def herd_immunity(scenario: Scenario) -> float:
    """The share of the town that must be immune for cases to dwindle: 1 - 1 / R0, or 0.

    R0 is `outbreak_r0`, so neither the number of first cases nor a passing lockdown changes it.
    With two species that formula fails, and this is the share of the first, at the rates of R0.

    It raises `NotApplicable` on a network, with households, or if immunity is only partial.
    """
    conditions.require_even_mixing(check_scenario(scenario), "herd immunity")
    conditions.require_one_at_risk(scenario.flow_table, "herd immunity")
    if scenario.disease.species:
        return coverage_in(scenario.flow_table, scenario, None)
    r0 = outbreak_r0(scenario)
    return 1 - 1 / r0 if r0 > 1 else 0.0


def _euler_lotka(stages: Stages, new_cases: Floats, shapes: Floats) -> float:
    """The r at which a case's offspring, each discounted by e^(-r age), just replace it."""

    def surplus(r: float) -> float:
        stays = [_discounted(r, *each) for each in zip(stages.leaving, shapes, strict=True)]
        days, at_exit = np.transpose(stays)
        offspring = days * new_cases + at_exit * stages.next_stage
        return float(np.abs(np.linalg.eigvals(offspring)).max()) - 1

    if not new_cases.any():
        raise NotApplicable(
            "Nobody is infected anew and the periods are not exponential, so the cases do not "
            f"follow any e^(r t). {USE_AGENTS}"
        )
    # Cases cannot dwindle faster than the slowest stage empties, nor grow faster than they infect.
    slowest = (stages.leaving * np.minimum(shapes, 1_000)).min()
    low = -slowest * (1 - 1e-12) if slowest else 1e-100
    if surplus(low) <= 0:
        return float(low)
    return float(brentq(surplus, low, 2 * new_cases.sum(), xtol=1e-15, maxiter=1_000))


def _discounted(r: float, leaving: float, shape: float) -> tuple[float, float]:
    """The mean of the integral of e^(-r t) over a stay, and of e^(-r t) at its end."""
    if not leaving:
        return 1 / r, 0.0
    exponent = r / leaving if math.isinf(shape) else shape * math.log1p(r / leaving / shape)
    exponent = max(exponent, -300)  # far enough from the root, and safe from overflow
    return (-math.expm1(-exponent) / r if r else 1 / leaving), math.exp(-exponent)
