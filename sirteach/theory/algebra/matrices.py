"""Linear algebra on formulas, within limits that keep it quick and its answers readable."""

import random

import sympy as sp
from sympy.utilities.iterables import strongly_connected_components

from sirteach.theory.algebra.notation import Expr
from sirteach.theory.conditions import NotApplicable

MAX_STAGES = 30
MAX_EXTRA_ROUTES = 6  # each can double the length of a formula
MAX_LOOP = 5


def require_small(stages: int, instead: str) -> None:
    if stages > MAX_STAGES:
        raise NotApplicable(
            f"A formula over {stages} compartments would be too long to read; the limit is "
            f"{MAX_STAGES}. {instead}"
        )


def days_spent(outflow: Expr, arrivals: Expr, instead: str) -> Expr:
    """Solve outflow * days = arrivals stage by stage. Days in a stage with no exit are infinite.

    Inverting the whole matrix would multiply everything out. This keeps each answer in the form
    (chance of getting there) / (rate of leaving).
    """
    size, arrows = outflow.rows, _arrows(outflow)
    groups = blocks(outflow)
    if len(arrows) - (size - 1) > MAX_EXTRA_ROUTES or max(map(len, groups)) > MAX_LOOP:
        raise NotApplicable(
            "There are so many routes between the compartments that the formula would be too long "
            f"to read; the limits are {MAX_EXTRA_ROUTES} more flows than a plain chain has, and "
            f"{MAX_LOOP} compartments in a loop. {instead}"
        )
    days = sp.zeros(size, arrivals.cols)
    for group in groups:
        block = outflow.extract(group, group)
        adjugate, determinant = block.adjugate("laplace"), tidy(block.det("laplace").expand())
        for column in range(arrivals.cols):
            inflow = [
                arrivals[j, column]
                - sum(outflow[j, k] * days[k, column] for row, k in arrows if row == j)
                for j in group
            ]
            for j, total in zip(group, product(adjugate, sp.Matrix(inflow)), strict=True):
                if total != 0:
                    days[j, column] = sp.oo if determinant == 0 else tidy(total) / determinant
    return days


def product(left: Expr, right: Expr) -> Expr:
    """The matrix product, in which zero times an endless stay is zero."""

    def entry(j: int, k: int) -> Expr:
        pairs = zip(left.row(j), right.col(k), strict=True)
        return sp.Add(*(a * b for a, b in pairs if a != 0 and b != 0))

    return sp.Matrix(left.rows, right.cols, entry)


def largest_eigenvalue(matrix: Expr, instead: str) -> Expr:
    """For a matrix with no negative entry."""
    roots = [_largest_root(matrix.extract(group, group), instead) for group in blocks(matrix)]
    roots = list(dict.fromkeys(root for root in roots if root != 0)) or [sp.S.Zero]
    return roots[0] if len(roots) == 1 else sp.Max(*roots, evaluate=False)


def rank(matrix: Expr) -> int:
    """The rank for all but freak values of the symbols, found exactly at one arbitrary point."""
    pick = random.Random(0).randrange
    point = {each: sp.Integer(pick(1, 10**9)) for each in sorted(matrix.free_symbols, key=str)}
    return int(matrix.xreplace(point).to_DM().rank())


def blocks(matrix: Expr) -> list[list[int]]:
    """Groups of rows that depend on one another, each after the groups that it depends on."""
    groups = strongly_connected_components((list(range(matrix.rows)), _arrows(matrix)))
    return [sorted(group) for group in groups]


def tidy(formula: Expr) -> Expr:
    """Factorise a short formula if that shortens it. A long one could take minutes."""
    if len(formula.free_symbols) > 7 or sp.count_ops(formula) > 60 or formula.has(sp.oo):
        return formula
    return min(sp.factor(formula), formula, key=sp.count_ops)


def _largest_root(block: Expr, instead: str) -> Expr:
    if block.has(sp.oo):
        return sp.oo
    kinds, trace = rank(block), block.trace()
    if kinds <= 1:  # all the other eigenvalues are zero
        return trace
    if block.rows == 2:
        (a, b), (c, d) = block.tolist()
        return (a + d) / 2 + sp.sqrt((a - d) ** 2 / 4 + b * c)
    raise NotApplicable(
        f"{block.rows} kinds of new case infect one another, so R0 is the root of a polynomial, "
        f"with no formula worth reading. {instead}"
    )


def _arrows(matrix: Expr) -> list[tuple[int, int]]:
    return [(j, k) for j, k in matrix.todok() if j != k]
