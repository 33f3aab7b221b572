"""The equilibrium, its waves, the age at infection and the coverage, against hand algebra."""

import math
import sys

import numpy as np
import pytest
import sympy as sp

import sirteach as st
from sirteach import gallery, theory
from sirteach.theory import formulas
from sirteach.theory.algebra import patience

beta, gamma, mu, p, v, N = sp.symbols("beta gamma mu p v N")
R0 = beta / (gamma + mu)
BIRTHS, BITES = gallery.births(), gallery.mosquitoes()
KILLS = st.Disease(*BIRTHS.disease.flows, st.Death("I", "a"))


def is_same(one, other):
    return sp.simplify(one - other) == 0


def test_the_formulas_for_sir_with_births():
    disease = BIRTHS.disease
    level = theory.endemic_equilibrium(disease)
    assert is_same(theory.r0_formula(disease), R0)
    assert is_same(level["S"], N / R0)
    assert is_same(level["I"], mu * N * (R0 - 1) / beta)
    assert is_same(theory.derive("mean_age", disease).result, 1 / (mu * R0))
    assert is_same(theory.derive("coverage", disease).result, 1 - 1 / R0)
    speed_squared = (2 * sp.pi / theory.derive("period", disease).result) ** 2
    assert is_same(speed_squared, mu * (R0 - 1) * (gamma + mu) - (mu * R0) ** 2 / 4)
    is_stable = theory.derive("stability", disease).result
    assert [bool(is_stable.subs({beta: b, gamma: 1, mu: 1})) for b in (1.9, 2.1)] == [False, True]
    assert is_same(
        disease.equations()["S"],
        mu * (N - sp.Symbol("S")) - beta * sp.Symbol("S") * sp.Symbol("I") / N,
    )


def test_the_formulas_under_control():
    assert theory.r_control_formula(gallery.newborn_vaccine().disease) == (1 - p) * R0
    assert is_same(theory.r_control_formula(gallery.steady_vaccine().disease), R0 * mu / (mu + v))


def test_with_mosquitoes_the_coverage_is_not_one_less_one_over_r0():
    for group in (None, "mosquitoes"):
        coverage = theory.critical_coverage(BITES, group)
        assert (coverage, coverage.who) == (pytest.approx(1 - 1 / BITES.r0**2), group or "people")
    assert theory.herd_immunity(BITES) == theory.critical_coverage(BITES) > 1.05 - 1 / BITES.r0
    steps = theory.derive("coverage", BITES.disease)
    assert "people" in steps.title
    assert is_same(steps.result, 1 - 1 / theory.r0_formula(BITES.disease) ** 2)
    assert theory.critical_rate(BITES, "mu_m") == pytest.approx(0.143 * BITES.r0)


def test_the_coverage_of_one_group_is_where_its_outbreak_stops_growing():
    town = gallery.two_risks().replace(disease=st.SIR, infected={"high": 1})
    needed = theory.derive("coverage", town, group="high")
    assert float(needed.result.subs(town.rates)) == pytest.approx(needed.value)
    shots = [[st.Vaccination(0, needed.value + extra, "high")] for extra in (-0.001, 0.001)]
    too_few, enough = (theory.growth_rate(town.replace(interventions=each)) for each in shots)
    assert enough < 0 < too_few
    with pytest.raises(theory.NotApplicable, match="Vaccinating low cannot stop it"):
        theory.critical_coverage(town, "low")


def test_a_leaky_vaccine_needs_more():
    disease = st.Disease(*st.SIR.flows, st.Infection("V", "I", {"I": "leak"}), immune="V")
    town = st.Scenario(disease=disease, population=100, beta=0.4, leak=0.04, gamma=0.1)
    assert theory.critical_coverage(town) == pytest.approx((1 - 1 / 4) / 0.9)


