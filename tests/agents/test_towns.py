import gc
import weakref

import mesa
import numpy as np
import pytest
from example_diseases import LEAKY_VACCINE, SHIPPED_RATES, SILENT_SPREAD
from hypothesis import given
from hypothesis import strategies as some

import sirteach as st

TOWNS = [st.Town, st.FastTown, st.DailyTown]
all_towns = pytest.mark.parametrize("town", TOWNS)
SMALL = st.Scenario(population=400, infected=8, beta=0.6, gamma=0.2, days=25)


@some.composite
def scenarios(draw):
    shipped = [getattr(st, name) for name in SHIPPED_RATES]
    disease = draw(some.sampled_from([*shipped, SILENT_SPREAD, LEAKY_VACCINE]))
    population = draw(some.integers(1, 60))
    infected = draw(some.integers(0, population))
    day, share = some.sampled_from([0, 0.5, 2, 3.25, 9]), some.sampled_from([0, 0.3, 1])
    measures = [st.Lockdown(start := draw(day), start + draw(day), draw(share))]
    if disease.immune:
        measures.append(st.Vaccination(draw(day), draw(share)))
    return st.Scenario(
        disease=disease,
        population=population,
        infected=infected,
        removed=draw(some.integers(0, population - infected)) if disease.immune else 0,
        days=6,
        interventions=measures,
        period=draw(some.sampled_from([None, st.FixedPeriod(), st.GammaPeriod(0.5)])),
        dispersion=draw(some.sampled_from([None, 0.2])),
        households=draw(some.sampled_from([None, st.Households(3, 0.5)])),
        **{name: draw(some.sampled_from([1, 3, 0.4, 0])) for name in disease.rates},
    )


@all_towns
@given(scenarios(), some.integers(0, 99))
def test_counts_people_and_the_table_tell_one_story(town, scenario, seed):
    model = town(scenario, rng=seed)
    run = model.run()
    counts, table = run.to_frame().to_numpy(), model.infections()
    assert (counts >= 0).all()
    assert (counts.sum(axis=1) == scenario.population).all()
    for day in range(7):
        assert list(np.bincount(model.states(day), minlength=counts.shape[1])) == list(counts[day])
        assert (table["day"] <= day).sum() == run.ever_infected[day]
    assert table["infector"].isna().sum() == scenario.infected
    assert model.secondary_cases().sum() == len(table) - scenario.infected


@pytest.mark.parametrize("town", [st.Town, st.FastTown])
@pytest.mark.parametrize("name", ["SIR", "SEIQR", "SIRS"])
def test_each_infector_was_infectious_and_each_case_susceptible(town, name):
    disease = getattr(st, name)
    model = town(SMALL.replace(disease=disease, **SHIPPED_RATES[name]), rng=1)
    model.run()
    table = model.infections().dropna()
    assert len(table) > 100
    assert (table["day"] % 1 != 0).all()
    for person, day, infector in table.itertuples(index=False):
        just_before = model.states(day - 1e-9)
        assert disease.compartments[just_before[infector]] == "I"
        assert disease.compartments[just_before[person]] == "S"


@all_towns
def test_it_is_a_mesa_model_that_collects_data(town):
    model = town(SMALL, rng=1)
    mine = mesa.DataCollector({"ill": lambda each: each.counts["I"]})
    for day in range(5):
        model.step()
        mine.collect(model)
        if day == 2:
            assert len(model.datacollector.get_model_vars_dataframe()) == 4
    so_far = model.trajectory()
    assert isinstance(model, mesa.Model)
    assert list(model.datacollector.get_model_vars_dataframe()["I"]) == list(so_far.I)
    assert list(mine.get_model_vars_dataframe()["ill"]) == list(so_far.I[1:])


def test_town_has_an_agent_for_each_person():
    model = st.Town(SMALL, rng=1)
    model.datacollector = mesa.DataCollector(agent_reporters={"state": "state"})
    model.step()
    states = model.datacollector.get_agent_vars_dataframe()["state"]
    assert len(model.agents) == len({agent.unique_id for agent in model.agents}) == 400
    assert (states[1] == "I").sum() == model.counts["I"]


@all_towns
def test_the_seed_decides_the_run(town):
    first, again, other = (st.simulate(SMALL, seed, town=town).I for seed in (1, 1, 2))
    assert list(first) == list(again) == list(town(SMALL, rng=1).run().I)
    assert list(first) != list(other)


@all_towns
def test_nothing_happens_without_cases_contacts_or_recovery(town):
    assert st.simulate(SMALL.replace(infected=0), 1, town=town).final_size == 0
    assert st.simulate(SMALL.replace(beta=0), 1, town=town).final_size == 8
    assert st.simulate(SMALL.replace(gamma=0, days=60), 1, town=town).I[-1] == 400


@all_towns
def test_a_town_can_live_past_its_last_day(town):
    model = town(SMALL.replace(days=2), rng=1)
    for _ in range(150):
        model.step()
    assert model.counts["I"] == 0
    assert model.counts["R"] == len(model.infections()) > 200


@all_towns
def test_intervening_in_mid_run_keeps_the_past_and_changes_the_future(town):
    model = town(SMALL, rng=1)
    for _ in range(5):
        model.step()
    before, past, susceptible = model.infections(), model.states(3), model.counts["S"]
    model.intervene(st.Vaccination(5, 0.5))
    assert abs(model.counts["S"] - susceptible / 2) < 1
    model.intervene(st.Lockdown(5, 100, 1))
    run = model.run()
    assert model.infections().equals(before)
    assert list(model.states(3)) == list(past)
    assert run.final_size == len(before)
    with pytest.raises(ValueError, match="has passed"):
        model.intervene(st.Lockdown(3, 30, 0.5))


def test_a_students_masks_halve_beta():
    class Masked(st.Person):
        def meet(self, other):
            if self.random.random() < 0.5:
                super().meet(other)

    class MaskedTown(st.Town):
        person_class = Masked

    scenario = SMALL.replace(infected=40, beta=0.8, days=15)
    sizes = st.compare(scenario, 40, seed=1, town=MaskedTown).runs.final_sizes
    halved = st.solve(scenario.replace(beta=0.4)).final_size
    assert abs(sizes.mean() - halved) < 4 * sizes.std(ddof=1) / np.sqrt(40)


def test_setting_a_state_by_hand_keeps_the_counts_and_cancels_plans():
    model = st.Town(SMALL, rng=1)
    model.agents.select(lambda person: person.state == "I").set("state", "R")
    assert model.counts == {"S": 392, "I": 0, "R": 8}
    assert model.run().final_size == 8
    with pytest.raises(ValueError, match="'X', which is not known"):
        model.people[0].become("X")


def test_a_step_that_forgets_super_is_explained():
    class Stuck(st.Town):
        def step(self):
            pass

    with pytest.raises(TypeError, match=r"super\(\).step\(\)"):
        st.simulate(SMALL, town=Stuck)


@all_towns
def test_a_finished_town_is_freed(town):
    model = town(SMALL, rng=1)
    model.run()
    still_there = weakref.ref(model)
    del model
    gc.collect()
    assert still_there() is None
