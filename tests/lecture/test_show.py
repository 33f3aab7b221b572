"""The show behind the screen, and what each scene's caption claims."""

import numpy as np
import pytest
from panels import SMALL

import sirteach as st
from sirteach.lecture import show as show_module
from sirteach.lecture.scenes import SCENES
from sirteach.lecture.show import Show
from sirteach.widgets.parts import town_menu
from sirteach.widgets.parts.run_pile import Pile


def play(show, until):
    for _ in range(20_000):
        if until():
            return
        show.advance()
    pytest.fail("The show never got there.")


def test_one_run_plays_day_by_day_and_then_more_pile_up(monkeypatch):
    monkeypatch.setattr(show_module, "RUNS", 12)
    show = Show(SMALL.replace(gamma=0.05), st.FastTown, 1)
    for day in range(30):
        assert (show.town.day, show.pile.runs) == (day, [])
        show.advance()
    assert 400 * show.pile.runs[0] == pytest.approx(show.town.trajectory().I)
    play(show, lambda: show.is_over)
    assert len({run.tobytes() for run in show.pile.runs}) == len(show.pile.runs) == 12


def test_a_lockdown_in_mid_run_keeps_the_past_and_binds_the_town_and_the_ode():
    scenario = st.Scenario(population=5_000, infected=100, r0=5, gamma=0.1, days=40)
    show = Show(scenario, st.FastTown, 1)
    play(show, lambda: show.town.day == 4)
    past = show.town.trajectory().I
    show.lock_down(1)
    assert not show.can_lock_down
    play(show, lambda: show.run_is_over)
    run = show.town.trajectory()
    assert run.I[:5].tolist() == past.tolist()
    assert run.S[4] == run.S[24] > run.S[40]
    assert show.pile.ode[24] / show.pile.ode[4] == pytest.approx(np.exp(-0.1 * 20))
    show.advance()
    assert show.town.scenario.interventions == (st.Lockdown(4, 24, 1),)


def piled(name, runs):
    scenario, mixing, _ = SCENES[name]
    pile = Pile(town_menu.mixed(scenario, mixing), town_menu.town_for(mixing, st.FastTown), 1)
    for _ in range(runs):
        pile.run_one()
    return pile


def standard_error(pile):
    return np.std(pile.runs, axis=0, ddof=1).max() / np.sqrt(len(pile.runs))


def test_the_reference_town_settles_on_the_ode():
    pile = piled("Reference town", 20)
    assert pile.scenario.population == 100_000
    assert pile.gap < 4 * standard_error(pile) < 0.02


def test_the_daily_step_never_does():
    pile = piled("Daily-step trap", 5)
    assert pile.gap > 0.2 > 10 * standard_error(pile)


def test_a_villages_mean_is_nearer_the_ode_than_its_runs():
    pile = piled("Small village", 200)
    assert pile.gap < pile.errors.mean() / 2


def test_a_single_first_case_dies_out_once_in_r0_times():
    pile = piled("Single first case", 120)
    assert pile.died_out / 120 == pytest.approx(1 / 4, abs=4 * np.sqrt(3 / 16 / 120))
    assert pile.gap > 4 * standard_error(pile)


def test_a_lattice_peaks_later_and_lower():
    pile = piled("Lattice", 2)
    assert pile.mean.max() < pile.ode.max() / 2
    assert pile.mean.argmax() > pile.ode.argmax()
