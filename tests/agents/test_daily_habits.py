"""A step for each person and a row for each day, whoever makes the calls."""

import mesa
import pytest
from scipy.stats import chisquare

import sirteach as st

SMALL = st.Scenario(population=30, infected=5, beta=1, gamma=0.3, days=6)
all_towns = pytest.mark.parametrize("town", [st.Town, st.FastTown, st.DailyTown])


class Diarist(st.Person):
    def __init__(self, model):
        super().__init__(model)
        self.diary = []

    def step(self):
        self.diary.append(self.model.now)


class Heir(Diarist):
    def step(self):
        super().step()


class Plain(st.Town):
    person_class = Heir


class StepsAfter(Plain):
    def step(self):
        super().step()
        self.agents.shuffle_do("step")


class LoopsAfter(Plain):
    def step(self):
        super().step()
        for person in self.people:
            person.step()


class StepsBefore(Plain):
    def step(self):
        for person in self.people:
            person.step()
        super().step()


class TwoDays(Plain):
    def step(self):
        super().step()
        super().step()


@pytest.mark.parametrize(
    ("town", "first"),
    [(Plain, 1), (StepsAfter, 1), (LoopsAfter, 1), (StepsBefore, 0), (TwoDays, 1)],
)
def test_each_person_gets_one_call_a_day(town, first):
    model = town(SMALL, rng=1)
    model.datacollector = mesa.DataCollector(agent_reporters={"calls": lambda p: len(p.diary)})
    assert len(model.run().notes) == 1
    assert model.agents.get("diary") == [list(range(first, first + 6))] * 30
    calls = model.datacollector.get_agent_vars_dataframe()["calls"]
    assert len(calls) == 7 * 30
    # A town that steps its people after super().step() has collected the day by then.
    late = town in (StepsAfter, LoopsAfter)
    assert [calls[day].max() for day in (1, 6)] == [1 - late, 6 - late]


@pytest.mark.parametrize("first", [0, 1])
def test_a_loop_that_steps_the_people_itself_gets_one_call_a_day(first):
    town = Plain(SMALL, rng=1)
    jobs = [lambda: town.agents.do("step"), town.step]
    for job in (jobs[::-1] if first else jobs) * 6:
        job()
    assert town.agents.get("diary") == [list(range(first, first + 6))] * 30


def test_people_who_step_can_be_sent_to_workers():
    class Quitter(st.Person):
        activity = 0.5

        def step(self):
            self.state = "R"

    class Quitting(st.Town):
        person_class = Quitter

    alone, shared = (st.ensemble(SMALL, 2, seed=1, town=Quitting, workers=n) for n in (1, 2))
    assert alone.to_frame().equals(shared.to_frame())
    assert shared.mean.R[1] == 30


def test_a_town_that_steps_only_some_people_is_left_to_it():
    class Some(Plain):
        def step(self):
            super().step()
            self.people[0].step()

    town = Some(SMALL, rng=1)
    assert "not everyone was called every day" in " ".join(town.run().notes)
    assert [len(person.diary) for person in town.people] == [6] + [0] * 29


def test_a_call_by_a_timer_or_for_a_newcomer_does_not_stop_the_others():
    class Welcoming(Plain):
        def step(self):
            super().step()
            if self.day == 1:
                Heir(self).step()

    town = Welcoming(SMALL, rng=1)
    town.schedule_event(town.people[0].step, at=0.5)
    assert len(town.run().notes) == 2  # that it has its own rules, and has grown
    assert town.agents.get("diary") == [[0.5, 2, 3, 4, 5, 6]] + [[1, 2, 3, 4, 5, 6]] * 30


def test_collecting_after_super_step_still_sees_the_peoples_steps():
    class Collects(Plain):
        def step(self):
            super().step()
            self.datacollector.collect(self)

    town = Collects(SMALL, rng=1)
    town.datacollector = mesa.DataCollector({"calls": lambda m: len(m.people[0].diary)})
    town.run()
    assert town.datacollector.model_vars["calls"] == list(range(7))


def test_a_town_that_starts_to_step_its_people_late_is_told():
    class Weekly(Plain):
        def step(self):
            super().step()
            if self.day == 3:
                for person in self.people:
                    person.step()

    assert "until it began to" in " ".join(st.compare(SMALL, 1, seed=1, town=Weekly).notes)


def test_a_town_that_steps_its_set_of_people_on_some_days_is_left_to_it_from_the_start():
    class Weekly(Plain):
        def step(self):
            super().step()
            if self.day % 3 == 0:
                self.agents.shuffle_do("step")

    town = Weekly(SMALL, rng=1)
    town.run()
    assert town.agents.get("diary") == [[3, 6]] * 30


