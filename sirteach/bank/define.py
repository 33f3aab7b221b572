"""Define an exercise of each kind, with the bank's usual fields filled in.

`define.number(overshoot, ...)` is `Exercise(id="overshoot", kind="number", solution=overshoot,
...)`. An exercise gives its `id`, `points` or `notes` only where they are not the usual ones. Its
`mistakes` are a dict, by their ids.
"""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from sirteach.grading import Exercise

POINTS = {"warm-up": 1, "core": 2, "challenge": 3}
UNITS = {"beta": "a day", "gamma": "a day", "days_ill": "days", "h": "days"}


def _exercise(kind: str, solution: Callable[..., Any], **fields: Any) -> Exercise:
    fields.setdefault("id", solution.__name__)
    fields.setdefault("points", POINTS[fields.get("level", "core")])
    if "margin" in fields:  # an answer "to within one person" gets no relative tolerance as well
        fields.setdefault("tolerance", 0)
    if kind == "number":
        arguments = inspect.signature(solution).parameters
        units = {name: UNITS[name] for name in arguments if name in UNITS}
        fields["notes"] = units | fields.get("notes", {})
    fields["mistakes"] = [replace(each, id=id) for id, each in fields["mistakes"].items()]
    return Exercise(kind=kind, solution=solution, **fields)


function = partial(_exercise, "function")
formula = partial(_exercise, "formula")
agent = partial(_exercise, "agent")
number = partial(_exercise, "number")
choice = partial(_exercise, "choice")
