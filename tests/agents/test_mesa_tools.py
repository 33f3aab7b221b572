"""Mesa's batch_run and AgentSet on our towns, and Mesa as other models find it."""

import gc
import subprocess
import sys
import weakref

import mesa
import pandas as pd
import pytest
from mesa.agent import AgentSet

import sirteach as st

SMALL = st.Scenario(population=200, infected=8, beta=0.6, gamma=0.2, days=8)
both_towns = pytest.mark.parametrize("town", [st.Town, st.FastTown])
IS_MESA_3_3 = mesa.__version__.startswith("3.3")
LAST_STEP = 8 if hasattr(mesa, "time") else 7  # before 3.5, Mesa leaves out any last step


def sweep(town, parameters, **options):
    parameters = {"scenario": [SMALL], **parameters}
    return pd.DataFrame(mesa.batch_run(town, parameters, display_progress=False, **options))


@both_towns
def test_keywords_change_the_scenario_and_seed_is_rng(town):
    expected = st.simulate(SMALL.replace(beta=0.4, days=5), 1, town=town).to_frame()
    assert town(SMALL, rng=1, beta=0.4, days=5).run().to_frame().equals(expected)
    assert town(SMALL, seed=1, beta=0.4, days=5).run().to_frame().equals(expected)
    with pytest.raises((TypeError, ValueError), match="Did you mean 'beta'"):
        town(SMALL, betta=0.4)
    with pytest.raises(TypeError, match="Set it in a subclass of Town"):
        town(SMALL, person_class=st.Person)


@both_towns
@pytest.mark.parametrize(("processes", "period"), [(1, 1), (1, 3), (1, -1), (2, 1)])
def test_batch_run_gives_the_counts_of_run(town, processes, period):
    parameters = {"beta": [0.2, 0.6], "seed": [1, 2]}
    rows = sweep(town, parameters, number_processes=processes, data_collection_period=period)
    assert rows.groupby(["beta", "seed"]).ngroups == 4
    for (beta, seed), found in rows.groupby(["beta", "seed"]):
        run = town(SMALL, rng=seed, beta=beta).run().to_frame()
        assert found[["S", "I", "R"]].values.tolist() == run.loc[found["Step"]].values.tolist()
        if period != 3:
            assert found["Step"].tolist() == list(range(LAST_STEP + 1))[min(period, 0) :]


@pytest.mark.skipif(IS_MESA_3_3, reason="batch_run takes rng= from Mesa 3.4 on")
@both_towns
def test_batch_run_takes_mesas_own_seeds(town):
    rows = sweep(town, {}, rng=[4, 5])
    assert rows["I"].tolist() == [town(SMALL, rng=seed).run().I[LAST_STEP] for seed in (4, 5)]


@both_towns
def test_batch_run_reads_agent_reporters(town):
    class Reporting(town):
        def __init__(self, scenario, **kwargs):
            super().__init__(scenario, **kwargs)
            self.datacollector = mesa.DataCollector(agent_reporters={"state": "state"})

    rows = sweep(Reporting, {"seed": [1]}, data_collection_period=1)
    ill = (rows["state"] == "I").groupby(rows["Step"]).sum()
    assert ill.tolist() == town(SMALL, rng=1).run().I[: LAST_STEP + 1].tolist()


@pytest.mark.parametrize("town", [st.FastTown, st.DailyTown])
@pytest.mark.parametrize("disease", [st.SIR, st.SIS])
def test_a_fast_towns_agents_follow_its_arrays(town, disease):
    model, unwatched = (town(SMALL, rng=1, disease=disease, dispersion=1) for _ in range(2))
    agents = model.agents
    assert isinstance(agents, AgentSet)
    assert agents.get("number") == list(range(200))
    assert len(set(agents.get("unique_id"))) == len(set(agents.get("activity"))) == 200
    for _ in range(8):
        model.step()
        gc.collect(0)
        assert agents.get("state") == [disease.compartments[place] for place in model.states()]
        assert len(agents.select(lambda person: person.state == "I")) == model.counts["I"]
    assert model.trajectory().I.tolist() == unwatched.run().I.tolist()
    assert not unwatched._has_agents


def test_running_a_fast_town_leaves_it_as_stepping_does():
    ran, stepped = (st.FastTown(SMALL, rng=1, removed=30) for _ in range(2))
    ran.run()
    stepped.run_model()
    for _ in range(2):
        for name in ("now", "day", "steps", "running", "counts"):
            assert getattr(ran, name) == getattr(stepped, name)
        assert ran.datacollector.model_vars == stepped.datacollector.model_vars
        ran.step()
        stepped.step()


def test_a_timer_of_another_agent_does_not_fill_a_fast_towns_agents():
    town = st.FastTown(SMALL, rng=1)
    town.schedule_event(mesa.Agent(town).step, at=1)
    town.run()
    assert not town._has_agents


def test_a_fast_towns_agents_see_a_vaccination():
    town = st.FastTown(SMALL, rng=1)
    (kind,) = town.agent_types
    assert town.agents_by_type[kind].get("state").count("S") == 192
    town.intervene(st.Vaccination(0, 1))
    assert town.agents.get("state").count("R") == 192


@pytest.mark.parametrize(
    "change",
    [
        lambda town: town.agents.set("state", "R"),
        lambda town: town.agents.set("activity", 0),
        lambda town: town.agents.do("become", "I"),
        lambda town: town.agents.do("remove"),
        lambda town: st.Person(town),
        lambda town: setattr(town, "person_class", st.Person),
        lambda _: type("Mine", (st.FastTown,), {"person_class": st.Person})(SMALL),
        lambda _: type("Mine", (st.DailyTown,), {"pick_contact": print})(SMALL),
    ],
)
def test_changing_a_fast_towns_people_points_to_town(change):
    with pytest.raises(TypeError, match=r"st\.Town"):
        change(st.FastTown(SMALL, rng=1))


def test_too_many_light_agents_are_refused():
    with pytest.raises(ValueError, match=r"Use \.states\(\)"):
        len(st.FastTown(SMALL, population=1_000_001).agents)


@both_towns
def test_a_town_with_every_kind_of_agent_is_freed(town):
    model = town(SMALL, rng=1)
    model.datacollector = mesa.DataCollector(agent_reporters={"id": "unique_id"})
    mesa.Agent(model)
    model.run()
    assert len(set(model.agents.get("unique_id"))) == 201
    still_there = weakref.ref(model)
    del model
    gc.collect()
    assert still_there() is None


def test_importing_and_running_sirteach_changes_nothing_in_mesa():
    program = """
import sys, mesa

def contents():
    modules = [each for name, each in sys.modules.items() if name.split(".")[0] == "mesa"]
    classes = [mesa.Agent, mesa.Model, mesa.DataCollector, mesa.agent.AgentSet]
    return {(id(owner), n): id(v) for owner in modules + classes for n, v in vars(owner).items()}

before = contents()
import sirteach as st
for town in (st.Town, st.FastTown):
    model = town(st.Scenario(population=9, beta=1, gamma=1, days=2))
    model.datacollector, model.agents, model.run()
print(before.items() <= contents().items(), len(getattr(mesa.Agent, "_ids", ())))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == [
        "True",
        "0",
    ]
