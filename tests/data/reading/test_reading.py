"""A file as people save it reads like a clean one."""

import contextlib
import csv
import datetime
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as some

import sirteach as st
from sirteach.data.quirks import DataWarning

DAYS = [datetime.date(2021, 6, 1) + datetime.timedelta(days=n) for n in range(16)]
CONFIRMED = [int(400 * 1.7**n) for n in range(16)]
RECOVERED = [count // 3 for count in CONFIRMED]
DEATHS = [count // 90 for count in CONFIRMED]
HEADER = ["date", "confirmed", "recovered", "deaths"]
ROWS = list(zip(DAYS, CONFIRMED, RECOVERED, DEATHS, strict=True))


def lakhs(number):
    head, tail = str(number)[:-3], str(number)[-3:]
    pairs = [head[max(end - 2, 0) : end] for end in range(len(head), 0, -2)]
    return ",".join([*reversed(pairs), tail])


NUMBERS = [
    str,
    lakhs,
    "{:,}".format,
    "{:,.2f}".format,
    "{:.8E}".format,
    lambda number: f"{number:,}".replace(",", "."),
    lambda number: f"{number:,}".replace(",", "\u202f"),
    lambda number: f"{number:,}".replace(",", "'"),
    lambda number: f"{number:,}".replace(",", ".") + ",0",
]
DATES = [
    "%Y-%m-%d", "%d-%m-%Y", "%m/%d/%y", "%d.%m.%y", "%y-%m-%d", "%Y%m%d", "%d-%b-%y", "%d%b%Y",
    "%A, %B %d, %Y", "%Y-%m-%dT23:30:00-05:00", "%d/%m/%Y 6:00 PM",
]  # fmt: skip
HEADERS = [
    HEADER,
    [" DATE ", "Total Cases", "Cured/Discharged", "No. of deaths"],
    ["report_date", "cumulative_confirmed", "TotalRecovered", "Deceased (cumulative)"],
]


def save(file, rows, delimiter=",", encoding="utf-8"):
    with file.open("w", encoding=encoding, newline="") as stream:
        csv.writer(stream, delimiter=delimiter).writerows(rows)
    return file


def assert_clean(cases):
    frame = cases.to_frame()
    assert frame.index.date.tolist() == DAYS
    assert frame.to_numpy().tolist() == [[c, r, d, c - r - d] for _, c, r, d in ROWS]
    assert cases.problems == []


@pytest.mark.parametrize("spelling", DATES)
def test_date_spellings(tmp_path, spelling):
    rows = [[day.strftime(spelling), *counts] for day, *counts in ROWS]
    assert_clean(st.read_cases(save(tmp_path / "cases.csv", [HEADER, *rows])))


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize("spelling", NUMBERS)
def test_number_spellings(tmp_path, spelling, delimiter):
    rows = [[day, *map(spelling, counts)] for day, *counts in ROWS]
    assert_clean(st.read_cases(save(tmp_path / "cases.csv", [HEADER, *rows], delimiter)))


@given(
    header=some.sampled_from(HEADERS),
    dates=some.sampled_from(DATES),
    numbers=some.sampled_from(NUMBERS),
    delimiter=some.sampled_from(",;\t"),
    encoding=some.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    columns=some.permutations(range(4)),
    rows=some.permutations(ROWS),
    titles=some.sampled_from([[], [["Cases by date"], []], [["Exported", "2021-07-01"]]]),
    footer=some.sampled_from([[], [["Source: the ministry"]], [["Total", "9", "9", "9"]]]),
)
def test_any_mix_of_habits(
    tmp_path_factory, header, dates, numbers, delimiter, encoding, columns, rows, titles, footer
):
    body = [header, *([day.strftime(dates), *map(numbers, counts)] for day, *counts in rows)]
    body = [[row[column] for column in columns] if len(row) == 4 else row for row in body + footer]
    file = save(tmp_path_factory.getbasetemp() / "mix.csv", titles + body, delimiter, encoding)
    assert_clean(st.read_cases(file))


JUMBLE = [
    "date", "day", "cases", "new cases", "infected", "deaths", "recovered", "state", "", "0", "7",
    "-3", "1.234", "1,5", "n/a", "Goa", "2021-06-01", "2021-06-02", "01/02/03", "Total",
    "year", "week", "month", "id", "sex", "status", "2021", "53", "2021-W05", "May", "Goa cases",
]  # fmt: skip


@given(
    some.lists(some.lists(some.sampled_from(JUMBLE), max_size=4), max_size=5),
    some.sampled_from([[], HEADER, ["day", "state", "infected"], ["year", "week", "cases"]]),
    some.sampled_from([{}, {"place": "Goa"}, {"counts": "rows"}, {"time_unit": "weeks"}]),
)
def test_a_jumble_is_read_or_refused_but_never_crashes(tmp_path_factory, rows, header, options):
    file = save(tmp_path_factory.getbasetemp() / "jumble.csv", [header, *rows])
    with warnings.catch_warnings(), contextlib.suppress(ValueError):
        warnings.simplefilter("ignore", DataWarning)
        assert (np.diff(st.read_cases(file, **options).days) > 0).all()


def test_daily_counts_are_added_up(tmp_path):
    new = np.diff([CONFIRMED, RECOVERED, DEATHS], prepend=0).T
    rows = [[day, *counts] for day, counts in zip(DAYS, new, strict=True)]
    header = ["Date", "New cases", "Recoveries per day", "daily_deaths"]
    assert_clean(st.read_cases(save(tmp_path / "new.csv", [header, *reversed(rows)])))
    assert_clean(st.read_cases(save(tmp_path / "plain.csv", [HEADER, *rows]), counts="daily"))


def test_a_header_of_two_rows(tmp_path):
    top = [["Date", "Cases", "", "Recovered", "Deaths"], ["", "New", "Total", "", "Total"]]
    rows = [[day, 1, *counts] for day, *counts in ROWS]
    assert_clean(st.read_cases(save(tmp_path / "cases.csv", top + rows)))


def test_dates_in_three_columns_or_as_spreadsheet_numbers(tmp_path):
    rows = [[day.day, day.month, day.year, *counts] for day, *counts in ROWS]
    assert_clean(
        st.read_cases(save(tmp_path / "a.csv", [["day", "month", "year", *HEADER[1:]], *rows]))
    )
    rows = [[44348 + n, *counts] for n, (_, *counts) in enumerate(ROWS)]
    assert_clean(st.read_cases(save(tmp_path / "b.csv", [HEADER, *rows])))


def test_columns_named_by_the_user(tmp_path):
    header = ["Datum", "Fälle", "Genesene", "Tote"]
    file = save(tmp_path / "de.csv", [["Übersicht"], header, *ROWS], ";", "cp1252")
    assert_clean(st.read_cases(file, confirmed="fälle", recovered="Genesene", deaths="Tote"))


def test_long_form_with_place(tmp_path, refused):
    rows = [
        [day, "Brazil", place, *(times * count for count in counts), "44,000,000"]
        for day, *counts in ROWS
        for place, times in [("Paraná", 2), ("São Paulo", 1)]
    ]
    header = ["date", "country", "state", *HEADER[1:], "population"]
    file = save(tmp_path / "long.csv", [header, *rows], encoding="cp1252")
    cases = st.read_cases(file, place="sao paulo")
    assert_clean(cases)
    assert (cases.place, cases.population) == ("São Paulo", 44_000_000)
    assert_clean(st.read_cases(file, place="Brazil/São Paulo"))
    refused(file, "place='Brazil/Paraná'", place="Brazil")
    refused(file, "Did you mean 'Paraná'", place="Parama")


def test_wide_files_are_read_together_and_provinces_added_up(tmp_path):
    header = ["Province/State", "Country/Region", "Lat", *(f"6/{day.day}/21" for day in DAYS)]
    for name, counts in zip(HEADER[1:], [CONFIRMED, RECOVERED, DEATHS], strict=True):
        rows = [
            ["Georgia", "US", 32.2, *counts[::-1]],
            ["East", "Georgia", 42.3, *(count - 1 for count in counts)],
            ["West", "Georgia", 42.1, *(1 for _ in counts)],
        ]
        file = save(tmp_path / f"time_series_covid19_{name}_global.csv", [header, *rows])
    assert_clean(st.read_cases(file, place="Georgia"))
    assert_clean(st.read_cases(tmp_path, place="Georgia"))
    alone = st.read_cases(
        file.rename(tmp_path / "new_zealand_deaths.csv"), "Georgia", counts="cumulative"
    )
    assert alone.to_frame().to_dict("list") == {"deaths": DEATHS}


def test_dates_across_and_counts_down(tmp_path):
    assert_clean(st.read_cases(save(tmp_path / "turned.csv", zip(HEADER, *ROWS, strict=True))))


def workbook(file, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file


def test_the_sheet_with_the_counts_is_found_or_asked_for(tmp_path, refused):
    sheets = {"About": [["Made by us"]], "Goa": [["Title"], [], HEADER, *ROWS]}
    assert_clean(st.read_cases(workbook(tmp_path / "one.xlsx", **sheets)))
    file = workbook(tmp_path / "two.xlsx", Assam=[HEADER, *ROWS[:3]], **sheets)
    refused(file, r"'Assam', 'Goa'.*sheet=")
    assert_clean(st.read_cases(file, sheet="goa"))
    assert_clean(st.read_cases(file, place="Goa"))


def test_dates_that_an_american_excel_half_converted(tmp_path):
    def as_excel_keeps(day):
        return datetime.date(2021, day.day, 6) if day.day <= 12 else day.strftime("%d-%m-%Y")

    file = workbook(tmp_path / "us.xlsx", a=[HEADER, *([as_excel_keeps(d), *c] for d, *c in ROWS)])
    with pytest.warns(DataWarning, match="2021-01-06 is read as 1 June 2021"):
        assert st.read_cases(file).to_frame().index.date.tolist() == DAYS


def test_data_frames():
    frame = pd.DataFrame(ROWS, columns=HEADER)
    assert_clean(st.read_cases(frame))
    assert_clean(st.read_cases(st.read_cases(frame).to_frame()))
    in_india = pd.DatetimeIndex(DAYS, tz="Asia/Kolkata")
    assert_clean(st.read_cases(frame.drop(columns="date").astype("Int64").set_index(in_india)))


def test_a_trajectorys_frame():
    ode = st.solve(st.Scenario(population=1000, infected=5, beta=0.5, gamma=0.1, days=40))
    frame = st.read_cases(ode.to_frame()).to_frame()
    np.testing.assert_allclose(frame["active"], ode.I)
    np.testing.assert_allclose(frame["confirmed"], 1000 - ode.S)
