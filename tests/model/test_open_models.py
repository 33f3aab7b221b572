"""Births, changing rates, groups and species in the scenario and its ODE."""

import math
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import sympy
from hypothesis import given, settings
from open_scenarios import open_scenarios
from scipy.integrate import solve_ivp

import sirteach as st
from sirteach.ode import adaptive

P, MU, D = sympy.symbols("p mu D")
BIRTHS = st.Disease(*st.SIR.flows, st.Birth("S", "mu"), st.Death(rate="mu"))
AT_BIRTH = st.Disease(
    *st.SIR.flows, st.Birth("S", (1 - P) * MU), st.Birth("R", P * MU), st.Death(rate=MU)
)
PLAIN = st.Scenario(population=1000, infected=10, beta=0.5, gamma=0.1, days=50)
OPEN = PLAIN.replace(disease=BIRTHS, mu=0.01)
SIZES = {"children": 20_000, "adults": 80_000}
AGES = st.Groups(SIZES, [[9, 4], [1, 6]])
TOWN = st.Scenario(
    groups=AGES, infected={"children": 10}, beta=0.05, gamma={"children": 0.2, "adults": 0.25}
)
BITES = st.gallery.mosquitoes()


@settings(max_examples=30)
@given(open_scenarios())
def test_both_solvers_agree_and_nobody_is_lost(scenario):
    ode, steps = st.solve(scenario), st.solve(scenario, "rk4", step=0.005)
    assert ode._table == pytest.approx(steps._table[::200], rel=1e-4, abs=1e-4)
    assert ode.living == pytest.approx(scenario.population + ode.born + ode.arrived - ode.died)
    for part in [ode, *map(ode.group, ode.groups)]:
        assert part.peak.infected >= part.infectious.max() * (1 - 1e-9)
        assert "nan" not in repr(part)


@given(open_scenarios())
def test_a_scenario_survives_replace_pickle_and_its_own_repr(scenario):
    names = {"st": st, "sympy": sympy}
    for same in (
        scenario.replace(),
        pickle.loads(pickle.dumps(scenario)),
        eval(repr(scenario), names),
    ):
        assert (same, hash(same)) == (scenario, hash(scenario))


@pytest.mark.parametrize(
    ("lockdown", "scale"),
    [
        ({}, [[0.4, 0.4], [0.4, 0.4]]),
        ({"group": "children"}, [[0.4, 0.4], [0.4, 1]]),
        ({"between": ("children", "children")}, [[0.4, 1], [1, 1]]),
        ({"between": ("adults", "children")}, [[1, 0.4], [0.4, 1]]),
    ],
)
def test_groups_and_their_lockdowns_follow_the_stated_equation(lockdown, scale):
    contacts, sizes, gamma = (
        np.multiply([[9, 4], [1, 6]], scale),
        np.array([2e4, 8e4]),
        np.array([0.2, 0.25]),
    )

    def slope(_, y):
        new = 0.08 * y[:2] * (contacts @ (y[2:] / sizes))
        return [*-new, *(new - gamma * y[2:])]

    town = TOWN.replace(beta=0.08, interventions=[st.Lockdown(0, math.inf, 0.6, **lockdown)])
    ode = st.solve(town)
    right = solve_ivp(
        slope,
        (0, 120),
        [19_990, 80_000, 10, 0],
        t_eval=ode.t,
        rtol=1e-11,
        atol=1e-11,
        dense_output=True,
    )
    for place, name in enumerate(SIZES):
        assert pytest.approx(right.y[2 + place], rel=1e-7, abs=1e-7) == ode.group(name).I
        assert ode.group(name).peak.infected == pytest.approx(
            right.sol(np.linspace(0, 120, 50_001))[2 + place].max()
        )
    generation = 0.08 * contacts * sizes[:, None] / sizes / gamma
    assert town.r_control == pytest.approx(max(np.linalg.eigvals(generation)))
    assert ode.r_effective[0] == pytest.approx(town.r_control, rel=1e-3)


