"""The manual's SolaraViz example, served by Solara and used in a real browser."""

import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from browsing import free_port, photograph, stop, until

pytestmark = pytest.mark.browser
MANUAL = Path(__file__).resolve().parents[2] / "docs" / "mesa.md"
# Each picture of the people also writes down the town that it shows.
WITNESS = """
town_map = st.plots.town_map


def witness(town, ax):
    with open("shown.txt", "a", encoding="utf-8") as file:
        print(type(town).__name__, town.scenario.beta, town.day, town.ever_infected, file=file)
    return town_map(town, ax=ax)


st.plots.town_map = witness
"""


@pytest.fixture(params=["Town", "FastTown"])
def served(request, offline_page, tmp_path):
    blocks = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    (example,) = [each for each in blocks if "SolaraViz(" in each]
    app = example.replace("st.Town(", f"st.{request.param}(") + WITNESS
    (tmp_path / "app.py").write_text(app, encoding="utf-8")
    port = free_port()
    # Solara would otherwise report its use, look for a newer version, and fetch missing files.
    offline = {
        "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "False",
        "SOLARA_ASSETS_CDN": f"http://127.0.0.1:{port}/static/nothing/",
    }
    flags = ["--no-open", "--no-check-version", "--host=127.0.0.1", f"--port={port}"]
    flags.append("--production")  # or it watches for edits, in a thread that can fail to start
    command = [sys.executable, "-u", "-m", "solara", "run", "app.py", *flags]
    log = tmp_path / "server.log"
    with log.open("wb") as output:
        server = psutil.Popen(
            command, cwd=tmp_path, env=os.environ | offline, stdout=output, stderr=subprocess.STDOUT
        )

    def is_listening():
        assert server.poll() is None, log.read_text(encoding="utf-8")
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    try:
        until(offline_page, is_listening, "Solara")
        offline_page.goto(f"http://127.0.0.1:{port}/")
        yield request.param
    finally:
        offline_page.goto("about:blank")
        for process in stop(server):
            process.kill()
    assert "Traceback" not in log.read_text(encoding="utf-8")


def test_it_steps_plays_and_resets_with_the_sliders(served, offline_page, tmp_path):
    page, record = offline_page, tmp_path / "shown.txt"

    def shown():
        lines = record.read_text(encoding="utf-8").splitlines() if record.exists() else []
        return lines[-1].split() if lines else []

    def pictures():
        return [each.get_attribute("src") for each in page.locator("img.widget-image").all()]

    first = until(page, lambda: len(pictures()) == 2 and pictures(), "the people and the plot")
    assert shown() == [served, "0.5", "0", "10"]
    for day in range(1, 13):
        page.get_by_role("button", name="Step").click()
        page.get_by_text(re.compile(rf"^(Step|Time): {day}(\.0)?$")).wait_for()
    until(page, lambda: shown()[2] == "12", "day 12")
    until(page, lambda: not set(pictures()) & set(first), "both pictures to change")
    assert int(shown()[3]) > 10
    photograph(page, f"solara_{served}")

    beta = page.locator(".v-input__slider").filter(has_text="beta")
    track = beta.locator(".v-slider").bounding_box()
    page.mouse.click(track["x"] + 1, track["y"] + track["height"] / 2)

    def has_reset():
        page.get_by_role("button", name="Reset").click()
        return shown() and float(shown()[1]) == 0 and shown()[2] == "0"

    until(page, has_reset, "a town with beta = 0")
    page.get_by_role("button", name="▶").click()
    until(page, lambda: int(shown()[2]) >= 5, "the town to play")
    assert (shown()[0], shown()[3]) == (served, "10")
    page.get_by_role("button", name="❚❚").click()
    assert page.escapes == []
