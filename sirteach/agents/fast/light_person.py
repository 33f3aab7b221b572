"""A Mesa agent that only shows one row of a `FastTown`'s arrays."""

from typing import TYPE_CHECKING, NoReturn

import mesa

if TYPE_CHECKING:
    from sirteach.agents.fast.fast_town import FastTown


def use_town_instead(town: mesa.Model, wish: str) -> NoReturn:
    raise TypeError(
        f"{type(town).__name__} keeps its people in arrays, so it cannot {wish}. "
        "Use st.Town, in which each person is an agent that you can change."
    )


class LightPerson(mesa.Agent):
    """Has a `number`, a `state`, a `group` and an `activity`, which can be read but not set."""

    model: "FastTown"

    def __init__(self, model: "FastTown", number: int) -> None:
        super().__init__(model)
        self.number = number

    @property
    def state(self) -> str:
        """Their compartment, or "" once they have died."""
        return self.model._cells.compartment.get(self.model._cell_names[self.number], "")

    @state.setter
    def state(self, state: str) -> None:
        self.become(state)

    @property
    def group(self) -> str | None:
        return self.model._cells.part.get(self.model._cell_names[self.number]) or None

    @property
    def activity(self) -> float:
        activities = self.model._activities
        return 1.0 if activities is None else float(activities[self.number])

    @activity.setter
    def activity(self, activity: float) -> None:
        use_town_instead(self.model, "change one person's activity")

    def become(self, state: str) -> None:
        use_town_instead(self.model, "set one person's state")

    def remove(self) -> None:
        use_town_instead(self.model, "remove a person")
