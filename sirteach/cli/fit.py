"""`sirteach fit`: fit the SIR model to a file of case counts."""

import argparse
import json
import re
import sys
import warnings
from pathlib import Path
from typing import Any

import sirteach as st
from sirteach.cli.output import add_overwrite_flag, output_files

COLUMNS = ("date", "confirmed", "recovered", "deaths", "active")
READING = ("place", *COLUMNS, "counts", "date_order", "decimal", "sheet", "infectious_period")
FITTING = ("population", "series", "beta", "gamma", "r0", "infected", "removed", "day_zero")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="case counts: CSV, TSV or xlsx")
    parser.add_argument(
        "--population", type=_people, required=True, metavar="N", help="people in the town"
    )
    add = parser.add_argument_group("reading the file (most files need none of these)").add_argument
    add("--place", metavar="P", help="the place to read, if there are several")
    for name in COLUMNS:
        add(f"--{name}", metavar="HEADING", help=f"the heading of the {name} column")
    add("--counts", choices=("cumulative", "daily"), help="if the headings do not say which")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="dmy if 01-06-2021 is 1 June")
    add("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    add("--sheet", metavar="NAME", help="the sheet to read from a workbook")
    add("--infectious-period", type=float, metavar="DAYS", help="the days that a case lasts")

    add = parser.add_argument_group("the fit (WHEN is 2021-06-01 or a day number)").add_argument
    add("--start", metavar="WHEN", help="the first row to use")
    add("--end", metavar="WHEN", help="the last row to use")
    add("--series", choices=("active", "confirmed"), help="the counts to fit (active, if known)")
    add(
        "--change-points", action="extend", nargs="+", type=_when, default=[], metavar="WHEN",
        help="the days on which beta changes",
    )  # fmt: skip
    for name in ("beta", "gamma", "r0"):
        add(f"--{name}", type=float, metavar="X", help=f"hold {name} fixed")
    add("--infected", type=_people, metavar="N", help="hold the first cases fixed")
    add("--removed", type=_people, metavar="N", help="people immune at the start")
    add("--day-zero", type=_when, metavar="WHEN", help="the start, if before the first count")

    output = parser.add_argument_group("output")
    output.add_argument("--forecast", type=int, default=0, metavar="DAYS", help="days to forecast")
    output.add_argument("--out", type=Path, metavar="FIGURE", help="save a png, svg or pdf")
    output.add_argument("--log", action="store_true", help="draw it on a logarithmic scale")
    output.add_argument("--json", action="store_true", help="print the results as JSON")
    add_overwrite_flag(output)


def run(args: argparse.Namespace) -> None:
    from sirteach import _checks
    from sirteach.fitting.result import MAX_FORECAST

    _checks.whole("--forecast", args.forecast, high=MAX_FORECAST)
    with output_files(args):
        result = _fit(args)
        forecast = _forecast_rows(result.forecast(args.forecast)) if args.forecast else []
        if args.out:
            result.plot(forecast=args.forecast, log=args.log).figure.savefig(args.out)
        if args.json:
            print(json.dumps({**result.to_dict(), "forecast": forecast}, indent=2, allow_nan=False))
        else:
            print(result, *([_forecast_table(forecast)] if forecast else []), sep="\n\n")


def as_flags(message: str) -> str:
    """Reword the library's advice for the shell: gamma=0.1 becomes --gamma 0.1."""
    message = re.sub(r"cases\.between\(start, end\)", "--start and --end", message)
    message = re.sub(r"read_cases\(\.\.\., (\w+)=\.\.\.\)", r"--\1", message)
    message = message.replace("change_points", "--change-points")
    keywords = "|".join([*READING, *FITTING, "start", "end"])
    return re.sub(
        rf"(?<![\w'\"])({keywords})=(?=(\.?\s|\.?$)?)",
        lambda found: f"--{found[1].replace('_', '-')}{'' if found[2] is not None else ' '}",
        message,
    )


def _fit(args: argparse.Namespace) -> Any:
    from sirteach.fitting import FitWarning

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            cases = st.read_cases(args.file, **{name: getattr(args, name) for name in READING})
            options = {name: getattr(args, name) for name in FITTING}
            result = st.fit(
                cases.between(args.start, args.end), change_points=args.change_points, **options
            )
    except (ValueError, TypeError) as error:
        raise ValueError(as_flags(str(error))) from None
    result.warnings = tuple(map(as_flags, result.warnings))
    for each in caught:
        if args.json or each.category is not FitWarning:  # the printed result shows its own
            print(f"Note: {as_flags(str(each.message))}", file=sys.stderr)
    return result


def _forecast_rows(forecast: Any) -> list[dict[str, Any]]:
    times = forecast.index.strftime("%Y-%m-%d") if forecast.index.name == "date" else forecast.index
    rows = forecast.set_axis(times.rename(forecast.index.name)).reset_index()
    return list(rows.to_dict("records"))


def _forecast_table(rows: list[dict[str, Any]]) -> str:
    from sirteach._display import text_table

    lines = [
        [time if isinstance(time, str) else f"{time:g}", *(f"{count:,.0f}" for count in counts)]
        for time, *counts in (row.values() for row in rows)
    ]
    return text_table(lines, [next(iter(rows[0])), "forecast", "95% low", "95% high"])


def _people(text: str) -> float:
    """Takes 100000, 100,000, 1,00,000, 100_000 and 1e5."""
    grouped = re.fullmatch(r"\d{1,3}(,\d{2,3})*,\d{3}", text)
    try:
        return float(text.replace(",", "") if grouped else text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of people") from None


def _when(text: str) -> str | float:
    return float(text) if re.fullmatch(r"-?\d+(\.\d+)?", text) else text
