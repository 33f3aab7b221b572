import json

import numpy as np
from panels import SMALL
from PIL import Image, ImageSequence

from sirteach.cli.main import main
from sirteach.lecture import animation, projector

FLAGS = ["--population", "400", "--infected", "20", "--beta", "0.6", "--gamma", "0.2"]


def test_the_gif_plays_a_run_and_ends_on_the_gap_that_is_printed(tmp_path, capsys, monkeypatch):
    path, headlines, paint = tmp_path / "town.gif", [], projector.Projector.paint

    def noted(self, pile, town, day, headline):
        headlines.append(headline)
        return paint(self, pile, town, day, headline)

    monkeypatch.setattr(projector.Projector, "paint", noted)
    words = ["compare", *FLAGS, "--days", "8", "--runs", "4", "--json", "--animate", str(path)]
    assert main(words) == 0
    gap = json.loads(capsys.readouterr().out)["gap"]
    assert headlines[:9] == [f"400 people on day {day}. First run" for day in range(9)]
    assert headlines[-1].endswith(f"4 runs. Gap to the ODE: {gap:.2%}")
    with Image.open(path) as gif:
        pictures = [np.array(frame.convert("RGB")) for frame in ImageSequence.Iterator(gif)]
        assert (gif.size, gif.info["loop"], gif.info["duration"]) == ((1240, 520), 0, 3_000)
    assert len({picture.tobytes() for picture in pictures}) == 9 + 4
    assert pictures[-1][0, -1].tolist() == [255, 255, 255]

    before = path.read_bytes()
    assert main([*words, "--seed", "2"]) == 2
    assert path.read_bytes() == before


def test_a_long_study_is_thinned_to_a_limited_number_of_frames(tmp_path, monkeypatch):
    monkeypatch.setattr(animation, "MAX_DAY_FRAMES", 3)
    monkeypatch.setattr(animation, "MAX_RUN_FRAMES", 3)
    animation.save_animation(SMALL, tmp_path / "town.gif", runs=25, seed=1)
    with Image.open(tmp_path / "town.gif") as gif:
        assert gif.n_frames == 4 + 3
