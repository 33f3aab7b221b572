"""Results on show: small tables for a terminal and for Jupyter, and numbers for JSON."""

import dataclasses
import math
import textwrap
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
else:  # matplotlib is slow to load, and a result needs it only when it is drawn
    Axes = Figure = Any

Cells = Sequence[object]
YEAR = 365  # days, wherever a long time is shown in years


def text_table(rows: Sequence[Cells], header: Cells = ()) -> str:
    """Aligned columns: the first to the left, the others to the right."""
    lines = [[str(cell) for cell in row] for row in ([header, *rows] if header else rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "   ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for first, *rest in lines
    )


def html_table(rows: Sequence[Cells], header: Cells = ()) -> str:
    """The same table in HTML. Every cell is escaped, so users' text stays text."""
    head = f"<thead>{_html_row(header, 'th')}</thead>" if header else ""
    return f"<table>{head}<tbody>{''.join(_html_row(row, 'td') for row in rows)}</tbody></table>"


class Summary:
    """A result that shows itself as a title, a small table and some sentences."""

    _header: Cells = ()

    def __repr__(self) -> str:
        notes = "\n".join(textwrap.fill(sentence, 88) for sentence in self._sentences())
        table = text_table(self._rows(), self._header)
        return "\n\n".join(filter(None, [self._title(), table, notes]))

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{escape(sentence)}</p>" for sentence in self._sentences())
        # The classes stop Jupyter from reading a user's dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(self._title())}</b>'
            f"{html_table(self._rows(), self._header)}{notes}</div>"
        )

    def _title(self) -> str:
        raise NotImplementedError

    def _rows(self) -> Sequence[Cells]:
        raise NotImplementedError

    def _sentences(self) -> Sequence[str]:
        raise NotImplementedError


def brief_repr(value: Any) -> str:
    """A dataclass as the call that makes it, without the arguments that were left out."""
    given = ((field, getattr(value, field.name)) for field in dataclasses.fields(value))
    shown = (f"{field.name}={each!r}" for field, each in given if each is not field.default)
    return f"{type(value).__name__}({', '.join(shown)})"


def count(people: float) -> str:
    """A number that may be huge or tiny, such as 12,345 or 0.01234."""
    return f"{people:,.0f}" if people >= 1000 else f"{people:.4g}"


def percent(share: float) -> str:
    """With more places for the tiny shares that an endemic disease has."""
    return f"{share:.4%}" if 0 < share < 0.0005 else f"{share:.2%}"


def finite_or_none(value: float) -> float | None:
    """JSON has no way to write infinity or NaN."""
    return float(value) if math.isfinite(value) else None


def _html_row(row: Cells, tag: str) -> str:
    cells = (
        f'<{tag} style="text-align:{"right" if place else "left"}">{escape(str(cell))}</{tag}>'
        for place, cell in enumerate(row)
    )
    return f"<tr>{''.join(cells)}</tr>"
