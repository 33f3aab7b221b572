"""Time has a unit, and a count for a period is kept as that."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as some

import sirteach as st
from sirteach.data.quirks import DataWarning

NEW = [2, 5, 11, 24, 17, 8]


def table(headings, times, count="new cases"):
    rows = (f"{time},{new}" for time, new in zip(times.split(), NEW, strict=False))
    return "|".join([f"{headings},{count}", *rows])


def dates(cases):
    return cases.to_frame().index.strftime("%Y-%m-%d").tolist()


def covered(cases):
    """The first and last day of each row's period."""
    start, periods = cases.to_frame().index[0], cases._periods("confirmed")
    days = zip(periods.begins + 1, periods.ends, strict=True)
    return [tuple(str((start + datetime.timedelta(day)).date()) for day in two) for two in days]


@given(
    first=some.dates(datetime.date(1900, 1, 1), datetime.date(2090, 1, 1)),
    spelling=some.sampled_from(["{}-W{:02}", "{}W{:02}", "{}{:02}", "{}-{}", "Week {1} {0}", None]),
    seed=some.integers(0, 99),
)
def test_iso_weeks_end_on_the_sundays_that_python_gives(first, spelling, seed):
    sundays = pd.date_range(first, periods=120, freq="W-SUN")
    frame = sundays.isocalendar()[["year", "week"]].reset_index(drop=True)
    if spelling:
        frame = pd.DataFrame({"week": [spelling.format(*each) for each in frame.to_numpy()]})
    frame = frame.rename(columns={"week": "ISO week"}).assign(new_cases=range(120))
    cases = st.read_cases(frame.sample(frac=1, random_state=seed), counts="daily")
    assert cases.to_frame().index.tolist() == sundays.tolist()
    assert cases.new_counts().tolist() == list(range(120))


@pytest.mark.parametrize(
    ("headings", "times", "expected"),
    [
        # The CDC's published calendars give these week-ending dates.
        ("MMWR year,MMWR week", "2019,52 2020,1", "2019-12-28 2020-01-04"),
        ("epiweek", "202052 202053 202101", "2020-12-26 2021-01-02 2021-01-09"),
        # Only the MMWR calendar has a week 53 in 2014, and only ISO's has one in 2015.
        ("year,week", "2014,52 2014,53 2015,1", "2014-12-27 2015-01-03 2015-01-10"),
        ("year,epi week", "2015,52 2015,53 2016,1", "2015-12-27 2016-01-03 2016-01-10"),
        ("year,week", "2.02E+03,53 2021.0,1 Total,54", "2021-01-03 2021-01-10"),
        ("date", "2020-52 2020-53 2021-01", "2020-12-27 2021-01-03 2021-01-10"),
        ("month", "2020-01 2020-02", "2020-01-31 2020-02-29"),
        ("date", "2020-12 2021-01", "2020-12-31 2021-01-31"),
        ("month", "202012 202101", "2020-12-31 2021-01-31"),
        ("date", "Dec-2020 Jan-2021", "2020-12-31 2021-01-31"),
        ("Year,Month", "2020,December 2021,January", "2020-12-31 2021-01-31"),
        ("month,year", "12,2020 1,2021", "2020-12-31 2021-01-31"),
        ("year,biweek", "1950,25 1950,26 1951,1", "1950-12-16 1950-12-31 1951-01-14"),
        ("year", "2019 2020", "2019-12-31 2020-12-31"),
        ("year", "1957 1957.083 1957.167", "1957-01-31 1957-02-28 1957-03-31"),
        ("year", "1957 1957.02 1957.04", "1957-01-01 1957-01-08 1957-01-15"),
        (
            "start date,end date",
            "2021-01-04,2021-01-10 2021-01-11,2021-01-17",
            "2021-01-10 2021-01-17",
        ),
    ],
)
def test_a_period_is_dated_by_its_last_day(read, headings, times, expected):
    assert dates(read(table(headings, times))) == expected.split()


