"""`sirteach paper`: compare a published study's numbers with ours."""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from sirteach import papers
from sirteach.cli.output import add_overwrite_flag, output_files
from sirteach.papers.catalogue import PAPERS

if TYPE_CHECKING:
    from sirteach.papers.report import Named, Reproduction

T = TypeVar("T")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help=f"{', '.join(PAPERS)}; leave it out to list them")
    add = parser.add_argument_group("case counts").add_argument
    add("--folder", type=Path, metavar="FOLDER", help="read them from here, and do not download")
    add("--offline", action="store_true", help="use only counts already on this computer")
    output = parser.add_argument_group("output")
    add = output.add_mutually_exclusive_group().add_argument
    add("--full", action="store_true", help="print every row of every table")
    add("--table", metavar="NAME", help="print one table alone, such as table3")
    add("--json", action="store_true", help="print everything as JSON")
    add = output.add_argument
    add("--out", type=Path, metavar="FILE", help="save the figures as png, svg or pdf")
    add("--figure", metavar="NAME", help="with --out, save just one, such as figure6")
    add("--csv", type=Path, metavar="FILE", help="save every number and its verdict")
    add("--html", type=Path, metavar="FILE", help="save the whole report as a web page")
    add_overwrite_flag(output)


def run(args: argparse.Namespace) -> None:
    if args.name is None:
        if args.out or args.csv or args.html or args.table or args.figure:
            raise ValueError(f"Name a paper: {', '.join(PAPERS)}.")
        print(_listing(args.json))
        return
    if args.figure and not args.out:
        raise ValueError("--figure needs a file to draw in. Add --out figure.png.")
    with output_files(args):
        paper = papers.reproduce(args.name, args.folder, download=not args.offline)
        if paper.missing:
            paper.missing = paper.missing.replace("folder=", "--folder")
        chart = _pick("--figure", paper.figures, args.figure) if args.figure else None
        report = _report(paper, args)
        if args.out:
            from sirteach.papers.chart import sheet

            (sheet([chart]) if chart else paper.plot()).savefig(args.out)
        if args.csv:
            paper.to_frame().to_csv(args.csv, index=False, encoding="utf-8")
        if args.html:
            args.html.write_text(paper._page(), encoding="utf-8")
        print(report)  # after the files, since a reader such as `head` may end the command here


def _listing(as_json: bool) -> str:
    if as_json:
        listed = {
            name: {key: paper[key] for key in ("topic", "citation")}
            for name, paper in PAPERS.items()
        }
        return json.dumps({"format_version": 1, "papers": listed})
    lines = [f"  {name:<13}{paper['topic']}" for name, paper in PAPERS.items()]
    return "\n".join(["Reproduce one with: sirteach paper NAME", *lines])


def _report(paper: "Reproduction", args: argparse.Namespace) -> str:
    from sirteach.papers.blocks import as_text, paragraph

    if args.json:
        return json.dumps(paper.to_dict(), indent=2)
    if args.table:
        table = _pick("--table", paper.tables, args.table)
        return f"{table}\n{paper.missing}" if "needs data" in table.counts else str(table)
    tables, figures = ", ".join(paper.tables), ", ".join(paper.figures)
    hints = [] if args.full else [f"Long tables are cut short. --table prints one: {tables}."]
    hints.append(f"--out FILE draws the figures, and --figure picks one: {figures}.")
    return f"{as_text(paper._blocks(whole=args.full))}\n\n{as_text([*map(paragraph, hints)])}"


def _pick(flag: str, parts: "Named[T]", name: str) -> T:
    try:
        return parts[name]
    except KeyError as error:
        raise ValueError(f"{flag}: {error.args[0]}") from None
