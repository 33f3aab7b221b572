"""Bands and ranges, against a dense grid that is solved without sirteach, and closed forms."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.special import lambertw

import sirteach as st

N, FIRST = 10_000, 10
TOWN = st.Scenario(population=N, infected=FIRST, beta=0.3, gamma=0.1, days=120)
TOLERANCE = 0.001  # the default


def dense(betas, gammas, days=120, contact=lambda day: 1):
    """S, I and R on each day, for every pair of rates: [compartment, pair, day]."""
    beta, gamma = (each.ravel() for each in np.meshgrid(betas, gammas))

    def slope(_time, state, level):
        s, i, _ = state.reshape(3, -1)
        new = level * beta * s * i / N
        return np.concatenate([-new, new - gamma * i, gamma * i])

    states = [np.repeat([N - FIRST, FIRST, 0.0], len(beta))]
    for day in range(days):
        step = solve_ivp(slope, (0, 1), states[-1], "DOP853", args=[contact(day)], rtol=1e-9)
        states.append(step.y[:, -1])
    return np.array(states).T.reshape(3, len(beta), -1)


def assert_matches(band, curves, grid_error=TOLERANCE):
    """The band holds the grid, and is wider only by what can hide between the grid's points."""
    wider = np.array([band["high"] - curves.max(axis=0), curves.min(axis=0) - band["low"]])
    assert wider.min() > -TOLERANCE * curves.max()
    assert wider.max() < grid_error * curves.max()


def exact_peak(r0):
    return N - N / r0 * (1 + math.log(r0 * (N - FIRST) / N))


@pytest.fixture(scope="module")
def box():
    return st.uncertainty(TOWN, beta=(0.2, 0.5), gamma=(0.08, 0.12))


@pytest.fixture(scope="module")
def fuzzy():
    return st.uncertainty(TOWN, beta=st.Fuzzy(0.2, 0.3, 0.5), cuts=[1, 0, 0.5])


def test_every_band_matches_a_dense_grid_and_the_corners_do_not(box):
    grid = dense(np.linspace(0.2, 0.5, 121), np.linspace(0.08, 0.12, 21))
    for name, curves in zip("SIR", grid, strict=True):
        assert_matches(box.band(name), curves)
    assert_matches(box.band("ever_infected"), N - grid[0])
    corners = dense([0.2, 0.5], [0.08, 0.12])[1]
    assert (grid[1].max(axis=0) - corners.max(axis=0)).max() > 0.25 * grid[1].max()
    assert box.ranges.loc["r0"].tolist() == pytest.approx([0.2 / 0.12, 0.5 / 0.08])
    peaks = [exact_peak(0.2 / 0.12), exact_peak(0.5 / 0.08)]
    assert box.ranges.loc["peak_infected"].tolist() == pytest.approx(peaks)
    days = grid[1].argmax(axis=1)
    assert box.ranges.loc["peak_day"].tolist() == pytest.approx([days.min(), days.max()], abs=0.6)


def test_a_lockdown_makes_two_hills_and_both_are_climbed():
    town = TOWN.replace(interventions=[st.Lockdown(20, 50, 0.8)])
    grid = dense(
        np.linspace(0.15, 0.9, 1501), [0.1], contact=lambda day: 1 - 0.8 * (20 <= day < 50)
    )
    assert_matches(st.uncertainty(town, beta=(0.15, 0.9)).band(), grid[1])


def test_a_hill_narrower_than_the_starting_grid_is_found():
    grid = dense(np.append(0, np.geomspace(0.05, 20, 1500)), [0.1])
    assert_matches(st.uncertainty(TOWN, beta=(0, 20)).band(), grid[1])


def test_the_latest_peak_is_inside_the_interval():
    result = st.uncertainty(TOWN.replace(days=400), r0=(0.5, 2))
    days = dense(np.linspace(0.05, 0.2, 601), [0.1], 400)[1].argmax(axis=1)
    assert days.max() > 2 * max(days[0], days[-1])
    assert result.ranges.loc["peak_day"].tolist() == pytest.approx([0, days.max()], abs=1)


def test_each_cut_matches_its_own_grid_and_the_cuts_nest(fuzzy):
    for alpha, (low, high) in {0: (0.2, 0.5), 0.5: (0.25, 0.4), 1: (0.3, 0.3)}.items():
        assert_matches(fuzzy.band().loc[alpha], dense(np.linspace(low, high, 301), [0.1])[1])
        assert fuzzy.ranges.loc[("r0", alpha)].tolist() == pytest.approx([10 * low, 10 * high])
    for frame in (fuzzy.ranges, fuzzy.to_frame()):
        steps = frame.groupby([name for name in frame.index.names if name != "alpha"]).diff()
        assert steps["low"].min() >= 0 >= steps["high"].max()


def test_an_interval_is_the_same_in_every_cut():
    town = TOWN.replace(days=10)
    result = st.uncertainty(town, beta=st.Fuzzy(0.2, 0.3, 0.4), gamma=(0.1, 0.2), cuts=[1])
    assert result.ranges.loc[("r0", 1)].tolist() == pytest.approx([1.5, 3])


