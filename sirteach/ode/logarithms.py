"""The same ODE, written for the logarithm of each compartment's share of the town.

Between two waves the cases can fall to 1e-300 of a person, and the day of the next wave depends
on just how far. A logarithm keeps that. Growth and decay also become straight lines, which a
solver crosses in a few steps. For SIR, with x0 = ln(S / N) and x1 = ln(I / N), the equations are
dx0/dt = -beta e^x1 and dx1/dt = beta e^x0 - gamma.

A fit calls the equations thousands of times, and a loop over the flow table would make it several
times slower. So each table's equations are written out once as Python. No user's text goes into
that code: compartments and rates appear only by their numbers.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sirteach._arrays import Floats
from sirteach.model.table.flow_table import FlowTable
from sirteach.model.table.rows import Flow

# It takes the state, the time and then each rate, as SciPy's odeint passes them.
LogSlope = Callable[..., Any]


class Term(NamedTuple):
    """Part of one equation: sign * rate * the product of the shares, each to its power."""

    equation: int
    sign: int
    rate: int
    powers: tuple[tuple[int, int], ...]
    can_grow: bool  # whether a share can be above 1, as in a town with births
    has_season: bool  # the seasons come after the rates, as a list, and then the day of time 0


def rate_in_shares(row: Flow, size: float) -> float:
    """The rate when all counts are shares of the town: beta S I / N is then beta s i."""
    divisor = size if isinstance(row.divisor, str) else row.divisor
    counts = bool(row.source) + bool(row.by)
    return float(row.rate * (size ** (counts - 1) / divisor))


def terms(
    table: FlowTable,
    rows: Iterable[tuple[int, Flow]],
    logged: Sequence[str],
    totals: Sequence[Any] = (),
    sizes: Sequence[str] = (),
    counted: Collection[Flow] = (),
) -> Iterator[Term]:
    """What rows add to each equation. Each comes with the place of its rate among the arguments.

    The state is the logarithms of the `logged` shares, and then the plain shares in `totals`,
    which cause no flow themselves. Each N in `sizes` is worked out from the state, and numbered
    after it. The `counted` rows also add to the first of the totals.
    """
    equation = {name: k for k, name in enumerate([*logged, *totals])}
    place = {name: equation[name] for name in logged}
    place |= {name: k for k, name in enumerate(sizes, start=len(equation))}
    for rate, row in rows:
        for name, sign in table.effects(row) + [(each, 1) for each in totals[:1] if row in counted]:
            if name in equation:
                powers = Counter(place[each] for each in (row.source, row.by) if each)
                powers.subtract(place[each] for each in (row.divisor, name) if each in place)
                kept = tuple(each for each in powers.items() if each[1])  # d ln x = dx / x
                yield Term(equation[name], sign, rate, kept, table.is_open, row.season is not None)


@lru_cache(maxsize=256)
def equations(
    parts: tuple[Term, ...],
    size: int,
    rates: int,
    sums: tuple[tuple[int, ...], ...] = (),
    columns: tuple[tuple[int, ...], ...] = (),
) -> LogSlope:
    """The function that gives the change per day of a state of that `size`.

    Each of `sums` lists the logarithms that make up one N. With `columns` the state goes on with a
    matrix, row by row, of its derivatives by some parameters. Each column lists the rates that its
    parameter moves, and `weights` says for each in turn how far that moves the rate's logarithm.
    """
    numbers = range(len(columns))
    state = [f"x{j}" for j in range(size)] + [f"d{j}_{c}" for j in range(size) for c in numbers]
    weights = [f"w{rate}_{c}" for c in numbers for rate in columns[c]]

    def change(equation: int, column: int | None = None) -> str:
        return " ".join(
            f"{'+' if term.sign > 0 else '-'} t{k}{factor}"
            for k, term in enumerate(parts)
            if term.equation == equation
            and (factor := _derivative(term, column, weights)) is not None
        ).removeprefix("+")

    changes = [change(j) for j in range(size)] + [
        change(j, c) for j in range(size) for c in numbers
    ]
    seasonal = sorted({term.rate for term in parts if term.has_season})
    named = "".join(f"r{k}, " for k in range(rates))
    lines = [
        f"def slope(state, time, {named}seasons=(), day=0, weights=()):",
        *[f"{', '.join(weights)}, = weights"] * bool(weights),
        f"{', '.join(state)}, = state.tolist()",
        *(f"x{size + k} = add({', '.join(f'x{j}' for j in each)})" for k, each in enumerate(sums)),
        *(
            f"d{n}_{c} = {' + '.join(f'exp(x{j} - x{n}) * d{j}_{c}' for j in each)}"
            for n, each in enumerate(sums, start=size)
            for c in numbers
        ),
        *(f"s{k} = seasons[{k}](day + time)" for k in seasonal),
        *(f"t{k} = {f's{t.rate} * ' * t.has_season}{_value(t)}" for k, t in enumerate(parts)),
        f"return {', '.join(each or '0.0' for each in changes)},",
    ]
    names: dict[str, LogSlope] = {"exp": math.exp, "log": math.log, "add": _add}
    exec("\n    ".join(lines), names)
    return names["slope"]


def equations_in_arrays(
    parts: Sequence[Term], size: int, rows: Sequence[Flow], sums: tuple[tuple[int, ...], ...]
) -> LogSlope:
    """The same for thousands of terms, as many groups give, where NumPy is far quicker.

    It has its rates from the `rows`, and takes the state, the time and the day of time 0.
    """
    entries = [(power, k, place) for k, term in enumerate(parts) for place, power in term.powers]
    values, *where = zip(*entries, strict=True)
    powers = csr_array((values, where), shape=(len(parts), size + len(sums)), dtype=float)
    equation, signs, row, *_ = map(np.array, zip(*(term[:3] for term in parts), strict=True))
    seasons = list(dict.fromkeys(each.season for each in rows))
    season = np.array([seasons.index(each.season) for each in rows])[row]
    log_rates = np.log([each.rate for each in rows])[row]
    members = np.array([place for each in sums for place in each], dtype=int)
    firsts = np.cumsum([0, *map(len, sums)])[:-1]

    def slope(state: Floats, time: float, day: float) -> Any:
        sizes = np.logaddexp.reduceat(state[members], firsts) if sums else np.empty(0)
        changes = np.exp(np.minimum(powers @ np.append(state, sizes) + log_rates, 60)) * signs
        if any(seasons):
            changes *= np.array([each(day + time) if each else 1 for each in seasons])[season]
        return np.bincount(equation, changes, size)

    return slope


def _add(*logs: float) -> float:
    """The logarithm of a sum, from those of its parts."""
    top = max(logs)
    return top + math.log(sum([math.exp(each - top) for each in logs]))


def _value(term: Term) -> str:
    """A solver's trial step can overshoot wildly, so each exponent has a ceiling."""
    exponent = _sum(term, "x{}")
    if not exponent:
        return f"r{term.rate}"
    if all(power > 0 for _, power in term.powers) and not term.can_grow:
        return f"r{term.rate} * exp(e if (e := {exponent}) < 1 else 1)"
    return f"exp(e if (e := log(r{term.rate}) + {exponent}) < 60 else 60)"


def _derivative(term: Term, column: int | None, weights: list[str]) -> str | None:
    """What the chain rule multiplies a term by, or None if that is zero."""
    if column is None:
        return ""
    own_rate = [name for name in weights if name == f"w{term.rate}_{column}"]
    factor = " + ".join(filter(None, [_sum(term, f"d{{}}_{column}"), *own_rate]))
    return f" * ({factor})" if factor else None


def _sum(term: Term, name: str) -> str:
    times = {1: "", -1: "-", 2: "2 * ", -2: "-2 * "}
    return " + ".join(times[power] + name.format(place) for place, power in term.powers)
