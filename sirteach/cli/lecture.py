"""`sirteach lecture`: serve the full-window lecture screen."""

import argparse

from sirteach import _checks


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, default=8866, metavar="N", help="default: 8866, or the next free one")
    add("--no-browser", action="store_true", help="only print the page's address")


def run(args: argparse.Namespace) -> None:
    port = _checks.whole("--port", args.port, 1, 65_535, "Try 8866.")
    from sirteach.course.lecture_server import serve

    serve(port, open_browser=not args.no_browser)
