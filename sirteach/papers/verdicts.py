"""The one rule by which every printed number is judged."""

import math
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

MATCHES = "matches"
MISPRINT = "misprint"
NOT_REPRODUCED = "not reproduced"
NEEDS_DATA = "needs data"
WORST_FIRST = (NOT_REPRODUCED, MISPRINT, NEEDS_DATA, MATCHES)

ROUNDING_ERROR = 1e-10
# In a shorter number, a wrong result would too often look like a slip of the pen.
DIGITS_FOR_A_SLIP = 4

RULE = (
    "A number matches if it is the computed one, rounded or cut to the digits printed. It is a "
    f"misprint if it has at least {DIGITS_FOR_A_SLIP} digits and one slip explains it: a moved "
    "decimal point, a digit dropped, added, changed or swapped before the last two, or a copy of "
    "a neighbouring number. Anything else is not reproduced. We have the papers as extracted "
    "text, so a misprint may come from the extraction."
)


class Judgement(NamedTuple):
    """A verdict, and for a misprint the slip that explains it."""

    verdict: str
    slip: str = ""


def judge(
    printed: str,
    computed: float | None,
    neighbours: Mapping[str, float] | None = None,
    tolerance: float = ROUNDING_ERROR,
) -> Judgement:
    """Apply `RULE`. `tolerance` is the relative error allowed to the paper's own arithmetic."""
    if computed is None:
        return Judgement(NEEDS_DATA)
    number = Decimal(printed)
    if _agrees(number, computed, tolerance):
        return Judgement(MATCHES)
    if len(number.as_tuple().digits) >= DIGITS_FOR_A_SLIP and math.isfinite(computed):
        for slip in _slips(number, computed, neighbours or {}):
            return Judgement(MISPRINT, slip)
    return Judgement(NOT_REPRODUCED)


def places(number: Decimal) -> int:
    """How many decimal places the number is written to."""
    return -int(number.as_tuple().exponent)


def _agrees(number: Decimal, value: float, tolerance: float = ROUNDING_ERROR) -> bool:
    if math.isclose(number, value, rel_tol=tolerance):
        return True
    if not number or not value / float(number) > 0:  # a printed 0 is exact, and signs must agree
        return False
    excess = (abs(value) - abs(float(number))) * 10 ** places(number)  # in units of the last digit
    return bool(-0.5 <= round(excess, 6) < 1)


def _slips(number: Decimal, computed: float, neighbours: Mapping[str, float]) -> Iterator[str]:
    """Each slip of the pen that would turn the computed number into the printed one."""
    for name, value in neighbours.items():
        if _agrees(number, value):
            yield f"it repeats {name}"
    for power in (1, -1, 2, -2, 3, -3):
        if _agrees(number, computed * 10**power):
            yield f"it is {10 ** abs(power):,} times too {'large' if power > 0 else 'small'}"
    text = f"{number:f}"
    for decimals in range(max(0, places(number) - 1), places(number) + 2):
        right = f"{computed:.{decimals}f}"
        # The last two digits must be untouched: a difference there may be a different result.
        for at in range(min(len(text), len(right)) - 1):
            before, after = right[:at], right[at + 1 :]
            if text == before + after:
                yield "a digit is dropped"
            if text == before + text[at] + right[at:]:
                yield "a digit is added"
            if len(after) >= 2 and text == before + text[at] + after:
                yield "one digit is wrong"
            if len(after) >= 3 and text == before + after[0] + right[at] + after[1:]:
                yield "two digits are swapped"
