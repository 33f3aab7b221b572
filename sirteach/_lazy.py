"""Let a package offer names without importing them until they are used.

Mesa, sympy and matplotlib each take a second or so to load, and many programs need only one.
"""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module

Hooks = tuple[Callable[[str], object], Callable[[], list[str]]]


def loader(package: str, homes: Mapping[str, str]) -> Hooks:
    """The package's `__getattr__` and `__dir__`. `homes` gives the names in each module.

    A module that has no names listed is offered itself, by the last part of its path.
    """
    found_in = {
        name: (module, bool(names))
        for module, names in homes.items()
        for name in names.split() or [module.rpartition(".")[2]]
    }

    def load(name: str) -> object:
        if name not in found_in:
            from sirteach._checks import did_you_mean

            known = sys.modules[package].__all__
            advice = did_you_mean(name, known) or f" Choose from: {', '.join(known)}."
            raise AttributeError(f"{package} has no {name!r}.{advice}")
        path, is_inside = found_in[name]
        module = import_module(f"sirteach.{path}")
        return getattr(module, name) if is_inside else module

    return load, lambda: list(sys.modules[package].__all__)
