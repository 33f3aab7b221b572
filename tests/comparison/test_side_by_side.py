import json
import math

import numpy as np
import pytest

import sirteach as st

ONE_CASE = st.Scenario(population=20_000, infected=1, r0=3, gamma=0.2, days=70)
SMALL = st.Scenario(population=900, infected=45, r0=3, gamma=0.2, days=40)


def test_the_gap_is_the_largest_daily_difference():
    result = st.compare(SMALL, runs=10, seed=1)
    mean = np.mean([run.I for run in st.ensemble(SMALL, runs=10, seed=1)], axis=0)
    assert result.gap == pytest.approx(abs(mean - st.solve(SMALL).I).max() / 900)
    assert result.notes == ()
    assert "<img" in result._repr_html_()


def test_one_first_case_is_explained_and_can_be_aligned():
    plain = st.compare(ONE_CASE, runs=150, seed=1, workers=1, progress=False)
    major = st.compare(ONE_CASE, runs=150, seed=1, workers=1, progress=False, major_only=True)
    assert plain.extinction_probability == pytest.approx(1 / 3, rel=1e-3)
    assert abs(plain.died_out - 1 / 3) < 4 * math.sqrt(2 / 9 / 150)
    assert "plain mean does not follow the ODE" in " ".join(plain.notes)
    assert f"{plain.died_out:.1%}" in repr(plain)
    assert len(major.runs) == round(150 * (1 - major.died_out))
    assert plain.gap > 0.08
    errors = np.std([run.I for run in major.runs], axis=0).max() / math.sqrt(len(major.runs))
    assert major.gap < 4 * errors / ONE_CASE.population


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"period": st.FixedPeriod()}, "assumes exponential infectious periods"),
        ({"dispersion": 0.2}, "superspreaders"),
        ({"network": st.networks.lattice(900)}, "neighbours in a network"),
        ({"households": st.Households()}, "households of 4"),
        ({"interventions": [st.Lockdown(5, 9, 0.5)]}, "Theory: "),
        ({"interventions": [st.Lockdown(0, 30, 1)]}, "less than one case"),
        ({"gamma": 3}, "Euler's row is wrong"),
    ],
)
def test_what_is_broken_is_named(changes, words):
    assert words in " ".join(st.compare(SMALL.replace(**changes), runs=2, seed=1).notes)


@pytest.mark.parametrize(
    "changes",
    [{"infected": 0}, {"beta": 0}, {"beta": 1, "gamma": 0}, {"gamma": 50}, {"disease": st.SIS}],
    ids=str,
)
def test_edge_cases_give_strict_json_and_a_figure(changes):
    result = st.compare(SMALL.replace(**changes), runs=1, seed=1)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["gap"] == result.gap
    assert "nan" not in repr(result)
    assert result.plot()._repr_png_()


def test_major_only_needs_a_major_outbreak():
    with pytest.raises(ValueError, match="can take off"):
        st.compare(SMALL.replace(r0=0.5), runs=2, major_only=True)
