"""Results on show: small tables for a terminal and for Jupyter, and numbers for JSON."""

import math
from collections.abc import Sequence
from html import escape

Row = Sequence[object]


def text_table(rows: Sequence[Row], header: Row = ()) -> str:
    """Aligned columns: the first to the left, the others to the right."""
    lines = [[str(cell) for cell in row] for row in ([header, *rows] if header else rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "   ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for first, *rest in lines
    )


def html_table(rows: Sequence[Row], header: Row = ()) -> str:
    """The same table in HTML. Every cell is escaped, so users' text stays text."""
    head = f"<thead>{_html_row(header, 'th')}</thead>" if header else ""
    return f"<table>{head}<tbody>{''.join(_html_row(row, 'td') for row in rows)}</tbody></table>"


def finite_or_none(value: float) -> float | None:
    """JSON has no way to write infinity or NaN."""
    return float(value) if math.isfinite(value) else None


def _html_row(row: Row, tag: str) -> str:
    cells = (
        f'<{tag} style="text-align:{"right" if place else "left"}">{escape(str(cell))}</{tag}>'
        for place, cell in enumerate(row)
    )
    return f"<tr>{''.join(cells)}</tr>"
