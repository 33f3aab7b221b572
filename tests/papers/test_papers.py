import json
import shutil

import pytest
from pytest import approx

import sirteach as st
from sirteach.papers import catalogue
from sirteach.papers.studies import india, odisha

NEED_COUNTS = {"odisha": "states.csv", "india": "confirmed_global.csv", "west_bengal": "states.csv"}


def differences(paper):
    """Each printed number that does not match."""
    numbers = paper.to_frame().query("verdict != 'matches'")
    return {(n.table, n.row, n.column): n.verdict for n in numbers.itertuples()}


def headline(paper, row):
    return paper.tables["headlines"].computed.loc[row, "value"]


def test_town(offline):
    paper = offline("town")
    assert paper.tables["table3"].counts == {"matches": 362, "misprint": 1}
    assert differences(paper) == {
        ("table3", 6, "R"): "misprint",
        ("headlines", "% ever infected by that day", "value"): "not reproduced",
    }
    assert paper.results["ode_peak_share"] == approx(0.74057, abs=5e-6)
    assert paper.results["ode_peak_day"] == approx(11.837, abs=5e-4)
    assert paper.results["ever_infected_share_at_euler_peak"] == approx(0.9446, abs=5e-5)


def test_odisha(with_counts):
    paper = with_counts("odisha")
    assert differences(paper) == {
        **{("table2", day, "S"): "misprint" for day in range(76, 115)},
        ("headlines", "R0 of the run in Table 2", "value"): "not reproduced",
        ("headlines", "Ill on 1 March", "value"): "not reproduced",
    }
    assert set(paper.tables["table2"].to_frame().slip) == {"", "it is 10 times too large"}
    assert headline(paper, "Ill on 1 March") == 661
    assert paper.results["model_peak"] == approx(36.8e6, abs=5e4)
    assert paper.results["model_peak_day"] == 13
    assert paper.results["recorded_peak"] == 100_235


def test_odishas_flattened_curve_is_lower_and_later(offline):
    free, flat = offline("odisha").figures["figure7"].lines
    assert flat.y.max() < 0.7 * free.y.max()
    assert flat.y.argmax() > 2 * free.y.argmax()


def test_sambalpur(offline):
    paper = offline("sambalpur")
    assert differences(paper) == {
        ("headlines", "Removed on 1 June", "value"): "misprint",
        ("headlines", "Mean rho, by equation 11", "value"): "not reproduced",
    }
    assert headline(paper, "Mean rho, by equation 11") == approx(3_024_091, abs=0.5)
    assert paper.results["rho"] == approx(1_958_108.42, abs=0.005)
    assert paper.results["recurrence_limit"] == approx(1_011_231.31, abs=0.005)
    assert paper.results["gamma"] == approx(0.1765, abs=5e-5)
    assert paper.results["recurrence_rmse"] == approx(710, abs=0.5)
    assert paper.results["ode_rmse"] == approx(46, abs=0.5)


@pytest.mark.parametrize("how", ["offline", "with_counts"])
def test_india(request, how):
    paper = request.getfixturevalue(how)("india")
    periods = paper.tables["table4"].printed.index
    unchecked = [("appendix_rates", period, rate) for period in periods for rate in ("gamma", "m")]
    assert differences(paper) == {
        ("table1", "LD_2", "gamma"): "misprint",
        ("table2", "LD_2", "gamma"): "misprint",
        **{("table4_as_defined", period, "S_inf"): "not reproduced" for period in periods},
        **dict.fromkeys(unchecked if how == "offline" else [], "needs data"),
    }
    shares = [100 * paper.results[f"final_share_LD_{n}"] for n in range(5)]
    assert shares == approx([99.9996, 99.208, 89.123, 66.842, 48.240], abs=5e-4)


def test_indias_whole_periods(with_counts):
    rows = with_counts("india").advice["window"].grid.rows
    assert [row[-1] for row in rows] == ["7.225", "2.613", "1.972", "1.674"]


def test_west_bengal(with_counts):
    paper = with_counts("west_bengal")
    free = paper.tables["no_precautions"]
    assert list(free.computed.value) == approx([25_132_496, 105, 84_494_336, 332], abs=0.5)
    assert list(free.to_frame().verdict) == ["matches"] * 3 + ["not reproduced"]
    assert paper.tables["lockdown"].counts == {"matches": 4}
    assert paper.tables["as_stated"].counts == {"not reproduced": 4}
    assert paper.tables["headlines"].counts == {"not reproduced": 2}
    assert paper.results["infections_avoided"] == approx(22_629_931, rel=1e-6)
    assert paper.results["mean_daily_r0"] == approx(3.70, abs=0.005)


