"""A disease's differential equations in sympy. Every derivation starts from these."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import sympy as sp

from sirteach.model.disease import Disease
from sirteach.model.table.flow_table import FlowTable
from sirteach.model.table.next_generation import Stages
from sirteach.model.table.rows import Flow
from sirteach.theory.derivation import Equations
from sirteach.theory.notation import Expr, equal


class SymbolicModel:
    """Symbols for a disease's compartments and rates, and the change per day of each compartment.

    Symbols are made and never parsed, so `beta`, `lambda`, `E` and `I` are names like any other.
    A rate always keeps its name. A compartment that shares it is written [I], and a symbol of
    ours that would clash, such as N, gains a prime.
    """

    def __init__(self, disease: Disease) -> None:
        self.disease = disease
        self.rates = {name: sp.Symbol(name, positive=True) for name in disease.rates}
        self._taken = set(disease.rates)
        self._ours: dict[str, Expr] = {}
        self.people = {
            name: self._unused(f"[{name}]" if name in self.rates else name)
            for name in disease.compartments
        }
        self.N, self.t, self.R0 = self.symbol("N"), self.symbol("t"), self.symbol("R0")
        self.S = self.people[disease.susceptible]
        self.table = FlowTable(disease, self.rates, self.N)
        self.slopes = {name: self.change(name, self.table.rows) for name in disease.compartments}

    def symbol(self, name: str) -> Expr:
        """A positive symbol of our own, which is none of the user's."""
        if name not in self._ours:
            self._ours[name] = self._unused(name)
        return self._ours[name]

    def marked(self, compartment: str, mark: str) -> Expr:
        """A compartment at one moment, such as S_0 or I_max."""
        return self.symbol(f"{self.people[compartment].name}_{mark}")

    def change(self, compartment: str, rows: Iterable[Flow]) -> Expr:
        """What these rows bring to the compartment each day, less what they take from it."""
        # Contacts along one arrow are gathered, as in S (beta I + alpha A) / N.
        per_person: dict[tuple[str, str, Expr], Expr] = defaultdict(int)
        for row in rows:
            cause = self.people[row.by] if row.by else 1
            per_person[row.source, row.target, row.divisor] += row.rate * cause
        total = sp.S.Zero
        for (source, target, divisor), rate in per_person.items():
            sign = (target == compartment) - (source == compartment)
            total += sign * (self.people[source] * rate / divisor)
        return total

    def jacobian(self, names: Sequence[str], rows: Sequence[Flow]) -> Expr:
        """Row j, column k: how much one more person in k adds to j each day, by these rows."""
        changes = [self.change(name, rows) for name in names]
        return sp.Matrix([[each.diff(self.people[name]) for name in names] for each in changes])

    def new_cases(self, healthy: Mapping[str, Expr]) -> Expr:
        """F of the next-generation matrix, with that many people in each healthy compartment."""
        return sp.Matrix(Stages(self.table, kind=object).new_cases(healthy))

    def outflow(self) -> Expr:
        """V of the next-generation matrix."""
        return sp.Matrix(Stages(self.table, kind=object).outflow)

    def only_susceptible(self, count: Expr) -> dict[Expr, Expr]:
        """The substitution for a town with `count` susceptible, and nobody else at risk or ill."""
        return {**dict.fromkeys(self.people.values(), sp.S.Zero), self.S: count}

    def equations(self, names: Iterable[str] | None = None) -> Equations:
        """The differential equations of these compartments, or of all."""
        change = {name: sp.Derivative(self.people[name], self.t) for name in names or self.slopes}
        return Equations({name: equal(change[name], self.slopes[name]) for name in change})

    def _unused(self, name: str) -> Expr:
        while name in self._taken:
            name += "'"
        self._taken.add(name)
        return sp.Symbol(name, positive=True)
