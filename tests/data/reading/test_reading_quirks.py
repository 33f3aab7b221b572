"""What cannot be told is asked for, and what is odd is reported with its dates."""

import numpy as np
import pytest

from sirteach.data.quirks import DataWarning

nan = np.nan


def by_day(header, *columns):
    rows = (",".join(map(str, row)) for row in zip(range(1, 99), *columns, strict=False))
    return "|".join([f"day,{header}", *rows])


def assert_counts(cases, **columns):
    for name, expected in columns.items():
        np.testing.assert_array_equal(cases.to_frame()[name], expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (by_day("in bed", [3, 8, 5]), {"active": [3, 8, 5]}),
        ("Day   currently infected|Day 1   3|Day 2   8", {"active": [3, 8]}),
        ("t;active|0,5;1,25|1;2,5", {"active": [1.25, 2.5]}),
        (by_day("infected,recovered", [5, 6, 7], [90, 95, 99]), {"confirmed": [95, 101, 106]}),
        (by_day("susceptible,infected", [9, 8, 5], [1, 2, 4]), {"active": [1, 2, 4]}),
        (by_day("total infected,new cases", [11, 13, 17], [1, 2, 4]), {"confirmed": [11, 13, 17]}),
        (by_day("confirmed,active", [5, 9], [4, 6]), {"recovered": [1, 3]}),
        (by_day("new cases,total deaths", [5, 2, 4], [0, 1, 1]), {"deaths": [0, 1, 1]}),
        (by_day("total cases,cases per million", [5, 9], [0.5, 0.9]), {"confirmed": [5, 9]}),
        ("date,active|2021-06-01,3|2021-06-08,9|2021-06-15,4", {"active": [3, 9, 4]}),
        ("date,active|1666-06-18,7|1666-06-19,9", {"active": [7, 9]}),
        ("state,day,active|Goa,1,3|,2,4", {"active": [3, 4]}),
    ],
)
def test_ordinary_files_need_no_argument_and_raise_no_warning(read, text, expected):
    assert_counts(read(text), **expected)


@pytest.mark.parametrize(
    "text",
    [
        by_day("active,deaths", ["1.476E+03", "1.215e3"], [11, 14]),
        by_day("active", ["1.476E+03", 1215]),
        by_day("active", ['"1,476E+03"', '"1,215E+03"']),
        "day;active|1;1,476E+03|2;1,215E+03",
        "day;active|1;1.476E+03|2;1.215E+03",
    ],
)
def test_the_mark_before_an_exponent_is_a_decimal_mark(read, text):
    assert_counts(read(text), active=[1476, 1215])


def test_an_exponent_that_contradicts_the_decimal_argument_is_refused(refused):
    refused(by_day("active", ["1.476E+03", 1215]), r"line 2, '1\.476E\+03'", decimal=",")


@pytest.mark.parametrize(
    ("text", "message", "answer", "expected"),
    [
        (
            "date,active|01-06-2021,1|02-05-2021,2",
            'date_order="dmy" if it is 1 June 2021',
            {"date_order": "dmy"},
            {"active": [2, 1]},
        ),
        (
            by_day("cases", [1, 9, 4, 2]),
            'counts="daily"',
            {"counts": "daily"},
            {"confirmed": [1, 10, 14, 16]},
        ),
        (
            by_day("cases", [1, 9, 4, 2]),
            "active='cases'",
            {"active": "cases"},
            {"active": [1, 9, 4, 2]},
        ),
        (
            by_day("infected", [1, 2, 4]),
            "confirmed='infected'",
            {"confirmed": "infected", "counts": "cumulative"},
            {"confirmed": [1, 2, 4]},
        ),
        (
            by_day("new cases,deaths", [5, 2, 4], [0, 1, 1]),
            'counts="cumulative"',
            {"counts": "cumulative"},
            {"confirmed": [5, 7, 11], "deaths": [0, 1, 1]},
        ),
        (
            by_day("positive,confirmed", [1, 2], [3, 4]),
            "'positive', 'confirmed' could each be",
            {"confirmed": "confirmed"},
            {"confirmed": [3, 4]},
        ),
        (
            "day,active|1,1|2,1.523",
            'decimal="."',
            {"decimal": "."},
            {"active": [1, 1.523]},
        ),
        (
            "day,ward,active|1,A,1|1,B,5|2,A,2|2,B,6",
            "'ward': 'A', 'B'.*place=",
            {"place": "b"},
            {"active": [5, 6]},
        ),
        (
            "onset date,report date,active|2021-06-01,2021-06-04,1|2021-06-02,2021-06-03,2",
            "date='onset date'",
            {"date": "report date"},
            {"active": [2, 1]},
        ),
        (
            by_day("New York,Ohio", [1, 3], [5, 6]),
            "'New York', 'Ohio'.*confirmed=",
            {"confirmed": "New York", "deaths": "Ohio"},
            {"confirmed": [1, 3]},
        ),
    ],
)
def test_an_error_names_the_argument_that_settles_it(
    read, refused, text, message, answer, expected
):
    refused(text, message)
    assert_counts(read(text, **answer), **expected)