@pytest.mark.parametrize(
    "name", ["carriers", "two_strains", "ages", "mosquitoes", "five_risks", "steady_vaccine"]
)
def test_the_ode_stays_at_the_equilibrium(name):
    model = gallery.scenario(name)
    level = theory.endemic_equilibrium(model)
    table, people = level._settled.table, level._settled.people
    change = dict.fromkeys(["", *table.cells.names], 0.0)
    for row in table.rows:
        change[row.source] -= row.people_a_day(people)
        change[row.target] += row.people_a_day(people)
    assert max(map(abs, change.values())) < 1e-7 * level.incidence
    ode = st.solve(model.replace(days=73_000), step=10)
    assert ode.infectious[-1000:].mean() == pytest.approx(level.infectious, rel=0.02)
    assert ode.incidence[-1000:].mean() == pytest.approx(level.incidence, rel=0.02)
    assert level.is_stable


def test_the_period_is_that_of_the_odes_late_waves():
    model = gallery.ages().replace(days=73_000)
    cases = st.solve(model).I[20_000:50_000]
    tops = np.flatnonzero((cases[1:-1] > cases[:-2]) & (cases[1:-1] > cases[2:]))
    assert np.diff(tops).mean() == pytest.approx(theory.endemic_equilibrium(model).period, rel=0.01)


def test_long_immunity_of_a_steady_length_makes_the_level_unstable():
    waning = [st.Transition(f"R{k}", f"R{k + 1}" if k < 20 else "S", "xi") for k in range(1, 21)]
    disease = st.Disease(st.SIR.flows[0], st.Transition("I", "R1", "gamma"), *waning)
    town = st.Scenario(
        disease=disease, population=10**6, infected=99, beta=2, gamma=1, xi=0.5, days=900
    )
    assert not theory.endemic_equilibrium(town).is_stable
    assert np.ptp(st.solve(town).I[-200:]) > theory.endemic_equilibrium(town).I


def test_the_mean_age_is_that_of_the_agents():
    """The newborn are protected at first. Immunity wanes, but only first infections count."""
    flows = [
        *st.SIRS.flows,
        st.Birth("M", "mu"),
        st.Transition("M", "S", "wane"),
        st.Death(rate="mu"),
    ]
    model = st.Scenario(
        disease=st.Disease(*flows), population=3_000, infected=300, days=250,
        beta=0.8, gamma=0.3, xi=0.1, mu=0.05, wane=0.2,
    )  # fmt: skip

    class Dated(st.Person):
        def __init__(self, model):
            super().__init__(model)
            self.born_on = model.now

    town = type("Dating", (st.Town,), {"person_class": Dated})(model, rng=1)
    town.run()
    first = town.infections().drop_duplicates("person").query("day > 100")
    ages = first["day"] - [town.people[each].born_on for each in first["person"]]
    level = theory.endemic_equilibrium(model)
    assert level.mean_age == pytest.approx(1 / 0.25 + 1 / (level.force_of_infection + 0.05))
    # The force wanders from day to day, so the error is taken from blocks of days.
    blocks = ages.groupby(first["day"] // 15).mean()
    assert (
        abs(ages.mean() - level.mean_age)
        < 4.5 * blocks.sem()
        < 1 / level.force_of_infection + 5 - level.mean_age
    )
    assert float(theory.derive("mean_age", model).result.subs(model.rates)) == pytest.approx(
        level.mean_age
    )


def test_sirs_has_waves_too_and_sis_has_none():
    town = st.Scenario(disease=st.SIRS, population=999, beta=0.5, gamma=0.1, xi=0.01)
    trace, determinant = 0.01 * 0.51 / 0.11, 0.01 * 0.4
    waves = theory.derive("period", town)
    assert len(waves.steps) > 3
    assert waves.value == pytest.approx(2 * math.pi / math.sqrt(determinant - trace**2 / 4))
    assert theory.endemic_equilibrium(gallery.sis()).period is None


@pytest.mark.parametrize("r0", [1.0001, 1.01, 1000])
def test_the_level_is_found_close_to_the_threshold_and_far_from_it(r0):
    town = BIRTHS.replace(r0=r0)
    assert pytest.approx(town.mu * 1e6 * (r0 - 1) / town.beta) == theory.endemic_equilibrium(town).I


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (gallery.sir(), "burns out"),
        (BIRTHS.replace(r0=0.99), "dies out"),
        (gallery.pulses(), "never holds still"),
        (gallery.chance_imports(), "grows or dwindles"),
        (BIRTHS.replace(disease=KILLS, a=0.01), "dwindles"),
        (gallery.network_sis(), "anyone to meet anyone"),
        (
            st.Scenario(
                disease=st.Disease(*st.SIS.flows, st.Transition("V", "S", "w"), immune="V"),
                population=99, beta=2, gamma=1, w=0, interventions=[st.Vaccination(5, 0.2)],
            ),
            "depends on the start",
        ),
    ],
)  # fmt: skip
def test_where_there_is_no_equilibrium_it_says_why(scenario, words):
    with pytest.raises(theory.NotApplicable, match=words):
        theory.endemic_equilibrium(scenario)


