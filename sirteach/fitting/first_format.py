"""A `Fit` that release 0.1.0 pickled, which was always SIR by least squares."""

from dataclasses import replace
from typing import Any

import numpy as np

from sirteach.fitting.arguments import make_problem
from sirteach.fitting.problem import INFECTED, RATES
from sirteach.fitting.search import Solution
from sirteach.fitting.uncertainty import Uncertainty
from sirteach.model.diseases import SIR


def upgrade(state: dict[str, Any]) -> tuple[Solution, Uncertainty]:
    """The same estimates, about the same problem as it is now written."""
    old = state["_uncertainty"]
    gamma_error = float(old._linear._shift[1])
    uncertainty = Uncertainty(
        _solution(state, old._solution), old._loose and not gamma_error, gamma_error
    )
    return _solution(state, state["_solution"]), uncertainty


def _solution(state: dict[str, Any], solution: Solution) -> Solution:
    old = vars(solution.problem)
    # Whether the first cases were held by the user decided which rows were fitted.
    from_first_row = old["counts"][0] == 0
    problem = make_problem(
        state["_table"], SIR, {}, series=state["series"], population=old["population"],
        infected=1 if from_first_row else None, r0=old["r0"], removed=old["removed"],
    )  # fmt: skip
    # The parameters were the first cases, gamma, and then each spell's beta.
    parameters = np.insert(solution.parameters, 1, np.zeros(RATES - 1))
    given = [
        old["infected"],
        1,
        1,
        1,
        old["gamma"],
        old["r0"] or old["betas"][0],
        *old["betas"][1:],
    ]
    problem = replace(
        problem, origin=old["origin"], changes=old["changes"], past=old["past"],
        rates=("gamma", *["beta"] * len(old["betas"])),
        held=np.where([each is None for each in given], np.nan, parameters),
        followed=(INFECTED, *range(RATES, len(parameters))),
    )  # fmt: skip
    return Solution(problem, parameters, problem.predict(parameters))
