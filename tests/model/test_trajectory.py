import math
import pickle

import numpy as np
import pytest

import sirteach as st


def test_incidence_is_the_daily_fall_in_s(reference):
    ode = st.solve(reference, step=0.5)
    assert ode.incidence[1:] == pytest.approx(-np.diff(ode.S) / 0.5, abs=1e-6)
    assert ode.incidence[0] == 0


def test_the_effective_number_follows_s_and_the_lockdown(reference):
    ode = st.solve(reference.replace(interventions=[st.Lockdown(5, 9, 0.75)]))
    level = np.where((ode.t >= 5) & (ode.t < 9), 0.25, 1)
    assert ode.r_effective == pytest.approx(14 * level * ode.S / 100_000)


def test_duration_is_the_first_day_with_under_one_case_left(reference):
    fading = reference.replace(beta=0, days=200)
    assert st.solve(fading).duration == math.ceil(math.log(700) / 0.05)
    assert st.solve(reference).duration is None
    assert st.solve(reference.replace(infected=0)).duration == 0


def test_frame_display_and_pickle(reference):
    ode = st.solve(reference)
    assert list(ode.to_frame().columns) == ["S", "I", "R"]
    assert "74,057 (74.06%)" in repr(ode)
    assert list(pickle.loads(pickle.dumps(ode)).I) == list(ode["I"])


def test_a_name_stays_text_in_the_display(reference):
    disease = st.Disease(*st.SIR.flows, name="<b>flu</b>")
    assert "&lt;b&gt;flu" in st.solve(reference.replace(disease=disease))._repr_html_()


def test_a_wrong_compartment_is_named(reference):
    with pytest.raises(AttributeError, match="Did you mean 'I'"):
        _ = st.solve(reference).i
    with pytest.raises(KeyError, match="only S, I, R"):
        st.solve(reference)["E"]
