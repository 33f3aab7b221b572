"""The 26 models against values that were computed apart from sirteach, with SciPy's DOP853.

The values are shares of the town, given to six digits. Where there is no such value, the
equations are written out here and solved afresh.
"""

import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import sirteach as st
from sirteach import gallery, theory

YEAR = 365
DOCS = Path(__file__).resolve().parents[2] / "docs"


def six_digits(value):
    return pytest.approx(value, rel=5e-6)


@pytest.mark.parametrize(
    ("number", "r0", "r_control"),
    [
        ("2.2", 9.96987, 9.96987), ("2.3", 4.98494, 4.98494), ("2.4", 4.98494, 4.98494),
        ("2.6", 9.96441, 9.96441), ("3.1", 2.00133, 2.00133), ("3.3", 2.23875, 2.23875),
        ("4.1", 9.96987, 9.96987), ("4.4", 14.611, 14.611), ("7.1", 9.99001, 9.99001),
        ("8.1", 9.96987, 2.99096), ("8.2", 9.95351, 1.19922), ("8.4", 2.00033, 1.20119),
    ],
)  # fmt: skip
def test_reproduction_numbers(number, r0, r_control):
    model = gallery.scenario(number)
    assert (model.r0, model.r_control) == six_digits((r0, r_control))


@pytest.mark.parametrize(
    ("number", "day", "name", "share"),
    [
        ("2.2", 3650, "S", 0.100729), ("2.2", 3650, "I", 0.000163828),
        ("2.6", 3650, "I", 0.0002457), ("5.1", 3650, "I", 0.000247043),
        ("8.1", 40 * YEAR, "I", 1.28401e-05), ("8.2", 20 * YEAR, "I", 0.000318178),
        ("8.3", 40 * YEAR, "I", 0.000195274),
        ("4.4", 10, "I", 854.094 / 1001), ("4.4", 10, "Im", 4895.94 / 1001),
    ],
)  # fmt: skip
def test_the_curve_on_one_day(number, day, name, share):
    model = gallery.scenario(number).replace(days=day)
    assert st.solve(model)[name][-1] / model.population == six_digits(share)


def test_equilibria_and_periods():
    level = {
        n: theory.endemic_equilibrium(gallery.scenario(n))
        for n in ["2.2", "2.3", "2.4", "2.6", "3.1", "3.3"]
    }
    assert six_digits((100_302, 246.425)) == (level["2.2"].S, level["2.2"].I)
    assert (level["2.3"].living, level["2.4"].living) == six_digits((600_302, 555_742))
    risks = [level["3.1"].group(name).I for name in ("high", "low")]
    assert risks == six_digits([100_328, 33_022.3])
    periods = [level[number].period for number in ("2.2", "2.4", "2.6", "3.3")]
    assert periods == six_digits([887.435, 701.713, 1538.23, 7.66207 * YEAR])


def test_the_other_figures():
    assert theory.critical_rate(gallery.newborn_vaccine(), "p") == six_digits(0.899698)
    assert theory.critical_rate(gallery.steady_vaccine(), "v") == six_digits(0.00245302)
    assert gallery.mosquitoes().r0 ** 2 == six_digits(213.48)
    first_strain = gallery.two_strains().replace(start={"SS": 99_999, "IS": 1})
    assert theory.outbreak_r0(first_strain) == six_digits(4.98494)
    towns = st.solve(gallery.patches().replace(days=1000))
    last = [towns.group(name).I[-1] / 200_000 for name in towns.groups]
    assert last == six_digits([0.000495995, *[0.000483008] * 4])


def test_measles_with_seasons_settles_into_a_two_year_cycle():
    shares = st.solve(gallery.seasons()).I[56 * YEAR :] / 1_700_000
    is_top = (shares[1:-1] > shares[:-2]) & (shares[1:-1] > shares[2:])
    tops = shares[1:-1][is_top]
    assert sorted(tops[:2]) == pytest.approx([0.000346, 0.002275], abs=1.5e-6)
    assert tops[2:4] == pytest.approx(tops[:2], rel=1e-2)


def test_the_first_two_match_their_closed_forms():
    assert st.solve(gallery.sir()).peak.infected == pytest.approx(
        theory.peak_infected(gallery.sir())
    )
    ode, rate, level = st.solve(gallery.sis()), 1.4247 - 0.14286, 1e6 * (1 - 0.14286 / 1.4247)
    assert pytest.approx(level / (1 + (level - 1) * np.exp(-rate * ode.t))) == ode.I


def with_births(beta, gamma, mu, births=lambda t: 1, outside=0, ill_arrivals=0):
    def slope(t, y):
        s, i, _ = y
        new = beta(t) * s * i / sum(y) + outside * s
        return (
            np.array([births(t) * mu * sum(y) - new, new + ill_arrivals - gamma * i, gamma * i])
            - mu * y
        )

    return slope


def term_time(t):
    is_holiday = any(
        a <= t % 365 < b for a, b in [(0, 6), (100, 115), (200, 251), (300, 307), (356, 365)]
    )
    return 17 / 13 * (0.75 if is_holiday else 1.25) / (1.25 - 0.5 * 88 / 365)


def carriers(_, y):
    (s, i, c, _), mu = y, 1 / (50 * 365)
    new = 0.2 * s * (i + 0.1 * c) / sum(y)
    return (
        np.array([mu * sum(y) - new, new - 0.01 * i, 0.004 * i - 0.001 * c, 0.006 * i + 0.001 * c])
        - mu * y
    )


def five_risks(_, y):
    w, (s, i) = np.array([0, 3, 10, 60, 100]), y.reshape(5, 2).T
    change = 0.0016 * w * (w @ i) * s / sum(y) - 0.2 * i
    return np.column_stack([-change, change]).ravel()


