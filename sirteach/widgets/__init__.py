"""Sliders for Jupyter. Each function returns a `Panel`, which shows as a cell's last value.

>>> import sirteach as st
>>> panel = st.widgets.explorer()
>>> panel.scenario.r0  # follows the sliders
14.0
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sirteach.widgets.agent_runs import agents
    from sirteach.widgets.euler_steps import euler
    from sirteach.widgets.eye_fit import fit_by_eye
    from sirteach.widgets.lockdown_planner import lockdown
    from sirteach.widgets.map_player import town_map
    from sirteach.widgets.phase_portrait import phase_plane
    from sirteach.widgets.rate_explorer import explorer
    from sirteach.widgets.town_sizes import convergence

__all__ = [
    "agents",
    "convergence",
    "euler",
    "explorer",
    "fit_by_eye",
    "lockdown",
    "phase_plane",
    "town_map",
]

# Loaded on first use, so that a widget of the ODE does not wait for Mesa.
_HOMES = {
    "agents": "agent_runs",
    "convergence": "town_sizes",
    "euler": "euler_steps",
    "explorer": "rate_explorer",
    "fit_by_eye": "eye_fit",
    "lockdown": "lockdown_planner",
    "phase_plane": "phase_portrait",
    "town_map": "map_player",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"There is no widget {name!r}. Choose from: {', '.join(__all__)}.")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
