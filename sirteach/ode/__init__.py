"""The scenario as differential equations, and ways to solve them."""

from sirteach.ode.fixed_step import StepSizeWarning
from sirteach.ode.solving import solve

__all__ = ["StepSizeWarning", "solve"]
