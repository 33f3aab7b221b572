import datetime

import numpy as np
import pandas as pd
import pytest

import sirteach as st
from sirteach.data.cases import Cases
from sirteach.data.quirks import DataWarning


def test_between_includes_both_ends_and_restarts_the_days():
    week = st.datasets.sambalpur().between("2021-06-03", datetime.date(2021, 6, 9))
    assert week.days.tolist() == [0, 1, 2, 3, 4, 5, 6]
    assert week.to_frame()["active"].iloc[[0, -1]].tolist() == [1711, 930]
    assert (week.place, week.population) == ("Sambalpur", 1_041_099)
    assert st.datasets.eyam().between(end=31).days.tolist() == [0, 15.5, 31]


@pytest.mark.parametrize(
    ("ends", "message"),
    [
        (["03-06-2021"], "year first"),
        ([3], 'Try start="2021-06-01"'),
        (["2021-06-09", "2021-06-03"], "from 2021-06-01 to 2021-06-25"),
    ],
)
def test_between_refuses_what_it_would_have_to_guess(ends, message):
    with pytest.raises(ValueError, match=message):
        st.datasets.sambalpur().between(*ends)


def test_between_keeps_only_the_problems_of_its_days():
    with pytest.warns(DataWarning):
        cases = st.read_cases(pd.DataFrame({"day": [0, 1, 2, 5, 6], "active": [1, 2, 3, 4, 5]}))
    assert cases.between(1, 5).problems == ["There is no row for day 3 to day 4."]
    assert cases.between(0, 2).problems == []


def test_changing_the_frame_leaves_the_cases_alone():
    cases = st.datasets.boarding_school()
    frame = cases.to_frame()
    frame.iloc[0, 0] = 99
    assert cases.to_frame().iloc[0, 0] == 3


def test_an_infectious_period_recovers_the_odes_active_cases():
    ode = st.solve(st.Scenario(population=10_000, infected=5, beta=0.3, gamma=1 / 8, days=120))
    totals = Cases(pd.DataFrame({"confirmed": ode.I + ode.R}, index=ode.t))
    frame = totals.with_infectious_period(8).to_frame()
    np.testing.assert_allclose(frame["active"], ode.I, rtol=0.005)
    np.testing.assert_allclose(frame["recovered"] + frame["active"], frame["confirmed"])
    assert not np.allclose(totals.with_infectious_period(7).to_frame()["active"], ode.I, rtol=0.05)


def test_an_infectious_period_leaves_missing_days_unknown_and_counts_the_dead():
    frame = pd.DataFrame({"confirmed": [8, np.nan, 8], "deaths": [0, 0, 1]})
    result = Cases(frame).with_infectious_period(2).to_frame()
    np.testing.assert_allclose(result["active"], [8, np.nan, 8 / np.e])
    assert result["recovered"].iloc[-1] == pytest.approx(7 - 8 / np.e)


def test_an_infectious_period_reports_counts_that_begin_in_mid_outbreak():
    (problem,) = st.datasets.sambalpur().with_infectious_period(5).problems
    assert "begin with 27,785 cases" in problem


def test_an_infectious_period_needs_confirmed_cases_and_some_length():
    with pytest.raises(ValueError, match="have only: active"):
        st.datasets.boarding_school().with_infectious_period(3)
    with pytest.raises(ValueError, match="more than 0"):
        st.datasets.sambalpur().with_infectious_period(0)


def test_the_display_keeps_a_users_text_as_text():
    cases = Cases(pd.DataFrame({"active": [1200, np.nan]}), place="<b>$x^$")
    assert "&lt;b&gt;$x^$" in cases._repr_html_()
    assert "1,200" in repr(cases)
    assert "unknown" in repr(cases)
    assert cases.plot()._repr_png_().startswith(b"\x89PNG")


def test_the_plot_draws_each_column():
    cases = st.datasets.eyam()
    drawn = [line.get_ydata() for line in cases.plot().lines]
    np.testing.assert_array_equal(np.transpose(drawn), cases.to_frame())
    assert cases.plot(log=True).get_yscale() == "log"
