"""Check the arguments that tell `read_cases` how to read a file."""

from dataclasses import dataclass, field

from sirteach import _checks
from sirteach.data.reading.dates import ORDERS


@dataclass(frozen=True)
class Options:
    """The arguments of `read_cases`. `named` maps "date" or a count to a column's heading."""

    place: str | None = None
    named: dict[str, str] = field(default_factory=dict)
    counts: str | None = None
    date_order: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.place is not None:
            _checks.instance("place", self.place, str, 'place="Odisha"')
        for keyword, heading in self.named.items():
            _checks.instance(keyword, heading, str, f'{keyword}="the heading of its column"')
        choices = {"counts": ("cumulative", "daily"), "date_order": ORDERS, "decimal": (".", ",")}
        for keyword, allowed in choices.items():
            if getattr(self, keyword) is not None:
                _checks.choice(keyword, getattr(self, keyword), allowed)
