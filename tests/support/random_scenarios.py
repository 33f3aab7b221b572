"""Whole diseases and scenarios drawn at random, and an ODE that shares no code with ours."""

from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp

import sirteach as st


def random_flows(random):
    """One or two strains with stages and branches, and perhaps loops, vaccines and imports."""
    flows = []

    def rate():
        return f"r{len(flows)}"

    def move(source, target):
        flows.append(st.Transition(source, target, rate()))

    firsts, spreaders = [], []
    for strain in "AB"[: random.choice([1, 1, 2])]:
        stages = [f"{strain}{k}" for k in range(random.randint(1, 4))]
        infectious = {stages[-1], *random.sample(stages, random.randint(0, len(stages) - 1))}
        by = {name: f"{rate()}_{name}" for name in sorted(infectious)}
        flows.append(st.Infection("S", stages[0], by))
        for source, target in zip(stages, [*stages[1:], "R"], strict=True):
            move(source, target)
        for _ in range(random.randint(0, 2)):
            source, target = random.choice(stages), random.choice([*stages, "R", "D", "S"])
            if source != target:
                move(source, target)
        firsts.append(stages[0])
        spreaders.append(stages[-1])
    if len(firsts) == 2 and random.random() < 0.3:
        move(spreaders[0], firsts[1])
    if random.random() < 0.5:
        move("R", "S")
    if random.random() < 0.2:
        flows.append(st.Infection("R", firsts[-1], {spreaders[-1]: rate()}))
    if random.random() < 0.2:
        move("S", "V")
        flows.append(st.Infection("V", firsts[0], {spreaders[0]: rate()}))
    if random.random() < 0.2:
        move("S", firsts[0])
    return flows


def random_scenario(random, powers=(-6, 3), horizons=(1, 30, 1000, 36_500), population=None):
    """Each rate is 10 to a power in that range, or now and then zero."""
    disease = st.Disease(*random_flows(random), immune="R")
    population = population or int(10 ** random.uniform(2, 11))
    days = random.choice(horizons)
    middle = random.uniform(*powers)  # half of the scenarios have rates that compete closely
    low, high = random.choice([powers, (max(powers[0], middle - 1), min(powers[1], middle + 1))])
    rates = {
        name: 10 ** random.uniform(low, high) * (random.random() > 0.05) for name in disease.rates
    }
    cases = random.sample(disease.carriers, min(2, len(disease.carriers)))
    start = {name: random.choice([1, population // 20]) for name in cases}
    measures = []
    for _ in range(random.randint(0, 3)):
        day, share = random.uniform(0, days), random.choice([random.random(), 0.9, 1])
        lockdown = st.Lockdown(day / 4, day, share)
        measures.append(random.choice([lockdown, lockdown, st.Vaccination(day, share)]))
    return st.Scenario(
        disease=disease,
        population=population,
        start=start,
        days=days,
        interventions=measures,
        **rates,
    )


def last_counts(scenario):
    """Each compartment on the last day, by SciPy's DOP853 on the flows as they are written."""
    names, rates = list(scenario.start), scenario.rates

    def slope(_time, state, level):
        people, change = dict(zip(names, state, strict=True)), dict.fromkeys(names, 0.0)
        for flow in scenario.disease.flows:
            if isinstance(flow, st.Transition):
                each = rates[flow.rate]
            else:
                each = sum(rates[rate] * people[name] for name, rate in flow.by.items())
                each *= level / scenario.population
            change[flow.source] -= each * people[flow.source]
            change[flow.target] += each * people[flow.source]
        return list(change.values())

    lockdowns = [each for each in scenario.interventions if isinstance(each, st.Lockdown)]
    jabs = {each.day: each.fraction for each in scenario.interventions if each not in lockdowns}
    cuts = sorted(
        {0, scenario.days, *jabs, *(t for each in lockdowns for t in (each.start, each.end))}
    )
    state = np.array(list(scenario.start.values()), dtype=float)
    for span in pairwise(cuts):
        level = np.prod(
            [1 - each.reduction for each in lockdowns if each.start <= span[0] < each.end]
        )
        state = solve_ivp(slope, span, state, "DOP853", args=(level,), rtol=1e-11, atol=1e-40).y[
            :, -1
        ]
        state[names.index("R")] += state[0] * jabs.get(span[1], 0)
        state[0] *= 1 - jabs.get(span[1], 0)
    return dict(zip(names, state, strict=True))
