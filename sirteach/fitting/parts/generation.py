"""How one case leads to the next, at the rates that a fit tries."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from sirteach.model.disease import Disease
from sirteach.model.table.disease_free import everyone_susceptible
from sirteach.model.table.flow_table import FlowTable
from sirteach.model.table.next_generation import Stages


class Generation:
    """F and V of the next-generation matrix, the stages of illness that they are for, and R0."""

    def __init__(self, table: FlowTable) -> None:
        self._stages, self._healthy = Stages(table), everyone_susceptible(table)
        self.names, self.outflow = self._stages.names, self._stages.outflow
        self.new_cases = self._stages.new_cases(self._healthy)

    @cached_property
    def r0(self) -> float:
        return float(self._stages.reproduction_number(self._healthy))

    def discounted(self, growth: float) -> float:
        """R0, with later cases counted for less. It is 1 if the outbreak grows at this rate."""
        growth = max(growth, -0.999 * self.outflow.diagonal().min()) + 1e-12
        days = np.linalg.inv(self.outflow + growth * np.eye(len(self.names)))
        return max(float(np.abs(np.linalg.eigvals(self.new_cases @ days)).max()), 1e-100)


@lru_cache(maxsize=256)
def generation_at(disease: Disease, rates: Any, sizes: Any) -> Generation:
    """`rates` and `sizes` are pairs of a name and a value."""
    return Generation(FlowTable(disease, dict(rates), dict(sizes)))
