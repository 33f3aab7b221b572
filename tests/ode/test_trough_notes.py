"""Which dips count as less than one case, on tables small enough to work out by eye."""

import numpy as np

import sirteach as st
from sirteach.ode.troughs import trough_notes

LATENT = st.Scenario(disease=st.SEIR, population=1000, beta=1, sigma=1, gamma=0.5)


def notes(exposed, infectious):
    """The notes for these counts, taken ten days apart."""
    people = np.column_stack(np.broadcast_arrays(900, exposed, infectious, 50))
    return list(trough_notes(LATENT, 10.0 * np.arange(len(people)), np.log(people)))


def test_the_exposed_and_the_infectious_add_up_to_a_case():
    assert notes([5, 0.6, 0.6, 5], [5, 0.6, 0.6, 5]) == []


def test_a_dip_seen_at_one_sample_is_enough():
    (note,) = notes([5, 0.1, 5], [5, 0.2, 5])
    assert note.startswith(
        "Around day 10 the ODE holds less than one case, and a later wave grows from 0.3 "
    )


def test_the_note_gives_the_bottom_of_the_first_dip():
    (note,) = notes(0.01, [5, 9, 2, 0.5, 0.03, 0.4, 3, 0.001, 0.001, 3])
    assert note.startswith(
        "Around day 40 the ODE holds less than one case, and a later wave grows from 0.04 "
    )
