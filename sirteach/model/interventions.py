"""What a town can do about an epidemic. The solvers and the agents share these rules."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from sirteach import _checks


@_checks.keywords
@dataclass(frozen=True)
class Lockdown:
    """From day `start` up to day `end`, every infection rate is multiplied by 1 - `reduction`.

    Days need not be whole, and one that ends at `math.inf` is never lifted. Lockdowns that
    overlap multiply.
    """

    start: float
    end: float
    reduction: float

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


@_checks.keywords
@dataclass(frozen=True)
class Vaccination:
    """On `day`, that `fraction` of those then susceptible become immune.

    They do not count as ever infected. A result's counts for `day` are those just after it.
    """

    day: float
    fraction: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "day", _checks.number("day", self.day))
        object.__setattr__(self, "fraction", _checks.share("fraction", self.fraction))


Intervention = Lockdown | Vaccination


def contact_level(interventions: Iterable[Intervention], time: float) -> float:
    """The share of normal contact that the lockdowns leave at that time."""
    level = 1.0
    for each in interventions:
        if isinstance(each, Lockdown) and each.start <= time < each.end:
            level *= 1 - each.reduction
    return level


def vaccinated_share(interventions: Iterable[Intervention], time: float) -> float:
    """The share of the susceptible who are vaccinated at exactly that time."""
    missed = 1.0
    for each in interventions:
        if isinstance(each, Vaccination) and each.day == time:
            missed *= 1 - each.fraction
    return 1 - missed


def put_off(intervention: Intervention, time: float) -> Intervention:
    """The same measure, begun at that later time."""
    if isinstance(intervention, Lockdown):
        return Lockdown(time, max(time, intervention.end), intervention.reduction)
    return Vaccination(time, intervention.fraction)


def spells(
    interventions: Iterable[Intervention], start: float, end: float
) -> list[tuple[float, float]]:
    """Cut the time from `start` to `end` into spells within which no rule changes."""
    days = ((e.start, e.end) if isinstance(e, Lockdown) else (e.day,) for e in interventions)
    cuts = sorted({time for times in days for time in times if start < time < end})
    return list(zip([start, *cuts], [*cuts, end], strict=True))
