"""What a town can do about an epidemic. The solvers and the agents share these rules."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from sirteach import _checks
from sirteach._display import brief_repr
from sirteach.model.changing_rates import SHORTEST_CYCLE, beats, next_beat


@_checks.keywords
@dataclass(frozen=True)
class Lockdown:
    """From day `start` up to day `end`, every infection rate is multiplied by 1 - `reduction`.

    Days need not be whole, and one that ends at `math.inf` is never lifted. Lockdowns that
    overlap multiply.

    With `group`, it cuts only the contacts that have that group at either end, and each of them
    once. With `between`, it cuts only those between a pair of groups: to close the schools, pass
    ``between=("children", "children")``.
    """

    start: float
    end: float
    reduction: float
    group: str | None = None
    between: tuple[str, str] | None = None

    __repr__ = brief_repr

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", _checks.number("start", self.start))
        for_ever = self.end is None or (isinstance(self.end, float) and self.end == math.inf)
        object.__setattr__(self, "end", math.inf if for_ever else _checks.number("end", self.end))
        object.__setattr__(self, "reduction", _checks.share("reduction", self.reduction))
        if self.end < self.start:
            raise ValueError(
                f"The lockdown's end ({self.end:g}) is before its start ({self.start:g}). Both are "
                f"days of the outbreak; for {self.end:g} days of lockdown, pass "
                f"end={self.start + self.end:g}."
            )
        if self.group is not None:
            advice = 'group="children", or between=("children", "adults") for a pair'
            _checks.instance("group", self.group, str, advice)
        if self.between is not None:
            is_pair = isinstance(self.between, tuple | list) and len(self.between) == 2
            if not is_pair or self.group is not None:
                raise ValueError(
                    "A lockdown is aimed at one group or at one pair. Pass either "
                    'group="children" or between=("children", "adults").'
                )
            object.__setattr__(self, "between", tuple(self.between))

    def _cuts(self, one: str | None, other: str | None) -> bool:
        if self.between is not None:
            return {one, other} == set(self.between)
        return self.group is None or self.group in (one, other)

    def _next_change(self, time: float) -> float:
        return self.start if time < self.start else self.end if time < self.end else math.inf


@_checks.keywords
@dataclass(frozen=True)
class Vaccination:
    """On `day`, that `fraction` of those then susceptible become immune.

    They do not count as ever infected. A result's counts for `day` are those just after it.

    With `group`, only that group is vaccinated. With `every`, it is done again and again, at
    intervals of that many days.
    """

    day: float
    fraction: float
    group: str | None = None
    every: float | None = None

    __repr__ = brief_repr

    def __post_init__(self) -> None:
        object.__setattr__(self, "day", _checks.number("day", self.day))
        object.__setattr__(self, "fraction", _checks.share("fraction", self.fraction))
        if self.group is not None:
            _checks.instance("group", self.group, str, 'group="children"')
        if self.every is not None:
            object.__setattr__(self, "every", _checks.number("every", self.every, SHORTEST_CYCLE))

    def _is_due(self, time: float) -> bool:
        if self.every is None or time < self.day:
            return time == self.day
        return time == self.day + beats(self.day, self.every, time) * self.every

    def _next_change(self, time: float) -> float:
        if self.every is None:
            return self.day if time < self.day else math.inf
        return next_beat(self.day, self.every, time)


Intervention = Lockdown | Vaccination


def contact_level(
    interventions: Iterable[Intervention],
    time: float,
    one: str | None = None,
    other: str | None = None,
) -> float:
    """The share of normal contact that the lockdowns leave at that time, between two groups."""
    level = 1.0
    for each in interventions:
        if isinstance(each, Lockdown) and each.start <= time < each.end and each._cuts(one, other):
            level *= 1 - each.reduction
    return level


def vaccinated_share(
    interventions: Iterable[Intervention], time: float, group: str | None = None
) -> float:
    """The share of the group's susceptible who are vaccinated at exactly that time."""
    missed = 1.0
    for each in interventions:
        if isinstance(each, Vaccination) and each._is_due(time) and each.group in (None, group):
            missed *= 1 - each.fraction
    return 1 - missed


def is_repeated(intervention: Intervention) -> bool:
    return isinstance(intervention, Vaccination) and intervention.every is not None


def put_off(intervention: Intervention, time: float) -> Intervention:
    """The same measure, begun at that later time."""
    if isinstance(intervention, Lockdown):
        return replace(intervention, start=time, end=max(time, intervention.end))
    return replace(intervention, day=time)
