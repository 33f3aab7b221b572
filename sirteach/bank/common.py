"""What several lessons' exercises share."""

from collections.abc import Callable
from typing import Any

from sirteach.grading.exercise import Mistake


def percent(solution: Callable[..., float]) -> Mistake:
    """The right share, times 100."""
    return Mistake(
        "percent_for_fraction",
        "That is a percentage. Give a fraction from 0 to 1: 25% is 0.25.",
        lambda *case: 100 * solution(*case),
        credit=0.5,
    )


def complement(solution: Callable[..., float], id: str, message: str) -> Mistake:
    """One minus the right share."""
    return Mistake(id, message, lambda *case: 1 - solution(*case))


def picked(answer: Any, id: str, message: str) -> Mistake:
    """The same wrong answer, whatever the numbers."""
    return Mistake(id, message, lambda *case: answer)


def sir_step(
    s: float, i: float, r: float, beta: float, gamma: float, h: float
) -> tuple[float, float, float]:
    infections = beta * s * i * h
    recoveries = gamma * i * h
    return s - infections, i + infections - recoveries, r + recoveries
