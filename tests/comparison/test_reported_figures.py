"""Each figure that a comparison prints, draws or exports, worked out again with NumPy."""

import numpy as np
import pytest
from scipy.stats import sem

import sirteach as st

# Half the runs die out, so the agents' mean lies far below the ODE and far from their median.
SPARK = st.Scenario(population=2000, infected=1, beta=0.4, gamma=0.2, days=80)
RUNS = 40


@pytest.fixture(scope="module")
def result():
    return st.compare(SPARK, RUNS, seed=1, workers=1, progress=False)


@pytest.fixture(scope="module")
def runs():
    return st.ensemble(SPARK, RUNS, seed=1, workers=1, progress=False)


@pytest.fixture(scope="module")
def curves(runs):
    return np.array([run.I for run in runs])


@pytest.fixture(scope="module")
def difference(curves):
    return (curves.mean(axis=0) - st.solve(SPARK).I) / 2000


@pytest.fixture(scope="module")
def euler():
    """S and I on each day, by steps of one day."""
    rows = [(1999.0, 1.0)]
    for _ in range(80):
        s, i = rows[-1]
        rows.append((s - 0.4 * s * i / 2000, i + 0.4 * s * i / 2000 - 0.2 * i))
    return np.array(rows).T


def test_agents_below_the_ode_give_a_negative_difference_and_a_positive_gap(result, difference):
    assert result.difference == pytest.approx(difference)
    assert -difference.min() > difference.max()
    assert result.gap == pytest.approx(-difference.min())
    assert result.gap <= result.gap_at_any_time + 1e-6 < 1.1 * result.gap
    assert f"(furthest on day {difference.argmin()})" in " ".join(repr(result).split())


def test_each_column_of_the_frame_holds_what_its_name_says(result, curves, euler):
    expected = {
        "ode_I": st.solve(SPARK).I,
        "euler_S": euler[0],
        "euler_I": euler[1],
        "agents_mean_I": curves.mean(axis=0),
        "agents_q05_I": np.percentile(curves, 5, axis=0),
        "agents_q95_I": np.percentile(curves, 95, axis=0),
    }
    frame = result.to_frame()
    for name, column in expected.items():
        assert frame[name].to_numpy() == pytest.approx(column), name


def test_the_plain_data_holds_each_views_own_figures(result, runs, curves, euler):
    data, (s, i) = result.to_dict(), euler
    assert data["euler"] == pytest.approx(
        {"peak_infected": i.max(), "peak_day": i.argmax(), "final_size": 2000 - s[-1]}
    )
    for name in ("peak_infected", "peak_day"):
        assert data["ode"][name] == pytest.approx(data["theory"][name], rel=1e-5)
    samples = {
        "peak_infected": curves.max(axis=1),
        "peak_day": curves.argmax(axis=1),
        "final_size": [2000 - run.S[-1] for run in runs],
    }
    for name, sample in samples.items():
        assert data["agents"][name] == pytest.approx(np.mean(sample))
        assert data["agents"][f"{name}_se"] == pytest.approx(sem(sample))


def test_the_plain_data_keeps_what_happened_apart_from_what_theory_expects(result, runs):
    data, level = result.to_dict(), 1 + 0.2 * (st.solve(SPARK).final_size - 1)
    died_out = [run.I[-1] == 0 and run.final_size < level for run in runs]
    assert data["died_out"] == np.mean(died_out)
    assert data["extinction_probability"] == pytest.approx(0.5, rel=1e-3)
    assert data["extinction_probability"] == result.extinction_probability


def test_a_gap_that_opens_and_closes_within_a_day_is_reported_apart():
    quick = SPARK.replace(beta=200, gamma=100, days=2)
    data = st.compare(quick, RUNS, seed=1, workers=1, progress=False).to_dict()
    assert data["gap"] < 1e-6
    # The runs that died out add nothing to the mean at the ODE's peak.
    assert data["gap_at_any_time"] > 0.5 * data["died_out"] * data["ode"]["peak_infected"] / 2000
    assert data["gap_at_any_time"] > 0.01


def test_each_row_of_the_table_holds_its_own_view(result, runs, euler):
    shown, ode, (s, i) = " ".join(repr(result).split()), st.solve(SPARK), euler
    assert f"ODE {ode.peak.infected:,.1f} {ode.peak.day:.3f} {ode.final_size:,.1f}" in shown
    assert f"Euler, step 1 {i.max():,.1f} {i.argmax():.3f} {2000 - s[-1]:,.1f}" in shown
    assert f"{runs.final_sizes.mean():,.1f} ± {sem(runs.final_sizes):.1f} Gap:" in shown


def test_the_picture_draws_the_band_and_the_difference_in_percent(result, curves, difference):
    def edges(ax):
        days, heights = ax.collections[0].get_paths()[0].vertices.T
        return np.array([[f(heights[days == day]) for day in range(81)] for f in (min, max)])

    top, bottom = result.plot().axes
    band = np.percentile(curves, [5, 95], axis=0)
    assert edges(top) == pytest.approx(band)
    assert edges(bottom) == pytest.approx(100 * (band - st.solve(SPARK).I) / 2000)
    assert bottom.lines[-1].get_ydata() == pytest.approx(100 * difference)
