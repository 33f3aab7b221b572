"""A strain of which there are no cases is left out of R0, and a note says what that changes."""

import pytest

import sirteach as st

STRAINS = st.Disease(
    st.Infection("S", "A", {"A": "weak"}),
    st.Infection("S", "B", {"B": "strong"}),
    st.Transition("A", "R", "gamma"),
    st.Transition("B", "R", "gamma"),
)
TOWN = st.Scenario(disease=STRAINS, population=1000, start={"A": 5}, weak=1, strong=3, gamma=0.5)


def test_the_note_names_the_missing_strain_and_the_r0_that_it_would_bring():
    assert st.theory.outbreak_r0(TOWN) == pytest.approx(2)
    (note,) = [note for note in st.solve(TOWN).notes if "nobody is ever in B." in note]
    assert "it becomes 6," in note


def test_with_cases_of_the_stronger_strain_nothing_is_left_out():
    both = TOWN.replace(start={"A": 5, "B": 1})
    assert st.theory.outbreak_r0(both) == pytest.approx(6)
    assert "Nobody is ever" not in " ".join(st.solve(both).notes)
