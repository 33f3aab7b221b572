"""The flow table is the one reading of a scenario.

The solvers, R0, the algebra, both towns and the fit are all built on its rows, and never on a
disease's own flows. That is why they cannot come to disagree about what a disease means.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from sirteach.model.disease import Disease, Infection, reachable
from sirteach.model.interventions import Intervention, contact_level


class Flow(NamedTuple):
    """One row. It moves ``rate * source * by / divisor`` people a day from source to target."""

    source: str
    target: str
    rate_name: str
    rate: Any  # a number, or a sympy symbol
    by: str | None  # the compartment that causes the flow, or None if people move by themselves
    divisor: Any  # N for a flow that needs a contact, and otherwise 1
    is_infection: bool  # whether those who take it count as newly infected


class FlowTable:
    """A row for each way to move: an `Infection` gives one for each compartment in its `by`.

    Without `rates` every rate is 1, which is enough to see the shape of a disease. A flow whose
    rate is zero has no row, so SIRS with xi = 0 has the table of SIR.

    Examples
    --------
    >>> import sirteach as st
    >>> table = FlowTable(st.SIR, {"beta": 0.5, "gamma": 0.1}, population=1000)
    >>> [tuple(row) for row in table.rows]
    [('S', 'I', 'beta', 0.5, 'I', 1000, True), ('I', 'R', 'gamma', 0.1, None, 1, False)]
    """

    def __init__(
        self,
        disease: Disease,
        rates: Mapping[str, Any] | None = None,
        population: Any = 1,
        interventions: Iterable[Intervention] = (),
    ) -> None:
        self.disease, self.population, self._interventions = disease, population, interventions
        rates = rates or dict.fromkeys(disease.rates, 1.0)
        rows = []
        for flow in disease.flows:
            ends = (flow.source, flow.target)
            if isinstance(flow, Infection):
                rows += [
                    Flow(*ends, name, rates[name], by, population, True)
                    for by, name in flow.by.items()
                ]
            else:
                from_outside = ends in disease._from_outside
                rows.append(Flow(*ends, flow.rate, rates[flow.rate], None, 1, from_outside))
        self.rows = [row for row in rows if row.rate != 0]
        self.contacts = [row for row in self.rows if row.by]
        self.moves = [row for row in self.rows if not row.by]
        self.from_outside = [row for row in self.moves if row.is_infection]

    def at(self, time: float) -> list[Flow]:
        """The rows with their rates at that time. A lockdown cuts contacts, and nothing else."""
        level = contact_level(self._interventions, time)
        rows = [row._replace(rate=row.rate * level) if row.by else row for row in self.rows]
        return [row for row in rows if row.rate != 0]

    @property
    def has_loop(self) -> bool:
        """Whether a person can come back to a compartment that they have left, as in SIS."""
        return any(row.source in self.after(row.target) for row in self.rows)

    @property
    def can_reinfect(self) -> bool:
        """Whether one person can be infected twice, so that infections are not people."""
        infections = [row for row in self.rows if row.is_infection]
        ill = [*self.disease.carriers, *(row.target for row in infections)]
        return not self.after(*ill).isdisjoint(row.source for row in infections)

    def after(self, *compartments: str) -> set[str]:
        """Where someone in these compartments is, or can ever come to be."""
        return reachable(compartments, [(row.source, row.target) for row in self.rows])


def ever_occupied(rows: Iterable[Flow], at_first: Iterable[str]) -> set[str]:
    """The compartments that come to hold people. A strain that nobody has is never caught."""
    rows, found = list(rows), set(at_first)
    while new := {r.target for r in rows if {r.source, r.by or r.source} <= found} - found:
        found |= new
    return found