def stages(_, y):
    mu, new = 1 / (55 * 365), 17 / 5 * y[0] * sum(y[9:14]) / sum(y)
    return np.array([mu * sum(y) - new, new - y[1], *(y[1:13] - y[2:14]), y[13]]) - mu * y


def two_strains(_, y):
    (ss, one, two, sr, ir, rs, ri, _), g, mu = y, 1 / 7, 1 / (70 * 365)
    first, second = 260 / 365 * (one + 0.4 * ir) / sum(y), 520 / 365 * (two + 0.5 * ri) / sum(y)
    changes = [
        mu * sum(y) - (first + second) * ss, first * ss - g * one, second * ss - g * two,
        g * two - 0.5 * first * sr, 0.5 * first * sr - g * ir,
        g * one - 0.4 * second * rs, 0.4 * second * rs - g * ri, g * (ir + ri),
    ]  # fmt: skip
    return np.array(changes) - mu * y


@pytest.mark.parametrize(
    ("number", "slope"),
    [
        ("2.7", carriers),
        ("3.2", five_risks),
        ("3.5", stages),
        ("4.1", two_strains),
        ("5.2", with_births(term_time, 1 / 13, 1 / 18250)),
        (
            "5.3",
            with_births(
                lambda t: 17 / 13,
                1 / 13,
                1 / 18250,
                lambda t: 1 + 0.25 * math.sin(2 * math.pi * t / 365),
            ),
        ),
        ("6.4", with_births(lambda t: 1, 0.1, 5e-4)),
        ("6.6", with_births(lambda t: 1, 0.1, 5e-4, outside=2e-5, ill_arrivals=0.01)),
    ],
)
def test_the_rest_against_their_equations(number, slope):
    model = gallery.scenario(number)
    ode = st.solve(model.replace(days=min(model.days, 500)))
    parts = [ode.group(name) for name in ode.groups] or [ode]
    ours = np.hstack([part.to_frame() for part in parts])
    theirs = solve_ivp(
        slope, (0, ode.t[-1]), ours[0], "DOP853", ode.t, rtol=1e-10, atol=1e-10, max_step=2
    )
    assert ours == pytest.approx(theirs.y.T, rel=1e-6, abs=1e-6)


def large(name):
    """The model where chance is small, and for long enough that its own feature matters."""
    model, early = gallery.scenario(name), {"days": 100 if name == "patches" else 300}
    if name in ("sir", "sis", "five_risks", "mosquitoes"):
        return gallery.scenario(name, 4_000 if name == "mosquitoes" else 20_000).replace(
            infected=1_000, days=15
        )
    if name.startswith("chance"):
        return gallery.scenario(name, 100 * model.population).replace(days=200)
    from_day_50 = {"p": 0.7, "v": 0.002}
    early |= {n: st.Stepwise({0: 0, 50: v}) for n, v in from_day_50.items() if n in model.rates}
    if model.interventions:
        early["interventions"] = [st.Vaccination(50, 0.1, every=200)]
    return model.replace(**early, infected=max(model.infected, 2_000))


@pytest.mark.parametrize(
    "name", [n for n in gallery.names() if n not in ("forest_fire", "network_sis")]
)
def test_large_towns_follow_the_ode(name):
    model = large(name)
    runs, ode = st.ensemble(model, 24, seed=1, workers=1, progress=False), st.solve(model)
    days = [model.days // 4, model.days // 2, model.days]
    for group in ode.groups or [None]:
        ours, solved = (runs.group(group), ode.group(group)) if group else (runs, ode)
        for figure in ("infectious", "ever_infected", "living", "born", "arrived", "died"):
            seen = np.array([getattr(run, figure)[days] for run in ours])
            # Where every run has the same count, its spread is taken to be that of one person.
            error = np.maximum(seen.std(axis=0, ddof=1), 1) / np.sqrt(len(seen))
            # With 24 runs, one figure in 20,000 is more than 5 standard errors out by chance.
            assert (abs(seen.mean(axis=0) - getattr(solved, figure)[days]) < 5 * error).all()


def test_a_tree_catches_fire_from_one_burning_neighbour_at_a_rate_of_one():
    forest = gallery.forest_fire().replace(infected=30, lightning=0, gamma=0, days=1)
    graph, exposure, caught = st.networks.lattice(2_500), 0.0, 0
    for seed in range(20):
        town = st.FastTown(forest, rng=seed)
        town.run()
        table = town.infections()
        lit = np.ones(2_500)
        lit[table["person"]] = table["day"]
        ends = lit[np.array(graph.edges)]
        exposure, caught = exposure + abs(ends[:, 0] - ends[:, 1]).sum(), caught + len(table) - 30
    assert abs(caught - exposure) < 4 * math.sqrt(exposure)


def test_sis_on_the_network_is_the_same_in_both_towns_and_below_the_ode():
    model = gallery.network_sis().replace(days=30)
    fast, slow = (
        st.ensemble(model, 20, 1, town=each, workers=1).final_sizes
        for each in (st.FastTown, st.Town)
    )
    error = math.hypot(fast.std(ddof=1), slow.std(ddof=1)) / math.sqrt(20)
    assert abs(fast.mean() - slow.mean()) < 4 * error < st.solve(model).final_size - fast.mean()


def test_the_manual_shows_every_definition_as_it_is():
    page = runpy.run_path(str(DOCS / "figures/gallery.py"))["page"]()
    assert page == (DOCS / "gallery.md").read_text(encoding="utf-8")
    assert set(gallery.__all__) == {"names", "scenario", *gallery.names()}
    assert len(gallery.names()) == 26


def test_an_unknown_model_is_named():
    with pytest.raises(ValueError, match="Did you mean 'mosquitoes'"):
        gallery.scenario("mosquito")
