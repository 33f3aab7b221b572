"""The records and pictures of an outbreak in which every infection is arranged by hand."""

import numpy as np
import pytest

import sirteach as st
from sirteach.agents.parts.event_log import NOBODY, EventLog


class Homebody(st.Person):
    def __init__(self, model):
        super().__init__(model)
        self.activity = 0.0


class QuietTown(st.Town):
    person_class = Homebody


@pytest.fixture
def town():
    """Person 0 infects 1, 2 and 3, and 1 infects 4. Then 9 and 7 fall ill with no infector."""
    town = QuietTown(st.Scenario(population=10, infected=0, beta=1, gamma=0, days=4), rng=1)
    people = town.people
    people[0].state = "I"
    town.step()
    for number in (1, 2, 3):
        people[0].meet(people[number])
    town.step()
    people[1].meet(people[4])
    people[9].state = "I"
    town.step()
    people[7].state = "I"
    people[0].state = "R"
    town.step()
    return town


def test_the_table_names_each_infector(town):
    table = town.infections()
    assert list(table["person"]) == [0, 1, 2, 3, 4, 9, 7]
    assert list(table["day"]) == [0, 1, 1, 1, 2, 2, 3]
    assert list(table["infector"].fillna(99)) == [99, 0, 0, 0, 1, 99, 99]


def test_a_case_with_no_infector_is_put_down_to_nobody(town):
    assert list(town.secondary_cases()) == [3, 1, 0, 0, 0, 0, 0]


def test_a_days_states_include_what_happened_at_that_very_moment(town):
    assert list(np.flatnonzero(town.states(0.999))) == [0]
    assert list(np.flatnonzero(town.states(1))) == [0, 1, 2, 3]


def test_the_logs_counts_include_what_happened_at_that_very_moment():
    log = EventLog(
        np.zeros(3, dtype=np.int8),
        st.Scenario(disease=st.SI, population=3, beta=1).flow_table.cells,
    )
    people, times = np.array([2, 0]), np.array([1.0, 1.5])
    log.add_moves(people, times, np.array([0, 0]), np.array([1, 1]))
    log.add_infections(people, times, np.array([NOBODY, 2]), np.array([1, 1]))
    counts = log.counts_at(np.array([0.0, 1.0, 2.0]))
    assert counts.tolist() == [[3, 0, 0], [2, 1, 1], [1, 2, 2]]


def test_the_maps_key_counts_each_compartment_on_that_day(town):
    def key(day):
        return [text.get_text() for text in st.plots.town_map(town, day).get_legend().get_texts()]

    assert key(1) == ["S: 6", "I: 4", "R: 0"]
    assert key(None) == ["S: 3", "I: 6", "R: 1"]


def test_the_tree_sets_apart_the_cases_with_no_infector(town):
    branches, alone, later = st.plots.transmission_tree(town).collections
    assert list(alone.get_offsets()[:, 0]) == [0, 2, 3]
    assert list(later.get_offsets()[:, 0]) == [1, 1, 1, 2]
    spans = [(branch[0, 0], branch[-1, 0]) for branch in branches.get_segments()]
    assert spans == [(0, 1), (0, 1), (0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("until", "bars", "mean", "nobody"),
    [(None, [5, 1, 0, 1], 4 / 7, "71%"), (2, [4, 1, 0, 1], 4 / 6, "67%")],
)
def test_the_histogram_gives_the_mean_and_the_dead_ends(town, until, bars, mean, nobody):
    ax = st.plots.secondary_cases(town, until=until)
    assert [bar.get_height() for bar in ax.patches] == bars
    assert ax.lines[0].get_xdata()[0] == pytest.approx(mean)
    assert f"{nobody} infected nobody" in "".join(map(ax.get_title, ("left", "center")))
