"""Places in columns, and a row for each status."""

import pandas as pd
import pytest

from sirteach.data.quirks import DataWarning

PLACES = ["Guinea", "Guinea Bissau", "York", "New York", "Sierra Leone"]
STATUSES = {"Confirmed": "confirmed", "Deceased": "deaths"}
DAYS = ["2021-06-13", "2021-06-14", "2021-06-15"]
LONG = pd.DataFrame(
    [
        (day, place, status, (10 + 7 * p) * (d + 1) // (1 + 4 * s))
        for d, day in enumerate(DAYS)
        for p, place in enumerate(PLACES)
        for s, status in enumerate(STATUSES)
    ],
    columns=["date", "country", "status", "value"],
)


def pivoted(index, columns):
    return LONG.pivot(index=index, columns=columns, values="value")


def pairs(heading):
    wide = pivoted("date", ["country", "status"])
    return wide.set_axis([heading(*names) for names in wide.columns], axis=1).assign(
        Total_Cases=999
    )


LAYOUTS = {
    "a row for each place and status": LONG,
    "a row for each status, places across": pivoted(["date", "status"], "country"),
    "a row for each status, dates across": pivoted(["country", "status"], "date"),
    "two rows of headings": pivoted("date", ["country", "status"]),
    "Place_Cases": pairs(lambda place, status: f"{place.replace(' ', '')}_{status}"),
    "cases.place": pairs(lambda place, status: f"{status}.{place}".lower()),
    "cases in Place": pairs(lambda place, status: f"Total {status} in {place}"),
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_a_place_its_own_counts(read, layout, place):
    frame = read(LAYOUTS[layout], place=place, counts="cumulative").to_frame()
    expected = pivoted(["country", "date"], "status").loc[place].rename(columns=STATUSES)
    assert frame.to_dict("list") == expected.to_dict("list")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_refuses_a_place_that_it_lacks(refused, layout):
    refused(LAYOUTS[layout], "no place 'Yorke'", place="Yorke")


@pytest.mark.parametrize(
    "text",
    [
        "Date,Avon,,Bath,|,Cases,Deaths,Cases,Deaths|2021-06-01,1,2,30,4|2021-06-02,5,6,70,8",
        ",Avon,,Bath,|Date,Cases,Deaths,Cases,Deaths|2021-06-01,1,2,30,4|2021-06-02,5,6,70,8",
        ",Avon,Bath,|Date,Cases,Cases,Deaths|2021-06-01,1,30,4|2021-06-02,5,70,8",
        ",Cases,,Deaths,|Date,Avon,Bath,Avon,Bath|2021-06-01,1,30,2,4|2021-06-02,5,70,6,8",
        "Date,Cases,,Deaths|,Avon,Bath,Bath|2021-06-01,1,30,4|2021-06-02,5,70,8",
    ],
)
def test_places_merged_over_their_columns(read, text):
    assert read(text, place="Bath").to_frame().to_numpy().tolist() == [[30, 4], [70, 8]]


@pytest.mark.parametrize("options", [{"place": "Avon"}, {"confirmed": "Avon_Cases"}])
def test_a_column_is_never_borrowed_from_another_place(read, options):
    text = "day,Total_Cases,Total_Deaths,Avon_Cases|1,200,90,20|2,260,120,25"
    frame = read(text, counts="cumulative", **options).to_frame()
    assert frame.to_dict("list") == {"confirmed": [20, 25]}


@pytest.mark.parametrize("heading", ["Measles cases", "yaws cases", "probable cases", "Fälle"])
def test_a_kind_of_case_is_not_a_place(read, heading):
    frame = read(f"day,{heading},total deaths|1,20,1|2,25,2", confirmed=heading).to_frame()
    assert frame["deaths"].tolist() == [1, 2]


def test_rows_that_are_empty_for_the_place_are_not_its_rows(read):
    text = "day,A_cases,B_cases|1,5,|2,6,|3,7,1|4,,2"
    assert read(text, place="B", counts="cumulative").to_frame().index.tolist() == [3, 4]


def test_a_bare_column_counts_what_the_files_name_or_the_user_says(read, tmp_path):
    text = "day,Avon,Bath|1,1,2|2,5,6"
    with pytest.warns(DataWarning, match="Nothing says what this table counts"):
        assert list(read(text, place="Bath", counts="daily").to_frame()) == ["confirmed"]
    assert list(read(text, place="Bath", active="Bath").to_frame()) == ["active"]
    file = (tmp_path / "file.csv").rename(tmp_path / "deaths.csv")
    assert read(file, place="Bath", counts="daily").to_frame()["deaths"].tolist() == [2, 8]


def test_columns_that_may_be_other_places_get_a_warning(read):
    with pytest.warns(DataWarning, match="no place 'Leeds'"):
        read("day,Avon,Bath,total cases|1,1,2,3", place="Leeds")


@pytest.mark.parametrize("headings", ["Avon_Cases,tests", "Avon,Bath"])
def test_a_whole_countrys_deaths_are_left_unread(read, headings):
    text = f"day,{headings},Total_Deaths|1,1,2,3"
    given = {"confirmed": headings.split(",")[0], "counts": "cumulative"}
    with pytest.warns(DataWarning, match="pass deaths='Total_Deaths'"):
        cases = read(text, **given)
    assert read(text, deaths="Total_Deaths", **given).to_frame()["deaths"].tolist() == [3]
    assert list(cases.to_frame()) == ["confirmed"]
    assert "'Total_Deaths'" in cases.notes[0]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("day,type,new|1,cases,1|1,deaths,0|2,cases,4|2,deaths,1", {}, [[1, 0], [5, 1]]),
        (
            "day,name,value|1,new cases,1|1,total cases,11|2,new cases,4|2,total cases,15",
            {},
            [[11], [15]],
        ),
        (
            "day,Art,Zahl|1,Fälle,1|1,Tote,0|2,Fälle,4|2,Tote,1",
            {"confirmed": "Fälle", "deaths": "Tote", "counts": "cumulative"},
            [[1, 0], [4, 1]],
        ),
        ("day,status,total cases|1,active,1|2,recovered,4", {}, [[1], [4]]),
        (
            "day,Status,AA|1,Confirmed,1|1,Deceased,0|2,Confirmed,4|2,Deceased,2",
            {"place": "Deceased", "deaths": "AA", "counts": "daily"},
            [[0], [2]],
        ),
    ],
)
def test_statuses(read, text, options, expected):
    assert read(text, **options).to_frame().to_numpy().tolist() == expected


