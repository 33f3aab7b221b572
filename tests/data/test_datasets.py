import math

import pandas as pd
import pytest

import sirteach as st


def test_sambalpur_is_the_papers_table_1(shared):
    printed = pd.read_csv(shared / "papers/tables/sambalpur_table1.csv")
    frame = st.datasets.sambalpur().to_frame()
    assert frame.index.strftime("%Y-%m-%d").tolist() == printed["date"].tolist()
    assert (frame[["active", "recovered", "deaths"]].to_numpy() == printed.iloc[:, 1:]).all(
        axis=None
    )


def test_sambalpur_starts_with_the_papers_susceptible():
    cases = st.datasets.sambalpur()
    assert cases.population - cases.to_frame()["confirmed"].iloc[0] == 1_013_314


def test_the_boarding_school_peaks_on_27_january():
    cases = st.datasets.boarding_school()
    assert (len(cases), cases.population) == (14, 763)
    assert cases.to_frame()["active"].idxmax() == pd.Timestamp("1978-01-27")


def test_eyam_gives_the_published_ratio_by_the_final_size_relation():
    cases = st.datasets.eyam()
    first, last = cases.population - cases.to_frame()["confirmed"].iloc[[0, -1]]
    ratio = cases.population * math.log(first / last) / (cases.population - last)
    assert ratio == pytest.approx(1.640, abs=5e-4)


def test_presets_are_the_papers_table_2(shared):
    printed = pd.read_csv(shared / "papers/tables/town_table2.csv")
    presets = st.datasets.historical_r0().values()
    assert [[p.disease, p.place, p.years, p.r0] for p in presets] == printed.to_numpy().tolist()


def test_a_preset_becomes_a_scenario():
    presets = st.datasets.historical_r0()
    scenario = presets["Measles"].scenario(population=5000, gamma=0.125, days=60)
    assert (scenario.beta, scenario.population, scenario.days) == (14.5 / 8, 5000, 60)
    assert "Ghana" in presets._repr_html_()
    with pytest.raises(KeyError, match="Did you mean 'measles'"):
        presets["measels"]
