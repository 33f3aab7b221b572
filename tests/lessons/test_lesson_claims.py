"""The check of the prose must itself fail when it should."""

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as some
from lesson_claims import numbers, unclaimed, untrue
from lesson_runs import Lesson, Run
from nbclient.exceptions import CellExecutionError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The peak is 74.1% on day 12.", [0.741, 12]),
        ("It passes 2. The town has 100,000, or 0.1 million.", [2, 100_000, 100_000]),
        (r"$\beta = 0.7$, a factor of $-1.5$ and a slope of −0.5", [0.7, -1.5, -0.5]),
        ("Only 1% die out.", [0.01]),
        (r"$R_0 > 1$ on day 0, $h^2$, RK4, lesson 3, Table 3 (2023), `seed=5`", []),
    ],
)
def test_quantities_are_told_from_names(text, expected):
    assert [each.value for each in numbers(text)] == pytest.approx(expected)


def test_a_new_number_is_noticed():
    prose = "It peaks on day 12. It ends on day 12."
    (loose,) = unclaimed(prose, ["peaks on day 12"])
    assert loose.startswith("12 in:")
    assert unclaimed(prose, ["peaks on day 12", "ends on day 12"]) == []


@pytest.mark.parametrize(
    ("phrase", "results", "holds"),
    [
        ("74% on day 12", [0.7406, 11.84], True),
        ("74% on day 12", [0.7816, 11.84], False),
        ("74% on day 12", [0.7406], False),
        ("74% on day 12", [True], False),
        ("about 23,000", [22_963.0], True),
        ("just 23,000", [22_963.0], False),
        ("day 12", [float("nan")], False),
        ("they agree", [True], True),
        ("they agree", [False], False),
        ("they agree", ["NameError: name 'ode' is not defined"], False),
        ("they agree", [], False),
    ],
)
def test_a_claim_holds_only_if_it_is_computed(phrase, results, holds):
    assert (untrue(phrase, {phrase: results}) == []) is holds


@given(some.integers(2, 10**7), some.integers(0, 4), some.floats(-0.49, 0.49))
def test_a_number_claims_just_the_digits_that_it_shows(whole, places, part):
    (stated,) = numbers(f"day {whole:,.{places}f}")
    assert stated.matches(whole + part * 10**-places)
    assert not stated.matches(whole + (1 + part) * 10**-places)


def page_with(folder, code):
    path = folder / "00_page.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]), path)
    return Lesson(path)


def test_a_run_notices_stderr_the_network_and_litter(tmp_path):
    code = """
import sys
print("a complaint", file=sys.stderr)
try:
    sys.audit("socket.connect", None, None)  # what a connection would announce
except OSError:
    pass
"""
    faults = Run(page_with(tmp_path, code), tmp_path).faults()
    assert faults == ["a complaint\n", "socket.connect", "left behind: 00_page.ipynb"]


def test_a_warning_stops_a_run(tmp_path):
    page = page_with(tmp_path, "import warnings; warnings.warn('old', DeprecationWarning)")
    with pytest.raises(CellExecutionError, match="DeprecationWarning"):
        Run(page, tmp_path)