def test_without_a_formula_it_says_so_and_gives_the_number():
    found = theory.derive("period", gallery.latent())
    assert "no formula" in found.steps[0].sentence
    assert float(found.result) == pytest.approx(found.value) == pytest.approx(1538.23, abs=0.005)
    with pytest.raises(theory.NotApplicable, match="pass a scenario"):
        theory.derive("period", gallery.latent().disease)
    pulsed = theory.derive("r_control", gallery.pulses())  # the disease's formula would be R0
    assert float(pulsed.result) == pytest.approx(gallery.pulses().r_control)


def test_sympy_is_stopped_when_its_time_is_up(monkeypatch):
    monkeypatch.setattr(patience, "SECONDS", 0.01)
    formulas._derive.cache_clear()
    found = theory.derive("stability", gallery.stages())
    formulas._derive.cache_clear()
    assert "did not finish" in found.steps[0].sentence
    assert (found.value, sys.getprofile()) == (True, None)


@pytest.mark.parametrize("formula", [theory.peak_infected, theory.peak_day, theory.final_size])
@pytest.mark.parametrize(
    "model", [BIRTHS, BITES, gallery.two_risks(), gallery.sir().replace(beta=st.Seasonal(1, 1))]
)
def test_the_formulas_of_one_wave_are_refused(formula, model):
    with pytest.raises(theory.NotApplicable):
        formula(model)


def test_the_chance_of_dying_out_with_two_species():
    """A person's chain ends if those of the mosquitoes they infect do, and the other way round."""
    town = BITES.replace(start={"S": 1_000, "I": 1, "Sm": 10_091}, beta_h=2.5e-5, beta_m=4e-6)
    to_mosquitoes, to_people = 4e-6 * 10_091 / 0.033055, 2.5e-5 * 1_000 / 0.143
    assert theory.extinction_probability(town) == 1 > to_mosquitoes * to_people
    to_mosquitoes *= 10
    right = (1 + to_people) / (to_people * (1 + to_mosquitoes))
    assert theory.extinction_probability(town.replace(beta_m=4e-5)) == pytest.approx(right)
    with pytest.raises(theory.NotApplicable, match="change the number at risk"):
        theory.extinction_probability(BIRTHS)


@pytest.mark.parametrize("hosts", [3, 100, 300, 50_000])
def test_a_disease_can_hold_a_growing_town_at_one_size_from_any_start(hosts):
    flows = [st.Birth("S", "b"), st.Death(rate="mu"), st.Death("I", "alpha")]
    disease = st.Disease(st.Infection("S", "I", {"I": "beta"}, density=True), *flows)
    town = st.Scenario(disease=disease, population=hosts, b=0.02, mu=0.01, alpha=0.2, beta=1e-3)
    level = theory.endemic_equilibrium(town)
    assert pytest.approx((210, 210 * 0.01 / 0.19)) == (level.S, level.I)


@pytest.mark.parametrize("name", ["births", "ages", "mosquitoes"])
def test_a_town_can_start_at_its_equilibrium(name):
    level = theory.endemic_equilibrium(model := gallery.scenario(name))
    cases = st.solve(model.replace(start=level.start, days=999)).infectious
    assert abs(cases - level.infectious).max() < 1.5


def test_a_critical_rate_by_group_says_whose_it_is():
    town = gallery.risk_group_vaccine()
    with pytest.raises(ValueError, match="say whose"):
        theory.critical_rate(town, "p")
    needed = theory.critical_rate(town, "p", group="high")
    contacts = np.array([[0.2, 0.002], [0.008, 0.08]]) * [[1 - needed], [0.9]] / 0.10005
    assert max(np.linalg.eigvals(contacts)) == pytest.approx(1)


