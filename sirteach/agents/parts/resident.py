"""What a `Person` needs in order to be a Mesa agent, and which is no part of their story."""

import math
from abc import ABCMeta
from numbers import Real
from operator import attrgetter
from typing import TYPE_CHECKING, Any, ClassVar, Self

import mesa
import numpy as np

from sirteach import _checks
from sirteach.agents.parts.stages import GONE, waiting_time

if TYPE_CHECKING:
    from sirteach.agents.town import Town


class SettlesIn(ABCMeta):
    """Lets a person fall ill only once all of `__init__` has run, a subclass's part included."""

    def __call__(cls, *args: Any, **kwargs: Any) -> Any:
        person = super().__call__(*args, **kwargs)
        person._settle_in()
        return person


class Resident(mesa.Agent, metaclass=SettlesIn):
    """The base class of `Person`."""

    # Slots keep these in one place in memory, which is quicker. You can still add attributes.
    __slots__ = (
        "_activity", "_cell", "_seat", "_stage", "_state", "_stay_ends", "_wakes_at", "model",
        "number",
    )  # fmt: skip
    _defaults: ClassVar[dict[str, Any]] = {"state": None, "activity": 1.0}
    _first_state: Any = None
    model: "Town"
    number: int
    _seat: int | None  # their place among those present, or None once they have left
    _activity: float
    _stage: Any  # a Stage, or one that changes
    _state: str
    _cell: str  # their compartment and their group in one

    def __init_subclass__(cls, **kwargs: Any) -> None:
        """Take `activity = 0.5` in a class as the value to start with, and keep the property."""
        super().__init_subclass__(**kwargs)
        for name in cls._defaults:
            if isinstance(value := getattr(cls, name), str | Real):
                cls._defaults = {**cls._defaults, name: value}
                setattr(cls, name, vars(Resident)[name])

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        person: Self = super().__new__(cls)
        # A subclass may set its activity even before it calls super().__init__.
        person._activity, person._stage = cls._defaults["activity"], GONE
        return person

    def __init__(self, model: "Town", state: str | None = None, group: str | None = None) -> None:
        """Join the town at once, as a susceptible person unless `state` says otherwise."""
        if not hasattr(model, "_note_arrival"):
            raise TypeError(
                f"A Person lives in a Town, but was given {type(model).__name__}. Make the town "
                "with st.Town(scenario), or with a subclass of st.Town."
            )
        state = self._defaults["state"] if state is None else state
        part = model._check_arrival(state, group)
        super().__init__(model)
        self._stay_ends = self._wakes_at = math.inf
        model._note_arrival(self, part)
        self.activity = self._activity  # which checks it
        if state is not None:
            self._first_state = state

    def _settle_in(self) -> None:
        if not hasattr(self, "_seat"):
            raise TypeError(f"{type(self).__name__}.__init__ must call super().__init__(model).")
        if (share := self.model._share_of_activity(self)) != 1:
            self.activity *= share
        is_unmoved = self._state in self.model._population.disease._kinds
        if self._first_state not in (None, self._state) and is_unmoved:
            self.become(self._first_state)

    @property
    def state(self) -> str:
        """Their compartment, such as "S". Setting it calls `become`."""
        return self._state

    @state.setter
    def state(self, state: str) -> None:
        self.become(state)

    @property
    def group(self) -> Any:
        """Their group or species. Setting it moves them. In a town with none, it is free to use."""
        if self._has_group():
            return self.model._cells.part[self._cell]
        if "group" not in vars(self):
            raise AttributeError(
                "This town has no groups, and this person's group has not been set."
            )
        return vars(self)["group"]

    @group.setter
    def group(self, group: Any) -> None:
        if self._has_group():
            self.model._regroup(self, group)
        else:
            self.__dict__["group"] = group

    def _has_group(self) -> bool:
        return hasattr(self, "_cell") and bool(self.model._cells.part[self._cell])

    def _set_activity(self, activity: float) -> None:
        if type(activity) is not float or not 0 <= activity < math.inf:
            is_yes_or_no = isinstance(activity, bool | np.bool_)
            activity = float(activity) if is_yes_or_no else _checks.number("activity", activity)
        if activity != self._activity:
            self._activity = activity
            # An exponential wait has no memory, so drawing it afresh keeps the town exact.
            if self._stage.contact_rate:
                self._wait()

    # Every contact reads this, and attrgetter is quicker than a method.
    activity = property(
        attrgetter("_activity"),
        _set_activity,
        doc="Their rate of contacts while infectious, as a multiple of the town's mean.",
    )

    def become(self, state: str) -> None:
        raise NotImplementedError

    def _wait(self) -> None:
        raise NotImplementedError

    def _move_on(self, cell: str | None) -> None:
        """End this stay. If there is no move, or a subclass declines it, another stay begins."""
        self._stay_ends = math.inf
        stage = self._stage
        if cell is not None:
            self.model._send(self, cell)
        if self._stage is stage and self._stay_ends == math.inf:
            self._begin_stay()

    def _begin_stay(self) -> None:
        stay = waiting_time(self._stage.leaving_rate, self.random, self._stage.shape)
        self._stay_ends = self.model.now + stay
        self._wait()
