"""One clock, its timers, and copies of a town that carry on the same run."""

import copy
import pickle
import subprocess
import sys
from functools import partial

import mesa
import numpy as np
import pytest
from master_equation import MasterEquation

import sirteach as st

Z_LIMIT = 4.5
SMALL = st.Scenario(population=300, infected=10, beta=0.8, gamma=0.2, days=12)
all_towns = pytest.mark.parametrize("town", [st.Town, st.FastTown, st.DailyTown])
exact_towns = pytest.mark.parametrize("town", [st.Town, st.FastTown])
needs_mesas_clock = pytest.mark.skipif(not hasattr(mesa, "time"), reason="Mesa 3.3 has no clock")


@all_towns
def test_timers_run_in_order_at_their_own_times(town):
    model, seen = town(SMALL, rng=1), []

    def look(name):
        seen.append((name, model.now, model.time, model.day))

    model.schedule_event(partial(look, "midnight"), at=2)
    model.schedule_event(partial(look, "urgent"), at=2, priority=1)
    model.schedule_event(partial(look, "cancelled"), at=1).cancel()
    model.schedule_event(lambda: model.schedule_event(partial(look, "next"), after=0.25), at=0.5)
    model.schedule_event(partial(look, "now"), after=0)
    model.run()
    expected = [("now", 0, 0), ("next", 0.75, 0), ("urgent", 2, 2), ("midnight", 2, 2)]
    assert seen == [(name, time, time, day) for name, time, day in expected]
    assert model.time == model.steps == model.day == 12


@exact_towns
@pytest.mark.parametrize("disease", [st.SIR, st.SIS])
def test_a_timer_sees_the_town_as_it_is_at_that_moment(town, disease):
    model, seen = town(SMALL, rng=1, disease=disease), {}
    for time in (2.3, 2.7, 5.5):
        model.schedule_event(
            lambda: seen.update({model.now: (model.counts["I"], model.agents.get("state"))}),
            at=time,
        )
    model.run()
    assert list(seen) == [2.3, 2.7, 5.5]
    for time, (ill, states) in seen.items():
        assert ill == states.count("I") == (model.states(time) == 1).sum()


def test_a_person_reads_the_same_time_on_both_clocks():
    times = []

    class Punctual(st.Person):
        def become(self, state):
            times.append((self.model.now, self.model.time))
            super().become(state)

    class PunctualTown(st.Town):
        person_class = Punctual

    PunctualTown(SMALL, rng=1).run()
    assert len({now % 1 for now, _ in times}) > 100
    assert all(now == time for now, time in times)
    assert times == sorted(times)


@exact_towns
def test_a_lockdown_that_a_timer_calls_is_exact(town):
    class Reacts(town):
        def __init__(self, scenario, rng):
            super().__init__(scenario, rng)
            self.schedule_event(lambda: self.intervene(st.Lockdown(self.now, 1.5, 0.8)), at=0.25)

    law = MasterEquation(
        [18, 2, 0], lambda n, level: [(0, 1, level * 2 * n[0] * n[1] / 20), (1, 2, n[1])]
    )
    village = st.Scenario(population=20, infected=2, beta=2, gamma=1, days=3)
    runs = st.ensemble(village, 1000, seed=1, town=Reacts, workers=1, progress=False)
    on_time, next_day = (
        law.chances(3, lambda time, start=start: 0.2 if start <= time < 1.5 else 1.0)
        for start in (0.25, 1)
    )
    assert law.worst_z(on_time, runs) < Z_LIMIT < law.worst_z(next_day, runs)


def test_a_timer_that_a_case_sets_is_on_time_within_the_day():
    late = []

    class Timed(st.Person):
        def become(self, state):
            super().become(state)
            due = self.model.now + 0.01
            self.model.schedule_event(lambda: late.append(self.model.now - due), after=0.01)

    type("TimedTown", (st.Town,), {"person_class": Timed})(SMALL, rng=1).run()
    assert len(late) > 100
    assert set(late) == {0}


def test_a_vaccination_that_a_case_calls_at_midnight_is_given_once():
    class Alarming(st.Person):
        def become(self, state):
            super().become(state)
            if self.model.now == 2 and not self.model.scenario.interventions:
                self.model.intervene(st.Vaccination(2, 0.5))

    scenario = SMALL.replace(beta=0, gamma=0.5, period=st.FixedPeriod())
    town = type("Alarmed", (st.Town,), {"person_class": Alarming})
    assert st.simulate(scenario, 1, town=town).S[-1] == 145


def test_a_stay_too_short_to_move_the_clock_still_ends():
    changes = {"disease": st.SEIR, "sigma": 5, "beta": 0, "gamma": 100, "start": {"E": 300}}
    assert st.Town(SMALL, rng=1, period=st.GammaPeriod(0.01), **changes).run().R[-1] == 300


def test_a_lockdown_that_a_case_sets_off_starts_that_moment():
    class Reporter(st.Person):
        def become(self, state):
            super().become(state)
            if state == "I" and self.model.ever_infected == 50:
                self.model.intervene(st.Lockdown(self.model.day, None, 1))

    class Alert(st.Town):
        person_class = Reporter

    assert st.simulate(SMALL.replace(beta=5), 1, town=Alert).final_size == 50


