"""Real outbreaks. The small ones ship with the package; the others download on first use."""

from pathlib import Path

import numpy as np
import pandas as pd

from sirteach import _checks
from sirteach.data.cases import Cases
from sirteach.data.downloads import DataUnavailable, Published, fetch
from sirteach.data.presets import Preset, Presets
from sirteach.data.quirks import TOTALS
from sirteach.data.reading.case_file import read_one_table
from sirteach.data.reading.state import Reading
from sirteach.data.reading.wide_form import read_wide
from sirteach.tables.rows import Table, read_table

__all__ = [
    "DataUnavailable", "boarding_school", "eyam", "historical_r0", "indian_state", "jhu",
    "sambalpur",
]  # fmt: skip

_BUNDLED = Path(__file__).parent / "bundled"
_JHU_ADDRESS = (
    "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/"
    "csse_covid_19_data/csse_covid_19_time_series/"
)
_INDIA_ADDRESS = "https://raw.githubusercontent.com/covid19india/data/gh-pages/csv/latest/"


def sambalpur() -> Cases:
    """COVID-19 in Sambalpur, Odisha, from 1 to 25 June 2021: the end of a wave."""
    frame = pd.read_csv(_BUNDLED / "sambalpur.csv", index_col="date", parse_dates=True)
    return Cases(
        frame.assign(confirmed=frame.sum(axis="columns")),
        place="Sambalpur",
        population=1_041_099,
        notes=["Confirmed is active + recovered + deaths."],
        source="Kapoor and Naik (2021), Journal of Graphic Era University 9(2), Table 1. "
        "doi 10.13052/jgeu0975-1416.928",
    )


def boarding_school() -> Cases:
    """Influenza in an English boarding school, 1978: boys in bed each day, as `active`."""
    in_bed = [3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4]
    return Cases(
        pd.DataFrame({"active": in_bed}, index=pd.date_range("1978-01-22", periods=len(in_bed))),
        place="English boarding school",
        population=763,
        notes=["The original is a chart, so the counts vary a little from book to book."],
        source="Influenza in a boarding school, British Medical Journal, 4 March 1978",
    )


def eyam() -> Cases:
    """Plague in the village of Eyam, by days after 18 June 1666.

    The source gives S and I by half months, taken here as 15.5 days. Confirmed is everyone no
    longer susceptible, and all the removed are counted as deaths.
    """
    population = 261
    months = np.array([0, 0.5, 1, 1.5, 2, 2.5, 3, 4])
    susceptible = np.array([254, 235, 201, 153, 121, 110, 97, 83])
    ill = np.array([7, 14, 22, 29, 20, 8, 8, 0])
    confirmed = population - susceptible
    counts = {"confirmed": confirmed, "recovered": 0, "deaths": confirmed - ill, "active": ill}
    return Cases(
        pd.DataFrame(counts, index=31 * months),
        place="Eyam",
        population=population,
        notes=["Day 0 is 18 June 1666, and a month is taken as 31 days."],
        source="Raggett (1982), Journal of Applied Statistics 9",
    )


def historical_r0() -> Presets:
    """The R0 of nine past outbreaks, by name, as the source prints them.

    Two of its labels look like slips: Ebola reached Guinea in 2014, and the Zika outbreak of 2015
    was in South America.

    Examples
    --------
    >>> historical_r0()["measles"].scenario(population=5000, gamma=1 / 8).r0
    14.5
    """
    rows = read_table(_BUNDLED / "historical_r0.csv").rows[1:]
    presets = {name: Preset(what, place, years, float(r0)) for name, what, place, years, r0 in rows}
    paper = "Sharma, Sharma, Kumar and Mukhopadhyay (2023)"
    return Presets(presets, source=f"{paper}, Table 2. doi 10.48047/ecb/2023.12.si10.00459")


def jhu(country: str, folder: str | Path | None = None, *, download: bool = True) -> Cases:
    """COVID-19 in one country, from Johns Hopkins University. Check the result's `.problems`.

    Parameters
    ----------
    country
        As JHU spells it, in any case: "India", "US", "Korea, South". Its provinces are added
        up. A province's name gives that province alone.
    folder
        A folder with JHU's three files, used in place of the download. The environment variable
        SIRTEACH_DATA names one too.
    download
        Pass False to use only a folder or the cache.

    With no copy and no download, it raises `DataUnavailable` and says which file to put where.
    """
    _checks.instance("country", country, str, 'jhu("India")')
    cases = read_wide(_jhu_tables(folder, download), Reading(country, counts="cumulative"))
    cases.source = (
        "COVID-19 Data Repository, Center for Systems Science and Engineering, "
        "Johns Hopkins University. CC BY 4.0"
    )
    return cases


def indian_state(name: str, folder: str | Path | None = None, *, download: bool = True) -> Cases:
    """COVID-19 in an Indian state or union territory, or in "India", from covid19india.org.

    `folder` and `download` are as in `jhu`; the file is states.csv.
    """
    _checks.instance("name", name, str, 'indian_state("Odisha")')
    headings = {"Date", "State", "Confirmed", "Recovered", "Deceased"}
    (table,) = fetch(Published(_INDIA_ADDRESS, ("states.csv",), headings), folder, download)
    cases = read_one_table(table, Reading(name, counts="cumulative"))
    cases.source = "covid19india.org volunteers. CC BY 4.0"
    return cases


def _jhu_tables(folder: str | Path | None, download: bool) -> dict[str, Table]:
    names = tuple(f"time_series_covid19_{role}_global.csv" for role in TOTALS)
    files = Published(_JHU_ADDRESS, names, {"Province/State", "Country/Region", "1/22/20"})
    return dict(zip(TOTALS, fetch(files, folder, download), strict=True))
