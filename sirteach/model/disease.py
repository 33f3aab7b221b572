"""A disease is a list of flows between compartments. Everything else is worked out from it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

from sirteach import _checks
from sirteach._display import Axes

MAX_COMPARTMENTS = 100


@_checks.keywords
@dataclass(frozen=True)
class Infection:
    """People move from `source` to `target` when they meet someone infectious.

    `by` maps each infectious compartment to the name of its rate, so that
    ``Infection("S", "I", by={"I": "beta"})`` is the flow beta S I / N.
    """

    source: str
    target: str
    by: Mapping[str, str]

    def __post_init__(self) -> None:
        _check_ends(self.source, self.target)
        if not isinstance(self.by, Mapping) or not self.by:
            raise TypeError(
                f"by is {_checks.brief(self.by)}, but must map each infectious compartment "
                'to the name of its rate. Try by={"I": "beta"}.'
            )
        for compartment, rate in self.by.items():
            _check_compartment_name(compartment)
            _check_rate_name(rate)
        object.__setattr__(self, "by", dict(self.by))

    def __hash__(self) -> int:
        return hash((self.source, self.target, frozenset(self.by.items())))


@_checks.keywords
@dataclass(frozen=True)
class Transition:
    """People move from `source` to `target` by themselves, at the named `rate` a day.

    ``Transition("I", "R", rate="gamma")`` is the flow gamma I.

    A move from health into illness, such as from S to I, counts as an infection from outside the
    town. A move after an illness, such as from R back to I, is taken to be a relapse. Pass
    `infection=True` or `infection=False` to say otherwise.
    """

    source: str
    target: str
    rate: str
    infection: bool | None = None

    def __post_init__(self) -> None:
        _check_ends(self.source, self.target)
        _check_rate_name(self.rate)
        if self.infection is not None:
            _checks.instance("infection", self.infection, bool, "infection=True")

    def __repr__(self) -> str:
        said = "" if self.infection is None else f", infection={self.infection}"
        ends = f"source={self.source!r}, target={self.target!r}"
        return f"Transition({ends}, rate={self.rate!r}{said})"


@_checks.keywords
class Disease:
    """Compartments and the flows between them.

    Parameters
    ----------
    *flows
        At least one `Infection`, and any number of `Transition`. Unless a scenario says otherwise
        with `start=`, the healthy start in the source of the first infection, and the first cases
        in the first infectious compartment.
    name
        What to call the disease in titles.
    immune
        Where the vaccinated and those removed at the start go. If it is not given, they go
        to "R", or else to the only compartment that carries no disease.

    Attributes
    ----------
    compartments, rates
        Their names, in the order in which the flows mention them.
    infectious
        The compartments that pass the disease on.
    carriers
        The compartments that are infectious or lead there, such as E and I in SEIR.
    """

    def __init__(
        self, *flows: Infection | Transition, name: str | None = None, immune: str | None = None
    ) -> None:
        _check_flows(flows)
        self.flows = flows
        self.infections = tuple(flow for flow in flows if isinstance(flow, Infection))
        self.transitions = tuple(flow for flow in flows if isinstance(flow, Transition))
        self.susceptible = self.infections[0].source
        ends = [end for flow in (self.infections[0], *flows) for end in (flow.source, flow.target)]
        self.compartments = tuple(dict.fromkeys(ends))
        rates = (flow.by.values() if isinstance(flow, Infection) else [flow.rate] for flow in flows)
        self.rates = tuple(dict.fromkeys(chain.from_iterable(rates)))
        self.infectious = self._find_infectious()
        onward = [(f.source, f.target) for f in self.transitions if f.source != self.susceptible]
        caught = {*self.infectious, *(flow.target for flow in self.infections)}
        self._after_illness = reachable(caught, onward) - {self.susceptible}
        # Those who seem to be over the illness: no longer infectious, or able to catch it again.
        well = reachable(self.infectious, onward) | {flow.source for flow in self.infections}
        self._recovered = (well & self._after_illness) - caught
        said = (flow for flow in self.transitions if flow.infection is not None)
        self._said = {(flow.source, flow.target): flow.infection for flow in said}
        self._from_outside = self._find_outside_infections()
        self.carriers = self._leading_to_infectious(self._from_outside)
        self._check_reachable(immune)
        self.immune, self._immune_given = self._find_immune(immune), immune is not None
        joint = "" if all(len(each) == 1 for each in self.compartments) else "-"
        self.name = joint.join(self.compartments) if name is None else str(name)

    def equations(self) -> Any:
        """The differential equations, which Jupyter renders."""
        from sirteach.theory.symbols import SymbolicModel

        return SymbolicModel(self).equations()

    def diagram(self, ax: Axes | None = None) -> Axes:
        """Draw the compartments as boxes and the flows as arrows."""
        from sirteach.plots.diagram import flow_diagram

        return flow_diagram(self, ax)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Work the roles out afresh, since a pickle from an earlier release lacks some."""
        Disease.__init__(self, *state["flows"], name=state["name"], immune=state["immune"])
        self._immune_given = state.get("_immune_given", self.immune not in (None, "R"))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Disease):
            return NotImplemented
        return (self.flows, self.immune) == (other.flows, other.immune)

    def __hash__(self) -> int:
        return hash(self.flows)

    def __repr__(self) -> str:
        flows = ", ".join(map(repr, self.flows))
        return f"Disease({flows}, name={self.name!r}, immune={self.immune!r})"

    def _repr_latex_(self) -> str:
        return str(self.equations()._repr_latex_())

    def _find_infectious(self) -> tuple[str, ...]:
        named = [each for infection in self.infections for each in infection.by]
        for each in named:
            _checks.choice("The compartment in by=", each, self.compartments)
        if self.susceptible in named:
            raise ValueError(
                f"{self.susceptible!r} is where the healthy town starts, so it cannot be "
                "infectious too. In by=, name the compartments that pass the disease on."
            )
        return tuple(each for each in self.compartments if each in named)

    def _find_outside_infections(self) -> set[tuple[str, str]]:
        """The source and target of each transition that counts as an infection."""
        ill = self._after_illness.intersection(self._leading_to_infectious(set()))
        into_illness = [flow for flow in self.transitions if flow.target in ill]
        plain = [flow for flow in into_illness if flow.source not in self._after_illness]
        # A move that shares the rate of such an infection has the same source outside the town.
        rates = {flow.rate for flow in plain}
        again = [f for f in into_illness if f.source in self._recovered and f.rate in rates]
        counts = {(flow.source, flow.target): True for flow in plain + again} | self._said
        return {ends for ends, is_infection in counts.items() if is_infection}

    def _leading_to_infectious(self, but_not_by: set[tuple[str, str]]) -> tuple[str, ...]:
        backwards = [
            (flow.target, flow.source)
            for flow in self.transitions
            if flow.source != self.susceptible and (flow.source, flow.target) not in but_not_by
        ]
        found = reachable(self.infectious, backwards)
        return tuple(each for each in self.compartments if each in found)

    def _check_reachable(self, immune: str | None) -> None:
        starts = [self.susceptible, *([immune] if isinstance(immune, str) else [])]
        found = reachable(starts, [(flow.source, flow.target) for flow in self.flows])
        lost = [each for each in self.compartments if each not in found]
        if lost:
            raise ValueError(
                f"The compartment {lost[0]!r} is unreachable: no chain of flows leads there from "
                f"{self.susceptible!r}. Check its spelling, or add a flow into it."
            )

    def _how_to_add_immune(self) -> str:
        return (
            f"To make a new one, give the Disease Transition('V', {self.susceptible!r}, "
            "rate='waning') and immune='V'. Pass waning=0 for immunity that lasts."
        )

    def _find_immune(self, immune: str | None) -> str | None:
        healthy = [each for each in self.compartments[1:] if each not in self.carriers]
        if immune is not None and immune not in healthy:
            raise ValueError(
                f"immune is {immune!r}, but it must be a compartment that carries no disease "
                f"({', '.join(healthy) or 'this disease has none'}). {self._how_to_add_immune()}"
            )
        return immune or (healthy[0] if len(healthy) == 1 else "R" if "R" in healthy else None)