@all_towns
def test_a_measure_dated_earlier_today_is_put_down_for_now(town):
    model = town(SMALL, rng=1)
    model.run_until(2.75)
    model.intervene(st.Lockdown(2, 9, 1))
    model.intervene(st.Vaccination(2.5, 1))
    assert model.scenario.interventions == (st.Lockdown(2.75, 9, 1), st.Vaccination(2.75, 1))
    assert model.counts["S"] == 0


def test_the_timers_of_someone_who_has_left_do_not_run():
    town, called = st.Town(SMALL, rng=1), []

    class Visitor(st.Person):
        def ring(self):
            called.append(self)

    stays, goes = Visitor(town), Visitor(town)
    for visitor in (stays, goes):
        town.schedule_event(visitor.ring, after=1)
    goes.remove()
    town.run()
    assert called == [stays]


def test_running_by_fractions_gives_the_same_run():
    town = st.Town(SMALL, rng=1)
    for _ in range(30):
        town.run_for(0.1)
    assert (town.day, town.steps) == (3, 3)
    town.run_until(7.5)
    assert town.run().I.tolist() == st.simulate(SMALL, 1, town=st.Town).I.tolist()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda town: town.schedule_event(None, after=1), "Leave off the brackets"),
        (lambda town: town.schedule_event(print), "either at= or after="),
        (lambda town: town.schedule_event(print, at=0.5), "has passed"),
        (lambda town: town.schedule_event(print, after=-1), "at least 0"),
        (lambda town: town.run_until(0.5), "has passed"),
    ],
)
def test_a_bad_timer_is_explained(call, words):
    town = st.Town(SMALL, rng=1)
    town.step()
    with pytest.raises((TypeError, ValueError), match=words):
        call(town)


def test_a_subclass_may_keep_a_time_of_its_own_and_stop_mesa_early():
    class Own(st.Town):
        def step(self):
            self.time = f"day {self.day}"
            self.running = self.day < 2
            super().step()

    town = Own(SMALL, rng=1)
    town.run_model()
    assert (town.time, town.now) == ("day 2", 3)


@needs_mesas_clock
@all_towns
def test_mesas_recurring_events_keep_the_towns_time(town):
    model, times = town(SMALL, rng=1), []

    def look():
        times.append(model.now)

    model.schedule_recurring(look, mesa.time.Schedule(interval=0.75, count=4))
    model.run_for(5)
    assert times == [0.75, 1.5, 2.25, 3]
    assert model.day == 5


@needs_mesas_clock
def test_mesas_listeners_hear_of_each_day():
    town, heard = st.Town(SMALL, rng=1), []

    def listen(signal):
        heard.append((signal.additional_kwargs["old"], town.counts["I"]))

    town.observe("time", "changed", listen)
    assert list(enumerate(town.run().I))[:-1] == heard


def busy(town, **changes):
    """A town in mid-run, with lambdas in its collector and in a timer."""
    model = town(SMALL, rng=1, **changes)
    model.datacollector = mesa.DataCollector(
        {"ill": lambda _: model.counts["I"]}, {"state": "state"}
    )
    model.rule = lambda: model.intervene(st.Vaccination(model.now, 0.5))
    model.schedule_event(model.rule, at=6.5)
    model.run_until(3.5)
    return model


@all_towns
@pytest.mark.parametrize("changes", [{}, {"disease": st.SIRS, "xi": 0.3, "dispersion": 1}], ids=len)
@pytest.mark.parametrize("copier", [lambda x: pickle.loads(pickle.dumps(x)), copy.deepcopy])
def test_a_copy_carries_on_the_same_run(town, changes, copier):
    model, untouched = busy(town, **changes), busy(town, **changes)
    twin, branch = copier(model), copier(model)
    branch.intervene(st.Lockdown(4, None, 1))
    expected = untouched.run()
    for each in (twin, model):
        assert each.run().to_frame().equals(expected.to_frame())
        assert each.infections().equals(untouched.infections())
        assert each.datacollector.model_vars["ill"] == expected.I.tolist()
        assert len(each.datacollector.get_agent_vars_dataframe()) == 13 * 300
    assert branch.run().final_size == expected.ever_infected[4] < expected.final_size


@pytest.mark.parametrize("time", [4, 4.5])
def test_a_copy_made_by_a_timer_carries_on_the_same_run(time):
    town, copies = st.Town(SMALL, rng=1), []
    town.schedule_event(lambda: copies.append(copy.deepcopy(town)), at=time)
    assert town.run().I.tolist() == copies[0].run().I.tolist()
    assert copies[0].steps == 12


@pytest.mark.parametrize("method", ["meet", "step"])
def test_a_copy_in_the_middle_of_someones_act_is_refused(method):
    kind = type("Copier", (st.Person,), {method: lambda self, *_: copy.deepcopy(self.model)})
    town = type("Copied", (st.Town,), {"person_class": kind})(SMALL, rng=1)
    with pytest.raises(RuntimeError, match="Make the copy in a timer"):
        town.run()


def test_another_process_carries_on_the_same_run_and_numbers_newcomers():
    town = st.Town(SMALL, rng=1)
    town.datacollector.collect(town)
    town.schedule_event(town.people[0].remove, at=5)
    town.run_until(4)
    program = (
        "import pickle, sys, sirteach as st; town = pickle.load(sys.stdin.buffer); town.run();"
        "print(st.Person(town).unique_id, town.datacollector.model_vars['I'])"
    )
    said = subprocess.check_output([sys.executable, "-c", program], input=pickle.dumps(town))
    assert said.decode().strip() == f"301 {np.array(town.run().I).tolist()}"
