"""What the steps of the reader share: the user's arguments, and what to tell the user."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sirteach import _checks
from sirteach.data.quirks import Quirk
from sirteach.tables.rows import simplify

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
UNITS = {"days": 1, "weeks": 7, "fortnights": 14, "months": 365.25 / 12, "years": 365.25}  # in days


@dataclass(frozen=True)
class Reading:
    """One reading of a file: the arguments of `read_cases`, then what has been found so far."""

    place: str | None = None
    named: dict[str, str] = field(default_factory=dict)  # "date" or a count, and its heading
    counts: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    time_unit: str | None = None
    titles: tuple[str, ...] = ()  # the names of the sheet and the file
    sheets: tuple[str, ...] = ()  # all the workbook's sheets, if the user chose among them
    headings: tuple[str, ...] = ()  # of all the table's columns
    by_status: bool = False  # True if each row's status says what it counts
    problems: list[Quirk] = field(default_factory=list)  # these get a warning
    notes: list[str] = field(default_factory=list)  # these only say how the file was read

    def __post_init__(self) -> None:
        if self.place is not None:
            _checks.instance("place", self.place, str, 'place="Odisha"')
        for keyword, heading in self.named.items():
            _checks.instance(keyword, heading, str, f'{keyword}="the heading of its column"')
        choices = {
            "counts": ("cumulative", "daily", "rows"),
            "date_order": ORDERS,
            "decimal": (".", ","),
            "time_unit": UNITS,
        }
        for keyword, allowed in choices.items():
            if getattr(self, keyword) is not None:
                _checks.choice(keyword, getattr(self, keyword), allowed)

    @property
    def named_counts(self) -> dict[str, str]:
        """The headings that the user gave for counts."""
        return {role: heading for role, heading in self.named.items() if role != "date"}

    @property
    def place_is_title(self) -> bool:
        """True if the sheet or the file is named after the place that was asked for."""
        stems = (simplify(title.rsplit(".", 1)[0]) for title in self.titles if title)
        return self.place is not None and simplify(self.place) in stems

    def doubt(self, sentence: str, *spans: tuple[Any, Any]) -> None:
        """Record a problem, with the first and last day of any stretches that it is about."""
        self.problems.append(Quirk(sentence, spans))

    def flag(self, sentence: str, flags: Any) -> None:
        """Record a problem on the days where the Series `flags` is true, if there are any."""
        edges = np.diff(np.concatenate([[0], flags.to_numpy(dtype=int), [0]]))
        firsts, lasts = np.flatnonzero(edges == 1), np.flatnonzero(edges == -1) - 1
        if len(firsts):
            self.doubt(sentence, *zip(flags.index[firsts], flags.index[lasts], strict=True))
