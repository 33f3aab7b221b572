"""Sweeps and bands with seasons, steps, groups, species and births."""

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

import sirteach as st

TOWN = st.Scenario(population=10_000, infected=10, beta=0.3, gamma=0.1, days=60)
AGES = st.Groups({"young": 2_000, "old": 8_000}, contacts=[[9, 4], [1, 6]])
GROUPED = st.Scenario(
    groups=AGES, infected={"young": 10}, beta=0.04, gamma={"young": 0.2, "old": 0.25}, days=60
)


def infectious(beta_at, gamma, contacts=((1,),), sizes=(10_000,)):
    """I of each group on each day, from ten cases in the first group."""
    first = np.eye(len(sizes))[0] * 10

    def slope(time, state):
        s, i = state.reshape(2, -1)
        new = beta_at(time) * s * (contacts @ (i / sizes))
        return np.concatenate([-new, new - gamma * i])

    start = np.concatenate([sizes - first, first])
    solved = solve_ivp(slope, (0, 60), start, "DOP853", range(61), rtol=1e-10, atol=1e-10)
    return solved.y[len(sizes) :]


@pytest.mark.parametrize("values", [{"beta": [0.2, 0.4]}, {"r0": [2, 4]}])
def test_a_season_is_kept_and_its_mean_varies(values):
    town = TOWN.replace(beta=st.Seasonal(0.3, 0.5, period=50, peak_day=10))
    curves = [
        infectious(lambda t, mean=mean: mean * (1 + 0.5 * np.cos(np.pi * (t - 10) / 25)), 0.1)[0]
        for mean in (0.2, 0.4)
    ]
    result = st.sweep(town, **values)
    assert result.to_frame()["last_infectious"].tolist() == pytest.approx([c[-1] for c in curves])
    assert result.to_frame()["r0"].tolist() == pytest.approx([2, 4])
    assert "r_control" not in result.to_frame()
    assert f"keeps its {'shape' if 'r0' in values else 'season'}" in result.notes[0]
    band = st.uncertainty(town, **values, budget=65).band()
    assert band.loc[10].tolist() == pytest.approx([c[10] for c in curves])


def test_a_swept_season_replaces_the_old_one():
    town = TOWN.replace(beta=st.Seasonal(0.3, 0.5))
    result = st.sweep(town, beta=[st.Seasonal(0.3, 0)])
    assert result.to_frame().loc[0, "final_size"] == pytest.approx(st.solve(TOWN).final_size)
    assert not any("keeps its season" in note for note in result.notes)


def test_a_note_says_when_a_number_replaces_steps_or_groups():
    steps = TOWN.replace(beta=st.Stepwise({0: 0.3, 20: 0.1}))
    assert "Stepwise beta is replaced" in st.sweep(steps, beta=[0.2]).notes[0]
    assert "gamma by group is replaced" in st.uncertainty(GROUPED, gamma=(0.2, 0.2)).notes[0]


def test_a_group_has_its_own_figures_and_bands():
    betas, gamma = np.linspace(0.04, 0.05, 21), np.array([0.2, 0.25])
    old = np.array(
        [infectious(lambda _, b=b: b, gamma, [[9, 4], [1, 6]], (2_000, 8_000))[1] for b in betas]
    )
    swept = st.sweep(GROUPED, beta=betas[::10])
    assert swept.group("old").to_frame()["last_infectious"].tolist() == pytest.approx(old[::10, -1])
    result = st.uncertainty(GROUPED, beta=(0.04, 0.05), budget=65)
    band = result.group("old").band()
    assert band["high"].to_numpy() == pytest.approx(old.max(axis=0), abs=0.001 * old.max())
    assert band["low"].to_numpy() == pytest.approx(old.min(axis=0), abs=0.001 * old.max())
    for each in (swept, result):
        with pytest.raises(ValueError, match="Choose from: young, old"):
            each.group("babies")
    with pytest.raises(ValueError, match="no groups"):
        st.sweep(TOWN, r0=[2]).group("old")


def test_a_species_has_only_its_own_compartments():
    town = st.gallery.mosquitoes().replace(days=20)
    result = st.uncertainty(town, gamma=(town.gamma, town.gamma))
    assert any("for people alone" in note for note in result.notes)
    insects = result.group("mosquitoes")
    assert insects.band()["high"].to_numpy() == pytest.approx(st.solve(town).Im)
    assert insects.to_frame().index.unique(0).tolist()[:3] == ["Sm", "Im", "infectious"]


def test_r_control_stands_beside_r0_only_where_it_differs():
    p, mu = sympy.symbols("p mu")
    births = [st.Birth("S", rate=(1 - p) * mu), st.Birth("R", rate=p * mu), st.Death(rate=mu)]
    town = TOWN.replace(disease=st.Disease(*st.SIR.flows, *births), p=0, mu=0.02, days=5)
    assert "r_control" not in st.sweep(town, beta=[0.3, 0.4]).to_frame()
    assert st.sweep(town, p=[0, 0.8]).to_frame()["r_control"].tolist() == pytest.approx([2.5, 0.5])
    ranges = st.uncertainty(town, p=(0.2, 0.8), budget=65).ranges
    assert ranges.loc["r_control"].tolist() == pytest.approx([0.5, 2])
    assert ranges.loc["r0"].tolist() == pytest.approx([2.5, 2.5])
