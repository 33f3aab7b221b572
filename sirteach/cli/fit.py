"""`sirteach fit`: fit a disease to a file of case counts, or follow R_t through them."""

import argparse
import json
import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sirteach as st
from sirteach.cli.output import add_overwrite_flag, output_files
from sirteach.model.diseases import SHIPPED

COLUMNS = ("date", "confirmed", "recovered", "deaths", "active")
READING = (
    "place", *COLUMNS, "counts", "time_unit", "date_order", "decimal", "sheet", "infectious_period",
)  # fmt: skip
RATES = tuple(dict.fromkeys(rate for disease in SHIPPED.values() for rate in disease.rates))
FITTING = (
    "population", "disease", "series", "noise", "counted", "reported", "change_points", *RATES,
    "r0", "infected", "removed", "day_zero",
)  # fmt: skip
TIME_UNITS = ("days", "weeks", "fortnights", "months", "years")
R_T_FORMAT_VERSION = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="case counts: CSV, TSV or xlsx")
    parser.add_argument("--population", type=_people, metavar="N", help="people in the town")
    _add_reading_flags(parser)
    _add_fitting_flags(parser)
    add = parser.add_argument_group("R_t from new cases, in place of a fit").add_argument
    add(
        "--serial-interval", nargs="+", type=float, metavar="X",
        help="its mean and standard deviation in days, or its weights from day 0",
    )  # fmt: skip
    add("--window", type=int, metavar="DAYS", help="the days behind each estimate (7)")

    output = parser.add_argument_group("output")
    output.add_argument("--forecast", type=int, default=0, metavar="DAYS", help="days to forecast")
    output.add_argument("--out", type=Path, metavar="FIGURE", help="save a png, svg or pdf")
    output.add_argument("--log", action="store_true", help="draw it on a logarithmic scale")
    output.add_argument("--json", action="store_true", help="print the results as JSON")
    add_overwrite_flag(output)


def _add_reading_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file (most files need none of these)").add_argument
    add("--place", metavar="P", help="the place to read, if there are several")
    for name in COLUMNS:
        add(f"--{name}", metavar="HEADING", help=f"the heading of the {name} column")
    add(
        "--counts", choices=("cumulative", "daily", "rows"),
        help="running totals, new counts on each row, or a row for each case",
    )  # fmt: skip
    add("--time-unit", choices=TIME_UNITS, help="what the numbers in the time column count")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="dmy if 01-06-2021 is 1 June")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--sheet", metavar="NAME", help="the sheet to read from a workbook")
    add("--infectious-period", type=float, metavar="DAYS", help="the days that a case lasts")


def _add_fitting_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the fit (WHEN is 2021-06-01 or a day number)").add_argument
    add("--start", metavar="WHEN", help="the first row to use")
    add("--end", metavar="WHEN", help="the last row to use")
    add("--disease", type=str.upper, choices=SHIPPED, help="the disease to fit (SIR)")
    add(
        "--series", choices=("active", "confirmed", "new", "deaths"),
        help="the counts to fit (the result says which were chosen)",
    )  # fmt: skip
    add("--noise", choices=("poisson", "negative_binomial"), help="the likelihood of a count")
    add("--counted", nargs="+", metavar="NAME", help="the flow that is counted, such as S E")
    add("--reported", type=_share, metavar="SHARE", help="the share that is reported, or fit")
    add(
        "--change-points", action="extend", nargs="+", type=_when, metavar="WHEN",
        help="the days on which beta changes",
    )  # fmt: skip
    for name in (*RATES, "r0"):
        add(f"--{name}", type=_fraction, metavar="X", help=f"hold {name} fixed")
    add("--infected", type=_people, metavar="N", help="hold the first cases fixed")
    add("--removed", type=_people, metavar="N", help="people immune at the start")
    add("--day-zero", type=_when, metavar="WHEN", help="an earlier start, or fit to find its date")


def run(args: argparse.Namespace) -> None:
    from sirteach import _checks
    from sirteach.fitting.result import MAX_FORECAST

    _checks.whole("--forecast", args.forecast, high=MAX_FORECAST)
    if args.window is not None and not args.serial_interval:
        raise ValueError("--window is for R_t. Add --serial-interval, or leave --window out.")
    with output_files(args):
        (_run_r_t if args.serial_interval else _run_fit)(args)