def test_a_vaccination_reaches_only_its_group_and_repeats():
    ode = st.solve(
        TOWN.replace(
            infected=0, interventions=[st.Vaccination(0.1, 0.5, "adults", every=0.3)], days=1
        )
    )
    assert (ode.group("children").S[-1], ode.group("adults").S[-1]) == pytest.approx(
        (20_000, 80_000 / 16)
    )


def test_a_formula_of_two_seasons_is_followed_exactly():
    disease = st.Disease(st.SIR.flows[0], st.Transition("I", "R", P / D))
    p, days = st.Seasonal(0.5, 0.4, period=7, peak_day=2), st.Seasonal(5, 0.5, period=30)
    ode = st.solve(
        st.Scenario(disease=disease, population=99, infected=9, beta=0, p=p, D=days, days=40)
    )
    right = solve_ivp(
        lambda t, y: -p.at(t) / days.at(t) * y, (0, 40), [9], t_eval=ode.t, rtol=1e-11, atol=1e-13
    )
    assert pytest.approx(right.y[0], rel=1e-8) == ode.I


def test_r_effective_uses_the_rates_and_the_size_of_each_moment():
    beta, gamma = st.Seasonal(0.5, 0.5, period=20), st.Stepwise({0: 0.1, 10: 0.3})
    disease = st.Disease(*st.SIR.flows, st.Death("I", "alpha"))
    ode = st.solve(
        PLAIN.replace(disease=disease, beta=beta, gamma=gamma, alpha=st.Seasonal(0.1, 1, 9))
    )
    rates = np.array([beta.at(t) / (gamma.at(t) + ode.scenario.alpha.at(t)) for t in ode.t])
    assert ode.r_effective == pytest.approx(rates * ode.S / (ode.S + ode.I + ode.R))
    assert ode.living[-1] < 900


def test_r0_and_r_control_take_rates_as_they_are_defined():
    stepped = OPEN.replace(beta=st.Stepwise({0: 0.55, 99: 0.22}))
    assert (stepped.r0, stepped.r_control) == pytest.approx((5, 2))
    weekly = OPEN.replace(beta=st.Stepwise({0: 0.77, 5: 0}, repeat=7))
    assert (weekly.r0, weekly.r_control) == pytest.approx((5, 5))
    assert "at its mean" in repr(st.solve(weekly))
    assert PLAIN.replace(
        removed=200, interventions=[st.Vaccination(9, 0.5)]
    ).r_control == pytest.approx(2)


def test_pulses_give_the_mean_susceptible_of_their_cycle():
    """The formula of Shulgin, Stone and Agur, worked out here from S between two pulses."""
    share, every, mu = 0.3, 40, 0.01
    kept = math.exp(-mu * every)
    after = (1 - share) * (1 - kept) / (1 - (1 - share) * kept)
    mean = 1 - (1 - after) * (1 - kept) / (mu * every)
    pulsed = OPEN.replace(interventions=[st.Vaccination(7, share, every=every)])
    assert pulsed.r_control == pytest.approx(OPEN.r0 * mean, rel=1e-9)


def test_a_size_is_the_one_that_it_settles_at_or_else_the_first():
    crowd = [
        st.Infection("S", "I", {"I": "beta"}, density=True),
        st.SIR.flows[1],
        st.Death(rate="mu"),
    ]
    rates = {"population": 100, "beta": 0.001, "gamma": 0.09, "mu": 0.01}
    assert st.Scenario(
        disease=st.Disease(*crowd, st.Arrival("S", "nu")), nu=7, **rates
    ).r0 == pytest.approx(7)
    for births in (0, 0.005, 0.01, 0.03):
        assert st.Scenario(
            disease=st.Disease(*crowd, st.Birth("S", "b")), b=births, **rates
        ).r0 == pytest.approx(1)
    growing = st.Disease(*AT_BIRTH.flows[:-1], st.Death(rate="d"))
    assert PLAIN.replace(disease=growing, mu=0.03, d=0.01, p=0.75).r_control == pytest.approx(
        0.5 / 0.11 / 4
    )


