import asyncio

import pytest
from panels import button, drawn, figure_after, frames, move, wait_until

import sirteach as st
from sirteach.cli.main import main
from sirteach.lecture import screen as screen_module
from sirteach.lecture import show
from sirteach.lecture.scenes import SCENES
from sirteach.lecture.screen import LectureScreen
from sirteach.widgets.parts import town_menu


@pytest.fixture(scope="module")
def opened():
    screen = LectureScreen()
    yield screen
    screen.close()


@pytest.fixture
def screen(opened):
    button(opened, "Reference town").click()
    return opened


def advance(screen, frames):
    for _ in range(frames):
        screen._next_frame()


@pytest.mark.parametrize("name", SCENES)
def test_each_scene_opens_the_same_way_whatever_came_before(screen, name):
    scenario, mixing, caption = SCENES[name]
    button(screen, name).click()
    assert screen.scenario == town_menu.mixed(scenario, mixing)
    assert isinstance(screen._show.town, st.DailyTown) == (name == "Daily-step trap")
    assert caption in screen._caption.value
    first = screen.png
    move(screen, r0=2, population=300)
    assert caption not in screen._caption.value
    advance(screen, 1)
    button(screen, name).click()
    assert screen.png == first


def test_the_picture_and_the_words_follow_the_town(screen):
    axes = frames(screen)
    advance(screen, 6)
    infectious = screen._show.town.trajectory().I
    assert 100_000 * drawn(screen, "This run")[1] == pytest.approx(infectious)
    assert figure_after("Day 6:", screen.message) == infectious[6]
    assert 100_000 * drawn(screen, "ODE")[1].max() == pytest.approx(74_057, rel=1e-4)
    assert frames(screen) == axes


def test_the_controls_reach_the_town(screen):
    sizes = [size for _, size in screen.controls["population"].options]
    assert (sizes[0], sizes[-1]) == (100, 100_000)
    move(screen, population=500, r0=3, infected=20)
    wanted = st.Scenario(population=500, infected=20, r0=3, gamma=0.05, days=60)
    for name in town_menu.MIXINGS:
        move(screen, mixing=name)
        advance(screen, 1)
        assert screen._show.town.scenario == town_menu.mixed(wanted, name)
        assert screen.message.startswith("Day 1:")


def test_a_lockdown_starts_today_and_start_again_lifts_it(screen):
    advance(screen, 3)
    button(screen, "Lock down").click()
    assert screen.scenario.interventions == (st.Lockdown(3, 23, 0.9),)
    assert screen.message.startswith("Day 3:")
    assert "locked down" in screen.message
    assert button(screen, "Lock down").disabled
    peak = st.solve(screen.scenario).peak.infected
    assert 100_000 * drawn(screen, "ODE")[1].max() == pytest.approx(peak, rel=1e-3)
    button(screen, "Start again").click()
    assert screen.scenario.interventions == ()


def test_zooming_moves_the_axis_and_leaves_the_run_alone(screen):
    advance(screen, 2)
    first, tops = screen.png, []
    for _ in range(4):
        button(screen, "Zoom").click()
        tops.append(screen._live.figure.axes[1].get_ylim()[1])
    assert tops == [0.5, 0.2, 0.05, 1]
    assert screen.png == first


def test_an_impossible_setting_stops_the_play_and_says_why(screen):
    async def live():
        play = button(screen, "Play")
        play.click()
        move(screen, population=100, infected=500)
        assert "100 cannot have 500 first cases" in screen.message
        play.click()
        assert play.description == "Play"
        assert not screen._background_work.is_set

    asyncio.run(live())


def test_play_goes_on_until_the_pile_is_full_and_shows_its_gap(screen, monkeypatch):
    monkeypatch.setattr(screen_module, "SECONDS_A_FRAME", 0)
    monkeypatch.setattr(show, "RUNS", 3)
    monkeypatch.setattr(show, "FRAMES_A_RUN", 6)
    button(screen, "Small village").click()
    play = button(screen, "Play")

    async def live():
        play.click()
        await wait_until(lambda: play.description == "Play")

    asyncio.run(live())
    gap = abs(100 * drawn(screen, "Their mean")[1] - st.solve(screen.scenario).I).max()
    assert "3 runs" in screen.message
    assert figure_after("ODE:", screen.message) == round(gap, 2)


def test_a_port_that_cannot_be_is_refused(capsys):
    assert main(["lecture", "--port", "70000"]) == 2
    assert "Try 8866" in capsys.readouterr().err
