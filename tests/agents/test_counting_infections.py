"""Every infection is counted once: by contact, from outside the town, or set by hand."""

import pytest

import sirteach as st

F, T = st.Infection, st.Transition
TOWNS = [st.Town, st.FastTown, st.DailyTown]
SMALL = st.Scenario(population=400, infected=8, beta=0.6, gamma=0.2, days=25)


def scenario_of(*flows):
    disease = st.Disease(*flows)
    rates = dict.fromkeys(disease.rates, 0.1)
    return st.Scenario(disease=disease, population=500, infected=5, days=20, **rates)


def test_infection_from_outside_is_in_the_final_size_and_stops_the_formulas():
    disease = st.Disease(*st.SIR.flows, T("S", "I", "eps"))
    scenario = st.Scenario(
        disease=disease, population=10_000, infected=0, beta=0.1, gamma=0.2, eps=0.002, days=365
    )
    assert round(st.solve(scenario).final_size) == 6513
    for formula in ("final_size", "peak_infected", "peak_day", "extinction_probability"):
        with pytest.raises(st.theory.NotApplicable, match="without meeting a case"):
            getattr(st.theory, formula)(scenario)
    result = st.compare(scenario.replace(population=500, days=20), 3, seed=1)
    assert result.died_out is result.extinction_probability is None


@pytest.mark.parametrize("view", ["adaptive", "euler", *TOWNS])
@pytest.mark.parametrize(
    ("flows", "never_infected"),
    [
        ([*st.SIR.flows, T("S", "I", "eps")], "S"),
        ([*st.SEIR.flows, T("S", "E", "eps")], "S"),
        ([*st.SIR.flows, T("S", "V", "nu"), T("V", "I", "eps")], "SV"),
        ([*st.SIR.flows, T("R", "I", "relapse")], "S"),
    ],
    ids=["into I", "into E", "from the vaccinated", "relapse"],
)
def test_the_ever_infected_are_those_who_left_health(view, flows, never_infected):
    scenario = scenario_of(*flows)
    if isinstance(view, str):
        run = st.solve(scenario, view)
    else:
        run = (town := view(scenario, rng=1)).run()
        table = town.infections()
        assert len(table) == table["person"].nunique() == run.final_size
        assert town.secondary_cases().sum() == table["infector"].notna().sum()
    assert run.ever_infected == pytest.approx(500 - sum(run[name] for name in never_infected))


def test_a_move_from_the_recovered_is_a_relapse_unless_something_says_otherwise():
    def infections(*more):
        scenario = scenario_of(*st.SIR.flows, *more).replace(beta=0, days=5000)
        return st.solve(scenario).final_size, st.solve(scenario).notes

    size, notes = infections(T("R", "I", "eps"))
    assert size == 5 and "infection=True" in notes[0]
    assert infections(T("R", "I", "eps", infection=False)) == (5, ())
    # Five people go round a loop that takes 20 days.
    assert infections(T("R", "I", "eps", infection=True)) == (pytest.approx(5 * 250, abs=5), ())
    assert infections(T("R", "I", "eps"), T("S", "I", "eps"))[0] == pytest.approx(
        500 * 250, rel=0.01
    )


def test_infections_are_a_share_of_the_town_only_if_nobody_has_two():
    assert "%" in repr(st.solve(scenario_of(*st.SIR.flows))).split("Infections")[1]
    second = [F("R", "J", {"I": "again"}), T("J", "Z", "gamma")]  # no loop, yet two infections
    for flows in (st.SIS.flows, [*st.SIR.flows, *second]):
        assert "%" not in repr(st.solve(scenario_of(*flows))).split("Infections")[1]


def test_a_state_set_by_hand_is_an_infection_if_the_person_was_healthy():
    town = st.Town(SMALL.replace(disease=st.SEIR, sigma=0, beta=0, infected=0), rng=1)
    town.people[0].state = "I"
    town.step()
    town.people[1].state = "E"
    town.people[1].state = "I"
    town.people[2].state = "R"
    assert list(town.trajectory().ever_infected) == [1, 2]
    assert town.infections()["person"].tolist() == [0, 1]
    assert town.infections()["infector"].isna().all()


@pytest.mark.parametrize("instead", [None, "R"])
def test_an_infection_that_a_subclass_prevents_is_not_counted(instead):
    class Protected(st.Person):
        def become(self, state):
            if state != "I" or self.model.now == 0:
                super().become(state)
            elif instead:
                super().become(instead)

    class ProtectedTown(st.Town):
        person_class = Protected

    assert st.simulate(SMALL, 1, town=ProtectedTown).final_size == 8


@pytest.mark.parametrize("town", TOWNS)
def test_a_new_network_or_rate_in_mid_run_is_refused(town):
    model = town(SMALL, rng=1)
    model.step()
    for change in ({"network": st.networks.lattice(400)}, {"beta": 0.1}):
        with pytest.raises(ValueError, match="fixed when it is made"):
            model.scenario = SMALL.replace(**change)
    model.scenario = SMALL.replace(days=3)
    assert list(model.run().t) == [0, 1, 2, 3]
