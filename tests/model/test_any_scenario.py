"""Laws that hold for every disease, tried on whole diseases and scenarios drawn at random."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as some
from random_scenarios import last_counts, random_scenario
from scipy.stats import t as student

import sirteach as st

randoms = some.randoms(use_true_random=True)


@settings(max_examples=100)
@given(randoms)
def test_people_are_conserved_and_every_result_is_finite(random):
    scenario = random_scenario(random)
    ode = st.solve(scenario)
    counts = ode.to_frame().to_numpy()
    assert np.isfinite([*counts.ravel(), *ode.ever_infected, *ode.peak]).all()
    assert not np.isnan(ode.r_effective).any()
    assert counts.min() >= 0
    assert abs(counts.sum(axis=1) / scenario.population - 1).max() < 1e-8
    assert ode.peak.infected >= ode.infectious.max() * (1 - 1e-9)


@given(randoms)
def test_another_solver_on_the_flows_as_written_agrees_in_relative_terms(random):
    scenario = random_scenario(random, powers=(-3, 0), horizons=(5, 40))
    last = dict(st.solve(scenario).to_frame().iloc[-1])
    assert last == pytest.approx(last_counts(scenario), rel=1e-6, abs=1e-9)


@given(randoms)
def test_the_order_of_the_flows_changes_nothing(random):
    scenario = random_scenario(random, powers=(-5, 1), horizons=(30, 2000))
    flows = random.sample(scenario.disease.flows, len(scenario.disease.flows))
    # The first Infection says where the healthy start, so one from S stays in front.
    flows.sort(key=lambda flow: isinstance(flow, st.Infection) and flow.source != "S")
    shuffled = scenario.replace(disease=st.Disease(*flows, immune="R"))
    one, other = st.solve(scenario), st.solve(shuffled)
    assert shuffled.r0 == pytest.approx(scenario.r0, rel=1e-9)
    assert st.theory.outbreak_r0(shuffled) == pytest.approx(st.theory.outbreak_r0(scenario))
    assert other.final_size == pytest.approx(one.final_size, rel=1e-6)
    assert other.peak.infected == pytest.approx(one.peak.infected, rel=1e-6)
    for name in scenario.start:
        assert other[name] == pytest.approx(one[name], rel=1e-5, abs=1e-6)


@given(randoms)
def test_numeric_and_symbolic_r0_agree(random):
    scenario = random_scenario(random)
    scenario = scenario.replace(**{name: 1e-7 for name, rate in scenario.rates.items() if not rate})
    try:
        formula = st.theory.r0_formula(scenario.disease)
    except st.theory.NotApplicable:
        assume(False)
    assert scenario.r0 == pytest.approx(float(formula.evalf(50, subs=dict(scenario.rates))), 1e-9)


def worst_z(runs, ode):
    """In standard errors, after allowing for a finite town's bias, which is a few people."""
    tables = np.array([[*run.to_frame().iloc[-1], run.final_size] for run in runs])
    miss = abs(tables.mean(axis=0) - [*ode.to_frame().iloc[-1], ode.final_size]) - 2
    return (miss / (tables.std(axis=0, ddof=1) / np.sqrt(len(runs)) + 1e-9)).max()


@pytest.mark.parametrize(("town", "size"), [(st.FastTown, 10_000), (st.Town, 2000)])
@settings(max_examples=12)
@given(random=randoms)
def test_the_agents_mean_follows_the_ode(town, size, random):
    scenario = random_scenario(random, powers=(-1, 0), horizons=(4,), population=size)
    scenario = scenario.replace(start=dict.fromkeys(scenario.disease.carriers, size // 20))
    runs = st.ensemble(scenario, 20, seed=1, town=town, workers=1, progress=False)
    limit = student.isf(1e-3 / 600, len(runs) - 1)  # some 300 comparisons in all
    assert worst_z(runs, st.solve(scenario)) < limit
    faster = scenario.replace(**{name: 2 * rate for name, rate in scenario.rates.items()})
    assert worst_z(runs, st.solve(faster)) > limit
