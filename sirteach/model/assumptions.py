"""Ways in which a town can differ from the well-mixed, memoryless one of the ODE."""

import math
from dataclasses import dataclass
from typing import Any

from sirteach import _checks


@_checks.keywords
@dataclass(frozen=True)
class FixedPeriod:
    """Everyone stays in an infectious compartment for exactly its mean time, such as 1 / gamma."""

    @property
    def shape(self) -> float:
        """A fixed period is the limit of gamma-distributed ones as the shape grows."""
        return math.inf


@_checks.keywords
@dataclass(frozen=True)
class GammaPeriod:
    """Stays in an infectious compartment are gamma-distributed, with the same mean.

    A `shape` of 1 is the ODE's exponential. The larger it is, the more alike the stays are.
    """

    shape: float

    def __post_init__(self) -> None:
        shape = _checks.number("shape", self.shape, low=0.01, high=1_000_000)
        object.__setattr__(self, "shape", shape)


@_checks.keywords
@dataclass(frozen=True)
class Households:
    """People live in homes of `size`, and make that `share` of their contacts at home.

    The rest are with anyone in town. The last home may be smaller, and someone who lives alone
    makes every contact in town.
    """

    size: int = 4
    share: float = 0.5

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", _checks.whole("size", self.size, low=1, high=1_000_000))
        object.__setattr__(self, "share", _checks.share("share", self.share))


def check_departures(period: Any, dispersion: Any, network: Any, households: Any) -> float | None:
    """Check a scenario's arguments of these names, and return the dispersion as a number."""
    if not isinstance(period, FixedPeriod | GammaPeriod | None):
        raise TypeError(
            f"period is {_checks.brief(period)}. Pass period=st.FixedPeriod() or "
            "period=st.GammaPeriod(shape=4). Its mean length is set by the rates: 1 / gamma days."
        )
    if households is not None:
        _checks.instance("households", households, Households, "st.Households(4, share=0.5)")
        if network is not None:
            raise ValueError(
                "network and households both say who meets whom. Pass one of them; "
                "homes can be drawn into a graph as groups in which everyone is linked."
            )
    if dispersion is None:
        return None
    advice = "About 0.1 is strong superspreading; leave it out for none."
    return _checks.number("dispersion", dispersion, 0.001, 1_000_000, advice)
