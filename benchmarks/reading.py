"""Reading a long line list beside pandas, and the memory that a file at the limit takes.

The memory is measured only with --memory, which takes a few minutes and needs Linux.
"""

import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from measure import median_seconds, report

import sirteach as st
from sirteach.tables.data_files import MAX_TEXT_BYTES

ROWS = 500_000
DATES = ["date_of_onset", "date_of_report", "date_of_outcome"]
DISTRICTS = ["Bo", "Bombali", "Kailahun", "Kambia", "Kenema", "Kono", "Port Loko", "Western Urban"]
PROGRAM = """
import time, warnings, sirteach as st
warnings.simplefilter("ignore")
start = time.perf_counter()
st.read_cases({file!r}, **{arguments!r})
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
print(f"{{peak:,.0f}} MB for the whole process, in {{time.perf_counter() - start:.0f}} s")
"""


def line_list(rows: int, dates: int) -> pd.DataFrame:
    """Two years of cases in no order, with one date in twenty missing."""
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"case_id": rng.permutation(rows) + 1})
    days = rng.triangular(0, 300, 730, rows).astype(int)
    for name in DATES[:dates]:
        column = pd.Series(np.datetime64("2014-01-01") + days).astype("datetime64[us]")
        frame[name] = column.mask(rng.random(rows) < 0.05)
        days = days + rng.integers(0, 9, rows)
    return frame.assign(
        age=rng.integers(0, 90, rows),
        sex=rng.choice(["f", "m"], rows),
        district=rng.choice(DISTRICTS, rows),
    )


def many_places(rows: int) -> pd.DataFrame:
    """Running totals for 1,000 days in each of many counties."""
    rng = np.random.default_rng(1)
    places = rows // 1000
    new = rng.poisson(40, (1000, places))
    return pd.DataFrame(
        {
            "date": pd.date_range("2020-01-01", periods=1000).repeat(places),
            "county": np.tile([f"County {number}" for number in range(places)], 1000),
            "confirmed": new.cumsum(axis=0).ravel(),
            "deaths": (new // 30).cumsum(axis=0).ravel(),
        }
    )


def beside_pandas(
    what: str, file: Path, frame: pd.DataFrame, spelling: str, **arguments: str
) -> bool:
    """Time `read_cases` against a `read_csv` that is told which columns hold dates."""
    frame.to_csv(file, index=False, date_format=spelling)
    dates = [name for name in DATES if name in frame]
    source = frame if "DataFrame" in what else file
    told = None if spelling.startswith("%Y-") else spelling  # pandas is quickest at these untold
    jobs = {
        "pandas": lambda: pd.read_csv(file, parse_dates=dates, date_format=told),
        "sirteach": lambda: st.read_cases(source, date=DATES[0], **arguments),
    }
    chosen = frame[frame["district"] == arguments["place"]] if arguments else frame
    assert jobs["sirteach"]().new_counts().sum() == chosen[DATES[0]].count()
    seconds = median_seconds(jobs, sweep=True)
    print(f"{what}: {seconds['sirteach']:.2f} s, and pandas {seconds['pandas']:.2f} s")
    return report("  sirteach / pandas", seconds["sirteach"] / seconds["pandas"], at_most=3)


def memory_at_the_limit(
    what: str, file: Path, make: Callable[[int], pd.DataFrame], **arguments: str
) -> None:
    rows = 100_000
    for _ in range(2):  # numbers get longer in a longer table, so the first estimate is too high
        make(rows).to_csv(file, index=False)
        rows = int(0.99 * rows * MAX_TEXT_BYTES / file.stat().st_size) // 1000 * 1000
    make(rows).to_csv(file, index=False)
    program = PROGRAM.format(file=str(file), arguments=arguments)
    measured = subprocess.check_output([sys.executable, "-c", program], text=True).strip()
    print(f"{what} of {file.stat().st_size / 1e6:.0f} MB, {rows:,} rows: {measured}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    one, three = line_list(ROWS, 1), line_list(ROWS, 3)
    worded = three.assign(case_id=[f"SL-{number:06x}" for number in three["case_id"]])
    seconds = pd.to_timedelta(np.random.default_rng(2).integers(0, 86_400, ROWS), unit="s")
    stamped = one.assign(date_of_onset=one["date_of_onset"] + seconds)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "cases.csv"
        results = [
            beside_pandas("Only an id and a date", file, one.iloc[:, :2], "%Y-%m-%d"),
            beside_pandas(
                "With addresses", file, one.assign(latitude=seconds.seconds / 7), "%Y-%m-%d"
            ),
            beside_pandas("One date", file, one, "%Y-%m-%d"),
            beside_pandas("Three dates, and ids with letters", file, worded, "%Y-%m-%d"),
            beside_pandas("Day first", file, three, "%d/%m/%Y"),
            beside_pandas("With the time of day", file, stamped, "%Y-%m-%d %H:%M:%S"),
            beside_pandas("One district", file, one, "%Y-%m-%d", place="Port Loko"),
            beside_pandas("A DataFrame", file, three, "%Y-%m-%d"),
        ]
        if "--memory" in sys.argv:
            memory_at_the_limit("A line list", file, lambda n: line_list(n, 3), date=DATES[0])
            memory_at_the_limit("A table of counties", file, many_places, place="County 7")
    sys.exit(not all(results))
