"""How long stays last, when contacts come, how active people are, and when a town stops."""

import numpy as np
import pytest
from scipy.stats import spearmanr

import sirteach as st

Z_LIMIT = 4.5
VILLAGE = st.Scenario(population=50, infected=5, beta=1, gamma=0.2, days=3)


@pytest.mark.parametrize("town", [st.Town, st.FastTown])
@pytest.mark.parametrize("period", [st.FixedPeriod(), st.GammaPeriod(8)], ids=str)
@pytest.mark.parametrize(("stage", "rate"), [("E", 0.4), ("Q", 0.25)])
def test_a_period_leaves_the_stays_of_the_uninfectious_exponential(town, period, stage, rate):
    rates = {"beta": 0, "sigma": 0.4, "kappa": 0.1, "gamma": 0.25}
    scenario = st.Scenario(
        disease=st.SEIQR, population=1000, start={stage: 1000}, days=5, period=period, **rates
    )
    run = st.simulate(scenario, seed=1, town=town)
    still = np.exp(-rate * run.t[1:])
    errors = np.sqrt(still * (1 - still) / 1000)
    assert (abs(run[stage][1:] / 1000 - still) < Z_LIMIT * errors).all()


@pytest.mark.parametrize("town", [st.Town, st.FastTown])
def test_a_superspreaders_number_says_nothing_about_when_they_infect(town):
    scenario = st.Scenario(
        disease=st.SIS, population=4000, infected=2000, beta=0.5, gamma=0.1, days=1, dispersion=2
    )
    model = town(scenario, rng=1)
    model.run()
    cases = model.infections().dropna()
    correlation = spearmanr(cases["infector"].to_numpy(int), cases["day"]).statistic
    assert len(cases) > 200
    assert abs(correlation) < Z_LIMIT / np.sqrt(len(cases) - 1)


@pytest.mark.parametrize(
    "uneven",
    [{"dispersion": 0.5}, {"network": st.networks.heavy_tailed(50, seed=1)}],
    ids=["dispersion", "network"],
)
def test_activity_set_in_a_subclass_multiplies_the_towns_own(uneven):
    class Varied(st.Person):
        def __init__(self, model):
            super().__init__(model)
            self.activity = self.number % 3

    class VariedTown(st.Town):
        person_class = Varied

    scenario = VILLAGE.replace(**uneven)
    plain = np.array([person.activity for person in st.Town(scenario, rng=1).people])
    varied = [person.activity for person in VariedTown(scenario, rng=1).people]
    assert plain.std() > 0
    assert varied == pytest.approx(plain * (np.arange(50) % 3))


@pytest.mark.parametrize("town", [st.Town, st.FastTown, st.DailyTown])
def test_mesa_is_told_to_stop_on_the_last_day(town):
    model = town(VILLAGE, rng=1)
    running = [model.running]
    for _ in range(4):
        model.step()
        running.append(model.running)
    assert running == [True, True, True, False, False]
