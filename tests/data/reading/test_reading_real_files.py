"""The publishers' own files: their right readings, and the quirks that must be reported."""

import pandas as pd
import pytest

import sirteach as st
from sirteach.data.quirks import DataWarning

TOTALS = ["confirmed", "recovered", "deaths"]


@pytest.fixture(scope="module")
def data(shared):
    return shared / "data"


def test_jhu_india(data):
    with pytest.warns(DataWarning, match="recovered series stops"):
        cases = st.read_cases(data / "jhu/time_series_covid19_deaths_global.csv", place="india")
    frame, problems = cases.to_frame(), "\n".join(cases.problems)
    assert frame.loc["2020-05-31", TOTALS].tolist() == [190_609, 91_852, 5_408]
    by_day = pd.read_csv(data / "india_jhu.csv")
    assert (frame.loc[:"2021-08-04", TOTALS].to_numpy() == by_day[TOTALS]).all(axis=None)
    assert frame.loc["2021-08-05":, ["recovered", "active"]].isna().all(axis=None)
    assert "0 or empty on 2021-08-05 to 2023-03-09" in problems
    assert "deaths falls on 2020-03-21" in problems
    assert "recovered falls on 2021-01-02" in problems


@pytest.mark.parametrize("country", ["Canada", "Australia", "Korea, South"])
def test_jhu_countries_are_the_sums_that_pandas_gives(data, country):
    frame = st.datasets.jhu(country, data).to_frame()
    for name in TOTALS:
        table = pd.read_csv(data / f"jhu/time_series_covid19_{name}_global.csv")
        expected = table[table["Country/Region"] == country].iloc[:, 4:].to_numpy().sum(axis=0)
        known = frame[name].dropna()
        assert len(known) >= 561
        assert known.tolist() == expected[: len(known)].tolist()


def test_a_canadian_province_has_no_recovered(data):
    cases = st.datasets.jhu("Ontario", data)
    assert list(cases.to_frame()) == ["confirmed", "deaths"]
    assert "no row for Ontario" in cases.problems[0]


def test_states_are_never_added_to_the_national_total(data, refused):
    refused(data / "layouts/states.csv", r"'India', 'Kerala', 'Odisha', 'West Bengal'.*place=")
    odisha = st.read_cases(data / "layouts/states.csv", place="Odisha").to_frame()
    assert odisha.loc[:"2021-09-12"].equals(st.read_cases(data / "odisha.csv").to_frame())
    assert (odisha["active"].max(), odisha["active"].idxmax()) == (
        100_235,
        pd.Timestamp("2021-05-23"),
    )


def test_west_bengals_recovered_falls(data):
    with pytest.warns(DataWarning, match="recovered falls on 2020-05-03"):
        st.read_cases(data / "west_bengal.csv")


def test_indias_national_file_by_its_totals_and_by_its_daily_counts(data):
    file = data / "layouts/case_time_series.csv"
    totals = st.read_cases(file).to_frame()
    assert totals.loc["2021-09-12", TOTALS].tolist() == [33_263_388, 32_436_662, 442_317]
    daily = st.read_cases(file, recovered="daily recovered", deaths="daily deceased")
    assert daily.to_frame().equals(totals)


def test_italys_national_file_needs_its_columns_named(data, refused):
    file = data / "layouts/dpc-covid19-ita-andamento-nazionale.csv"
    refused(file, r"'totale_casi'.*confirmed=")
    names = {"confirmed": "totale_casi", "recovered": "dimessi_guariti", "deaths": "deceduti"}
    frame = st.read_cases(file, **names).to_frame()
    assert frame.loc["2020-05-06"].tolist() == [214_457, 93_245, 29_684, 91_528]
    assert frame["active"].tolist() == pd.read_csv(file)["totale_positivi"].tolist()


@pytest.mark.filterwarnings("ignore::sirteach.data.quirks.DataWarning")
@pytest.mark.parametrize(
    ("name", "options", "rows", "last"),
    [
        ("measles_hagelloch_1861.csv", {"date": "date_of_rash"}, 86, {"confirmed": 188}),
        ("Flu2009.csv", {"counts": "daily"}, 32, {"confirmed": 129}),
        ("althaus_west_africa.csv", {"place": "Guinea"}, 53, {"confirmed": 607, "deaths": 406}),
        ("althaus_west_africa.csv", {"place": "Liberia"}, 22, {"confirmed": 1082, "deaths": 624}),
        ("ILINet.csv", {"confirmed": "ILITOTAL"}, 1168, {"confirmed": 12_080_531}),
        ("epimdr_meas.csv", {"confirmed": "London"}, 546, {"confirmed": 512_625}),
        ("bombay.csv", {"deaths": "mort"}, 31, {"deaths": 9043}),
        ("harbin.csv", {}, 17, {"deaths": 1475.74}),
        ("bsflu_data.txt", {"active": "B"}, 14, {"active": 4}),
    ],
)
def test_outbreaks_that_courses_use(data, name, options, rows, last):
    frame = st.read_cases(data / "outbreaks" / name, **options).to_frame()
    assert (len(frame), frame.iloc[-1].to_dict()) == (rows, pytest.approx(last))


@pytest.mark.parametrize(
    "name",
    ["measles_hagelloch_1861.csv", "ILINet.csv", "epimdr_meas.csv", "bombay.csv", "bsflu_data.txt"],
)
def test_an_outbreak_that_needs_an_argument_names_it(data, refused, name):
    refused(data / "outbreaks" / name, "as in")


def test_ilinets_weeks_end_on_every_saturday(data):
    cases = st.read_cases(data / "outbreaks/ILINet.csv", confirmed="ILITOTAL", counts="daily")
    assert (
        cases.to_frame().index.tolist()
        == pd.date_range("1997-10-04", "2020-02-15", freq="7D").tolist()
    )


def test_londons_measles_is_in_fortnights_from_1944(data):
    options = {"date": "time", "time_unit": "years", "confirmed": "London", "counts": "daily"}
    with pytest.warns(DataWarning, match="no century"):
        cases = st.read_cases(data / "outbreaks/epimdr_meas.csv", **options)
    assert cases.to_frame().index[0] == pd.Timestamp("1944-01-01")
    assert set(pd.Series(cases.days).diff().dropna()) == {14, 15}


@pytest.mark.filterwarnings("ignore:There is no row for 2031-02-10")
@pytest.mark.parametrize(
    ("name", "options", "span", "last"),
    [
        ("exponent.csv", {}, 2, [1433, 15]),
        ("decimal_years.csv", {"counts": "daily", "time_unit": "years"}, 77, [406]),
        ("year_week_season.csv", {}, 77, [406]),
        ("two_years_of_weeks.csv", {}, 399, [165]),
        ("biweek.csv", {"date": "biweek"}, 154, [406]),
        ("dates_I.csv", {"counts": "daily"}, 11, [406]),
        ("other_places_deaths.csv", {"confirmed": "Avon_Cases"}, 7, [55, 20]),
        ("other_places_deaths.csv", {"place": "Avon"}, 7, [55, 20]),
        ("line_list.csv", {}, 7, [13]),
        ("status_rows.csv", {"place": "AA", "counts": "daily"}, 4, [334, 258, 2, 74]),
        ("r_row_names.txt", {}, 11, [3]),
        ("deaths_only.csv", {}, 77, [406]),
    ],
)
def test_small_files_of_each_kind(shared, name, options, span, last):
    cases = st.read_cases(shared / "cases/files" / name, **options)
    assert (cases.days[-1], cases.to_frame().iloc[-1].tolist()) == (span, last)