def test_r0_sets_the_one_rate_that_every_infection_is_in_proportion_to():
    assert TOWN.replace(r0=3).replace(r0=None, beta=TOWN.replace(r0=3).beta).r0 == pytest.approx(3)
    carriers = st.gallery.carriers()
    assert carriers.replace(r0=carriers.r0 / 2).beta == pytest.approx(0.1)


def test_density_in_a_closed_town_keeps_the_closed_forms():
    crowd = st.Disease(st.Infection("S", "I", {"I": "beta"}, density=True), st.SIR.flows[1])
    town = PLAIN.replace(disease=crowd, beta=0.0005)
    assert st.theory.final_size(town) == pytest.approx(st.theory.final_size(PLAIN))
    assert str(st.theory.r0_formula(crowd)) == "N*beta/gamma"


def test_no_summary_adds_two_species_together():
    ode = st.solve(BITES)
    assert (BITES.population, BITES.infected, ode.living[0]) == (1001, 1, 1001)
    assert list(ode.infectious) == list(ode.I)
    assert list(ode.group("mosquitoes").infectious) == list(ode.Im)
    assert ode.final_size < 1_020 < 60_000 < ode.group("mosquitoes").final_size
    assert ode.arrived[-1] == pytest.approx(0.055 * 200)
    assert "for people alone" in repr(ode)
    assert list(ode.group("mosquitoes").to_frame()) == ["Sm", "Im"]


def test_a_share_names_what_it_is_a_share_of():
    assert "of those alive then" in repr(st.solve(OPEN))
    assert "of children)" in repr(st.solve(TOWN).group("children"))
    assert "of the population)" in repr(st.solve(TOWN))


def test_a_start_by_group_can_be_written_either_way_round():
    one = TOWN.replace(start={"children": {"I": 10}, "adults": {"R": 5}})
    assert one == TOWN.replace(start={"I": {"children": 10}, "R": {"adults": 5}})
    assert one.replace(infected={"adults": 3}) == TOWN.replace(
        infected={"adults": 3}, removed={"adults": 5}
    )
    shared = st.solve(TOWN.replace(infected=10))
    assert (shared.group("children").I[0], shared.group("adults").I[0]) == (2, 8)
    assert "in proportion to their sizes" in shared.notes[0]
    assert not st.solve(TOWN).notes


def test_a_labelled_matrix_is_read_by_its_labels():
    frame = pd.DataFrame(
        [[1, 6], [9, 4]], index=["adults", "children"], columns=["children", "adults"]
    )
    assert (
        st.Groups(SIZES, frame)
        == st.Groups(pd.Series(SIZES), pd.DataFrame([[9, 4], [1, 6]]))
        == AGES
    )


def test_contacts_that_do_not_balance_are_warned_of_once():
    with pytest.warns(UserWarning, match="do not balance.* 20,000 .* 320,000") as caught:
        town = TOWN.replace(groups=st.Groups(SIZES, [[9, 1], [4, 6]]))
        town.replace(beta=0.1)
    assert len(caught) == 1
    assert "do not balance" in st.solve(town).notes[0]
    symmetric = st.Groups(SIZES, [[9, 4], [4, 6]])
    with pytest.warns(UserWarning, match="do not balance"):
        TOWN.replace(groups=symmetric)
    crowd = st.Disease(st.Infection("S", "I", {"I": "beta"}, density=True), st.SIR.flows[1])
    with warnings.catch_warnings(action="error"):
        TOWN.replace(groups=symmetric, disease=crowd, beta=1e-6)


