import json

import pytest

import sirteach as st
from sirteach.cli.main import main


@pytest.fixture
def school(tmp_path):
    path = tmp_path / "école.csv"
    st.datasets.boarding_school().to_frame().to_csv(path)
    return ["fit", str(path), "--population", "763"]


def as_json(capsys, *words):
    assert main([*map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_it_prints_the_rates_and_a_forecast(school, capsys):
    assert main([*school, "--forecast", "2"]) == 0
    printed = capsys.readouterr().out
    assert all(words in printed for words in ["1.669", "0.4435", "95% interval", "1978-02-06"])


def test_json_holds_a_scenario_that_runs(school, capsys):
    found = as_json(capsys, *school, "--forecast", 2)
    assert found["format_version"] == 1
    assert found["intervals"]["r0"][0] < found["r0"] < found["intervals"]["r0"][1]
    assert [row["date"] for row in found["forecast"]] == ["1978-02-05", "1978-02-06"]
    assert eval(found["scenario"]).r0 == pytest.approx(found["r0"])


def test_the_flags_reach_the_fit(school, capsys):
    flags = "--gamma 0.5 --change-points 1978-01-28 --end 1978-02-02 --infected 2 --removed 9"
    found = as_json(capsys, *school, *flags.split(), "--day-zero", "1978-01-20")
    assert [found[name] for name in ("gamma", "infected", "removed", "counts")] == [0.5, 2, 9, 12]
    assert (found["change_points"], found["day_zero"]) == (["1978-01-28"], "1978-01-20")


def test_a_figure_is_replaced_only_when_asked(school, tmp_path, capsys):
    figure = tmp_path / "fit.png"
    figure.write_bytes(b"my work")
    assert main([*school, "--out", str(figure)]) == 2
    assert figure.read_bytes() == b"my work"
    assert as_json(capsys, *school, "--out", figure, "--overwrite", "--log")["counts"] == 14
    assert b"PNG" in figure.read_bytes()[:8]


def test_warnings_advise_flags_and_not_python(school, capsys):
    assert main([*school, "--end", "1978-01-25"]) == 0
    assert "such as --gamma 0.1" in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--population 100", "population (100)"),
        ("--gamma nan", "gamma"),
        ("--series confirmed", "--series 'active'"),
        ("--change-points 1999-01-01", "not inside the counts"),
        ("--forecast -1", "--forecast"),
        ("--out figure.doc", ".png"),
    ],
)
def test_bad_input_is_one_line(school, capsys, flags, words):
    assert main([*school, *flags.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


def test_one_state_reads_alike_from_its_own_file_and_the_long_one(shared, capsys):
    flags = "--population 4,60,00,000 --start 2021-04-01 --end 2021-07-31 --change-points 50"
    long = ["fit", shared / "data/layouts/states.csv", *flags.split()]
    assert main(list(map(str, long))) == 2
    assert "--place" in capsys.readouterr().err
    found = as_json(capsys, *long, "--place", "odisha")
    alone = as_json(capsys, "fit", shared / "data/odisha.csv", *flags.split())
    assert found["r0"] == alone["r0"] > 1 > found["r0_2"]
    assert found["population"] == 46_000_000
