"""People who leave, join or change their activity, against closed forms and the master equation."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as some
from master_equation import MasterEquation

import sirteach as st

Z_LIMIT, P_LIMIT = 4.5, 1e-4
SMALL = st.Scenario(population=200, infected=10, beta=0.8, gamma=0.2, days=10)
# Everyone is ill, so nobody can be infected, and every contact can be counted.
WARD = st.Scenario(population=4000, infected=4000, beta=1.5, gamma=0.5, days=30)


def town_of(kind):
    return type("MyTown", (st.Town,), {"person_class": kind})


def z(values, expected):
    values = np.asarray(values, float)
    return abs(values.mean() - expected) / (values.std(ddof=1) / np.sqrt(len(values)))


def many(scenario, town, runs):
    return st.ensemble(scenario, runs, seed=1, town=town, workers=1, progress=False)


class Counting(st.Person):
    contacts = 0

    def meet(self, other):
        self.contacts += 1
        super().meet(other)


@pytest.mark.parametrize("delay", [0.3, 2])
def test_isolation_multiplies_r0_by_the_share_of_illness_before_it(delay):
    class Isolating(Counting):
        def become(self, state):
            super().become(state)
            if state == "I":
                self.model.schedule_event(lambda: setattr(self, "activity", 0), after=delay)

    town = town_of(Isolating)(WARD, rng=1)
    town.run()
    contacts = town.agents.get("contacts")
    assert z(contacts, WARD.r0 * (1 - np.exp(-WARD.gamma * delay))) < Z_LIMIT
    assert z(contacts, WARD.r0 * (1 - np.exp(-WARD.gamma * (delay + 0.5)))) > Z_LIMIT


def test_no_activity_on_falling_ill_calls_off_the_first_contact():
    class Hermit(st.Person):
        def become(self, state):
            super().become(state)
            self.activity = 0

    assert st.simulate(SMALL.replace(beta=50), 1, town=town_of(Hermit)).final_size == 10


def test_activity_that_falls_and_rises_gives_contacts_by_its_integral():
    town = town_of(Counting)(WARD.replace(gamma=0, days=2), rng=1)
    for time, activity in [(0.2, 0), (0.7, 3), (1.1, 0.1)]:
        town.run_until(time)
        town.agents.set("activity", activity)
    town.run()
    assert z(town.agents.get("contacts"), 1.5 * (0.2 + 3 * 0.4 + 0.1 * 0.9)) < Z_LIMIT


def test_changing_activity_all_the_time_is_a_lockdown_by_the_master_equation():
    class Careful(st.Town):
        def __init__(self, scenario, rng):
            super().__init__(scenario, rng)
            for time, activity in [(0.25, 0.2), (1.5, 1)]:
                self.schedule_event(lambda a=activity: self.agents.set("activity", a), at=time)

    law = MasterEquation(
        [18, 2, 0], lambda n, level: [(0, 1, level * 2 * n[0] * n[1] / 20), (1, 2, n[1])]
    )
    runs = many(st.Scenario(population=20, infected=2, beta=2, gamma=1, days=4), Careful, 1500)
    chances = law.chances(4, lambda time: 0.2 if 0.25 <= time < 1.5 else 1.0)
    assert law.worst_z(chances, runs) < Z_LIMIT < law.worst_z(law.chances(4), runs)
    assert law.p_value(chances[-1], 0, np.array([run.S[-1] for run in runs])) > P_LIMIT


@pytest.mark.parametrize("remove_first", [True, False])
def test_the_dead_leave_n_by_the_master_equation(remove_first):
    class Mortal(st.Person):
        def become(self, state):
            if state == "R" and remove_first:
                self.remove()
            super().become(state)
            if state == "R":
                self.remove()

    def law(crowd):
        return MasterEquation(
            [10, 2, 0], lambda n, _: [(0, 1, 1.5 * n[0] * n[1] / crowd(n)), (1, 2, n[1])]
        )

    shrinking, fixed = law(lambda n: max(n[0] + n[1], 1)), law(sum)
    scenario = st.Scenario(population=12, infected=2, beta=1.5, gamma=1, days=6)
    runs = many(scenario, town_of(Mortal), 1500)
    left = np.array([run.S[-1] for run in runs])
    assert shrinking.p_value(shrinking.chances(6)[-1], 0, left) > P_LIMIT
    assert fixed.p_value(fixed.chances(6)[-1], 0, left) < P_LIMIT
    assert not runs.mean.R.any()
    assert "did not always hold the scenario's 12 people" in repr(runs)


def test_newcomers_are_like_everyone_else_by_the_master_equation():
    class Growing(st.Town):
        def __init__(self, scenario, rng):
            super().__init__(scenario, rng)
            st.Person.create_agents(self, 7)
            st.Person(self, state="I")
            st.Person(self).state = "I"

    def reactions(n, _):
        return [(0, 1, 2 * n[0] * n[1] / 10), (1, 2, n[1]), (0, 2, 0.3 * n[0])]

    disease = st.Disease(*st.SIR.flows, st.Transition("S", "R", "nu"))
    one = st.Scenario(disease=disease, population=1, infected=0, beta=2, gamma=1, nu=0.3, days=3)
    law, runs = MasterEquation([8, 2, 0], reactions), many(one, Growing, 1000)
    assert law.worst_z(law.chances(3), runs) < Z_LIMIT


def test_removing_the_ill_ends_the_outbreak_at_once():
    town = st.Town(SMALL.replace(beta=3), rng=1)
    town.run_until(0.5)
    town.agents.select(lambda person: person.state == "I").do("remove")
    so_far = town.ever_infected
    assert town.run().final_size == so_far > 10
    assert st.plots.town_map(town).get_title("left").startswith(f"{len(town.agents)} people")


@pytest.mark.parametrize("uneven", [{}, {"households": st.Households(4, 1)}], ids=len)
def test_those_who_have_left_neither_meet_nor_are_met(uneven):
    class Checking(Counting):
        def meet(self, other):
            assert self in self.model.agents
            assert other in self.model.agents
            super().meet(other)

    town = town_of(Checking)(WARD, rng=1, population=100, infected=100, **uneven)
    for person in town.people[::2]:
        person.remove()
    town.run()
    assert sum(town.agents.get("contacts")) > 50


def test_the_first_cases_may_bring_people_in():
    class Host(st.Person):
        def __init__(self, model):
            self.activity = 0
            super().__init__(model)

        def become(self, state):
            super().become(state)
            if state == "I":
                st.Person(self.model)

    run = town_of(Host)(SMALL, rng=1).run()
    assert (run.S[0], run.final_size) == (200, 10)


ACTIONS = some.tuples(
    some.sampled_from(["remove", "join", "set", "activity", "wait", "vaccinate"]),
    some.integers(0, 99),
)


@given(
    some.lists(ACTIONS, max_size=30),
    some.sampled_from([{}, {"households": st.Households(3, 0.8)}, {"dispersion": 0.5}]),
)
def test_every_count_agrees_with_the_agents(actions, uneven):
    scenario = st.Scenario(disease=st.SIRS, population=9, infected=3, beta=3, gamma=1, xi=2, days=2)
    town, left_at = st.Town(scenario, rng=1, **uneven), {}
    for action, n in actions:
        person = town.people[n % len(town.people)]
        if action == "remove":
            person.remove()
            left_at.setdefault(person.number, town.now)
        elif action == "join":
            st.Person(town, state="SIR"[n % 3])
        elif action == "set":
            person.state = "SIR"[n % 3]
        elif action == "activity":
            person.activity = n % 3
        elif action == "vaccinate":
            town.intervene(st.Vaccination(town.now, 0.5))
        else:
            town.run_for(n / 64)
        states = town.agents.get("state")
        assert town.counts == {name: states.count(name) for name in "SIR"}
        assert sorted("SIR"[place] for place in town.states() if place >= 0) == sorted(states)
    run = town.run()
    assert town._record().counts_at(run.t).tolist() == run._table.tolist()
    for person, day, infector in town.infections().dropna().itertuples(index=False):
        assert day <= min(left_at.get(person, np.inf), left_at.get(infector, np.inf))


def test_a_newcomer_gets_their_own_share_of_the_dispersion():
    town = st.Town(SMALL, rng=1, dispersion=0.5, beta=0)
    newcomers = st.Person.create_agents(town, 3000)
    activities = np.array(newcomers.get("activity"))
    newcomers.set("activity", 10)
    town.step()
    assert set(newcomers.get("activity")) == {10}
    assert z(activities, 1) < Z_LIMIT
    assert z((activities - 1) ** 2, 1 / 0.5) < Z_LIMIT


def test_a_newcomer_falls_ill_after_their_init_as_the_first_cases_do():
    class Dated(st.Person):
        def __init__(self, model, state=None):
            super().__init__(model, state)
            self.dates = []

        def become(self, state):
            super().become(state)
            self.dates.append(self.model.now)

    town = town_of(Dated)(SMALL, rng=1)
    town.step()
    assert Dated(town, state="I").dates == [1]


def test_a_newcomer_who_cannot_join_leaves_no_trace():
    town = st.Town(SMALL, rng=1, network=st.networks.small_world(200, seed=1))
    with pytest.raises(ValueError, match="no links"):
        st.Person(town)
    with pytest.raises(ValueError, match="'ill', which is not known"):
        st.Person(town, state="ill")
    assert len(town.agents) == sum(town.counts.values()) == 200


def test_someone_with_no_links_meets_nobody_however_active():
    graph = nx.empty_graph(4)
    graph.add_edges_from([(0, 1), (2, 1)])
    town = st.Town(SMALL, rng=1, population=4, infected=0, gamma=0, network=graph)
    town.people[3].state, town.people[3].activity = "I", 10
    assert town.run().final_size == 1


def test_values_in_the_class_are_where_people_start():
    class Shy(st.Person):
        state, activity = "S", 0

    town = town_of(Shy)(SMALL, rng=1)
    assert town.run().final_size == 10
    town.people[0].activity = 2
    town.agents.set("state", "R")
    assert (town.people[0].activity, town.counts["R"]) == (2, 200)


def test_declining_half_of_the_recoveries_halves_gamma():
    class Slow(st.Person):
        def become(self, state):
            if state != "R" or self.random.random() < 0.5:
                super().become(state)

    town = town_of(Slow)(WARD.replace(beta=0, days=4), rng=1)
    town.run()
    assert z([state == "I" for state in town.agents.get("state")], np.exp(-1)) < Z_LIMIT


@pytest.mark.parametrize("activity", [-1, float("nan"), float("inf"), "1", None])
def test_a_bad_activity_is_refused(activity):
    with pytest.raises((TypeError, ValueError), match="activity"):
        st.Town(SMALL, rng=1).people[0].activity = activity


@pytest.mark.parametrize("name", ["people", "agents"])
def test_taking_someone_off_a_list_is_explained(name):
    town = st.Town(SMALL, rng=1)
    getattr(town, name).remove(town.people[5])
    with pytest.raises(ValueError, match=r"person\.remove\(\)"):
        town.step()
