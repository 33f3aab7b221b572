import math
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as some

import sirteach as st
from sirteach.papers import catalogue
from sirteach.papers.verdicts import judge


@pytest.mark.parametrize(
    ("printed", "computed", "verdict", "slip"),
    [
        ("78", 78.16, "matches", ""),
        ("0.032223", 0.0322228, "matches", ""),
        ("0.032222", 0.0322228, "matches", ""),
        ("9.92291E-05", 9.922911e-5, "matches", ""),
        ("-1.5", -1.54, "matches", ""),
        ("0", 0, "matches", ""),
        ("0", 0.3, "not reproduced", ""),
        ("13", 14, "not reproduced", ""),
        ("13", 12, "not reproduced", ""),
        ("0.3", 0.4, "not reproduced", ""),
        ("1.5", -1.5, "not reproduced", ""),
        ("1.4", 14, "not reproduced", ""),
        ("433", 332, "not reproduced", ""),
        ("123456", 123466, "not reproduced", ""),
        ("123456", math.nan, "not reproduced", ""),
        ("123456", math.inf, "not reproduced", ""),
        ("123456", None, "needs data", ""),
        ("0.00991179", 0.009991179, "misprint", "a digit is dropped"),
        ("1233456", 123456, "misprint", "a digit is added"),
        ("193456", 123456, "misprint", "one digit is wrong"),
        ("132456", 123456, "misprint", "two digits are swapped"),
        ("0.000000627862", 6.27862e-8, "misprint", "it is 10 times too large"),
        ("12.34", 1234, "misprint", "it is 100 times too small"),
    ],
)
def test_the_rule(printed, computed, verdict, slip):
    assert judge(printed, computed) == (verdict, slip)


def test_a_copy_is_a_misprint_only_if_there_is_a_neighbour_to_copy():
    assert judge("0.086535", 0.0347627, {"beta": 0.08653497}) == ("misprint", "it repeats beta")
    assert judge("0.086535", 0.0347627, {"beta": 0.0866}).verdict == "not reproduced"


@given(some.floats(1e-9, 1e9), some.integers(1, 8))
def test_a_rounded_number_matches_and_one_two_units_away_does_not(value, digits):
    printed = f"{value:.{digits}E}"
    unit = 10.0 ** (int(printed.split("E")[1]) - digits)
    assert judge(printed, value).verdict == "matches"
    assert judge(printed, value + 2 * unit).verdict != "matches"
    assert judge(printed, value - 2 * unit).verdict != "matches"


@pytest.mark.parametrize(
    ("paper", "file", "old", "new", "table", "verdict"),
    [
        ("town", "town_table3", "0.781606011", "0.781606012", "table3", "not reproduced"),
        ("town", "town_table3", "0.00991179", "0.009991179", "table3", "matches"),
        ("odisha", "odisha_table2", "0.781606011", "0.74057", "table2", "not reproduced"),
        ("sambalpur", "sambalpur_table3", "1737728", "1773728", "table3", "misprint"),
        ("india", "india_table3", "47.1", "47.4", "table3", "not reproduced"),
        ("west_bengal", "west_bengal_results", "8593224", "8593244", "lockdown", "not reproduced"),
        ("west_bengal", "west_bengal_results", ",433,", ",332,", "no_precautions", "matches"),
    ],
)
def test_changing_a_printed_figure_changes_the_verdict(
    offline, tmp_path, monkeypatch, paper, file, old, new, table, verdict
):
    before = offline(paper).tables[table]
    copy = shutil.copytree(catalogue.TABLES, tmp_path / "tables")
    path = copy / f"{file}.csv"
    path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    monkeypatch.setattr(catalogue, "TABLES", copy)
    after = st.papers.reproduce(paper, download=False).tables[table]
    assert before.verdict != verdict == after.verdict
    assert (before.to_frame().verdict != after.to_frame().verdict).sum() == 1


def test_a_wrong_solver_changes_the_verdicts(monkeypatch):
    from sirteach.ode.fixed_step import METHODS

    monkeypatch.setitem(METHODS, "euler", METHODS["heun"])
    assert st.papers.reproduce("town").tables["table3"].counts["not reproduced"] > 350
