import re
import urllib.error
import urllib.request

import pytest
from browsing import (
    addresses,
    drag,
    listen,
    new_picture,
    photograph,
    picture,
    press,
    serving,
    slider,
    stop,
    until,
    words,
)

from sirteach.lecture.scenes import SCENES

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def server(offline_page, tmp_path_factory):
    with serving(offline_page, tmp_path_factory.mktemp("lecture"), "lecture") as running:
        yield running


@pytest.fixture(scope="module")
def opened(offline_page, server):
    offline_page.goto(server[1])
    new_picture(offline_page, offline_page)
    return offline_page


@pytest.fixture
def page(opened):
    press(opened, "Reference town")
    until(opened, lambda: words(opened).startswith("Day 0: 700 "), "the first scene")
    yield opened
    assert opened.escapes == []


def day(page):
    return int(re.match(r"Day (\d+)", words(page))[1])


def test_it_and_its_kernel_keep_to_loopback(server, page):
    process, address = server
    assert process.children()
    assert addresses(process) == {"127.0.0.1"}
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403") as refusal:
        direct.open(urllib.request.Request(address, headers={"Host": "elsewhere.invalid"}))
    refusal.value.close()


def test_one_figure_and_no_code(page):
    assert page.locator("img:visible").count() == 1
    assert not re.search(r"import|Scenario|LectureScreen", page.locator("body").inner_text())
    assert page.title() == "sirteach lecture"


@pytest.mark.parametrize("size", [(1024, 768), (1920, 1080), (1280, 720)])
def test_everything_fits_the_window_in_large_type(page, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    screen = page.locator(".sirteach-lecture")
    until(page, lambda: screen.bounding_box()["width"] == size[0], "the new size of the window")
    parts = screen.locator(
        "button, select, img, .widget-label:visible, .widget-readout, .widget-html-content:visible"
    )
    found = parts.evaluate_all("""parts => parts.map(part => ({
        text: part.innerText, box: part.getBoundingClientRect().toJSON(),
        cut: part.scrollWidth > part.clientWidth + 1,
        type: parseFloat(getComputedStyle(part).fontSize)}))""")
    assert len(found) > 20
    for part in found:
        box = part["box"]
        assert 0 <= box["left"] <= box["right"] <= size[0], part
        assert 0 <= box["top"] <= box["bottom"] <= size[1], part
        assert not part["cut"], part
        assert not part["text"] or part["type"] >= size[0] / 64 - 0.1, part


def test_play_pause_and_a_lockdown_in_mid_run(page):
    before, has_said = picture(page), listen(page)
    press(page, "Play")
    new_picture(page, page, before)
    until(page, lambda: day(page) >= 4, "day 4")
    press(page, "Lock down")
    until(page, lambda: has_said("locked down"), "the lockdown")
    press(page, "Pause")
    page.get_by_role("button", name="Play").wait_for()
    photograph(page, "lecture-lockdown")
    assert page.locator("img:visible").count() == 1


def test_the_first_cases_follow_the_population(page):
    before = picture(page)
    drag(page, slider(page, "Population"), 5 / 12)
    until(page, lambda: words(page).startswith("Day 0: 14 "), "0.7% of 2,000")
    assert slider(page, "First cases").locator(".widget-readout").inner_text() == "14"
    new_picture(page, page, before)
    drag(page, slider(page, "Population"), 0)
    until(page, lambda: words(page).startswith("Day 0: 1 "), "the smallest town")
    drag(page, slider(page, "First cases"), 1)
    until(page, lambda: "100 cannot have 1,000 first cases" in words(page), "the message")
    photograph(page, "lecture-impossible")


def test_runs_pile_up_and_the_gap_is_shown(page):
    press(page, "Small village")
    until(page, lambda: words(page).startswith("Day 0: 5 "), "the village")
    has_said = listen(page)
    drag(page, slider(page, "Days"), 0)
    press(page, "Play")
    until(page, lambda: has_said(r"\d+ runs.*Gap to the ODE: \d"), "more runs")
    photograph(page, "lecture-pile")


def test_the_mixing_can_be_switched(page):
    press(page, "Small village")
    until(page, lambda: words(page).startswith("Day 0: 5 "), "the village")
    caption = page.get_by_text(SCENES["Small village"].caption)
    caption.wait_for()
    before = new_picture(page, page)
    page.locator("select").select_option("Lattice")
    caption.wait_for(state="hidden")
    assert new_picture(page, page, before)


@pytest.mark.parametrize("name", list(SCENES)[1:])
def test_each_scene_opens_and_plays(page, name):
    press(page, name)
    page.get_by_text(SCENES[name].caption).wait_for()
    press(page, "Play")
    until(page, lambda: day(page) >= 3, "day 3")
    photograph(page, f"lecture-{name}")


def test_a_reload_ends_the_old_kernel_and_stopping_ends_the_new(server, opened):
    (old,) = server[0].children()
    opened.reload()
    new_picture(opened, opened)
    until(opened, lambda: not old.is_running(), "the old kernel to end")
    assert server[0].children()
    assert stop(server[0]) == []
