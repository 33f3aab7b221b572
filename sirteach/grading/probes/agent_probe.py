"""Try an agent's rule many times in a tiny Mesa model, and count what happens.

In a case, "state" is the state of the agent who acts and "others" counts the other residents by
state. Every other entry becomes an attribute of the model.
"""

import json
import random
from bisect import bisect_right
from collections.abc import Mapping
from typing import Any

import mesa
import numpy as np

from sirteach.agents.parts.clocked_model import let_go
from sirteach.grading.draws import Draw
from sirteach.grading.plain import plain, show
from sirteach.grading.probes.watching import Unusable, accepts, is_empty


def count_bins(agent_class: Any, trial: Mapping[str, Any], case: Mapping[str, Any]) -> list[int]:
    """How many of the trial's runs fell in each of its bins."""
    if not (isinstance(agent_class, type) and issubclass(agent_class, mesa.Agent)):
        raise Unusable("Your answer should be a subclass of mesa.Agent, as in the starter.")
    if any(parent.__module__.startswith("sirteach.") for parent in agent_class.__mro__):
        raise Unusable("sirteach's own agents know this rule already. Build on mesa.Agent instead.")
    method = getattr(agent_class, trial["method"], None)
    if method is None or method is getattr(mesa.Agent, trial["method"], None):
        raise Unusable(f"Your class needs a method named {trial['method']}, as in the starter.")
    if is_empty(method):
        raise NotImplementedError
    if not accepts(agent_class, "a model"):
        raise Unusable(
            f"The check builds each agent as {agent_class.__name__}(model), and then sets its "
            "state. Remove your __init__, or give its other arguments defaults."
        )
    seed = Draw(json.dumps(case, sort_keys=True)).integer(0, 2**32 - 1)
    model = mesa.Model(rng=seed)
    # Seed `random` and `np.random`, so that a rule which uses them always gets the same grade.
    before, numpy_before = random.getstate(), np.random.get_state()
    random.seed(seed + 1)
    np.random.seed((seed + 1) % 2**32)
    try:
        return _run(model, agent_class, trial, case)
    finally:
        random.setstate(before)
        np.random.set_state(numpy_before)
        let_go(model)


def _run(model: Any, agent_class: Any, trial: Mapping[str, Any], case: Any) -> list[int]:
    settings = dict(case)
    start = [settings.pop("state", "I")]
    for state, count in settings.pop("others", {}).items():
        start += [state] * count
    vars(model).update(settings)
    people = [agent_class(model) for _ in start]
    model.people = list(people)
    act, watch, edges = getattr(people[0], trial["method"]), trial["watch"], trial["edges"]
    known = {*start, "S", "I", "R", watch}
    bins = [0] * (len(edges) + 1)
    states: list[Any] = []
    for _ in range(trial["runs"]):
        if states != start:
            for person, state in zip(people, start, strict=True):
                person.state = state
        returned = act()
        if returned is ...:
            raise NotImplementedError
        states = [person.state for person in people]
        if watch is None:
            result = returned if type(returned) is float else _number(returned, trial["method"])
            if result != result:
                raise Unusable(f"{trial['method']} returned nan, which is not a number.")
        elif not known.issuperset(states):
            odd = next(state for state in states if state not in known)
            raise Unusable(f"Your rule set a state to {odd!r}. Use a capital letter, such as 'I'.")
        else:
            if trial["strict"] and states != start:
                _check_moves(start, states, watch)
            result = states.count(watch) - start.count(watch)
        bins[bisect_right(edges, result)] += 1
    return bins


def _check_moves(before: list[str], after: list[str], watch: str) -> None:
    for old, new in zip(before, after, strict=True):
        if new not in (old, watch):
            raise Unusable(
                f"Your rule turned an agent from {old!r} to {new!r}. In this task a state either "
                f"stays as it is or becomes {watch!r}."
            )


def _number(returned: Any, method: str) -> float:
    value = float(returned) if type(returned) is int else plain(returned)
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if not isinstance(value, float):
        raise Unusable(f"{method} should return one number, but returned {show(value)}.")
    return value
