import json
import subprocess
import sys

import pandas as pd
import pytest

from sirteach.cli.main import COMMANDS, main

QUICK = ["compare", "--population", "2000", "--runs", "3", "--days", "30"]


def test_the_default_is_the_reference_town(capsys):
    assert main(["compare", "--runs", "4", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["format_version"] == 1
    assert found["scenario"]["r0"] == 14
    assert round(found["theory"]["peak_infected"]) == round(found["ode"]["peak_infected"]) == 74_057
    assert found["euler"]["peak_day"] == 13
    assert found["agents"]["peak_infected_se"] > 0


@pytest.mark.parametrize(("ending", "mark"), [("png", b"PNG"), ("svg", b"<svg"), ("pdf", b"%PDF")])
def test_it_writes_a_figure_and_a_table(tmp_path, capsys, ending, mark):
    figure, table = tmp_path / f"é.{ending}", tmp_path / "curves.csv"
    assert main([*QUICK, "--out", str(figure), "--csv", str(table)]) == 0
    assert mark in figure.read_bytes()[:500]
    assert pd.read_csv(table)["agents_mean_I"][0] == 14
    assert "Agents, mean of 3 runs" in capsys.readouterr().out


def test_a_file_is_replaced_only_when_asked(tmp_path, capsys):
    table = tmp_path / "mine.csv"
    table.write_bytes(b"my work")
    assert main([*QUICK, "--csv", str(table)]) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert table.read_bytes() == b"my work"
    assert main([*QUICK, "--csv", str(table), "--overwrite"]) == 0
    assert table.read_bytes().startswith(b"day,")


def test_every_scenario_flag_reaches_the_scenario(capsys):
    flags = (
        "--json --disease seir --sigma 0.5 --r0 3 --removed 10 --infected 50 --lockdown 5 9 0.5 "
        "--vaccination 3 0.1 --period fixed --dispersion 0.5 --households 3 0.4 --town mesa"
    )
    assert main([*QUICK, *flags.split()]) == 0
    assert json.loads(capsys.readouterr().out)["scenario"]["code"] == (
        "st.Scenario(population=2_000, infected=50, r0=3.0, sigma=0.5, gamma=0.05, days=30, "
        "disease=st.SEIR, removed=10, interventions=[st.Lockdown(start=5.0, end=9.0, "
        "reduction=0.5), st.Vaccination(day=3.0, fraction=0.1)], period=st.FixedPeriod(), "
        "dispersion=0.5, households=st.Households(size=3, share=0.4))"
    )


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--infected 0.5", "not a fraction"),
        ("--beta 1 --r0 2", "Both beta and r0"),
        ("--gamma nan", "gamma is nan"),
        ("--population 1e10", "limit of 10,000,000"),
        ("--disease SEIR", "needs --sigma"),
        ("--lockdown 9 2 0.5", "before its start"),
        ("--out figure.doc", ".png or .svg or .pdf"),
        ("--out nowhere/figure.png", "no folder"),
    ],
)
def test_bad_input_is_one_line(capsys, flags, words):
    assert main([*QUICK, *flags.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_loads_no_heavy_library(command):
    words = [sys.executable, "-X", "importtime", "-m", "sirteach", *command.split(), "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "argparse" in loaded
    assert not loaded & {"sympy", "mesa", "pandas", "matplotlib", "scipy"}