@pytest.mark.parametrize(
    ("heading", "times", "expected"),
    [
        ("week ending", "2021-01-09 2021-01-23", [("01-03", "01-09"), ("01-17", "01-23")]),
        ("week_start", "2021-01-03 2021-01-17", [("01-03", "01-09"), ("01-17", "01-23")]),
        ("week", "2021-01-04 2021-01-18", [("01-04", "01-10"), ("01-18", "01-24")]),
        ("week", "2021-W01 2021-W03", [("01-04", "01-10"), ("01-18", "01-24")]),
        ("month", "2021-02-01 2021-04-01", [("02-01", "02-28"), ("04-01", "04-30")]),
        ("month", "2021-02 2021-04", [("02-01", "02-28"), ("04-01", "04-30")]),
        (
            "date",
            "2021-01-01 2021-02-01 2021-04-01",
            [("01-01", "01-31"), ("02-01", "02-28"), ("04-01", "04-30")],
        ),
        (
            "date",
            "2021-01-09 2021-01-16 2021-01-30",
            [("01-03", "01-09"), ("01-10", "01-16"), ("01-24", "01-30")],
        ),
    ],
)
def test_a_missing_period_stays_missing(read, heading, times, expected):
    with pytest.warns(DataWarning, match="There is no row for"):
        cases = read(table(heading, times))
    assert covered(cases) == [(f"2021-{first}", f"2021-{last}") for first, last in expected]


@pytest.mark.parametrize(
    ("headings", "times", "options", "days"),
    [
        ("biweek", "1 2 3", {}, [14, 28, 42]),
        ("semana", "1 2 3", {}, [7, 14, 21]),
        ("year,week", "2019,0 2019,1", {}, [0, 7]),
        ("t", "1 2", {"time_unit": "fortnights"}, [14, 28]),
        ("t", "0 1", {"time_unit": "years"}, [0, 365.25]),
        ("month", "1 2", {}, [365.25 / 12, 365.25 / 6]),
        ("month", "Jan Feb", {}, [365.25 / 12, 365.25 / 6]),
    ],
)
def test_numbers_in_another_unit_become_days(read, headings, times, options, days):
    cases = read(table(headings, times), **options)
    assert cases.to_frame().index.tolist() == days
    periods = cases._periods("confirmed")
    assert periods.ends[1] - periods.begins[1] == days[1] - days[0]


@pytest.mark.parametrize(
    ("headings", "times", "steps"),
    [
        ("week", "51 52 1 2", [7, 7, 7]),
        ("season,week", "2020-21,52 2020-21,53 2020-21,1", [7, 7]),
        ("month", "Nov Dec Jan Feb", [365.25 / 12] * 3),
        ("month", "11 12 1 2", [365.25 / 12] * 3),
    ],
)
def test_a_season_with_no_year_runs_on_in_either_order(read, headings, times, steps):
    header, *rows = table(headings, times).split("|")
    for order in (rows, rows[::-1]):
        with pytest.warns(DataWarning, match="start again with no year"):
            cases = read("|".join([header, *order]))
        assert np.diff(cases.days).tolist() == steps
        assert cases.new_counts().tolist() == NEW[: len(rows)]


@pytest.mark.parametrize("year_days", [365.25, None])
def test_daily_decimal_years_lose_no_day_however_they_were_reckoned(read, year_days):
    days = pd.date_range("2019-03-01", periods=900)
    years = days.year + (days.day_of_year - 1) / (365 + days.is_leap_year)
    if year_days:
        years = years[0] + np.arange(900) / year_days
    cases = read(pd.DataFrame({"t": np.round(years, 4), "ill": 1}), time_unit="years")
    assert cases.to_frame().index.tolist() == days.tolist()


@pytest.mark.parametrize(
    ("text", "options", "message", "first"),
    [
        (table("yr,wk", "99,51 99,52 00,1"), {}, "no century", "1999-12-26"),
        (table("month", "Jan-21 Feb-21"), {}, "no century", "2021-01-31"),
        ("t;new cases|44,038;1|44,077;4", {"time_unit": "years"}, "no century", "1944-01-15"),
        (table("date", "2021-05 2021-06"), {}, "a year and its months", "2021-05-31"),
        (table("year,week", "2015,51 2015,52 2016,1"), {}, "read as MMWR", "2015-12-26"),
        (table("date", "2021-06-01 2021-06-02", "weekly cases"), {}, "several times", "2021-06-01"),
    ],
)
def test_a_guess_about_time_gets_a_warning(read, text, options, message, first):
    with pytest.warns(DataWarning, match=message):
        assert dates(read(text, **options))[0] == first


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table("time", "1957.0 1957.01916 1957.03833"), {}, 'time_unit="years"'),
        (table("time", "44.0 44.03846 44.07692"), {}, 'time_unit="years"'),
        (table("date", "2019 2020"), {}, 'time_unit="years"'),
        (table("date", "202052 202053 202101"), {}, 'time_unit="weeks"'),
        (table("t", "51 52 1 2"), {}, 'time_unit="weeks"'),
        (table("t", "1 2 3", "deaths per month"), {}, 'time_unit="months"'),
        (table("generation", "1 2 3"), {"date": "generation"}, "may not be in days"),
        (table("generation", "1 2 3"), {}, "date='generation'"),
        (table("week", "2 4 6"), {"time_unit": "fortnights"}, "counts weeks, not fortnights"),
        (table("date", "2021-W01 2021-W02"), {"time_unit": "months"}, "counts weeks, not months"),
        (table("date", "2021-06-01 2021-06-02"), {"time_unit": "weeks"}, "closer together"),
        (table("day", "1 2"), {"time_unit": "week"}, "weeks"),
    ],
)
def test_a_unit_in_doubt_is_asked_for(refused, text, options, message):
    refused(text, message, **options)


