"""Which papers there are, and the tables that they print."""

import csv
from pathlib import Path

TABLES = Path(__file__).parent / "printed"


def printed(name: str) -> dict[str, dict[str, str]]:
    """A bundled table by row and column. It stays text, since the digits show the precision."""
    with (TABLES / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return {next(iter(row.values())): row for row in csv.DictReader(file)}


PAPERS = printed("papers")  # each has a "topic" and a "citation"