def test_released_names_for_rates_and_compartments_still_win():
    disease = st.Disease(
        st.Infection("S", "I", {"I": "groups"}), st.Transition("I", "died", "r_control")
    )
    scenario = st.Scenario(disease=disease, population=9, groups=0.5, r_control=0.1).replace(
        groups=0.6
    )
    assert (scenario.groups, scenario.r_control, scenario.r0) == (0.6, 0.1, 6)
    assert list(st.solve(scenario).died) == list(st.solve(scenario)["died"])


def test_a_compartment_for_the_dead_stays_in_n_and_the_notes_say_so():
    ode = st.solve(
        PLAIN.replace(disease=st.Disease(*st.SIRD.flows, st.Birth("S", "b")), mu=0.1, b=0)
    )
    assert ode.living == pytest.approx(1000)
    assert "count in N" in ode.notes[0]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: st.Groups(SIZES, [[1, 2, 3], [4, 5, 6]]), "2 by 3, but 2 groups"),
        (lambda: st.Groups(SIZES, [[1, 2], [4]]), "need a matrix of 2 by 2"),
        (
            lambda: st.Groups(SIZES, [[9, -4], [1, 6]]),
            "'children' with 'adults' must be at least 0",
        ),
        (lambda: st.Groups(SIZES, [[9, math.nan], [1, 6]]), "not a finite"),
        (
            lambda: st.Groups(SIZES, pd.DataFrame(np.eye(2), columns=list(SIZES))),
            "rows of contacts",
        ),
        (lambda: st.Groups({"a": 0.2, "b": 0.8}, np.eye(2)), "counts people"),
        (lambda: st.Groups(SIZES, np.eye(2), {("children", "adult"): 1}), "Did you mean 'adults'"),
        (lambda: TOWN.replace(infected={"kids": 1}), "'kids', which is not known"),
        (lambda: TOWN.replace(infected={"children": 30_000}), "In the group 'children'"),
        (lambda: TOWN.replace(gamma={"children": 1}), "no value for 'adults'"),
        (lambda: TOWN.replace(population=5), "groups add up to 100,000"),
        (lambda: TOWN.replace(start={"X": 1}), "'X', which is not known"),
        (lambda: TOWN.replace(start={"S": 5, "I": 1}), "start makes population"),
        (
            lambda: TOWN.replace(interventions=[st.Lockdown(0, 9, 1, between=("children", "x"))]),
            "'x'",
        ),
        (lambda: st.solve(TOWN).group("kids"), "Choose from: children, adults"),
        (lambda: PLAIN.replace(gamma={"children": 1}), "has no groups"),
        (lambda: PLAIN.replace(interventions=[st.Vaccination(0, 1, "old")]), "has no groups"),
        (
            lambda: OPEN.replace(disease=st.Disease(*st.SIR.flows, st.Birth("S", "mu", "x"))),
            "no groups",
        ),
        (lambda: st.Lockdown(0, 9, 1, group="a", between=("a", "b")), "either"),
        (lambda: st.Seasonal(1, 1.2), "would be negative"),
        (lambda: OPEN.replace(disease=AT_BIRTH, p=st.Seasonal(0.8, 0.5)), "in part of the season"),
        (lambda: OPEN.replace(disease=AT_BIRTH, p=st.Stepwise({0: 0, 900: 70})), "comes to -0.69"),
        (lambda: st.Stepwise({5: 1}), "from day 0"),
        (lambda: st.Stepwise({0: 1, 400: 2}, repeat=365), "would never come"),
        (
            lambda: PLAIN.replace(beta=st.Stepwise({0: 1, 0.005: 2}, 0.01), days=999),
            "more than 100,000",
        ),
        (lambda: PLAIN.replace(beta=lambda t: 1), "st.Seasonal"),
        (lambda: st.Birth("S", "(1 - p) * mu"), "sympy.symbols"),
        (lambda: st.Birth("S", sympy.Function("f")(P)), "one real number"),
        (lambda: st.Death("mu"), 'Death\\(rate="mu"\\)'),
        (lambda: st.Disease(*st.SIR.flows, st.Death("i", "mu")), "Did you mean 'I'"),
        (lambda: st.Disease(*st.SIR.flows, st.Birth("s", "mu")), "'s' is unreachable"),
        (
            lambda: PLAIN.replace(disease=st.Disease(*BIRTHS.flows[:3]), mu=1 / 70, days=9999),
            "without bound",
        ),
        (
            lambda: OPEN.replace(network=st.networks.lattice(1000)),
            "fixed list of people, and births",
        ),
        (lambda: TOWN.replace(households=st.Households()), "who meets whom"),
        (lambda: OPEN.replace(dispersion=0.1), "fixed list"),
        (lambda: PLAIN.replace(period=st.FixedPeriod(), gamma=st.Seasonal(1, 1)), "changes while"),
        (lambda: st.gallery.ages().replace(period=st.FixedPeriod()), "between groups"),
        (lambda: BITES.replace(groups=AGES), "separate species"),
        (lambda: BITES.replace(start={"S": 9, "I": 1}), "Give it a size"),
        (lambda: BITES.replace(beta_h=0.5), "divide the usual beta"),
        (
            lambda: BITES.replace(interventions=[st.Vaccination(0, 1, "mosquitoes")]),
            "first species",
        ),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


