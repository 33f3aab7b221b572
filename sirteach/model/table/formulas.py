"""A flow's rate is a name, such as "gamma", or a sympy expression in names, such as (1 - p) * mu.

Text is never evaluated, and sympy is loaded only if a disease really has an expression.
"""

import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from sirteach import _checks

Formula = Any  # a name, or a sympy expression


def check_formula(rate: Any) -> Formula:
    """The rate as a flow keeps it. A lone symbol is just a name."""
    if getattr(rate, "is_Symbol", None) is True:
        rate = rate.name
    symbols = getattr(rate, "free_symbols", None)
    if not isinstance(rate, str) and not (isinstance(symbols, set) and symbols):
        raise TypeError(
            f"A flow takes the name of its rate, not the value {_checks.brief(rate)}. "
            'Write a name such as "gamma" here, and pass its value to Scenario as gamma=...'
        )
    if not isinstance(rate, str):
        _check_expression(rate)
    for name in names_in(rate):
        if not name.isidentifier():
            raise ValueError(
                f'The rate {name!r} must be one plain name, such as "gamma". For a product or a '
                'sum, make symbols with p, mu = sympy.symbols("p mu"), and pass rate=(1 - p) * mu.'
            )
    return rate


def names_in(rate: Formula) -> tuple[str, ...]:
    """The named rates that it is made from."""
    return (rate,) if isinstance(rate, str) else tuple(sorted({s.name for s in rate.free_symbols}))


def evaluate(rate: Formula, values: Mapping[str, Any]) -> Any:
    """Its value, from numbers, arrays or sympy symbols. It is NaN where it is not a real number."""
    if isinstance(rate, str):
        return values[rate]
    symbols, function = _as_function(rate)
    given = [values[symbol.name] for symbol in symbols]
    if any(hasattr(value, "free_symbols") for value in given):
        return rate.xreplace(dict(zip(symbols, given, strict=True)))
    with np.errstate(all="ignore"):
        found = function(*map(np.float64, given))
    found = np.where(np.imag(found) == 0, np.real(found), np.nan)
    return found if found.ndim else float(found)


def is_a_factor(name: str, rate: Formula) -> bool:
    """Whether the rate is in proportion to that name, as (1 - p) * mu is to mu."""
    values = dict.fromkeys(names_in(rate), 0.37)
    tripled = evaluate(rate, values | {name: 3 * 0.37})
    return name in values and math.isclose(tripled, 3 * evaluate(rate, values))


def spelt_out(rate: Formula) -> Any:
    """Something whose repr makes this rate again, even where its symbols have no variables."""
    if isinstance(rate, str):
        return rate
    import sympy

    known = {"True": "True"} | {s.name: f"sympy.{sympy.srepr(s)}" for s in rate.free_symbols}
    # A word is a symbol, or else one of sympy's functions and constants.
    word = re.compile(r"(?<![\w.])[^\W\d]\w*\(?")
    return sympy.Symbol(word.sub(lambda found: known.get(found[0], f"sympy.{found[0]}"), str(rate)))


@lru_cache(maxsize=1024)
def _as_function(rate: Any) -> tuple[list[Any], Callable[..., Any]]:
    import sympy

    # No name of the user's reaches the code that sympy writes, where it could hide a function.
    nameless = {symbol: sympy.Dummy() for symbol in rate.free_symbols}
    function = sympy.lambdify([*nameless.values()], rate.xreplace(nameless), ["numpy", "scipy"])
    return list(nameless), function


def _check_expression(rate: Any) -> None:
    import sympy
    from sympy.core.function import AppliedUndef

    odd = (AppliedUndef, sympy.Derivative, sympy.Integral, sympy.Indexed, sympy.MatrixSymbol)
    if not isinstance(rate, sympy.Expr) or rate.is_Matrix or rate.has(sympy.I, *odd):
        raise TypeError(
            f"The rate {_checks.brief(rate)} is not a formula that gives one real number. Build it "
            "from symbols, numbers and ordinary functions, as in (1 - p) * mu. For a rate that "
            "changes with time, pass Scenario an st.Seasonal or an st.Stepwise."
        )
