"""What a scenario leaves open is said in the result, and the advice settles it."""

import math

import networkx as nx
import numpy as np
import pytest

import sirteach as st

F, T = st.Infection, st.Transition
CATCH = F("S", "I", {"I": "beta"})
SMALL = {"population": 10_000, "infected": 10, "days": 5}
FLU = st.Scenario(**SMALL, beta=0.5, gamma=0.2)
STRAINS = st.Disease(
    F("S", "I1", {"I1": "b1"}), F("S", "I2", {"I2": "b2"}), T("I1", "R", "g"), T("I2", "R", "g")
)


def every_result(scenario):
    runs = st.ensemble(scenario, 2, seed=1)
    return [st.solve(scenario), runs[0], runs, st.compare(scenario, 2, seed=1)]


def said(result):
    return " ".join(repr(result).split())


@pytest.mark.parametrize("change", [{"interventions": [st.Vaccination(0, 0.8)]}, {"removed": 7992}])
@pytest.mark.parametrize("flows", [[T("I", "D", "mu")], [T("I", "Q", "mu"), T("Q", "S", "gamma")]])
def test_a_doubtful_place_for_the_immune_warns_once(change, flows):
    flows, place = [*st.SIS.flows, *flows], flows[0].target
    plain = FLU.replace(disease=st.Disease(*flows), mu=0.01)
    with pytest.warns(UserWarning, match=f"put in {place}, which is a guess.*immune=") as caught:
        scenario = plain.replace(**change)
    assert caught[0].filename == __file__
    assert all("which is a guess" in said(each) for each in every_result(scenario.replace(days=3)))

    assert not st.solve(scenario.replace(disease=st.Disease(*flows, immune=place))).notes
    advised = st.Disease(*flows, T("V", "S", rate="waning"), immune="V")
    ode = st.solve(scenario.replace(disease=advised, waning=0))
    assert (ode.V[-1], ode[place][0], ode.notes) == (pytest.approx(7992), 0, ())


def test_vaccinating_into_r_beside_a_compartment_for_the_vaccinated_is_noted():
    disease = st.Disease(*st.SIR.flows, T("S", "V", "nu"))
    scenario = FLU.replace(disease=disease, nu=0.1, interventions=[st.Vaccination(1, 0.5)])
    assert "put in R" in st.solve(scenario).notes[0]
    assert st.solve(scenario.replace(disease=st.SIRD, mu=0.1)).notes == ()


def test_the_first_cases_are_named_and_start_settles_them():
    catch, ends = (
        F("S", "E", {"I": "beta", "A": "bA"}),
        [T("I", "R", "gamma"), T("A", "R", "gamma")],
    )
    branches = [T("E", "A", "sigma"), T("E", "I", "sigma")]
    one, other = (
        FLU.replace(disease=st.Disease(catch, *order, *ends), bA=0.1, sigma=0.2, infected=1)
        for order in (branches, branches[::-1])
    )
    assert all("first cases are all in A" in said(each) for each in every_result(one))
    assert "pass start={'A': 1}" in st.solve(other).notes[0]
    chance = st.theory.extinction_probability
    assert chance(one) > chance(other) + 0.2
    assert chance(other.replace(start={"A": 1})) == pytest.approx(chance(one))
    mixed = one.replace(start={"A": 2, "I": 3}, population=50_000)  # the same share susceptible
    assert chance(mixed) == pytest.approx(chance(one) ** 2 * chance(other) ** 3)
    assert st.solve(other.replace(start={"A": 1})).notes == ()


def test_the_headline_r0_is_that_of_the_strain_that_is_there():
    one = st.Scenario(disease=STRAINS, **SMALL, b1=0.2, b2=0.5, g=0.1)
    assert (one.r0, st.theory.outbreak_r0(one), st.theory.herd_immunity(one)) == (5, 2, 0.5)
    ode, _, _, result = every_result(one)
    assert "R0 2 " in said(ode) and "R0 = 2," in said(result) and "ever in I2" in said(result)
    assert ode.r_effective[0] == pytest.approx(2 * 0.999)
    both = one.replace(start={"I1": 5, "I2": 5})
    assert (st.theory.outbreak_r0(both), st.theory.herd_immunity(both)) == (5, 0.8)
    mutates = one.replace(disease=st.Disease(*STRAINS.flows, T("I1", "I2", "m")), m=1e-9)
    assert st.theory.outbreak_r0(mutates) == pytest.approx(5)