@pytest.mark.parametrize(
    "town",
    [
        OPEN.replace(beta=st.Seasonal(0.5, 0.3)),
        st.gallery.school_terms(),
        TOWN.replace(beta={"children": 0.05, "adults": 0.02}),
    ],
)
def test_r0_scales_a_beta_that_has_a_shape(town):
    doubled = town.replace(r0=2 * town.r0)
    assert [row.rate for row in doubled.flow_table.at(9) if row.is_infection] == pytest.approx(
        [2 * row.rate for row in town.flow_table.at(9) if row.is_infection]
    )
    assert type(doubled.beta) is type(town.beta)


@pytest.mark.parametrize(
    ("p", "days"),
    [
        (st.Seasonal(0.3, 0.8), st.Seasonal(2, 0.6)),
        (
            st.Stepwise({0: 0.1, 100: 0.7}, repeat=365),
            st.Seasonal(2, 0.6, period=182.5, peak_day=30),
        ),
        (st.Stepwise({0: 0.1, 2: 0.7}, repeat=5), st.Stepwise({0: 1, 3: 4}, repeat=73)),
    ],
)
def test_r0_takes_the_mean_of_a_formula_and_not_the_formula_of_the_means(p, days):
    disease = st.Disease(st.Infection("S", "I", {"I": P / D}), st.SIR.flows[1])
    mean = np.mean([p.at(t) / days.at(t) for t in np.arange(0.025, 365, 0.05)])
    assert st.Scenario(disease=disease, population=9, p=p, D=days, gamma=1).r0 == pytest.approx(
        mean
    )


def test_the_notes_say_when_the_timing_of_what_repeats_can_move_the_threshold():
    winters = OPEN.replace(beta=st.Seasonal(0.5, 0.3))
    pulsed = winters.replace(interventions=[st.Vaccination(9, 0.5, every=365)])
    assert ["timing" in " ".join(st.solve(each).notes) for each in (winters, pulsed)] == [
        False,
        True,
    ]


def test_a_species_that_infects_nobody_has_its_ill_counted():
    horses = [
        st.Infection("Sh", "Ih", {"Im": "beta_h"}, density=True),
        st.Transition("Ih", "Rh", "gamma"),
    ]
    disease = st.Disease(
        *BITES.disease.flows, *horses, species={"people": "S", "mosquitoes": "Sm", "horses": "Sh"}
    )
    ode = st.solve(BITES.replace(disease=disease, start=BITES.start | {"Sh": 50}))
    assert ode.group("horses").peak.infected == pytest.approx(ode.Ih.max(), rel=0.01)
    assert "Ih infect nobody" in ode.notes[0]


