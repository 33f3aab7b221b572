"""Grade a made-up class, and photograph its report and one feedback page. Needs Chromium."""

import json
import random
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from sirteach.cli.main import main

IMAGES = Path(__file__).resolve().parents[1] / "images"
STEP = "def euler_step(s, i, r, beta, gamma, h):\n    "
SIZE = (
    "import math\ndef final_size(r0):\n    s = 0\n    for _ in range(2000):\n"
    "        s = math.exp(-r0 * (1 - s))\n    return "
)
# For each exercise: a right answer, the commonest slip, and another.
ANSWERS = [
    [
        STEP + "return s - h*beta*s*i, i + h*(beta*s - gamma)*i, r + h*gamma*i",
        STEP + "s -= h*beta*s*i\n    return s, i + h*(beta*s - gamma)*i, r + h*gamma*i",
        STEP + "return s - beta*s*i, i + (beta*s - gamma)*i, r + gamma*i",
    ],
    [SIZE + "1 - s if r0 > 1 else 0", SIZE + "s if r0 > 1 else 1", "def final_size(r0): ..."],
    [
        "step_needed = h * target / error",
        "step_needed = h * (target / error) ** 0.5",
        "step_needed = target / error",
    ],
]


def hand_in(file: Path, picks: list[int], folder: Path) -> None:
    notebook = json.loads(file.read_bytes())
    cells = [cell for cell in notebook["cells"] if cell["id"].startswith("answer")]
    for cell, answers, pick in zip(cells, ANSWERS, picks, strict=True):
        cell["source"].append(f"\n{answers[pick]}")
    cells[0]["source"].append("\nplt.plot(days, ill)")
    (folder / file.name).write_text(json.dumps(notebook), encoding="utf-8")


def grade_a_class(folder: Path) -> Path:
    roster, hw, handed_in = folder / "roster.csv", folder / "hw1", folder / "submissions"
    rows = "".join(f"{number:03},Student {number}\n" for number in range(1, 41))
    roster.write_text(f"id,name\n{rows}", encoding="utf-8")
    exercises = "euler_step,final_size,step_needed"
    main(["assign", "--exercises", exercises, "--roster", str(roster), "--out", str(hw)])
    handed_in.mkdir()
    chance = random.Random(1)
    first, *others, _absent = sorted((hw / "students").iterdir())
    hand_in(first, [1, 0, 1], handed_in)
    for file in others:
        hand_in(file, chance.choices(range(3), [6, 3, 1], k=3), handed_in)
    main(["grade", str(hw), str(handed_in), "--out", str(folder / "graded")])
    return folder / "graded"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        graded = grade_a_class(Path(scratch))
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 920, "height": 400})
        for name, file in {"class_report": "report.html", "feedback": "feedback/001.html"}.items():
            page.goto((graded / file).as_uri())
            page.screenshot(path=IMAGES / f"{name}.png", full_page=True)
