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


def test_states_are_never_added_to_the_national_total(data):
    with pytest.raises(ValueError, match=r"'India', 'Kerala', 'Odisha', 'West Bengal'.*place="):
        st.read_cases(data / "layouts/states.csv")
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


def test_italys_national_file_needs_its_columns_named(data):
    file = data / "layouts/dpc-covid19-ita-andamento-nazionale.csv"
    with pytest.raises(ValueError, match=r"'totale_casi'.*confirmed="):
        st.read_cases(file)
    names = {"confirmed": "totale_casi", "recovered": "dimessi_guariti", "deaths": "deceduti"}
    frame = st.read_cases(file, **names).to_frame()
    assert frame.loc["2020-05-06"].tolist() == [214_457, 93_245, 29_684, 91_528]
    assert frame["active"].tolist() == pd.read_csv(file)["totale_positivi"].tolist()
