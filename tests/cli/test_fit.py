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


@pytest.fixture
def weeks(tmp_path):
    """Half of those who were infected in each week of an SEIR outbreak."""
    town = st.Scenario(disease=st.SEIR, population=50_000, r0=2.5, sigma=0.25, gamma=0.2, days=168)
    total = st.solve(town).ever_infected[::7]
    rows = [f"{week},{(total[week] - total[week - 1]) / 2}" for week in range(5, 25)]
    (tmp_path / "weeks.csv").write_text("\n".join(["t,new cases", *rows]), encoding="utf-8")
    return ["fit", tmp_path / "weeks.csv", "--time-unit", "weeks"]


def test_a_disease_its_flow_its_share_and_its_start_have_flags(weeks, capsys):
    flags = """--population 50000 --disease seir --sigma 1/4 --gamma 0.2 --series new --counted S E
        --noise poisson --reported fit --day-zero fit --forecast 14"""
    found = as_json(capsys, *weeks, *flags.split())
    assert (found["r0"], found["reported"]) == pytest.approx((2.5, 0.5), rel=2e-3)
    assert found["day_zero"] == pytest.approx(0, abs=0.2)
    assert (found["disease"], found["counted"], found["noise"]) == ("SEIR", "S to E", "poisson")
    assert [row["day"] for row in found["forecast"]] == [175, 182]


def test_r_t_of_a_line_list(tmp_path, capsys):
    rows = [f"2031-05-{day + 10}" for day in range(5) for _ in range(2**day)]
    (tmp_path / "onsets.csv").write_text("\n".join(["onset", *rows]), encoding="utf-8")
    command = ["fit", tmp_path / "onsets.csv", "--counts", "rows", "--window", 4]
    (row,) = as_json(capsys, *command, "--serial-interval", 0, 1, 0)["r_t"]
    assert (row["date"], row["r"]) == ("2031-05-14", pytest.approx((1 + 30) / (0.2 + 15)))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", "as in --population 100_000"),
        ("--population 50000 --sigma 0.2", "such as --disease SEIR"),
        ("--population 50000 --window 7", "Add --serial-interval"),
        ("--population 50000 --serial-interval 4 2", "Leave out --population"),
    ],
)
def test_flags_that_do_not_go_together(weeks, capsys, flags, words):
    assert main([*map(str, weeks), *flags.split()]) == 2
    assert words in capsys.readouterr().err