def test_a_summary_says_when_its_curve_is_not_heading_for_the_equilibrium():
    assert "with more days it comes back" in " ".join(
        repr(st.solve(BIRTHS.replace(start={"I": 1}, days=999))).split()
    )
    leaky = [
        st.Transition("S", "V", "v"),
        st.Infection("V", "I", {"I": "leak"}),
        st.Transition("V", "S", "w"),
    ]
    town = st.Scenario(
        disease=st.Disease(*st.SIS.flows, *leaky), start={"I": 1, "V": 9_900, "S": 99},
        beta=5, gamma=1, v=1, leak=0.8, w=0.01,
    )  # fmt: skip
    assert "only from many first cases" in repr(st.solve(town))


def test_the_coverage_counts_the_measures_that_last():
    contacts = np.array([[9, 4], [1, 6]])
    groups = st.Groups({"young": 2000, "old": 8000}, contacts)
    town = st.Scenario(groups=groups, infected={"young": 5}, beta=0.05, gamma=0.25)
    with pytest.raises(theory.NotApplicable, match=r"end=math\.inf"):
        theory.critical_coverage(town, "young")
    shielded = town.replace(interventions=[st.Lockdown(9, math.inf, 0.5, group="old")])
    share = theory.critical_coverage(shielded, "young")
    cases = 0.2 * contacts * [[1, 0.5], [0.5, 0.5]] * [[1 - share], [1]]
    assert max(np.linalg.eigvals(cases)) == pytest.approx(1)
    assert "lockdown" in repr(share)
    halved = BIRTHS.replace(beta=st.Stepwise({0: BIRTHS.beta, 9: BIRTHS.beta / 2}))
    steps = theory.derive("coverage", halved)
    assert steps.value == pytest.approx(1 - 2 / BIRTHS.r0)
    assert is_same(steps.result, 1 - 1 / R0)
    assert "last step" in steps.steps[-1].sentence


def test_a_critical_rate_keeps_its_season():
    disease = st.Disease(st.SIS.flows[0], st.Transition("I", "S", 1 / sp.Symbol("D")))
    town = st.Scenario(disease=disease, population=1000, beta=0.3, D=st.Seasonal(10, 0.6))
    # The mean of 1 / (1 + a cos t) is 1 / sqrt(1 - a^2).
    assert theory.critical_rate(town, "D") == pytest.approx(1 / (0.3 * 0.8))


def test_those_born_ill_are_infected_at_the_age_of_zero():
    newborn = [st.Birth("S", (1 - p) * mu), st.Birth("I", p * mu), st.Death(rate=mu)]
    disease = st.Disease(*st.SIR.flows, *newborn)
    town = st.Scenario(disease=disease, population=100_000, beta=0.08, gamma=0.1, mu=1e-3, p=0.1)
    level = theory.endemic_equilibrium(town)
    force = 0.08 * level.I / 100_000
    caught = force * level.S
    assert level.mean_age == pytest.approx(caught / (force + 1e-3) / (caught + 10))
    assert theory.endemic_equilibrium(town.replace(beta=0)).mean_age == 0


def test_a_town_that_grows_past_the_threshold_is_not_said_to_need_many_cases():
    crowding = st.Infection("S", "I", {"I": "beta"}, density=True)
    vital = [st.Birth("S", "b"), st.Death(rate="mu"), st.Death("I", "alpha")]
    town = st.Scenario(
        disease=st.Disease(crowding, st.SIR.flows[1], *vital), population=5000, days=30_000,
        beta=1e-5, gamma=0.01, mu=1e-3, b=2e-3, alpha=0.05,
    )  # fmt: skip
    ode, level = st.solve(town), theory.endemic_equilibrium(town)
    assert town.r_control < 1
    assert ode.I[-1] == pytest.approx(level.I, rel=1e-4)
    assert "many first" not in " ".join([*ode._sentences(), *level.notes])
    assert "size on day 0" in " ".join(ode.notes)