@pytest.mark.parametrize(
    ("text", "message", "expected"),
    [
        (by_day("total cases", [5, 9, 8, 12]), "falls on day 3", {"confirmed": [5, 9, 8, 12]}),
        (by_day("new cases", [5, -1, 3]), "falls on day 2", {"confirmed": [5, 4, 7]}),
        ("day,active|1,1|2,2|5,3", "no row for day 3 to day 4", {"active": [1, 2, 3]}),
        ("day,new cases|1,1|2,2|4,1", "day 3. Later totals leave out", {"confirmed": [1, 3, 4]}),
        (
            "day,new cases|1,1|2,2|2,2",
            "day 2 is repeated. It is counted once",
            {"confirmed": [1, 3]},
        ),
        ("day,active|1,1|2,2|2,7", "day 2 is repeated with other counts", {"active": [1, nan]}),
        (by_day("active", [1, "n/a", ""]), "missing on day 2 to day 3", {"active": [1, nan, nan]}),
        (by_day("new cases", [1, "", 2]), "missing on day 2", {"confirmed": [1, nan, 3]}),
        (by_day("active", [1, -999, 2]), "negative on day 2", {"active": [1, nan, 2]}),
        (
            by_day("confirmed,recovered", [5, 7, 9, 11], [1, 2, 0, 0]),
            "recovered series stops.*day 3 to day 4",
            {"recovered": [1, 2, nan, nan], "active": [4, 5, nan, nan]},
        ),
        (
            by_day("confirmed,recovered", range(10, 410, 10), [1, *[2] * 39]),
            "stays at 2 on day 2 to day 40",
            {"recovered": [1, *[2] * 39]},
        ),
        (by_day("confirmed,recovered", [5, 6], [1, 7]), "negative on day 2", {"active": [4, -1]}),
        (by_day("cases", [1, 2, 4]), 'counts="daily" if', {"confirmed": [1, 2, 4]}),
        ("week,cases,deaths|1,10,1|2,30,2", 'counts="daily" if', {"confirmed": [10, 30]}),
        (by_day("infected", [1, 9, 4, 2]), "read as the people ill", {"active": [1, 9, 4, 2]}),
        (by_day("active", [0.01, 0.25]), "look like shares", {"active": [0.01, 0.25]}),
        ("day,active|1,1|2,2|,3", "Line 4 has counts but no date", {"active": [1, 2]}),
        ("place,6/13/21,6/14/21|Goa,1,2", "Nothing says what", {"confirmed": [1, 2]}),
    ],
)
def test_quirks_are_reported_and_not_mended(read, text, message, expected):
    with pytest.warns(DataWarning, match=message) as caught:
        cases = read(text)
    assert_counts(cases, **expected)
    assert str(caught[0].message) == "\n".join(cases.problems)


def test_a_week_of_dates_settles_the_order_but_firsts_of_months_do_not(read, refused):
    june = "|".join(["date,active", *(f"0{n}-06-2021,{n}" for n in range(1, 9))])
    with pytest.warns(DataWarning, match="read day first, as 2021-06-01 to 2021-06-08"):
        read(june)
    assert read(june, date_order="dmy").days[-1] == 7
    refused(june.replace("-06-", "-01-"), "date_order=")


def test_a_row_with_its_place_misspelt_is_reported(read):
    rows = [f"{day},{place},1" for day in range(5) for place in ("Odisha", "Goa")]
    with pytest.warns(DataWarning, match="Line 12 is left out: its place is 'Odisa'"):
        read("|".join(["day,state,active", *rows, "5,Odisa,1"]), place="Odisha")


def test_with_no_recovered_column_the_user_gives_the_infectious_period(read):
    text = by_day("confirmed", [8, 8, 8])
    assert "active" not in read(text).to_frame()
    assert "with_infectious_period" in repr(read(text))
    active = read(text, infectious_period=2).to_frame()["active"]
    np.testing.assert_allclose(active, 8 * np.exp([0, -0.5, -1]))


