"""A row for each case becomes a count for each day."""

import numpy as np
import pandas as pd
import pytest

from sirteach.data.quirks import DataWarning

PLACES = ["Bo", "Port Loko", "Kono"]
OUTCOMES = (
    "id,onset,date_outcome,outcome|1,2021-06-01,2021-06-05,Death|2,2021-06-01,2021-06-06,Well"
)
TWO_TOWNS = "id,onset,home,hospital|1,2021-06-01,Bo,Kono|2,2021-06-02,Kono,Bo|3,2021-06-03,Kono,Bo"


def people(rows):
    rng = np.random.default_rng(rows)
    onset = pd.Series(np.datetime64("2014-05-13") + rng.integers(0, 90, rows))
    return pd.DataFrame(
        {
            "case_id": np.arange(rows) + 1,
            "date_of_onset": onset.mask(np.arange(rows) % 10 == 0),
            "date_of_death": (onset + np.timedelta64(9, "D")).mask(rng.random(rows) < 0.7),
            "age": rng.integers(0, 3, rows),
            "outcome": rng.choice(["Recovered", "Death", None], rows),
            "district": rng.choice(PLACES, rows),
        }
    )


def by_day(dates):
    return dates.value_counts().sort_index().asfreq("D", fill_value=0).to_dict()


def saved(frame, how, file):
    options = {
        "csv": {"index": False},
        "day first": {"index": False, "date_format": "%d/%m/%Y", "sep": ";"},
        "with a clock": {"index": False, "date_format": "%d %b %Y 9:30"},
        "write.csv": {"na_rep": "NA", "quoting": 2},
        "write.table": {"na_rep": "NA", "quoting": 2, "sep": " ", "index_label": False},
    }
    if how == "xlsx":
        frame.to_excel(file, index=False, engine="openpyxl")
    elif how != "DataFrame":
        frame.to_csv(file, **options[how])
    return frame if how == "DataFrame" else file


@pytest.mark.parametrize("rows", [100, 700])  # only the first 300 rows are read one by one
@pytest.mark.parametrize(
    "how", ["csv", "day first", "with a clock", "write.csv", "write.table", "xlsx", "DataFrame"]
)
def test_the_counts_are_those_that_pandas_gives(read, tmp_path, how, rows):
    frame = people(rows)
    source = saved(frame, how, tmp_path / "list.xlsx")
    with pytest.warns(DataWarning, match=f"^{rows // 10} of the {rows} rows have no date"):
        cases = read(source, date="date_of_onset")
    assert cases.new_counts().to_dict() == by_day(frame["date_of_onset"])
    here = read(source, place="portloko", deaths="date_of_death", counts="rows")
    expected = by_day(frame["date_of_death"][frame["district"] == "Port Loko"])
    assert (here.place, here.new_counts("deaths").to_dict()) == ("Port Loko", expected)


def test_deaths_are_counted_beside_cases_by_their_own_dates(read):
    text = "id,onset,died|1,2021-06-01,|2,2021-06-01,2021-06-03"
    frame = read(text, date="onset", deaths="died").to_frame()
    assert frame.to_dict("list") == {"confirmed": [2, 2, 2], "deaths": [0, 0, 1]}


@pytest.mark.parametrize(
    ("text", "new"),
    [
        ("date,sex|2021-06-01,f|2021-06-01,f|2021-06-03,f", [2, 0, 1]),
        ("date,age|2021-06-01,5|2021-06-01,5", [2]),
        ("date of onset|13 May 2021|13 May 2021|14 May 2021", [2, 1]),
        ("case no,date,sex|1,2021-06-01,f|2,2021-06-01,m", [2]),
        ("id,date,sex,dead|1,2021-06-01,f,1|2,2021-06-01,m,0", [2]),
        ("Measles|id,onset,sex|A,2021-06-01,f|,,|id,onset,sex|B,2021-06-01,m|Total,2,", [2]),
        ("id,onset day,age|1,3,5|2,3.5,6|3,5,7", [2, 0, 1]),
        ("id,onset,sex|1,2021-06-01,f|2,2021-06-02,m|Last updated,2021-06-10,", [1, 1]),
        ("id,onset,sex|1,2021-06-01,f|2,2021-06-02,m|Stand,2021-06-10,", [1, 1]),
        ("id,date_of_birth,onset|1,1990-01-01,2021-06-01|2,1975-05-20,2021-06-02", [1, 1]),
        ("id,onset,sex|1,44348,f|2,44350,m", [1, 0, 1]),
        ("id,year,week,sex|1,2020,52,f|2,2021,1,m", [1, 0, 1]),
        ("id,month,sex|1,2020-12,f|2,2021-03,m", [1, 0, 0, 1]),
    ],
)
def test_what_is_plainly_a_line_list_needs_no_argument(read, text, new):
    assert read(text).new_counts().tolist() == new


