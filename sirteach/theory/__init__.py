"""What algebra can say about an outbreak: numbers for a scenario, formulas for a disease.

The numbers need only NumPy and SciPy. sympy is slow to load, so it waits for the first formula.
"""

from typing import TYPE_CHECKING

from sirteach import _lazy
from sirteach.theory.branching import extinction_probability
from sirteach.theory.closed_forms import final_size, peak_day, peak_infected, r0_from_final_size
from sirteach.theory.conditions import NotApplicable
from sirteach.theory.control import critical_coverage, critical_rate
from sirteach.theory.growth import growth_rate, herd_immunity
from sirteach.theory.reproduction_numbers import network_r0, outbreak_r0

if TYPE_CHECKING:
    from sirteach.theory.formulas import (
        derive,
        endemic_equilibrium,
        equations,
        r0_formula,
        r_control_formula,
    )

__all__ = [
    "NotApplicable", "critical_coverage", "critical_rate", "derive", "endemic_equilibrium",
    "equations", "extinction_probability", "final_size", "growth_rate", "herd_immunity",
    "network_r0", "outbreak_r0", "peak_day", "peak_infected", "r0_formula", "r0_from_final_size",
    "r_control_formula",
]  # fmt: skip

__getattr__, __dir__ = _lazy.loader(
    __name__,
    {"theory.formulas": "derive endemic_equilibrium equations r0_formula r_control_formula"},
)
