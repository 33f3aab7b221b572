"""The pieces of a report. Each is written once for a terminal and once for Jupyter."""

import textwrap
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from sirteach._display import html_table, text_table
from sirteach.papers.verdicts import MISPRINT, NEEDS_DATA, NOT_REPRODUCED

WIDTH = 100
# See-through, so that they suit a dark theme too. The words carry the meaning without them.
TINTS = {MISPRINT: "#E69F0055", NOT_REPRODUCED: "#D55E0055", NEEDS_DATA: "#77777733"}


class Block(NamedTuple):
    text: str
    html: str


def heading(words: str, level: int = 4) -> Block:
    rule = {2: "=", 3: "-"}.get(level, "") * len(words)
    return Block(f"\n{words}\n{rule}".rstrip(), f"<h{level}>{escape(words)}</h{level}>")


def paragraph(words: str) -> Block:
    # An address or a path must stay in one piece, to be copied.
    text = textwrap.fill(words, WIDTH, break_long_words=False, break_on_hyphens=False)
    return Block(text, f'<p style="max-width:52em;overflow-wrap:anywhere">{escape(words)}</p>')


def folded(label: str, inside: Block) -> Block:
    """A block that opens at a click in Jupyter, and is left out in a terminal."""
    summary = f'<summary style="cursor:pointer">{escape(label)}</summary>'
    return Block("", f"<details>{summary}{inside.html}</details>")


class Grid(NamedTuple):
    """Rows of text under a header."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def block(self) -> Block:
        html = html_table(self.rows, self.header)
        html = html.replace("<table>", '<table style="margin-left:0;white-space:nowrap">')
        for verdict, tint in TINTS.items():
            html = html.replace(f'">{verdict}', f';background:{tint}">{verdict}')
        text = textwrap.indent(text_table(self.rows, self.header), "  ")
        return Block(text, f'<div style="overflow-x:auto">{html}</div>')


def as_text(blocks: Sequence[Block]) -> str:
    return "\n".join(block.text for block in blocks if block.text).lstrip("\n")


def as_html(blocks: Sequence[Block]) -> str:
    inside = "".join(block.html for block in blocks)
    return f'<div class="tex2jax_ignore mathjax_ignore">{inside}</div>'