STATUS_ROWS = "day,Status,AA,BB|1,Confirmed,1,2|1,Deceased,0,1|2,Confirmed,4,5|2,Deceased,1,2"
DATES_ACROSS = "place,6/13/21,6/14/21|Goa,1,2"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("day,A_cases,A_deaths,B_cases|1,1,2,3", {}, "columns for 'A', 'B'"),
        (
            "day,A_cases,B_cases|1,1,2",
            {"place": "A", "confirmed": "B_cases"},
            "not a column of A's",
        ),
        ("day,Avon,Bath|1,1,2", {"place": "Bth"}, "Did you mean 'Bath'"),
        (STATUS_ROWS, {}, "place='AA'"),
        (STATUS_ROWS, {"confirmed": "AA", "deaths": "BB"}, "only one column"),
        (STATUS_ROWS, {"active": "AA"}, "No row's status is active"),
        (DATES_ACROSS, {"counts": "rows"}, "a column for each date"),
        (DATES_ACROSS, {"deaths": "place"}, "a column for each date"),
        (DATES_ACROSS, {"date": "place"}, "a column for each date"),
        (DATES_ACROSS, {"time_unit": "weeks"}, "closer together"),
        (DATES_ACROSS, {"date_order": "dmy"}, "cannot be read day first"),
        (LONG, {"place": "York", "sheet": "one"}, "Only a workbook"),
    ],
)
def test_an_argument_is_obeyed_or_refused_in_every_layout(refused, text, options, message):
    refused(text, message, **options)


@pytest.mark.parametrize("options", [{}, {"confirmed": "weekly_count"}])
def test_statuses_beside_several_columns_of_numbers(read, refused, options):
    rows = (
        f"{country},8901064,{status},{new},2021-0{week},{total}"
        for country in ("Austria", "Belgium")
        for status in ("cases", "deaths")
        for week, new, total in [(1, 5, 5), (2, 9, 14), (3, 4, 18)]
    )
    text = "|".join(["country,population,indicator,weekly_count,year_week,cumulative_count", *rows])
    refused(text, "place='Austria'", **options)
    assert read(text, place="Austria", **options).to_frame()["confirmed"].tolist() == [5, 14, 18]


def test_status_rows_that_only_rise_get_a_warning(read):
    with pytest.warns(DataWarning, match="running total"):
        read(STATUS_ROWS, place="AA", confirmed="AA")


def test_only_places_are_listed_as_places(refused):
    text = "day,town,tests,active|1,Bo,7,1|1,Kono,8,2|2,Bo,7,3|2,Kono,8,4"
    refused(text, r"The file has 'Bo', 'Kono'\.$", place="Konno")


def test_one_places_sheet_is_not_given_anothers_name(refused, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        for name in ("Guinea", "Liberia"):
            pd.DataFrame({"day": [1], "active": 1}).to_excel(book, sheet_name=name, index=False)
    refused(tmp_path / "book.xlsx", "a sheet of its own", sheet="Guinea", place="Liberia")
