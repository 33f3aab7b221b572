"""Fit a disease to case counts, with intervals that allow for chance in the outbreak itself."""

from sirteach.fitting.diagnosis import FitWarning
from sirteach.fitting.procedure import fit
from sirteach.fitting.result import Fit

__all__ = ["Fit", "FitWarning", "fit"]
