"""`sirteach compare`: one scenario by theory, by the solvers and by agents."""

import argparse
import json
import sys
from pathlib import Path

import sirteach as st
from sirteach.cli.output import FIGURE_ENDINGS, add_overwrite_flag, check_output
from sirteach.cli.scenario_flags import add_scenario_flags, scenario_from

TOWNS = {"fast": "FastTown", "mesa": "Town", "daily": "DailyTown"}
OUTPUTS = {"out": FIGURE_ENDINGS, "csv": (".csv",), "animate": (".gif",)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_scenario_flags(parser)
    add = parser.add_argument_group("agents").add_argument
    add("--runs", type=int, default=100, metavar="N", help="runs of the town (100)")
    add("--seed", type=int, default=1, metavar="N", help="the same seed gives the same runs (1)")
    add("--town", choices=TOWNS, default="fast", help="arrays, Mesa agents, or the daily foil")
    add("--major-only", action="store_true", help="show only major outbreaks, aligned in time")
    add("--workers", type=int, metavar="N", help="processes to use (all cores for a long job)")
    output = parser.add_argument_group("output")
    output.add_argument("--out", type=Path, metavar="FILE", help="the figure: png, svg or pdf")
    output.add_argument("--csv", type=Path, metavar="FILE", help="the curves, a row a day")
    output.add_argument("--animate", type=Path, metavar="FILE", help="a gif for slides")
    output.add_argument("--json", action="store_true", help="print the figures as JSON")
    add_overwrite_flag(output)


def run(args: argparse.Namespace) -> int:
    files = {flag: path for flag in OUTPUTS if (path := getattr(args, flag))}
    for flag, path in files.items():
        check_output(f"--{flag}", path, args.overwrite, OUTPUTS[flag])
    scenario, town = scenario_from(args), getattr(st, TOWNS[args.town])
    result = st.compare(
        scenario, args.runs, args.seed, town=town, major_only=args.major_only, workers=args.workers
    )
    if args.csv:
        result.to_frame().to_csv(args.csv, encoding="utf-8")
    if args.out:
        result.plot().savefig(args.out)
    if args.animate:
        from sirteach.lecture.animation import save_animation

        save_animation(scenario, args.animate, runs=args.runs, seed=args.seed, town=town)
    print(json.dumps({**result.to_dict(), "seed": args.seed}, indent=2) if args.json else result)
    for path in files.values():
        print(f"Wrote {path}", file=sys.stderr)
    return 0
