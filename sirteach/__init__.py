"""Epidemic modelling for students: one scenario as algebra, as an ODE and as a town of agents.

>>> import sirteach as st
>>> scenario = st.Scenario(population=100_000, infected=700, beta=0.7, gamma=0.05, days=120)
>>> round(st.solve(scenario).peak.infected)
74057

Names load on first use, so that importing the package costs next to nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sirteach import networks, papers, plots, theory, widgets
    from sirteach.agents.daily_town import DailyTown
    from sirteach.agents.ensemble import Ensemble
    from sirteach.agents.fast_town import FastTown
    from sirteach.agents.person import Person
    from sirteach.agents.running import ensemble, simulate
    from sirteach.agents.town import Town
    from sirteach.assumptions import FixedPeriod, GammaPeriod, Households
    from sirteach.comparison import compare
    from sirteach.convergence_study import convergence
    from sirteach.data import datasets, estimate
    from sirteach.data.fitting import fit
    from sirteach.data.reading import read_cases
    from sirteach.disease import Disease, Infection, Transition
    from sirteach.diseases import SEIQR, SEIR, SI, SIR, SIRD, SIRS, SIS
    from sirteach.grading import Exercise, check, hint, progress
    from sirteach.interventions import Lockdown, Vaccination
    from sirteach.ode import StepSizeWarning, solve
    from sirteach.scenario import Scenario
    from sirteach.trajectory import Trajectory

__version__ = "0.1.0"

__all__ = [
    "SEIQR", "SEIR", "SI", "SIR", "SIRD", "SIRS", "SIS",
    "DailyTown", "Disease", "Ensemble", "Exercise", "FastTown", "FixedPeriod", "GammaPeriod",
    "Households", "Infection", "Lockdown", "Person", "Scenario", "StepSizeWarning", "Town",
    "Trajectory", "Transition", "Vaccination",
    "check", "compare", "convergence", "datasets", "ensemble", "estimate", "fit", "hint",
    "networks", "papers", "plots", "progress", "read_cases", "simulate", "solve", "theory",
    "widgets",
]  # fmt: skip

_MODULES = {
    "datasets": "data.datasets",
    "estimate": "data.estimate",
    "networks": "networks",
    "papers": "papers",
    "plots": "plots",
    "theory": "theory",
    "widgets": "widgets",
}
_NAMES_BY_MODULE = {
    "agents.daily_town": ["DailyTown"],
    "agents.ensemble": ["Ensemble"],
    "agents.fast_town": ["FastTown"],
    "agents.person": ["Person"],
    "agents.running": ["ensemble", "simulate"],
    "agents.town": ["Town"],
    "assumptions": ["FixedPeriod", "GammaPeriod", "Households"],
    "comparison": ["compare"],
    "convergence_study": ["convergence"],
    "data.fitting": ["fit"],
    "data.reading": ["read_cases"],
    "disease": ["Disease", "Infection", "Transition"],
    "diseases": ["SEIQR", "SEIR", "SI", "SIR", "SIRD", "SIRS", "SIS"],
    "grading": ["Exercise", "check", "hint", "progress"],
    "interventions": ["Lockdown", "Vaccination"],
    "ode": ["StepSizeWarning", "solve"],
    "scenario": ["Scenario"],
    "trajectory": ["Trajectory"],
}


def __getattr__(name: str) -> object:
    if name in _MODULES:
        return import_module(f"sirteach.{_MODULES[name]}")
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"sirteach.{module}"), name)
    raise AttributeError(f"module 'sirteach' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
