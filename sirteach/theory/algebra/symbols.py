"""A disease's differential equations in sympy. Every derivation starts from these."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import sympy as sp

from sirteach.model.disease import Disease
from sirteach.model.groups import is_value
from sirteach.model.parts.rates import rate_names
from sirteach.model.scenario import Scenario
from sirteach.model.table.cells import Cells
from sirteach.model.table.flow_table import FlowTable
from sirteach.model.table.next_generation import Stages
from sirteach.model.table.rows import Flow
from sirteach.theory.algebra.notation import Expr, equal
from sirteach.theory.derivation import Equations


class SymbolicModel:
    """Symbols for a disease's compartments and rates, and the change per day of each compartment.

    Symbols are made and never parsed, so `beta`, `lambda`, `E` and `I` are names like any other.
    A rate always keeps its name. A compartment that shares it is written [I], and a symbol of
    ours that would clash, such as N, gains a prime. A scenario brings its groups, whose contacts
    stay numbers.
    """

    def __init__(self, disease: Disease, scenario: Scenario | None = None) -> None:
        self.disease, groups = disease, None if scenario is None else scenario._groups
        self._taken = set(rate_names(disease, groups))
        self._ours: dict[str, Expr] = {}
        self.given: dict[Expr, Any] = {}  # what the scenario has for each rate's symbol
        values = dict.fromkeys(disease.rates) if scenario is None else scenario.rates
        self.rates = {name: self._rate(name, value) for name, value in values.items()}
        for (left, joined), rate in groups.moves.items() if groups else ():
            if is_value(rate):
                self.rates[f"{left} to {joined}"] = symbol = self._unused(f"m_{left}_{joined}")
                self.given[symbol] = rate
        cells = Cells(disease, groups, [])
        self.people = {}
        for cell, name in cells.compartment.items():
            name = f"{name}_{cells.part[cell]}" if groups else name
            self.people[cell] = self._unused(f"[{name}]" if name in self.rates else name)
        self.N, self.t, self.R0 = self.symbol("N"), self.symbol("t"), self.symbol("R0")
        self.sizes = {part: self.symbol(f"N_{part}") if part else self.N for part in cells.parts}
        self.totals = {cells.total[part]: size for part, size in self.sizes.items()}
        self.S = self.people[cells.susceptible[cells.summed[0]]]
        table = FlowTable(disease, self.rates, self.sizes, groups=groups)
        self.table, self.cells = table.holding(map(self._exact, table.rows)), table.cells

    @cached_property
    def slopes(self) -> dict[str, Expr]:
        return {name: self.change(name, self.table.rows) for name in self.cells.names}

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
            if compartment in (row.source, row.target):
                cause = (self.people | self.totals)[row.by] if row.by else 1
                divisor = self.totals.get(row.divisor, row.divisor)
                per_person[row.source, row.target, divisor] += row.rate * cause
        total = sp.S.Zero
        for (source, target, divisor), rate in per_person.items():
            sign = (target == compartment) - (source == compartment)
            total += sign * (self.people.get(source, 1) * rate / divisor)
        return total

    def jacobian(self, names: Sequence[str], rows: Sequence[Flow]) -> Expr:
        """Row j, column k: how much one more person in k adds to j each day, by these rows."""
        changes = [self.change(name, rows) for name in names]
        return sp.Matrix([[each.diff(self.people[name]) for name in names] for each in changes])

    def new_cases(self, healthy: Mapping[str, Expr]) -> Expr:
        """F of the next-generation matrix, with that many people in each healthy compartment."""
        return sp.Matrix(Stages(self.table, kind=object).new_cases({**self.totals, **healthy}))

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

    def _rate(self, name: str, value: Any) -> Any:
        """A symbol; or one for each group, unless a group's value is simply zero."""
        if not isinstance(value, dict):
            self.given[symbol := sp.Symbol(name, positive=True)] = value
            return symbol
        symbols = {g: self._unused(f"{name}_{g}") for g, each in value.items() if each != 0}
        self.given |= {symbol: value[group] for group, symbol in symbols.items()}
        return dict.fromkeys(value, sp.S.Zero) | symbols

    def _exact(self, row: Flow) -> Flow:
        """Numbers of contacts become fractions, and (beta N) S I / N goes back to beta S I."""
        rate = row.rate.xreplace(
            {f: sp.Rational(f"{float(f):.12g}") for f in row.rate.atoms(sp.Float)}
        )
        return (
            row._replace(rate=rate / self.N, divisor=1)
            if rate.has(self.N)
            else row._replace(rate=rate)
        )

    def _unused(self, name: str) -> Expr:
        while name in self._taken:
            name += "'"
        self._taken.add(name)
        return sp.Symbol(name, positive=True)