def test_the_few_bundled_counts_are_those_of_the_series(shared):
    frame = st.datasets.jhu("India", shared / "data").to_frame()
    for end, active, removed in india.PERIODS.values():
        day = frame.loc[end]
        assert (day.active, day.recovered + day.deaths) == (active, removed)
    active = st.datasets.indian_state("Odisha", shared / "data").to_frame().active
    quoted = odisha.FIRST_DAY_AND_PEAK
    assert list(active[quoted.index]) == list(quoted)
    assert active.idxmax() == quoted.idxmax()


def test_the_bundled_tables_are_as_printed(shared):
    originals = {file.name: file for file in (shared / "papers/tables").glob("*.csv")}
    bundled = {file.name: file for file in catalogue.TABLES.glob("*_*.csv")}
    assert originals.keys() - bundled.keys() == {"town_table2.csv", "sambalpur_table1.csv"}
    for name, file in bundled.items():
        assert file.read_bytes().splitlines() == originals[name].read_bytes().splitlines()


@pytest.mark.parametrize("name", st.papers.names())
def test_offline_a_paper_says_what_it_lacks_and_shows_the_rest(offline, name):
    paper = offline(name)
    assert paper.counts["matches"] > 0
    assert ("needs data" in paper.counts) == bool(paper.missing) == (name in NEED_COUNTS)
    text = str(paper)
    assert NEED_COUNTS.get(name, "careful modeller") in text
    assert max(len(line) for line in text.splitlines() if "/" not in line) <= 120
    assert json.loads(json.dumps(paper.to_dict(), allow_nan=False))["counts"] == paper.counts


def test_the_world_is_the_sum_of_the_countries_in_the_files(with_counts, shared):
    chart = with_counts("india").figures["figure1"]
    countries = ["India", "Italy", "Germany", "Korea, South", "Canada", "Australia"]
    each = [st.datasets.jhu(name, shared / "data").to_frame() for name in countries]
    assert "6 countries" in chart.title
    assert len(chart.lines) == 3
    for line in chart.lines:
        assert list(line.y)[-1] == sum(frame.loc["2020-05-31", line.label] for frame in each)


@pytest.mark.parametrize("name", NEED_COUNTS)
def test_with_counts_nothing_is_missing_and_the_added_figures_draw(offline, with_counts, name):
    paper = with_counts(name)
    assert paper.missing is None
    added = paper.figures.keys() - offline(name).figures.keys()
    assert added
    for key in added:
        assert len(paper.figures[key].plot().lines) >= len(paper.figures[key].lines)
        with pytest.raises(KeyError, match=NEED_COUNTS[name]):
            offline(name).figures[key]


@pytest.mark.parametrize("name", st.papers.names())
def test_jupyter_shows_every_figure_and_every_row(offline, name):
    paper = offline(name)
    page = paper._repr_html_()
    assert page.count("<img ") == len(paper.figures)
    assert page.count("<tr>") > sum(len(table.printed) for table in paper.tables.values())


def test_jupyter_shows_each_part_alone(offline):
    paper = offline("town")
    assert "<summary" in paper.tables["table3"]._repr_html_()
    assert paper.figures["figure3"]._repr_html_().count("<img ") == 1
    advice = paper.advice["step"]._repr_html_()
    assert (advice.count("<table"), advice.count("<img ")) == (1, 1)


@pytest.mark.parametrize("damage", ["a day lost", "not a table"])
def test_a_damaged_series_leaves_the_rest_working(shared, tmp_path, damage):
    file = shutil.copyfile(shared / "data/layouts/states.csv", tmp_path / "states.csv")
    kept = [line for line in file.read_bytes().splitlines() if b"2020-04-10" not in line]
    file.write_bytes(b"\n".join(kept) if damage == "a day lost" else b"<html>Log in</html>")
    paper = st.papers.reproduce("west_bengal", tmp_path)
    assert ("2020-04-10" if damage == "a day lost" else "states.csv") in paper.missing
    assert paper.counts["needs data"] == 1
    assert paper.tables["lockdown"].verdict == "matches"


def test_a_folders_name_stays_text_in_the_page(tmp_path):
    paper = st.papers.reproduce("west_bengal", tmp_path / "a&b")
    assert "a&amp;b" in paper._repr_html_()


def test_one_table_alone(offline):
    table = offline("town").tables["table3"]
    assert list(table.printed.columns) == ["S", "I", "R"]
    assert list(table.printed.index) == list(range(121))
    assert table.printed.loc[6, "R"] == 0.00991179
    assert table.computed.loc[6, "R"] == approx(0.009991179, abs=5e-10)
    assert "Misprint in R at day 6" in str(table)


def test_names():
    assert st.papers.reproduce("West Bengal", download=False).name == "west_bengal"
    with pytest.raises(ValueError, match="Did you mean 'odisha'"):
        st.papers.reproduce("odisa")
