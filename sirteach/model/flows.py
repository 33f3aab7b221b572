"""The kinds of flow from which a `Disease` is made.

Each takes the name of its rate, or a sympy expression in such names. A `Scenario` gives the values.
"""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass

from sirteach import _checks
from sirteach._display import brief_repr
from sirteach.model.table.formulas import Formula, check_formula, spelt_out


@_checks.keywords
@dataclass(frozen=True)
class Infection:
    """People move from `source` to `target` when they meet someone infectious.

    `by` maps each infectious compartment to the name of its rate, so that
    ``Infection("S", "I", by={"I": "beta"})`` is the flow beta S I / N. With `density=True`,
    people meet more often in a fuller town, and the flow is beta S I.
    """

    source: str
    target: str
    by: Mapping[str, Formula]
    density: bool = False

    __repr__ = brief_repr

    def __post_init__(self) -> None:
        _check_ends(self.source, self.target)
        if not isinstance(self.by, Mapping) or not self.by:
            raise TypeError(
                f"by is {_checks.brief(self.by)}, but must map each infectious compartment "
                'to the name of its rate. Try by={"I": "beta"}.'
            )
        by = {_check_name(name): check_formula(rate) for name, rate in self.by.items()}
        object.__setattr__(self, "by", by)
        _checks.instance("density", self.density, bool, "density=True")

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
    rate: Formula
    infection: bool | None = None

    __repr__ = brief_repr

    def __post_init__(self) -> None:
        _check_ends(self.source, self.target)
        object.__setattr__(self, "rate", check_formula(self.rate))
        if self.infection is not None:
            _checks.instance("infection", self.infection, bool, "infection=True")


@dataclass(frozen=True)
class _Entry:
    """A way into the town."""

    target: str
    rate: Formula
    group: str | None = None

    __repr__ = brief_repr

    def __post_init__(self) -> None:
        _check_name(self.target)
        object.__setattr__(self, "rate", check_formula(self.rate))
        if self.group is not None:
            _checks.instance("group", self.group, str, 'group="children"')


@_checks.keywords
@dataclass(frozen=True, repr=False)
class Birth(_Entry):
    """Each day, `rate` times the living are born into `target`.

    ``Birth("S", rate="mu")`` is the flow mu N. In a town with `Groups` the newborn join their
    parent's group, unless `group` names one for them all.
    """


@_checks.keywords
@dataclass(frozen=True, repr=False)
class Arrival(_Entry):
    """Each day, `rate` people come into `target`, whatever the town's size.

    Those who arrive ill count as infections from outside. In a town with `Groups`, that many join
    each group, unless `group` names just one.
    """


@_checks.keywords
@dataclass(frozen=True)
class Death:
    """People leave the town for good, at `rate` a day each, and no longer count in N.

    ``Death(rate="mu")`` takes from every compartment, and ``Death("I", rate="alpha")`` from one.
    In a disease of two species, `source` may name a species.
    """

    source: str | None = None
    rate: Formula = None

    __repr__ = brief_repr

    def __post_init__(self) -> None:
        if self.rate is None:
            raise TypeError(
                'A Death needs the name of its rate. Write Death(rate="mu") for everyone, or '
                'Death("I", rate="alpha") for one compartment.'
            )
        if self.source is not None:
            _check_name(self.source)
        object.__setattr__(self, "rate", check_formula(self.rate))


AnyFlow = Infection | Transition | Birth | Arrival | Death


def flow_code(flow: AnyFlow) -> str:
    """Python that makes this flow, given only `st` and, for a formula, `sympy`."""
    shown = copy(flow)
    if isinstance(flow, Infection):
        vars(shown)["by"] = {name: spelt_out(rate) for name, rate in flow.by.items()}
    else:
        vars(shown)["rate"] = spelt_out(flow.rate)
    return f"st.{shown!r}"


def _check_ends(source: str, target: str) -> None:
    if _check_name(source) == _check_name(target):
        raise ValueError(f"A flow from {source!r} to itself moves nobody. Give it another target.")


def _check_name(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise TypeError(f'A compartment is named by text, such as "I", not {_checks.brief(name)}.')
    return name