@pytest.mark.parametrize(
    ("text", "options", "message", "total"),
    [
        ("onset|2021-06-01||2021-06-02", {}, "1 of the 3 rows has no date", 2),
        (
            "id,onset|7,2021-06-01|7,2021-06-02|8,2021-06-02",
            {"counts": "rows"},
            "1 of the rows have the same",
            3,
        ),
        ("id,onset|1,2021-06-01|2,2012-06-02", {}, "no case between 2012-06-02 and 2021-06-01", 2),
        ("date,cases|2021-06-01,4|2021-06-01,1", {"counts": "rows"}, "whatever it has under", 2),
        (
            "id,onset|1,2021-06-07|2,2021-06-14|3,2021-06-21|4,2021-06-28|5,2021-07-12",
            {},
            'time_unit="weeks"',
            5,
        ),
        (OUTCOMES, {"date": "onset", "deaths": "date_outcome"}, "whatever its outcome", 2),
    ],
)
def test_what_may_be_wrong_gets_a_warning(read, text, options, message, total):
    with pytest.warns(DataWarning, match=message):
        assert read(text, **options).new_counts().sum() == total


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("date,town|2021-06-01,A|2021-06-01,A", {}, 'counts="rows"'),
        ("case,date|1,2021-06-01|2,2021-06-01|3,2021-06-02", {}, 'counts="rows"'),
        (TWO_TOWNS, {"place": "Bo"}, "'home', 'hospital'.*place='home/Bo'"),
        (OUTCOMES, {"deaths": "date_outcome", "recovered": "date_outcome"}, "named twice"),
        ("date,cases|2021-06-01,1|2021-06-01,1|2021-06-02,1", {}, 'counts="rows"'),
        ("date,sex,dead|2021-06-01,f,1|2021-06-01,f,1|2021-06-02,m,0", {}, 'counts="rows"'),
        ("id,date,infections|1,2021-06-01,3|2,2021-06-01,0|3,2021-06-02,1", {}, 'counts="rows"'),
        ("id,onset,sex|1,2021-06-01,f", {"counts": "daily"}, 'counts="rows"'),
        ("Datum,Alter|13.06.2021,4|13.06.2021,8", {}, 'counts="rows"'),
        (
            "date,sex,n|2021-06-01,f,4|2021-06-01,m,1|2021-06-02,f,5|2021-06-02,m,2",
            {},
            "confirmed='n'",
        ),
        ("id,report date,onset|1,2021-06-04,2021-06-01", {}, "as in date='onset'"),
        ("id,onset,age|1,2021-06-01,3", {"counts": "rows", "active": "age"}, "cannot be read as"),
        ("onset,week|2021-06-01,3", {"counts": "rows", "date": "onset", "deaths": "week"}, "units"),
        ("id,onset|1,2021-06-01", {"place": "Bo"}, "no place 'Bo'"),
        ("id,onset,town|1,2021-06-01,Kono", {"place": "Konno"}, "Did you mean 'Kono'"),
    ],
)
def test_what_may_be_a_line_list_is_asked_about_and_no_row_is_dropped(
    refused, text, options, message
):
    refused(text, message, **options)


def test_a_place_may_name_the_sheet_that_has_its_list(read, tmp_path):
    with pd.ExcelWriter(tmp_path / "lists.xlsx") as book:
        for name, rows in (("Bo", 3), ("Kono", 5)):
            listed = pd.DataFrame({"id": range(rows), "onset": "2021-06-01"})
            listed.to_excel(book, sheet_name=name, index=False)
    assert read(tmp_path / "lists.xlsx", place="kono").new_counts().tolist() == [5]


def test_a_table_of_counts_headed_case_is_not_a_line_list(read):
    text = "day,state,case|1,A,30|1,B,4|2,A,70|2,B,9"
    with pytest.warns(DataWarning, match="running total"):
        assert read(text, place="A").to_frame()["confirmed"].tolist() == [30, 70]


def test_a_bad_date_far_down_is_refused_with_its_line(refused):
    rows = [f'{number},2021-06-01,f,"two|lines"' for number in range(400)]
    text = "|".join(["id,onset,sex,note", *rows, "400,soon,m,"])
    refused(text, "line 802, 'soon' is not a date", mended=text.replace("soon", "2021-06-02"))


def test_a_heading_says_which_column_has_the_place(read):
    assert read(TWO_TOWNS, place="home/Bo").new_counts().sum() == 1
    assert read(TWO_TOWNS, place="hospital/Bo").new_counts().sum() == 2


def test_a_ward_may_have_a_number(read):
    text = "id,onset,ward,age|1,2021-06-01,1,2|2,2021-06-02,2,9|3,2021-06-03,2,9"
    assert read(text, place="2").new_counts().tolist() == [1, 1]


def test_cases_are_not_counted_by_birth_when_the_onset_is_unreadable(refused):
    text = "id,date_of_birth,onset|1,1990-01-01,1 Jun|2,1975-05-20,2 Jun"
    refused(text, "has no year", mended=text.replace("Jun", "Jun 2021"))


@pytest.mark.parametrize("options", [{}, {"deaths": "date_of_death"}, {"date": "date_of_death"}])
def test_a_list_of_deaths_gives_deaths(read, options):
    text = "id,date_of_death,sex|1,2021-06-01,f|2,2021-06-01,m|3,2021-06-03,f"
    assert read(text, **options).to_frame().to_dict("list") == {"deaths": [2, 2, 3]}


@pytest.mark.parametrize(("died", "place"), [("", None), ("2021-06-02", "A")])
def test_deaths_are_zero_where_nobody_died(read, died, place):
    text = f"id,onset,died,town|1,2021-06-01,,A|2,2021-06-01,{died},B|3,2021-06-02,,A"
    cases = read(text, date="onset", deaths="died", place=place)
    assert cases.new_counts("deaths").tolist() == [0, 0]


def test_a_list_beside_a_summary_is_asked_about(refused, tmp_path):
    with pd.ExcelWriter(tmp_path / "both.xlsx") as book:
        for name, more in (("list", {"id": [1], "sex": "f"}), ("summary", {"new deaths": [1]})):
            pd.DataFrame({"date": "2021-06-01", **more}).to_excel(
                book, sheet_name=name, index=False
            )
    refused(tmp_path / "both.xlsx", "'list', 'summary'.*sheet=")
