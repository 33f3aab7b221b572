"""A disease's differential equations in sympy. Every derivation starts from these."""

from collections.abc import Iterable, Sequence

import sympy as sp

from sirteach.model.disease import Disease, Infection, Transition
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
        self.slopes = {name: self.change(name, disease.flows) for name in disease.compartments}

    def symbol(self, name: str) -> Expr:
        """A positive symbol of our own, which is none of the user's."""
        if name not in self._ours:
            self._ours[name] = self._unused(name)
        return self._ours[name]

    def marked(self, compartment: str, mark: str) -> Expr:
        """A compartment at one moment, such as S_0 or I_max."""
        return self.symbol(f"{self.people[compartment].name}_{mark}")

    def change(self, compartment: str, flows: Iterable[Infection | Transition]) -> Expr:
        """What these flows bring to the compartment each day, less what they take from it."""
        signs = [(f, (f.target == compartment) - (f.source == compartment)) for f in flows]
        return sp.Add(*(sign * self.flow(flow) for flow, sign in signs if sign))

    def flow(self, flow: Infection | Transition) -> Expr:
        """People a day who take this flow."""
        if isinstance(flow, Transition):
            return self.rates[flow.rate] * self.people[flow.source]
        force = sum(self.rates[rate] * self.people[name] for name, rate in flow.by.items())
        return self.people[flow.source] * force / self.N

    def jacobian(self, names: Sequence[str], flows: Sequence[Infection | Transition]) -> Expr:
        """Row j, column k: how much one more person in k adds to j each day, by these flows."""
        changes = [self.change(name, flows) for name in names]
        return sp.Matrix([[each.diff(self.people[name]) for name in names] for each in changes])

    def only_susceptible(self, count: Expr) -> dict[Expr, Expr]:
        """The substitution for a town with `count` susceptible, and nobody else at risk or ill."""
        return {**dict.fromkeys(self.people.values(), sp.S.Zero), self.S: count}

    def equations(self, names: Iterable[str] | None = None) -> Equations:
        """The differential equations of these compartments, or of all."""
        return Equations(
            {
                name: equal(sp.Derivative(self.people[name], self.t), self.slopes[name])
                for name in names or self.disease.compartments
            }
        )

    def _unused(self, name: str) -> Expr:
        while name in self._taken:
            name += "'"
        self._taken.add(name)
        return sp.Symbol(name, positive=True)