def _run_fit(args: argparse.Namespace) -> None:
    options = {name: value for name in FITTING if (value := getattr(args, name)) is not None}
    options["disease"] = SHIPPED[args.disease or "SIR"]
    with _in_flags(args):
        result: Any = st.fit(_read(args), **options)
        result.warnings = tuple(map(as_flags, result.warnings))
        forecast = _rows(result.forecast(args.forecast)) if args.forecast else []
    if args.out:
        result.plot(forecast=args.forecast, log=args.log).figure.savefig(args.out)
    if args.json:
        print(json.dumps({**result.to_dict(), "forecast": forecast}, indent=2, allow_nan=False))
    else:
        print(result, *([_table(forecast, "forecast", ",.0f")] if forecast else []), sep="\n\n")


def _run_r_t(args: argparse.Namespace) -> None:
    given = [name for name in FITTING if getattr(args, name) is not None]
    if unused := given + [name for name in ("forecast", "log") if getattr(args, name)]:
        flags = " and ".join(f"--{name.replace('_', '-')}" for name in unused)
        raise ValueError(f"R_t from --serial-interval fits no disease. Leave out {flags}.")
    with _in_flags(args):
        window = 7 if args.window is None else args.window
        estimates = st.estimate.r_t_from_incidence(_read(args), args.serial_interval, window)
    if args.out:
        estimates.plot().figure.savefig(args.out)
    rows = _rows(estimates.dropna())
    if args.json:
        found = {"format_version": R_T_FORMAT_VERSION, "window": window, "r_t": rows}
        print(json.dumps(found, indent=2))
    elif rows:
        print(_table(rows, "R_t", ".2f"))


def _read(args: argparse.Namespace) -> Any:
    cases = st.read_cases(args.file, **{name: getattr(args, name) for name in READING})
    return cases.between(args.start, args.end)


@contextmanager
def _in_flags(args: argparse.Namespace) -> Iterator[None]:
    """Give the library's errors and warnings in the words of the shell."""
    from sirteach.fitting import FitWarning

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            yield
    except (ValueError, TypeError) as error:
        raise ValueError(as_flags(str(error))) from None
    for each in caught:
        if args.json or each.category is not FitWarning:  # the printed result shows its own
            print(f"Note: {as_flags(str(each.message))}", file=sys.stderr)


def as_flags(message: str) -> str:
    """Reword the library's advice for the shell: gamma=0.1 becomes --gamma 0.1."""
    message = re.sub(r"cases\.between\(start, end\)", "--start and --end", message)
    message = re.sub(r"read_cases\(\.\.\., (\w+)=\.\.\.\)", r"--\1", message)
    message = message.replace("change_points", "--change-points").replace("=st.", "=")
    # Advice that is Python code cannot be followed in a shell.
    message = re.sub(
        r"For a rough estimate.*",
        "Give a count for each day, or leave out --serial-interval.",
        message,
    )
    message = re.sub(r"mean=([\d.]+), sd=", r"--serial-interval \1 ", message)
    message = re.sub(
        r"serial_interval=[\[(]([^\])]*)[\])]",
        lambda found: f"--serial-interval {found[1].replace(',', '')}",
        message,
    )
    keywords = "|".join([*READING, *FITTING, "start", "end", "window"])
    return re.sub(
        rf"(?<![\w'\"-])({keywords})=(?=(\.?\s|\.?$)?)",
        lambda found: f"--{found[1].replace('_', '-')}{'' if found[2] is not None else ' '}",
        message,
    )


def _rows(frame: Any) -> list[dict[str, Any]]:
    times = frame.index.strftime("%Y-%m-%d") if frame.index.name == "date" else frame.index
    return list(frame.set_axis(times.rename(frame.index.name)).reset_index().to_dict("records"))


def _table(rows: list[dict[str, Any]], heading: str, style: str) -> str:
    from sirteach._display import text_table

    lines = [
        [time if isinstance(time, str) else f"{time:g}", *(f"{each:{style}}" for each in figures)]
        for time, *figures in (row.values() for row in rows)
    ]
    return text_table(lines, [next(iter(rows[0])), heading, "95% low", "95% high"])


def _fraction(text: str) -> float:
    """Takes 0.2, and 1/5 for a stay of five days."""
    top, _, bottom = text.partition("/")
    try:
        return float(top) / float(bottom or 1)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 0.2 or 1/5") from None


def _share(text: str) -> float | str:
    return text if text.lower() == "fit" else _fraction(text)


def _people(text: str) -> float:
    """Takes 100000, 100,000, 1,00,000, 100_000 and 1e5."""
    grouped = re.fullmatch(r"\d{1,3}(,\d{2,3})*,\d{3}", text)
    try:
        return float(text.replace(",", "") if grouped else text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of people") from None


def _when(text: str) -> str | float:
    return float(text) if re.fullmatch(r"-?\d+(\.\d+)?", text) else text
