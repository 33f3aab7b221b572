"""Tie each number in a lesson's prose to a computation in the executed lesson.

tests/lessons/claims/NN.toml maps a phrase of lesson NN to a list of Python expressions. They are
evaluated in the lesson's kernel after its last cell, with the names of `lesson_probes` and of the
file's own `setup`. Each that gives a number must round to the phrase's next number, and each that
gives a truth value must be true, which is how claims in words are tested. A number that lies in no
phrase fails `test_every_number_is_claimed`: add a line for it.
"""

import re
from decimal import Decimal
from typing import NamedTuple

# Code, addresses, and digits that name something and do not measure it.
_NOT_QUANTITIES = re.compile(
    r"""
      ```.*?``` | `[^`]*` | \]\([^)]*\)
    | \b(?:[Ll]essons?|Table|set)\ \d+(?:(?:,\ |\ and\ |\ to\ )\d+)*
    | \bAbout\ \d+\ minutes | \b(?:1[6-9]|20)\d\d\b | COVID-19
    | _\d | _\{[^}]*\} | \^\d | \^\{-1\}
    """,
    re.VERBOSE | re.DOTALL,
)
_NUMBER = re.compile(
    r"(?P<rough>\b[Aa]bout )?(?<![A-Za-z\d.])(?P<digits>(?:−|(?<=[${])-)?\d+(?:,\d{3})*(?:\.\d+)?)"
    r"(?P<unit>\\?%| million| billion)?"
)
_UNITS = {None: 0, "%": -2, r"\%": -2, " million": 6, " billion": 9}


class Number(NamedTuple):
    start: int
    text: str
    value: float
    slack: float

    def matches(self, computed):
        return abs(computed - self.value) <= self.slack * (1 + 1e-9)


def numbers(prose):
    """The quantities in a text. A bare 0 or 1 is a word of algebra, and is left out."""
    blanked = _NOT_QUANTITIES.sub(lambda found: " " * len(found[0]), prose)
    return [_number(found) for found in _NUMBER.finditer(blanked) if not _is_trivial(found)]


def _is_trivial(found):
    return found["digits"].lstrip("-") in ("0", "1") and not found["unit"]


def _number(found):
    value = Decimal(found["digits"].replace(",", "").replace("−", "-"))
    # "About 30,000" claims one digit, and "30,000" claims five.
    last_place = (value.normalize() if found["rough"] else value).as_tuple().exponent
    scale = 10.0 ** _UNITS[found["unit"]]
    slack = 10.0**last_place / 2
    return Number(found.start("digits"), found[0], float(value) * scale, slack * scale)


def numbers_in(phrase, prose):
    start = prose.index(phrase)
    return [each for each in numbers(prose) if start <= each.start < start + len(phrase)]


def unclaimed(prose, phrases):
    """Each number that lies in none of the phrases, with the words around it."""
    claimed = {each for phrase in phrases if phrase in prose for each in numbers_in(phrase, prose)}
    loose = (each for each in numbers(prose) if each not in claimed)
    return [f"{each.text} in: {prose[max(0, each.start - 40) : each.start + 40]}" for each in loose]


def untrue(prose, computed):
    """What is wrong with each claim, given what its expressions came to."""
    faults = []
    for phrase, results in computed.items():
        stated = numbers_in(phrase, prose)
        values = [each for each in results if type(each) is float]
        holds = all(each is True for each in results if type(each) is not float)
        agree = len(stated) == len(values) and all(map(Number.matches, stated, values))
        if not (results and holds and agree):
            faults.append(f"{phrase!r}, but the lesson computes {results}")
    return faults
