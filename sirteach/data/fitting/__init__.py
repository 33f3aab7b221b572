"""Fit the SIR model to case counts, with intervals that allow for chance in the outbreak itself."""

from sirteach.data.fitting.diagnosis import FitWarning
from sirteach.data.fitting.procedure import fit
from sirteach.data.fitting.result import Fit

__all__ = ["Fit", "FitWarning", "fit"]
