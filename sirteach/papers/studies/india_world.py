"""The picture of the whole world with which the India paper opens."""

import pandas as pd

from sirteach.papers.chart import Chart, Line
from sirteach.tables.rows import Table


def world_chart(tables: dict[str, Table], end: str) -> Chart:
    """Every row of JHU's files added up. A copy may hold fewer countries, so they are counted."""
    lines, countries = [], set()
    for name, table in tables.items():
        header, *rows = table.rows
        frame = pd.DataFrame([row[: len(header)] for row in rows]).rename(
            columns=dict(enumerate(header))
        )
        countries |= set(frame.get("Country/Region", ()))
        dates = pd.to_datetime(frame.columns, format="%m/%d/%y", errors="coerce")
        counts = frame.loc[:, dates <= end].apply(pd.to_numeric, errors="coerce")
        lines.append(Line(name, dates[dates <= end], counts.sum(skipna=False)))
    title = f"Figure 1: the world (the {len(countries)} countries in the files)"
    return Chart(title, "2020", "People so far", lines)
