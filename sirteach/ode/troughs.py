"""Notice a wave that grows from less than one person. Only an ODE can have one."""

import math
from collections.abc import Iterator

import numpy as np

from sirteach._arrays import Floats
from sirteach.model.disease import reachable
from sirteach.model.scenario import Scenario

ONE_PERSON = -1e-9  # as a logarithm, with room for rounding


def trough_notes(scenario: Scenario, times: Floats, logs: Floats) -> Iterator[str]:
    """`logs` holds the logarithm of the people in each compartment, with a row for each time."""
    disease, table = scenario.disease, scenario.flow_table
    feeds = [(row.target, row.by or row.source) for row in table.rows]
    feeds = [(later, earlier) for later, earlier in feeds if earlier in disease.carriers]
    # One strain can vanish while another rages, so each is followed with all that can lead to it.
    strains = {frozenset(reachable([name], feeds)): name for name in disease.infectious}
    for stages, name in strains.items():
        columns = [k for k, each in enumerate(disease.compartments) if each in stages]
        cases = np.logaddexp.reduce(logs[:, columns], axis=1)
        whole = np.flatnonzero(cases > ONE_PERSON)
        gaps = np.flatnonzero(np.diff(whole) > 1)
        if len(gaps):
            first, last = whole[gaps[0]], whole[gaps[0] + 1]
            lowest = first + cases[first:last].argmin()
            yield (
                f"Around day {times[lowest]:,.5g} the ODE holds less than one case"
                f"{f' of {name}' * (len(strains) > 1)} ({_size(cases[lowest])} of a person), and a "
                "later wave grows from that. People come in whole numbers, so in a real town the "
                "disease would most likely have ended, until someone brought it in again."
            )
            return


def _size(logarithm: float) -> str:
    if logarithm < -700:
        return "less than 1e-300"
    return f"{min(math.exp(logarithm), 0.99):.2g}"
