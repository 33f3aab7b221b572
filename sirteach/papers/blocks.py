"""The pieces of a report. Each can be written for a terminal and for Jupyter."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Protocol

from sirteach._display import html_table, text_table
from sirteach.papers.verdicts import MISPRINT, NEEDS_DATA, NOT_REPRODUCED

WIDTH = 100
# See-through, so that they suit a dark theme too. The words carry the meaning without them.
TINTS = {MISPRINT: "#E69F0055", NOT_REPRODUCED: "#D55E0055", NEEDS_DATA: "#77777733"}


class Block(Protocol):
    def _text(self) -> str: ...

    def _html(self) -> str: ...


@dataclass(frozen=True)
class Heading:
    words: str
    level: int = 4

    def _text(self) -> str:
        rule = {2: "=", 3: "-"}.get(self.level)
        return f"\n{self.words}" + (f"\n{rule * len(self.words)}" if rule else "")

    def _html(self) -> str:
        return f"<h{self.level}>{escape(self.words)}</h{self.level}>"


@dataclass(frozen=True)
class Paragraph:
    words: str

    def _text(self) -> str:
        # An address or a path must stay in one piece, to be copied.
        return textwrap.fill(self.words, WIDTH, break_long_words=False, break_on_hyphens=False)

    def _html(self) -> str:
        return f'<p style="max-width:52em;overflow-wrap:anywhere">{escape(self.words)}</p>'


@dataclass(frozen=True)
class Grid:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def _text(self) -> str:
        return textwrap.indent(text_table(self.rows, self.header), "  ")

    def _html(self) -> str:
        table = html_table(self.rows, self.header).replace(
            "<table>", '<table style="margin-left:0;white-space:nowrap">'
        )
        for verdict, tint in TINTS.items():
            table = table.replace(f'">{verdict}', f';background:{tint}">{verdict}')
        return f'<div style="overflow-x:auto">{table}</div>'


@dataclass(frozen=True)
class Folded:
    """Shown in Jupyter at a click, and left out of text."""

    label: str
    inside: Block

    def _text(self) -> str:
        return ""

    def _html(self) -> str:
        summary = f'<summary style="cursor:pointer">{escape(self.label)}</summary>'
        return f"<details>{summary}{self.inside._html()}</details>"


class Shown:
    """Something that prints, and shows itself in Jupyter, as its blocks."""

    def _blocks(self, whole: bool = True) -> list[Block]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return as_text(self._blocks())

    def _repr_html_(self) -> str:
        return as_html(self._blocks(whole=False))


def as_text(blocks: Sequence[Block]) -> str:
    return "\n".join(filter(None, (block._text() for block in blocks))).lstrip("\n")


def as_html(blocks: Sequence[Block]) -> str:
    inside = "".join(block._html() for block in blocks)
    return f'<div class="tex2jax_ignore mathjax_ignore">{inside}</div>'
