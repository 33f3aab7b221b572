"""The `sirteach` command: pick the subcommand, and turn errors into plain messages."""

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module

from sirteach import __version__

COMMANDS = {
    "compare": "run one scenario as algebra, as an ODE and as a town of agents",
    "lab": "copy the lessons and exercises to a folder and open JupyterLab",
    "lecture": "serve the full-window lecture screen",
    "paper": "reproduce one of five published SIR studies",
    "fit": "fit a disease to a file of case counts",
    "exercises": "list the exercises, or check a file of answers",
    "assign": "write one notebook for each student",
    "grade": "grade a folder or zip of submissions",
}
BAD_INPUT = 2
INTERRUPTED = 130


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    """Only the chosen command's module is imported, which keeps `--help` quick."""
    parser = argparse.ArgumentParser(prog="sirteach", description="Teach epidemic modelling.")
    parser.add_argument("--version", action="version", version=f"sirteach {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        if name == chosen:
            import_module(f"sirteach.cli.{name}").add_arguments(command)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status, which is 0 unless a command gives one."""
    words = list(sys.argv[1:] if argv is None else argv)
    # A Windows code page cannot print every name; an escape is better than a crash.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = build_parser(words[0] if words else None)
    args = parser.parse_args(words)
    if args.command is None:
        parser.print_help()
        return 0
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return import_module(f"sirteach.cli.{args.command}").run(args) or 0
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        return 0
    except (ValueError, TypeError, OSError) as error:
        print(f"sirteach {args.command}: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print(f"\nsirteach {args.command}: stopped.", file=sys.stderr)
        return INTERRUPTED


def _show_warning(message: Warning | str, *_where: object, **_also: object) -> None:
    print(f"Note: {message}", file=sys.stderr)
