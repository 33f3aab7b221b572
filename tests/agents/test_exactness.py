"""Small towns against the master equation.

Up to 60 means are compared, so a right town passes 4.5 standard errors 2,499 times in 2,500.
"""

import numpy as np
import pytest
from example_diseases import LEAKY_VACCINE, SILENT_SPREAD
from master_equation import MasterEquation

import sirteach as st

Z_LIMIT, P_LIMIT = 4.5, 1e-4
EXACT = [st.Town, st.FastTown]
VILLAGE = st.Scenario(population=20, infected=2, beta=2.0, gamma=1.0, days=15)


def sir(counts, level):
    s, i, _ = counts
    return [(0, 1, level * 2.0 * s * i / 20), (1, 2, 1.0 * i)]


def verdict(runs, law, chances):
    last = np.array([run.S[-1] for run in runs])
    return law.worst_z(chances, runs), law.p_value(chances[-1], 0, last)


def many(scenario, town, runs=1500):
    return st.ensemble(scenario, runs, seed=1, town=town, workers=1, progress=False)


@pytest.fixture(scope="module")
def law():
    return MasterEquation([18, 2, 0], sir)


@pytest.mark.parametrize("town", EXACT)
def test_mean_curve_and_final_sizes_match(town, law):
    z, p = verdict(many(VILLAGE, town, 3000), law, law.chances(15))
    assert z < Z_LIMIT
    assert p > P_LIMIT


def test_the_daily_step_town_fails_both_parts_of_that_test(law):
    z, p = verdict(many(VILLAGE, st.DailyTown, 1000), law, law.chances(15))
    assert z > Z_LIMIT
    assert p < P_LIMIT


@pytest.mark.parametrize("town", EXACT)
def test_a_lockdown_between_days_matches(town, law):
    scenario = VILLAGE.replace(days=6, interventions=[st.Lockdown(0.25, 1.5, 0.8)])
    runs = many(scenario, town)
    z, p = verdict(runs, law, law.chances(6, lambda time: 0.2 if 0.25 <= time < 1.5 else 1.0))
    assert z < Z_LIMIT
    assert p > P_LIMIT
    assert law.worst_z(law.chances(6), runs) > Z_LIMIT


@pytest.mark.parametrize("town", EXACT)
def test_a_lockdown_called_in_mid_run_matches(town, law):
    class Reacts(town):
        def step(self):
            super().step()
            if self.day == 1:
                self.intervene(st.Lockdown(1, 2.5, 0.8))

    chances = law.chances(6, lambda time: 0.2 if 1 <= time < 2.5 else 1.0)
    z, p = verdict(many(VILLAGE.replace(days=6), Reacts), law, chances)
    assert z < Z_LIMIT
    assert p > P_LIMIT


def sirs(counts, _):
    s, i, r = counts
    return [(0, 1, 3 * s * i / 10), (1, 2, i), (2, 0, 2 * r)]


def silent_spread(counts, _):
    s, e, i, a, _ = counts
    caught = (0, 1, s * (3 * i + 1 * a) / 10)
    return [caught, (1, 2, e), (1, 3, 2 * e), (3, 2, a / 2), (3, 4, a), (2, 4, i)]


def leaky_vaccine(counts, _):
    s, i, v, _ = counts
    return [(0, 1, 3 * s * i / 10), (0, 2, s / 2), (2, 1, v * i / 10), (1, 3, i)]


@pytest.mark.parametrize("town", EXACT)
@pytest.mark.parametrize(
    ("disease", "rates", "reactions"),
    [
        (st.SIRS, {"xi": 2}, sirs),
        (SILENT_SPREAD, {"quiet": 1, "ill": 1, "silent": 2, "late": 0.5}, silent_spread),
        (LEAKY_VACCINE, {"nu": 0.5, "leak": 1}, leaky_vaccine),
    ],
    ids=["loop", "branches", "leaky vaccine"],
)
def test_other_shapes_of_disease_match(town, disease, rates, reactions):
    scenario = st.Scenario(
        disease=disease, population=10, infected=2, days=3, beta=3, gamma=1, **rates
    )
    law = MasterEquation(scenario.start.values(), reactions)
    z, p = verdict(many(scenario, town, 1000), law, law.chances(3))
    assert z < Z_LIMIT
    assert p > P_LIMIT
