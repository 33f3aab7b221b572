"""The agents beside the ODE: how far apart they are, why, and how that shrinks with size."""

from sirteach.comparison.convergence_study import convergence
from sirteach.comparison.result import Comparison
from sirteach.comparison.side_by_side import compare

__all__ = ["Comparison", "compare", "convergence"]
