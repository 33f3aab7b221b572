"""Scenarios and results that the release pickled load, and work as new ones do."""

import pickle

import matplotlib.pyplot as plt
import networkx as nx
import pandas as pd
import pytest

import sirteach as st
from sirteach.fitting import Fit


def close(value):
    return pytest.approx(value, rel=1e-7)


def plain():
    return st.Scenario(population=500, infected=10, beta=0.6, gamma=0.2, days=60)


def measures():
    both = [st.Lockdown(5, 15, 0.5), st.Vaccination(10, 0.3)]
    return st.Scenario(population=500, infected=10, r0=3, gamma=0.2, days=60, interventions=both)


def own():
    disease = st.Disease(
        st.Infection("S", "E", by={"I": "beta"}),
        st.Transition("E", "I", rate="onset"),
        st.Transition("I", "R", rate="gamma"),
        name="Own",
    )
    return st.Scenario(
        disease=disease, population=400, infected=10, beta=0.6, onset=0.5, gamma=0.2, days=60,
        period=st.GammaPeriod(4), households=st.Households(4, 0.5), dispersion=0.5,
    )  # fmt: skip


def network():
    ring = nx.Graph()
    ring.add_weighted_edges_from((n, (n + step) % 30, step) for n in range(30) for step in (1, 2))
    return st.Scenario(
        population=30, infected=3, beta=0.6, gamma=0.2, days=60,
        network=ring, period=st.FixedPeriod(),
    )  # fmt: skip


@pytest.fixture
def load(stored):
    plt.switch_backend("agg")
    yield lambda name: pickle.loads((stored / "pickles" / f"{name}.pickle").read_bytes())
    plt.close("all")


@pytest.mark.parametrize(
    ("build", "peak", "final_size"),
    [
        (plain, 153.598403106, 470.937957690),
        (measures, 66.671451298, 328.718499016),
        (own, 86.751347253, 376.780210311),
        (network, 10.067482270, 28.426204538),
    ],
)
def test_a_scenario(load, build, peak, final_size):
    old, new = load(f"scenario_{build.__name__}"), build()
    assert type(old) is st.Scenario
    assert (old, hash(old), repr(old)) == (new, hash(new), repr(new))
    assert old.r0 == close(3)
    solved = st.solve(old)
    assert (solved.peak.infected, solved.final_size) == close((peak, final_size))
    assert st.simulate(old, seed=1).to_frame().equals(st.simulate(new, seed=1).to_frame())
    assert old.replace(gamma=0.1) == new.replace(gamma=0.1) != old
    assert old.replace(gamma=0.1).r0 == close(3 if build is measures else 6)
    assert pickle.loads(pickle.dumps(old)) == new


@pytest.mark.parametrize(
    ("source", "peak", "final_size", "duration", "on_day_10", "method"),
    [
        ("ode", (11.488531824, 153.598403106), 470.937957690, 47, (146.9154895, 1.31052627), "ODE"),
        ("town", (11, 167), 470, 42, (161, 1.242), "FastTown"),
    ],
)
def test_a_trajectory(load, source, peak, final_size, duration, on_day_10, method):
    run = load(f"trajectory_{source}")
    assert type(run) is st.Trajectory and run.scenario == plain()
    assert (run.peak.day, run.peak.infected) == close(peak)
    assert (run.final_size, run.duration) == close((final_size, duration))
    assert (run.I[10], run.r_effective[10]) == close(on_day_10)
    assert run.incidence.sum() == close(final_size - 10)
    frame = run.to_frame()
    assert list(frame) == ["S", "I", "R"] and list(frame.sum(axis=1)) == close([500] * 61)
    assert method in repr(run) and f"{peak[1]:.0f}" in repr(run)
    assert len(run.plot().lines) >= 3


def test_an_ensemble_whose_mean_was_cached(load):
    runs = load("ensemble")
    assert type(runs) is st.Ensemble and runs.scenario == plain()
    assert list(runs.final_sizes) == [run.final_size for run in runs] == [483, 472, 472, 483]
    assert tuple(runs.mean.peak) == tuple(runs[:].mean.peak) == (11, 170.25)
    assert runs.quantile(0.25).final_size == 472
    assert "4 runs" in repr(runs) and "477.5 ± 3.2" in repr(runs)
    assert runs.to_frame().shape == (4 * 61, 3)
    assert runs.plot().has_data()


def test_a_comparison(load):
    result = load("comparison")
    assert result.scenario == plain()
    assert result.gap == result.to_dict()["gap"] == close(0.030169020941)
    assert result.theory["final_size"] == close(470.961012765)
    assert tuple(result.euler.peak) == close((13, 165.830402158))
    assert list(result.runs.final_sizes) == [483, 472, 472]
    assert result.to_frame()["ode_I"].iloc[10] == close(146.9154895)
    agents = result.to_dict()["agents"]
    assert (agents["peak_infected"], round(agents["peak_infected_se"], 1)) == (176, 12.5)
    assert "mean of 3 runs" in repr(result)
    assert result.plot().axes[0].has_data()


def test_a_convergence_study(load):
    study = load("convergence")
    assert list(study.populations) == [100, 400, 1600]
    assert (study.slope, study.slope_error) == close((-0.595543341709, 0.097553473008))
    assert "-0.596 ± 0.098" in repr(study)
    assert study.plot().has_data()


@pytest.mark.skipif(pd.__version__[0] != "3", reason="pandas 3 wrote the tables in these pickles")
@pytest.mark.parametrize("name", ["plain", "spells", "measured"])
def test_a_fit(load, name):
    """Each pickle holds a fit and the figures that the release gave for it."""
    fit, then = load(f"fit_{name}")
    assert isinstance(fit, Fit)
    assert (fit.betas, fit.gamma, fit.r0s) == tuple(map(close, then["rates"]))
    assert (fit.infected, fit.removed, fit.rmse) == pytest.approx(then["people"], rel=1e-5)
    assert (fit.day_zero, fit.warnings) == (then["day_zero"], then["warnings"])
    assert fit.intervals["r0"] == pytest.approx(then["interval"], rel=0.01)
    assert fit.forecast(3)["forecast"].tolist() == pytest.approx(then["forecast"], rel=1e-5)
    assert fit.plot().has_data() and "R0" in repr(fit)