def test_quantiles_match_the_closed_forms():
    r0, samples = stats.lognorm(0.15, scale=3), 256
    result = st.uncertainty(TOWN.replace(days=400), r0=r0, level=0.8, samples=samples)

    def final_size(r):
        return N + N / r * lambertw(-r * (N - FIRST) / N * math.exp(-r)).real

    # Sobol puts one point in each 1 / samples of the chances, and both figures rise with R0.
    for column, chance in {"low": 0.1, "median": 0.5, "high": 0.9}.items():
        below, above = r0.ppf([chance - 1 / samples, chance + 1 / samples])
        for figure, exact in {"peak_infected": exact_peak, "final_size": final_size}.items():
            assert exact(below) < result.ranges.loc[figure, column] < exact(above)
    assert not any("not over" in note or "independent" in note for note in result.notes)


def test_two_distributions_are_independent():
    class WithIcdf:
        icdf = stats.lognorm(0.2, scale=0.1).ppf

    town, samples = TOWN.replace(days=5), 256
    result = st.uncertainty(
        town, beta=stats.lognorm(0.2, scale=0.3), gamma=WithIcdf(), samples=samples
    )
    reached = stats.lognorm(0.2 * math.sqrt(2), scale=3).cdf(result.ranges.loc["r0"])
    chances = np.array([0.05, 0.5, 0.95])
    assert (abs(reached - chances) < 3 * np.sqrt(chances * (1 - chances) / samples)).all()
    assert "independent" in result.notes[0]


def test_the_seed_decides_the_sample():
    first, again, other = (
        st.uncertainty(TOWN, r0=stats.uniform(2, 1), samples=16, level=0.5, seed=seed).ranges
        for seed in (None, None, 1)
    )
    assert first.equals(again)
    assert not first.equals(other)


def test_the_notes_say_what_could_mislead():
    result = st.uncertainty(TOWN.replace(days=40, dispersion=0.5), gamma=(0, 0.4), budget=65)
    assert result.ranges.loc["r0", "high"] == math.inf
    assert result.ranges.loc["peak_day", "low"] == 0
    assert math.isnan(result.ranges.loc["peak_day", "high"])
    for words in ("budget of 65", "dispersion", "not over", "no peak_day", "never rises"):
        assert sum(words in note for note in result.notes) == 1


def test_results_show_draw_and_pickle(box, fuzzy):
    assert "6.25" in repr(box)
    assert "<th" in fuzzy._repr_html_()
    assert not any("budget" in note for note in box.notes + fuzzy.notes)
    assert pickle.loads(pickle.dumps(fuzzy)).ranges.equals(fuzzy.ranges)
    ax = fuzzy.plot(compartment="S")
    assert [text.get_text() for text in ax.get_legend().texts] == ["α = 0", "α = 0.5", "α = 1"]
    assert ax.lines[0].get_ydata() == pytest.approx(st.solve(TOWN).S)
    drawn = box.plot().collections[0].get_paths()[0].vertices[:, 1]
    assert drawn.max() == box.band()["high"].max()
    with pytest.raises(ValueError, match="Choose from: S, I, R"):
        box.band("E")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs a rate"),
        ({"bta": (1, 2)}, "Did you mean 'beta'"),
        ({"infected": (1, 2)}, "use st.sweep"),
        ({"beta": 0.3}, "must be a pair"),
        ({"beta": (0.1, 0.2, 0.3)}, "st.Fuzzy"),
        ({"beta": (0.4, 0.2)}, r"Try beta=\(0.2, 0.4\)"),
        ({"beta": (-0.1, 0.2)}, "at least 0"),
        ({"beta": (0.1, 0.2), "r0": (1, 2)}, "Both beta and r0"),
        ({"r0": (2, 3), "gamma": (0, 0.1)}, "With r0=2, gamma=0: "),
        ({"beta": stats.norm(0.3, 0.2)}, "cannot be negative.*truncnorm"),
        ({"beta": stats.norm(0.3, -1)}, "Check its parameters"),
        ({"beta": stats.uniform}, "without its parameters"),
        ({"beta": stats.uniform(), "gamma": (0.1, 0.2)}, "do not mix"),
        ({"beta": stats.uniform(), "samples": 1000}, "samples=1024"),
        ({"beta": stats.uniform(), "samples": 2**30}, "at most"),
        ({"beta": stats.uniform(), "level": 1}, "outside the band"),
        ({"beta": stats.uniform(), "budget": 100}, "is for intervals and fuzzy numbers"),
        ({"beta": (0.1, 0.2), "seed": 1}, "is for distributions"),
        ({"beta": (0.1, 0.2), "cuts": [0]}, "is for fuzzy numbers"),
        ({"beta": (0.1, 0.2), "budget": 10}, "grid alone takes 65"),
        ({"beta": st.Fuzzy(1, 2, 3), "cuts": 5}, "must be a list"),
        ({"beta": st.Fuzzy(1, 2, 3), "cuts": [50]}, "from 0 to 1"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        st.uncertainty(TOWN, **arguments)