@pytest.mark.parametrize(
    ("text", "message", "mend"),
    [
        ("day,active|1,1,234", "Line 2 has 3 cells under 2 headings.*quotes", ("1,234", '"1,234"')),
        (
            "day,active|1,about 5",
            "line 2, 'about 5' under 'active' is not a number",
            ("about ", ""),
        ),
        ("day,active|1,12²", "is not a number", ("²", "")),
        ("day,active|1,1|,2|3,3", "Line 3 has counts but no 'day'", ("|,2", "|2,2")),
        (
            "date,active|2021-06-30,1|2021-06-31,2",
            "line 3, '2021-06-31' is not a",
            ("6-31", "7-01"),
        ),
        (
            "date,active|13/6/2021,1|6/14/2021,2|15/6/2021,2",
            "line 3.*cannot be read day first",
            ("6/14/2021", "2021-06-14"),
        ),
        ("date,active|1-Jun,1|2-Jun,2", "has no year", ("Jun", "Jun-2021")),
        ("date,active|1.6,1|2.6,2", "do not count days", (".6", " June 2021")),
        (
            "month,day,active|5,31,1",
            "Add a column 'year'",
            ("active|5,31,1", "active,year|5,31,1,2021"),
        ),
        (
            "2021-06-01,1|2021-06-02,2",
            "under headings",
            ("2021-06-01", "date,confirmed|2021-06-01"),
        ),
        ("date,active", "no rows under them", ("active", "active|2021-06-01,1")),
        ("day,active,active|1,1,2", "Rename all but one", ("active|", "other|")),
        ("day,active|1,|2,", "no numbers under 'active'", (",|", ",4|")),
        ("day,active|1,1|1,2|1,3|1,4|1,5", "add them up", ("1|1,2|1,3|1,4|1,5", "15")),
        (
            "day,cases,deaths|1,90,0|2,95,4|3,99,1|4,99,0|5,99,2",
            "head it 'new deaths'",
            ("deaths", "new deaths"),
        ),
        (",6/13/21,6/14/21|,1,2|,3,4", "name no places", ("|,1,2|,3,4", "|Goa,1,2")),
        ("place,6/13/21,6/14/21|Goa,1,2|Goa,3,4", "Delete the wrong one", ("|Goa,3,4", "")),
    ],
)
def test_a_file_reads_once_it_is_mended_as_the_refusal_says(refused, text, message, mend):
    refused(text, message, mended=text.replace(*mend))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("day,active,died|1,1,0", {"deaths": "dead"}, "deaths='dead' names no column"),
        ("day,cases|1,1", {"counts": "total"}, "Choose from: cumulative, daily"),
        ("day,active|1,1", {"sheet": "a"}, "Only a workbook"),
        ("day,active|1,1", {"active": "active", "deaths": "active"}, "named twice"),
        ("day,active|1,1", {"date": "day", "active": "day"}, "named twice"),
        ("day,in bed|1,1", {"counts": "daily"}, "neither new nor a running total"),
        ("day,B|1,1", {"active": "B", "counts": "cumulative"}, "neither new nor a running total"),
        ("date,active|13/6/2021,1", {"date_order": "mdy"}, "cannot be read month first"),
    ],
)
def test_an_argument_that_cannot_be_obeyed_is_refused(refused, text, options, message):
    refused(text, message, **options)


def test_asking_for_daily_counts_picks_the_daily_column(read):
    text = by_day("total cases,new cases", [11, 15], [1, 4])
    assert_counts(read(text, counts="daily"), confirmed=[1, 5])
    assert_counts(read(text), confirmed=[11, 15])


def test_a_heading_that_overrules_counts_gets_a_warning(read):
    with pytest.warns(DataWarning, match="'total cases' was read as its heading says"):
        read(by_day("total cases,new deaths", [5, 9], [1, 0]), counts="daily")


def test_a_lone_i_is_the_people_ill_with_a_warning_unless_counts_says_otherwise(read):
    text = by_day("I", [2, 5, 3])
    with pytest.warns(DataWarning, match="EpiEstim"):
        assert_counts(read(text), active=[2, 5, 3])
    assert_counts(read(text, active="I"), active=[2, 5, 3])
    assert_counts(read(text, counts="daily"), confirmed=[2, 7, 10])


def test_deaths_that_rise_and_fall_are_new_with_a_warning(read):
    with pytest.warns(DataWarning, match="'deaths' was read as new each day"):
        assert_counts(read(by_day("deaths", [1, 8, 5, 3, 1])), deaths=[1, 9, 14, 17, 18])


@pytest.mark.parametrize(
    "text",
    [
        '## by Anon, in 1978|## B = "in bed|"in bed" "day"|"1978-01-22" 3 1|"1978-01-23" 8 2',
        '"day" "in bed"|"5" 1 3|"9" 2 8',
        '"day" "sick" |"1" 1 3 |"2" 2 8 ',
        '"","day","sick"|"1",1,3|"2",2,8',
        '"sick"|"2021-06-01" 3|"2021-06-02" 8',
        "sick\tday|2021-06-01\t3\t1|2021-06-02\t8\t2",
        "  day sick|1   1    3|2   2    8",
        "# a comment, with commas, in it|# day sick|1 3|# 4 more came, 5 left|2 8",
        '"day";"sick"|"1";1;3e+00|"2";2;0,8e+01',
        ",sick|2021-06-01,3|2021-06-02,8",
    ],
)
def test_tables_as_r_numpy_and_pandas_write_them(read, text):
    cases = read(text)
    assert_counts(cases, active=[3, 8])
    assert cases.days.tolist() == [0, 1]