def test_a_new_population_that_would_change_the_shares_of_a_start_is_warned_of():
    with pytest.warns(UserWarning, match="only the susceptible"):
        st.gallery.births().replace(population=2_000_000)
    assert st.gallery.scenario("births", population=2_000_000).start["I"] == 200
    ages = st.gallery.ages()
    sizes = {name: 2 * size for name, size in ages.groups.sizes.items()}
    with pytest.warns(UserWarning, match="only the susceptible"):
        ages.replace(groups=st.Groups(sizes, ages.groups.contacts, ages.groups.moves))


def test_the_code_of_a_formula_keeps_its_functions_and_numbers():
    gamma, load = sympy.Symbol("gamma", positive=True), sympy.Symbol("E")
    rate = 1.5e-7 + sympy.gamma(gamma) * sympy.exp(-load) / sympy.pi
    disease = st.Disease(st.SIR.flows[0], st.Transition("I", "R", rate))
    town = st.Scenario(disease=disease, population=10, beta=1, gamma=2, E=0.5)
    assert eval(repr(town), {"st": st, "sympy": sympy}) == town


def test_a_lockdown_of_contacts_that_nobody_makes_is_refused_and_the_advice_works():
    def towns(travel):
        groups = st.Groups({"x": 400, "y": 400}, np.eye(2), moves={("x", "y"): travel})
        return st.Scenario(groups=groups, infected={"x": 5}, beta=0.5, gamma=0.2, days=30)

    for town, pair in [(towns(0.01), ("x", "y")), (st.gallery.mosquitoes(), ("people", "people"))]:
        with pytest.raises(ValueError, match=r"would do nothing.*Stepwise"):
            town.replace(interventions=[st.Lockdown(5, 20, 0.5, between=pair)])
    assert st.solve(towns(st.Stepwise({0: 0, 30: 0.01}))).group("y").final_size == 0


@pytest.mark.parametrize("unused", [0, 500])
def test_a_value_by_group_that_no_flow_uses_is_noted(unused):
    town = st.Scenario(
        groups=st.Groups({"x": 400, "y": 400}, np.ones((2, 2))), infected={"x": 5}, beta=0.5,
        disease=st.Disease(*st.SIS.flows, st.Arrival("S", "nu", group="x"), st.Death(rate="mu")),
        gamma=0.2, mu=0.01, nu={"x": 4, "y": unused}, days=5,
    )  # fmt: skip
    assert ("nu for y has no effect" in " ".join(st.solve(town).notes)) == bool(unused)


@pytest.mark.parametrize("size", [500, 1000])
def test_the_notes_give_r0_at_the_first_size_where_that_differs(size):
    crowding = st.Infection("S", "I", {"I": "beta"}, density=True)
    disease = st.Disease(crowding, st.SIR.flows[1], st.Arrival("S", "nu"), st.Death(rate="mu"))
    town = st.Scenario(disease=disease, population=size, beta=3e-4, gamma=0.19, mu=0.01, nu=10)
    assert town.r0 == pytest.approx(1.5)
    assert ("day 0 it would be 0.75" in " ".join(st.solve(town).notes)) == (size == 500)


def test_many_groups_are_solved_in_arrays_with_the_same_result(monkeypatch):
    model = st.gallery.patches().replace(
        days=300, beta=st.Seasonal(5e-6, 0.2), interventions=[st.Lockdown(50, 99, 0.3)]
    )
    mixing = TOWN.replace(disease=BIRTHS, mu=0.01, beta=st.Seasonal(0.08, 0.5, period=30))
    for scenario in (model, mixing):
        monkeypatch.setattr(adaptive, "MANY_TERMS", 0)
        in_arrays = pickle.loads(pickle.dumps(st.solve(scenario)))
        monkeypatch.setattr(adaptive, "MANY_TERMS", math.inf)
        written_out, name = st.solve(scenario), in_arrays.groups[-1]
        assert in_arrays._table == pytest.approx(written_out._table, rel=1e-8, abs=1e-8)
        assert in_arrays.group(name).peak == pytest.approx(written_out.group(name).peak)
