"""Keep the module paths of earlier releases importing, since programs and stored files name them.

Importing an old path gives the very module that now holds its code.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType

# The old path and the new one, both within sirteach. A package brings its modules along.
MOVED = {
    "agents.base": "agents.base_town",
    "agents.fast_town": "agents.fast.fast_town",
    "agents.running": "agents.simulation",
    "assumptions": "model.assumptions",
    "contact_network": "model.contact_network",
    "convergence_study": "comparison.convergence_study",
    "data.fitting": "fitting",
    "data.fitting.curve": "fitting.sensitivities",
    "data.problems": "data.quirks",
    "disease": "model.disease",
    "diseases": "model.diseases",
    "grading.exports": "classroom.exports",
    "grading.plugin": "classroom.pytest_plugin",
    "grading.results": "grading.check_result",
    "interventions": "model.interventions",
    "networks": "model.networks",
    "plots.town": "agents.figures",
    "scenario": "model.scenario",
    "trajectory": "model.trajectory",
}


def new_path(old: str) -> str | None:
    """Where a module is now, or None if it has not moved."""
    for before in sorted(MOVED, key=len, reverse=True):
        if f"{old}.".startswith(f"sirteach.{before}."):
            return old.replace(f"sirteach.{before}", f"sirteach.{MOVED[before]}", 1)
    return None


class MovedModules:
    """A finder and loader for Python's import system. See "importlib" in Python's manual."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        new = new_path(name) if name.startswith("sirteach.") else None
        if new is None or (spec := find_spec(new)) is None:
            return None
        return ModuleSpec(name, self, origin=spec.origin)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(new_path(module.__name__)))

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs for an old path."""
        program = f"import runpy; runpy.run_module({new_path(name)!r}, run_name='__main__')"
        return compile(program, name, "exec")
