"""`read_cases` turns a file of case counts into `Cases`, however the file was saved."""

import os
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from sirteach import _checks
from sirteach.data.cases import COLUMNS, DATES_SHOWN, Cases
from sirteach.data.quirks import TOTALS, DataWarning, listed
from sirteach.data.reading import columns, header_row, headers, wide_form
from sirteach.data.reading.long_form import read_long
from sirteach.data.reading.state import Reading
from sirteach.tables.data_files import from_frame, read_data_file
from sirteach.tables.grid import Grid
from sirteach.tables.rows import Table, simplify

_JHU_NAME = re.compile(r"time_series_covid19_(confirmed|recovered|deaths)_(global|US)\.csv")


def read_cases(
    source: Any,
    place: str | None = None,
    *,
    date: str | None = None,
    confirmed: str | None = None,
    recovered: str | None = None,
    deaths: str | None = None,
    active: str | None = None,
    counts: str | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    infectious_period: float | None = None,
) -> Cases:
    """Read case counts. Most files need no other argument. If one does, the error names it.

    Parameters
    ----------
    source
        A text file of up to 200 MB, an xlsx file of up to 30 MB, or a DataFrame. For JHU's wide
        files, give any one of the three, and the others are read from beside it.
    place
        The place to read, if there are rows or columns for several. "Odisha/Sambalpur" is a
        place within a place.
    date, confirmed, recovered, deaths, active
        The heading of that column, where it is not a usual English one. `date` may hold day
        numbers, and `active` is the people ill on the day.
    counts
        "cumulative" for running totals or "daily" for what is new in each row's day, week or
        month, where the headings do not say. "rows" is for a line list, with a row for each case.
    time_unit
        "days", "weeks", "fortnights", "months" or "years": what the numbers in the time column
        count. If it holds dates, this is the period that each row stands for.
    date_order
        "dmy" if 01-06-2021 is 1 June, "mdy" if it is 6 January, "ymd" for 21-06-01.
    decimal
        "." or ",": the decimal mark, where 1.234 could be read both ways.
    sheet
        The sheet to read, if a workbook has counts on several.
    infectious_period
        The days that a case lasts, from which active and recovered are then estimated.

    Warns
    -----
    DataWarning
        If totals fall, dates are missing or repeated, a series stops, or something had to be
        assumed. The result's `.problems` lists them all.
    """
    headings = zip(("date", *COLUMNS), (date, confirmed, recovered, deaths, active), strict=True)
    named = {role: heading for role, heading in headings if heading is not None}
    reading = Reading(place, named, counts, date_order, decimal, time_unit)
    if isinstance(source, pd.DataFrame | pd.Series):
        table = _one_sheet([from_frame(pd.DataFrame(source))], sheet, reading)
        cases = read_one_table(table, reading)
    else:
        cases = _read_file(_as_path(source), sheet, reading)
    if infectious_period is not None:
        cases = cases.with_infectious_period(infectious_period)
    if cases.problems:
        found = [problem.text(DATES_SHOWN) for problem in cases._problems]
        warnings.warn("\n".join(found), DataWarning, stacklevel=2)
    return cases


def read_one_table(table: Table, reading: Reading, file: Path | None = None) -> Cases:
    """Read a table of any layout. `file` is used to find JHU's other files."""
    reading = replace(reading, titles=(table.sheet or "", table.name))
    place = header_row.find_header(table, list(reading.named.values()))
    if place is None and (wide := wide_form.wide_grid(table)):
        return _read_wide(table, wide, reading, file)
    if place is None and (place := header_row.guess_header(table)) is None:
        raise ValueError(
            "A table needs a column of dates or day numbers and a column of counts, under "
            f"headings, but the first row is {listed(table.rows[0], 6)}. "
            "Head the columns like this: date,confirmed"
        )
    return read_long(header_row.grid_under(table, place), reading)


def _as_path(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise TypeError(
            f"read_cases takes a file's name or a DataFrame, not {_checks.brief(source)}. "
            'Try st.read_cases("cases.csv").'
        )
    if isinstance(source, str) and re.match(r"https?://|.*\n", source):
        raise ValueError(
            f"{_checks.brief(source)} is not a file's name. Save the table, and pass its name."
        )
    return Path(source).expanduser()


def _read_file(file: Path, sheet: str | None, reading: Reading) -> Cases:
    if file.is_dir():
        file = next(iter(sorted(file.glob("time_series_covid19_*_global.csv"))), file)
    tables = read_data_file(file)
    if sheet is not None and len(tables) > 1:
        reading = replace(reading, sheets=tuple(table.sheet or "" for table in tables))
    try:
        cases = read_one_table(_one_sheet(tables, sheet, reading), reading, file)
    except ValueError as error:
        guessed = tables[0].guessed_encoding and not str(error).isascii()
        hint = " If letters look wrong here, save the file as CSV UTF-8." if guessed else ""
        raise ValueError(f"{file.name}: {error}{hint}") from None
    cases.source = file.name
    return cases


def _one_sheet(tables: list[Table], sheet: str | None, reading: Reading) -> Table:
    sheets = {table.sheet: table for table in tables if table.sheet}
    if sheet is not None:
        if not sheets:
            raise ValueError("Only a workbook has sheets. Leave out sheet=.")
        spelt = {simplify(name): name for name in sheets}.get(simplify(str(sheet)), sheet)
        return sheets[_checks.choice("sheet", sheet if sheet in sheets else spelt, sheets)]
    if len(tables) == 1:
        return tables[0]
    for name, table in sheets.items():
        if simplify(name) == simplify(reading.place or ""):
            return table
    likely = [name for name, table in sheets.items() if _holds_cases(table, reading)] or [
        name for name, table in sheets.items() if header_row.guess_header(table) is not None
    ]
    if len(likely) > 1:
        raise ValueError(
            f"The sheets {listed(likely)} each hold counts. Choose one, as in sheet={likely[0]!r}."
        )
    return sheets[likely[0]] if likely else tables[0]


def _holds_cases(table: Table, reading: Reading) -> bool:
    """True of a sheet that is headed as counts are, or as a list of people is."""
    if header_row.find_header(table, list(reading.named.values())) is not None:
        return True
    place = header_row.guess_header(table)
    header = [] if place is None else table.rows[place]
    of_people = any(headers.is_personal(each) or headers.is_id(each) for each in header)
    return (of_people and any(map(headers.is_time, header))) or bool(wide_form.wide_grid(table))


def _read_wide(table: Table, grid: Grid, reading: Reading, file: Path | None) -> Cases:
    """A wide table holds one count, and only its name says which, unless its rows do."""
    if reading.counts == "rows":
        raise ValueError("This table has a column for each date. Leave out counts=.")
    if on_its_side := wide_form.turned(grid, reading):
        return read_long(on_its_side, reading)
    for keyword in reading.named:
        raise ValueError(f"This table has a column for each date. Leave out {keyword}=.")
    advice = "To say, put confirmed, recovered, deaths or active in the file's name."
    role = columns.unnamed_role(reading, advice)
    tables = {role: table}
    if file and _JHU_NAME.fullmatch(file.name):
        beside = {each: file.with_name(file.name.replace(role, each)) for each in TOTALS}
        tables = {
            each: table if each == role else read_data_file(other)[0]
            for each, other in beside.items()
            if other.is_file()
        }
    return wide_form.read_wide(tables, reading)
