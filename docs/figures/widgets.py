"""Draw the pictures of the pages on widgets and the lecture screen. It needs Chromium."""

import io
import re
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
from PIL import Image
from playwright.sync_api import Page, sync_playwright

import sirteach as st

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests" / "support"))
from browsing import new_picture, press, serving, until, wait_for_kernel, words  # noqa: E402

SETTINGS = {
    "explorer": {},
    "euler": {},
    "phase_plane": {},
    "lockdown": {"length": 70, "reduction": 60},
    "fit_by_eye": {"beta": 1.5, "gamma": 0.4},
    "town_map": {"mixing": "Lattice", "day": 30},
    "agents": {},
    "convergence": {},
}


def save(picture: Image.Image, name: str) -> None:
    small = picture.convert("RGB").quantize(256, Image.Quantize.MEDIANCUT)
    small.save(ROOT / "docs" / "images" / name, optimize=True)


def gallery() -> None:
    sheet = Image.new("RGB", (2 * 900, 4 * 410), "white")
    for place, (name, values) in enumerate(SETTINGS.items()):
        panel = getattr(st.widgets, name)()
        for control, value in values.items():
            panel.controls[control].value = value
        sheet.paste(Image.open(io.BytesIO(panel.png)), (place % 2 * 900, place // 2 * 410))
    save(sheet.resize((1200, 1093), Image.Resampling.LANCZOS), "widgets.png")


def explorer(page: Page, home: Path) -> None:
    cell = nbformat.v4.new_code_cell("import sirteach as st\nst.widgets.explorer()")
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = nbformat.v4.new_notebook(cells=[cell], metadata={"kernelspec": kernel})
    nbformat.write(notebook, home / "explorer.ipynb")
    with serving(page, home, "lab", ".", JUPYTER_TOKEN=home.name) as (_, address):
        page.goto(f"{address}/lab/tree/explorer.ipynb?token={home.name}")
        wait_for_kernel(page)
        page.locator(".cm-content").click()
        page.keyboard.press("Control+Enter")
        new_picture(page, page)
        save(Image.open(io.BytesIO(page.locator(".sirteach-panel").screenshot())), "explorer.png")


def lecture(page: Page, home: Path) -> None:
    with serving(page, home, "lecture") as (_, address):
        page.goto(address)
        press(page, "Play")
        until(page, lambda: re.match(r"(?s)Day [89]:.* runs", words(page)), "the second run")
        save(Image.open(io.BytesIO(page.screenshot())), "lecture.png")


if __name__ == "__main__":
    gallery()
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(120_000)
        explorer(page, Path(folder))
        lecture(page, Path(folder))