def test_where_the_healthy_start_is_said_if_it_is_not_s():
    flows = [F("V", "I", {"I": "leak"}), CATCH, T("V", "S", "xi"), T("I", "R", "gamma")]
    scenario = FLU.replace(disease=st.Disease(*flows), leak=0.1, xi=0.1)
    assert "healthy all start in V" in st.solve(scenario).notes[0]


def test_weights_are_said_to_be_relative():
    graph = nx.cycle_graph(100)
    nx.set_edge_attributes(graph, 0.001, "weight")
    assert (
        "total, which is 0.002" in st.simulate(FLU.replace(population=100, network=graph)).notes[0]
    )


def test_start_survives_replace_repr_and_every_view():
    scenario = FLU.replace(disease=st.SEIQR, sigma=0.5, kappa=0.1, start={"E": 30, "I": 10, "R": 7})
    assert eval(repr(scenario)) == scenario != scenario.replace(start={"I": 40, "R": 7})
    changed = scenario.replace(population=500, infected=8, removed=0)
    assert changed.start == {"S": 492, "E": 6, "I": 2, "Q": 0, "R": 0}
    whole = st.solve(scenario.replace(days=2000)).final_size
    assert st.theory.final_size(scenario) == pytest.approx(whole)
    for start in (scenario.start, {"S": 90, "I": 4, "Q": 6}):
        for town in (st.Town, st.FastTown, st.DailyTown):
            run = st.simulate(placed := scenario.replace(start=start), 1, town=town)
            assert dict(run.to_frame().iloc[0]) == placed.start
            assert run.ever_infected[0] == placed.infected


def test_a_rate_may_still_be_called_start():
    scenario = st.Scenario(
        disease=st.Disease(CATCH, T("I", "R", "start")), **SMALL, beta=1, start=0.5
    )
    assert (scenario.r0, scenario.replace(start=0.25).r0, scenario.replace(days=9).r0) == (2, 4, 2)


def test_a_lockdown_may_never_end():
    scenario = FLU.replace(interventions=[st.Lockdown(1, math.inf, 0.5)])
    same = FLU.replace(interventions=[st.Lockdown(1, 99, 0.5)])
    assert list(st.solve(scenario).I) == list(st.solve(same).I)
    assert list(st.simulate(scenario, 1).I) == list(st.simulate(same, 1).I)
    assert eval(repr(scenario)) == scenario
    assert st.solve(scenario).plot().has_data()


def test_a_seed_may_be_a_generator_or_be_called_seed():
    first, again = (st.simulate(FLU, seed=np.random.default_rng(1)).I for _ in range(2))
    assert list(first) == list(again)
    assert list(st.FastTown(FLU, seed=1).run().I) == list(st.FastTown(FLU, rng=1).run().I)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: st.Scenario(1000, 10), "as in population=1000, infected=10"),
        (lambda: st.Scenaro, "Did you mean 'Scenario'"),
        (lambda: st.compare(FLU, 2, 1, st.Town), "as in town="),
        (lambda: st.solve(FLU).peak / 100, r"peak\.infected / population"),
        (lambda: 100 * st.solve(FLU).peak, r"peak\.infected"),
        (lambda: f"{st.solve(FLU).peak:.0f}", r"peak\.infected"),
        (lambda: setattr(FLU, "R0", 3), r"scenario\.replace\(r0=3\)"),
        (lambda: st.Lockdown(5, 9, reducton=0.5), "Did you mean 'reduction'"),
        (lambda: st.Vaccination(day=5, share=0.5), "It takes: day, fraction"),
        (lambda: st.ensemble(FLU, 2).peak, r"Try \.mean\.peak"),
        (lambda: FLU.replace(disease=st.SIS, removed=5), r"Transition\('V', 'S'"),
        (lambda: st.Disease(*st.SIS.flows, immune="V"), r"has none.*Transition\('V', 'S'"),
        (lambda: st.FixedPeriod(5), "takes no arguments"),
        (lambda: st.Town(FLU, rng=1, seed=1), "Pass one of them"),
        (lambda: FLU.replace(start={"i": 5}), "Did you mean 'I'"),
        (lambda: FLU.replace(start={"I": 0.01}), "counts people"),
        (lambda: FLU.replace(start={"I": 20_000}), "more than population"),
        (lambda: FLU.replace(start={"I": 5}, infected=6), "start makes infected 5"),
        (lambda: FLU.replace(start=5), "Try start="),
    ],
)
def test_a_slip_gets_advice(call, words):
    with pytest.raises((TypeError, ValueError, AttributeError), match=words):
        call()
