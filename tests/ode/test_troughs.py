"""The default solver where cases all but vanish. The right values come from solving in log I."""

import math
import warnings

import numpy as np
import pytest
from scipy.integrate import ODEintWarning
from scipy.signal import find_peaks

import sirteach as st
from sirteach.ode import adaptive

MILLION = {"population": 10**6, "infected": 10}
LOCKED = st.Scenario(
    **MILLION, r0=2.5, gamma=0.5, days=1500, interventions=[st.Lockdown(5, 730, 0.9)]
)


def test_the_wave_after_a_long_lockdown_comes_and_is_explained():
    ode = st.solve(LOCKED)
    assert ode.final_size == pytest.approx(892_460, abs=2)
    assert "Around day 730 the ODE holds less than one case" in ode.notes[0]
    assert "less than one case" in repr(st.solve(LOCKED, step=1500))
    assert "less than one case" in st.solve(LOCKED, "rk4", 0.5).notes[0]


def test_slow_waning_gives_its_waves_on_the_right_days():
    ode = st.solve(
        st.Scenario(disease=st.SIRS, **MILLION, r0=5, gamma=1 / 7, xi=1 / 25550, days=21900)
    )
    assert list(find_peaks(ode.I)[0]) == [23, 11521, 18067]
    ode = st.solve(
        st.Scenario(disease=st.SIRS, **MILLION, r0=2, gamma=1 / 3, xi=1 / 7300, days=20000)
    )
    assert np.isfinite(ode.to_frame()).all(axis=None)
    assert ode.I[7000:].max() > 1000


@pytest.mark.parametrize("stages", [{}, {"disease": st.SEIR, "sigma": 50}], ids=["SIR", "SEIR"])
def test_a_trough_too_deep_for_any_float_is_climbed_out_of(stages):
    """Cases fall as e^(-t) for 3,000 days, and then rise at the growth rate r."""
    plain = st.Scenario(population=10**11, infected=1, beta=3, gamma=1, days=6000, **stages)
    locked = plain.replace(interventions=[st.Lockdown(0, 3000, 1)])
    delay = st.solve(locked).peak.day - st.solve(plain).peak.day
    assert delay == pytest.approx(3000 + 3000 / st.theory.growth_rate(plain), abs=1e-4)
    assert "less than 1e-300" in st.solve(locked).notes[0]


def test_a_strain_that_vanishes_beside_another_is_followed():
    strains = st.Disease(
        st.Infection("S", "A", {"A": "a"}),
        st.Infection("S", "B", {"B": "b"}),
        st.Transition("A", "R", "slow"),
        st.Transition("B", "R", "fast"),
    )
    ode = st.solve(
        st.Scenario(
            disease=strains, population=10**11, start={"A": 100, "B": 1}, days=700,
            a=0, slow=1e-6, b=4, fast=2, interventions=[st.Lockdown(0, 340, 1)],
        )
    )  # fmt: skip
    assert ode["B"][682] == pytest.approx(math.exp(4), rel=1e-5)
    assert "less than one case of B" in ode.notes[0]


def test_an_outbreak_that_merely_ends_or_starts_slowly_has_no_such_note(reference):
    assert st.solve(reference.replace(days=2000)).notes == ()
    assert st.solve(reference.replace(disease=st.SEIR, sigma=0.1, infected=1)).notes == ()


@pytest.mark.parametrize("fault", ["warns", "nan", "leaks"])
def test_a_failed_solution_is_never_returned(reference, monkeypatch, fault):
    real = adaptive.odeint

    def faulty(*arguments, **options):
        solved = real(*arguments, **options)
        if fault == "warns":
            warnings.warn("in any words at all", ODEintWarning, stacklevel=1)
        solved[-1] += {"warns": 0, "nan": math.nan, "leaks": 0.01}[fault]
        return solved

    monkeypatch.setattr(adaptive, "odeint", faulty)
    with (
        warnings.catch_warnings(action="ignore"),
        pytest.raises(ValueError, match="could not follow"),
    ):
        st.solve(reference)


def test_scipy_really_giving_up_is_noticed(reference, monkeypatch):
    monkeypatch.setattr(adaptive, "MAX_STEPS", 2)
    with pytest.raises(ValueError, match="could not follow"):
        st.solve(reference)


@pytest.mark.parametrize(("move", "infected"), [(("S", "I"), 0), (("R", "I"), 10)])
def test_a_wave_fed_by_a_trickle_far_below_one_person_is_explained_too(move, infected):
    disease = st.Disease(*st.SIR.flows, st.Transition(*move, "eps"))
    scenario = st.Scenario(
        disease=disease, population=10_000, infected=infected, beta=0.6, gamma=0.2, eps=1e-12,
        days=500, interventions=[st.Lockdown(10, 300, 1)],
    )  # fmt: skip
    assert st.solve(scenario).peak.day > 300
    assert "less than one case" in st.solve(scenario).notes[-1]
    assert "less than one case" not in repr(st.solve(scenario.replace(eps=1e-3)))


def test_the_widgets_say_so_too():
    for widget in (st.widgets.explorer, st.widgets.phase_plane, st.widgets.lockdown):
        panel = widget(LOCKED)
        assert "less than one case" in panel.message
        panel.close()