def reachable(starts: Iterable[str], arrows: Iterable[tuple[str, str]]) -> set[str]:
    """The compartments that can be reached from `starts` along `arrows`, and `starts` too."""
    arrows, found = list(arrows), set(starts)
    while new := {target for source, target in arrows if source in found} - found:
        found |= new
    return found


def _check_flows(flows: tuple[object, ...]) -> None:
    ends = set()
    for place, flow in enumerate(flows):
        if not isinstance(flow, Infection | Transition):
            raise TypeError(
                f"{_checks.brief(flow)} is neither an Infection nor a Transition. "
                "List the flows one after another: Disease(Infection(...), Transition(...))."
            )
        if flow in flows[:place]:
            raise ValueError(f"{flow} is listed twice, which would double its rate. Remove one.")
        ends |= {flow.source, flow.target}
        if len(ends) > MAX_COMPARTMENTS:
            raise ValueError(f"A disease has at most {MAX_COMPARTMENTS} compartments. Merge some.")
    if not any(isinstance(flow, Infection) for flow in flows):
        raise ValueError(
            "This disease has no Infection, so nobody can catch it. "
            'Add one, such as Infection("S", "I", by={"I": "beta"}).'
        )


def _check_ends(source: str, target: str) -> None:
    _check_compartment_name(source)
    _check_compartment_name(target)
    if source == target:
        raise ValueError(f"A flow from {source!r} to itself moves nobody. Give it another target.")


def _check_compartment_name(name: object) -> None:
    if not isinstance(name, str) or not name.strip():
        raise TypeError(f'A compartment is named by text, such as "I", not {_checks.brief(name)}.')


def _check_rate_name(name: object) -> None:
    if not isinstance(name, str):
        raise TypeError(
            f"A flow takes the name of its rate, not the value {_checks.brief(name)}. "
            'Write a name such as "gamma" here, and pass its value to Scenario as gamma=...'
        )
    if not name.isidentifier():
        raise ValueError(
            f'The rate {name!r} must be one plain name, such as "gamma". '
            "For a product or a sum, make up a new name and pass its value to Scenario."
        )
