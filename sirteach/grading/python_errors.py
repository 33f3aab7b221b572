"""Advice on the Python errors that beginners meet most, from the error's text."""

import re

_IMPORTS = {
    "math": "import math",
    "np": "import numpy as np",
    "sp": "import sympy as sp",
    "random": "import random",
}
_ADVICE = {
    **{
        f"NameError: name '{name}' is": f"Put `{line}` at the top of the cell."
        for name, line in _IMPORTS.items()
    },
    r"^NameError": "Python does not know that name. Check its spelling, and give it a value first.",
    r"operand type\(s\) for \^": "In Python a power is written `**`, not `^`.",
    r"'(int|float|numpy.float64)' object is not callable": "Is a `*` missing before a bracket?",
    r"'builtin_function_or_method'": "To call a function, put brackets after its name.",
    r"real number, not list": "`math` takes one number at a time. NumPy takes a whole list.",
    r"operand type.*'list'|'list' object has no attribute '(mean|sum|max|min)'|multiply sequence": (
        "A list cannot do arithmetic. Loop over it, or make it an array with `np.array`."
    ),
    r"'Random' object has no attribute '(gamma|poisson)'": "Make that draw with `self.rng`.",
    r"object has no attribute 'model'": "Your `__init__` must call `super().__init__(model)`.",
}


def advice(error: str, model_attributes: list[str]) -> str:
    """A sentence on how to fix the error, or nothing if it is not a well-known one."""
    for name in model_attributes:
        if f"no attribute '{name}'" in error and "'Random'" not in error:
            return f"The model holds that number: write `self.model.{name}`."
    return next((text for pattern, text in _ADVICE.items() if re.search(pattern, error)), "")
