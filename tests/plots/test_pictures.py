import numpy as np
import pytest
from example_diseases import SHIPPED_RATES, SILENT_SPREAD
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

import sirteach as st

SMALL = st.Scenario(population=150, infected=3, beta=0.6, gamma=0.2, days=30)


@pytest.fixture(params=[st.SIR, st.SIS], ids=["SIR", "SIS"])
def town(request):
    model = st.FastTown(SMALL.replace(disease=request.param), rng=1)
    model.run()
    return model


def test_a_trajectory_draws_its_compartments_on_the_given_axes():
    ax, ode = Figure().subplots(), st.solve(SMALL)
    assert ode.plot(ax) is ax
    st.solve(SMALL, "euler").plot(ax)
    lines = {line.get_label(): line for line in ax.lines}
    assert list(lines["I"].get_ydata()) == list(ode.I)
    assert len({lines[name].get_linestyle() for name in "SIR"}) == 3
    assert "I (Euler, step 1)" in lines


def test_the_comparison_shows_the_difference_below_the_curves():
    result = st.compare(SMALL, runs=5, seed=1)
    top, bottom = result.plot().axes
    assert list(top.lines[1].get_ydata()) == list(result.runs.mean.I)
    assert abs(bottom.lines[-1].get_ydata()).max() == pytest.approx(100 * result.gap)


def test_ensemble_and_convergence_plots_hold_their_data():
    assert len(st.ensemble(SMALL, 4, seed=1).plot().lines) == 5
    study = st.convergence(SMALL, [100, 400], runs=3, seed=1)
    assert list(study.plot().lines[0].get_ydata()) == list(study.errors)


def test_the_map_has_a_pixel_for_each_person(town):
    grid = st.plots.town_map(town, day=9).images[0].get_array()
    assert (grid >= 0).sum() == 150
    assert (grid == 1).sum() == town.trajectory().I[9]


def test_the_tree_joins_each_case_to_an_earlier_one(town):
    branches = np.array(st.plots.transmission_tree(town).collections[0].get_segments())
    assert len(branches) == town.ever_infected - 3
    assert (branches[:, 0, 0] < branches[:, 2, 0]).all()


def test_the_histogram_counts_every_case(town):
    bars = st.plots.secondary_cases(town).patches
    assert sum(bar.get_height() for bar in bars) == town.ever_infected
    assert sum(bar.get_height() for bar in st.plots.secondary_cases(town, until=0).patches) == 3


@pytest.mark.parametrize("disease", [*(getattr(st, n) for n in SHIPPED_RATES), SILENT_SPREAD])
def test_a_diagram_has_every_compartment_and_flow(disease):
    ax = disease.diagram()
    assert set(disease.compartments) <= {text.get_text() for text in ax.texts}
    assert sum(isinstance(each, FancyArrowPatch) for each in ax.patches) == len(disease.flows)


def test_the_wrong_thing_or_too_much_is_explained():
    with pytest.raises(TypeError, match="needs the town itself"):
        st.plots.town_map(st.simulate(SMALL, 1))
    with pytest.raises(ValueError, match="a tree can show 2,000"):
        st.plots.transmission_tree(st.FastTown(SMALL.replace(population=9000, infected=3000)))