def test_a_town_that_steps_other_agents_still_has_its_people_stepped():
    class Clinic(mesa.Agent):
        def step(self): ...

    class Clinics(Plain):
        def step(self):
            super().step()
            self.agents_by_type[Clinic].do("step")
            self.datacollector.collect(self)

    town = Clinics(SMALL, rng=1)
    Clinic(town)
    town.datacollector = mesa.DataCollector({"calls": lambda m: len(m.people[0].diary)})
    town.run()
    assert town.datacollector.model_vars["calls"] == list(range(7))


def test_calls_from_code_elsewhere_are_not_doubled_and_give_their_results():
    class Teller(Diarist):
        def step(self):
            super().step()
            return len(self.diary)

    def everyone(town):
        return [person.step() for person in town.people]

    class Indirect(st.Town):
        person_class = Teller

        def step(self):
            super().step()
            assert everyone(self) == [self.day] * 30

    assert len(Indirect(SMALL, rng=1).run().notes) == 1


def test_a_step_that_needs_arguments_is_left_alone_with_a_note():
    kind = type("Shopper", (st.Person,), {"step": lambda self, price: 1 / 0})
    town = type("Market", (st.Town,), {"person_class": kind})(SMALL, rng=1)
    assert "Shopper.step needs arguments" in " ".join(town.run().notes)


def test_the_order_is_random_and_those_who_have_left_are_skipped():
    calls = []

    class Queuer(st.Person):
        def step(self):
            calls.append(self.number)
            if self.model.day == 1200:
                self.model.remove_all_agents()

    class Queue(st.Town):
        person_class = Queuer

    Queue(SMALL, rng=1, population=3, infected=0, days=1201).run()
    orders = [tuple(calls[start : start + 3]) for start in range(0, 3 * 1199, 3)]
    assert len(calls) == 3 * 1199 + 1
    assert len(set(orders)) == 6
    assert chisquare([orders.count(order) for order in set(orders)]).pvalue > 1e-4


def test_people_with_no_step_cost_no_shuffle_and_no_call(monkeypatch):
    town = st.Town(SMALL, rng=1, infected=0)
    dice = town.random.getstate()
    monkeypatch.setattr(mesa.Agent, "step", lambda _: pytest.fail("step was called"))
    town.run()
    assert town.random.getstate() == dice


@all_towns
@pytest.mark.parametrize("calls", ["", "init", "before", "after", "init after", "init before"])
def test_an_own_collector_has_one_row_for_every_day(town, calls):
    class Collecting(town):
        def __init__(self, scenario, rng):
            super().__init__(scenario, rng)
            self.datacollector = mesa.DataCollector(
                {"ill": lambda m: m.counts[m.watched], "day": "day"}, {"state": "state"}
            )
            self.watched = "I"
            self.collect_at("init")

        def step(self):
            self.collect_at("before")
            super().step()
            self.collect_at("after")

        def collect_at(self, moment):
            if moment in calls:
                self.datacollector.collect(self)

    model = Collecting(SMALL, rng=1)
    ill = model.run().I.tolist()
    rows = model.datacollector.get_model_vars_dataframe()
    assert (rows["day"].tolist(), rows["ill"].tolist()) == (list(range(7)), ill)
    is_ill = model.datacollector.get_agent_vars_dataframe()["state"] == "I"
    assert is_ill.groupby("Step").sum().to_dict() == dict(enumerate(ill))


@pytest.mark.parametrize("base", [st.Town, Plain])
def test_a_day_is_collected_inside_super_step_and_only_once(base):
    class Resetting(base):
        def step(self):
            self.today = self.day + 1
            super().step()
            self.today = 0

    town = Resetting(SMALL, rng=1)
    town.today = 0
    town.datacollector = mesa.DataCollector({"today": "today"})
    town.run()
    assert town.datacollector.model_vars["today"] == list(range(7))


def test_a_reporter_that_cannot_work_on_day_0_leaves_a_gap_and_says_so():
    town = st.Town(SMALL, rng=1)
    town.datacollector = mesa.DataCollector({"pace": lambda m: 6 / m.day, "day": "day"})
    with pytest.warns(UserWarning, match="failed on day 0"):
        town.run()
    assert town.datacollector.model_vars["pace"] == [None, 6, 3, 2, 1.5, 1.2, 1]


@all_towns
def test_the_towns_own_collector_sees_a_change_made_between_steps(town):
    model = town(SMALL, rng=1)
    collector = model.datacollector
    model.step()
    model.intervene(st.Vaccination(1, 1))
    run = model.run()
    assert run.S[1] == 0
    assert collector.get_model_vars_dataframe().values.tolist() == run.to_frame().values.tolist()