@pytest.mark.parametrize(
    ("times", "message", "mended"),
    [
        ("2019,52 2019,53 2020,1", "2019 has no week 53", "2019,52 2020,1 2020,2"),
        ("2019,51 2019,52 2019,1", "the year before", "2019,51 2019,52 2020,1"),
        ("2020,52 2021,53 2021,1", "Week 53 belongs to the year before", "2020,52 2020,53 2021,1"),
    ],
)
def test_weeks_that_fit_no_calendar_are_refused(refused, times, message, mended):
    refused(table("year,week", times), message, mended=table("year,week", mended))


def test_a_unit_given_with_dates_is_the_period_of_each_row(read):
    with pytest.warns(DataWarning, match="no row for 2021-06-02 to 2021-06-07"):
        cases = read(table("date", "2021-06-01 2021-06-08"), time_unit="days")
    assert covered(cases) == [("2021-06-01", "2021-06-01"), ("2021-06-08", "2021-06-08")]


def test_weekly_counts_are_printed_and_drawn_as_weeks(read):
    with pytest.warns(DataWarning):
        cases = read(table("week", "1 2 4"))
    assert "new cases a week" in repr(cases.between(14))
    ax = cases.plot()
    assert ax.get_ylabel() == "New cases a week"
    days, heights = ax.lines[0].get_data()
    drawn = np.interp([4, 11, 18, 25], days, heights)
    np.testing.assert_array_equal(drawn, [2, 5, np.nan, 11])
    assert cases.plot(totals=True).lines[0].get_ydata().tolist() == [2, 7, 18]


@pytest.mark.parametrize(
    ("headings", "times", "first"),
    [
        ("ISO_YEAR,ISO_WEEK,ISO_WEEKSTARTDATE", "2021,1,2021-01-04 2021,2,2021-01-11", "04 10"),
        ("year,week,date", "2021,1,2021-01-04 2021,2,2021-01-11", "04 10"),
        ("year,week,date", "2021,1,2021-01-10 2021,2,2021-01-17", "04 10"),
        ("weekstart", "2021-01-05 2021-01-12", "05 11"),
        ("epiweek", "2021-01-03 2021-01-10", "03 09"),
        ("epiweek", "2021-01-09 2021-01-16", "03 09"),
    ],
)
def test_a_date_may_begin_its_week(read, headings, times, first):
    assert covered(read(table(headings, times)))[0] == tuple(f"2021-01-{d}" for d in first.split())


def test_a_week_goes_with_the_year_of_its_own_calendar(read, refused):
    text = table("ISO_YEAR,ISO_WEEK,MMWR_YEAR,MMWR_WEEK", "2015,1,2014,53 2015,2,2015,1")
    assert dates(read(text, date="MMWR_WEEK")) == ["2015-01-03", "2015-01-10"]
    refused(text, "differ in time")


@pytest.mark.parametrize(
    ("headings", "times", "message", "mended"),
    [
        ("week,day", "1,6 1,7 2,1", "starts again", table("week,day", "1,6 1,7 2,8")),
        ("year,day", "2020,366 2021,1", "starts again", table("year,day", "2020,366 2021,367")),
        ("week,day", "1,Sat 1,Sun 2,Mon", "days within", table("date", "2021-06-05 2021-06-06")),
        ("year,quarter", "2020,4 2021,1", "Quarters", table("date", "2020-09-30 2020-12-31")),
    ],
)
def test_other_parts_of_a_week_or_year_are_refused(refused, headings, times, message, mended):
    refused(table(headings, times), message, mended=mended)


def test_four_weeks_are_not_a_month(read):
    assert "every 28 days" in repr(read(table("year,week", "2021,4 2021,8 2021,12 2021,16")))


def test_weeks_may_run_across_the_top(read):
    cases = read(",2021-W01,2021-W02|new cases,5,2")
    assert dates(cases) == ["2021-01-10", "2021-01-17"]
