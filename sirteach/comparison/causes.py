"""Why the agents and the ODE may differ, in words."""

from collections.abc import Iterator

import numpy as np

from sirteach.model.assumptions import GammaPeriod
from sirteach.model.scenario import Scenario
from sirteach.model.trajectory import Trajectory

# Start times vary by about 1 / sqrt(first cases) of a growth time, which shows below this many.
FEW_FIRST_CASES = 20


def broken_assumptions(scenario: Scenario) -> Iterator[str]:
    """A sentence for each assumption of the ODE that this town breaks."""
    period = scenario.period
    if period is not None and period.shape != 1:
        kind = f"gamma-distributed (shape {period.shape:g})"
        yield (
            "The ODE assumes exponential infectious periods; here they are "
            f"{kind if isinstance(period, GammaPeriod) else 'fixed'}. "
            "That changes the peak, but not R0."
        )
    if scenario.dispersion is not None:
        yield (
            "The ODE assumes that every case is equally infectious; this town has superspreaders "
            f"(dispersion {scenario.dispersion:g}). R0 is the same, but more outbreaks die out."
        )
    if scenario.network is not None:
        yield (
            "The ODE assumes a well-mixed town; here people meet only their neighbours in a "
            "network. The mean contact rate is the same."
        )
    if scenario.households is not None:
        yield (
            f"The ODE assumes a well-mixed town; here {scenario.households.share:.0%} of contacts "
            f"are within households of {scenario.households.size}, where they soon repeat."
        )


def dying_out(share: float, theory: float | None, runs: int) -> str:
    expected = "" if theory is None else f"; branching theory gives {theory:.1%}"
    return f"{share:.1%} of the {runs:,} runs died out early{expected}."


def plain_mean(scenario: Scenario, died_out: float) -> Iterator[str]:
    if died_out or scenario.infected < FEW_FIRST_CASES:
        yield (
            "With few first cases, runs die out or start late by chance, so the plain mean does "
            "not follow the ODE however large the town. To see only the major outbreaks, aligned "
            "in time, use major_only=True (--major-only)."
        )


def major_only(kept: int, shifted: bool) -> str:
    how = "shifted in time to take off with the ODE"
    if not shifted:
        how = "left unshifted, because interventions belong to fixed days"
    return f"Only the {kept:,} major outbreaks are shown, {how}."


def trough(ode: Trajectory) -> Iterator[str]:
    carriers = ode._total(ode.scenario.disease.carriers)
    gone = np.flatnonzero(carriers < 0.5)
    if len(gone) and carriers[gone[0] :].max() > 2:
        yield (
            f"Around day {ode.t[gone[0]]:g} the ODE holds less than one case, from which the "
            "disease returns. Among whole people it usually ends there."
        )
