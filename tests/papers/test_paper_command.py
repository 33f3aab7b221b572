import json

import pandas as pd
import pytest

import sirteach as st
from sirteach.cli.main import main


def test_no_name_lists_the_papers(capsys):
    assert main(["paper"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines[1:]] == st.papers.names()


def test_a_long_table_is_cut_unless_asked_for(capsys):
    shown = []
    for flags in ([], ["--full"], ["--table", "table3"]):
        assert main(["paper", "town", *flags]) == 0
        text = capsys.readouterr().out
        assert "0.00991179" in text
        shown.append("0.126323137" in text)
    assert shown == [False, True, True]


def test_json_and_files(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    files = ["--out", "a.png", "--csv", "a.csv", "--html", "a.html"]
    assert main(["paper", "sambalpur", "--json", *files]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["format_version"] == 1
    assert pd.read_csv("a.csv").verdict.value_counts().to_dict() == result["counts"]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "a.html").read_bytes().count(b"<img ") == 2


def test_one_figure_and_no_overwriting(tmp_path, capsys):
    file = tmp_path / "flat.svg"
    file.write_bytes(b"mine")
    command = ["paper", "odisha", "--offline", "--figure", "figure7", "--out", str(file)]
    assert main(command) == 2
    assert file.read_bytes() == b"mine"
    assert main([*command, "--overwrite"]) == 0
    assert b"Figure 7" in file.read_bytes()
    assert b"Figure 6" not in file.read_bytes()
    text = capsys.readouterr().out
    assert "states.csv" in text
    assert "--folder" in text


def test_a_folder_supplies_the_counts(shared, capsys):
    assert main(["paper", "west_bengal", "--folder", str(shared / "data"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["missing"] is None


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["twon"], "Did you mean 'town'"),
        (["--out", "a.png"], "Name a paper"),
        (["town", "--table", "table9"], "headlines, table3"),
        (["town", "--figure", "figure3"], "Add --out"),
        (["town", "--figure", "nine", "--out", "a.png"], "figure3, figure4"),
        (["town", "--out", "a.doc"], ".png"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    assert main(["paper", *words]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
