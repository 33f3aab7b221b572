"""Each command's JSON has all that the release's had. Keys may be added, and prose reworded."""

import json

import pytest

from sirteach.cli.main import main

# For each stored file: the command, and the relative tolerance of its figures.
COMMANDS = {
    "compare": ("compare --population 2000 --runs 5", 1e-7),
    "fit": ("fit json/cases.csv --population 5000 --forecast 2", 1e-4),
    "paper": ("paper town --offline", 1e-7),
    "papers": ("paper", 0),
    "exercises": ("exercises", 0),
}
PROSE = {"notes", "warnings", "data_problems", "title", "how", "slip", "topic", "advice"}
RANDOM = {"agents", "gap", "died_out"}


def assert_kept(old, new, tolerance, path=()):
    assert type(new) is type(old), path
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), path
        for key in old:
            assert_kept(old[key], new[key], tolerance, (*path, key))
    elif PROSE.union(RANDOM).intersection(path):
        if isinstance(old, list):
            assert all(isinstance(each, str) for each in new), path
    elif isinstance(old, list):
        assert len(new) == len(old), path
        for index, pair in enumerate(zip(old, new, strict=True)):
            assert_kept(*pair, tolerance, (*path, index))
    elif isinstance(old, float):
        assert new == pytest.approx(old, rel=tolerance), path
    elif path == ("scenario",):  # the fit's code, which has its estimates to the last digit
        assert new.startswith("st.Scenario(population=5_000, infected=21, beta=0.515")
    else:
        assert new == old, path


@pytest.mark.parametrize("name", COMMANDS)
def test_the_json_keeps_its_keys_types_and_figures(name, stored, capsys):
    command, tolerance = COMMANDS[name]
    assert main([*command.split(), "--json"]) == 0
    old = json.loads((stored / "json" / f"{name}.json").read_bytes())
    new = json.loads(capsys.readouterr().out)
    if name == "exercises":  # the bank may grow
        for listing in (old, new):
            listing["exercises"] = {each["id"]: each for each in listing["exercises"]}
    assert new["format_version"] == 1
    assert_kept(old, new, tolerance)
