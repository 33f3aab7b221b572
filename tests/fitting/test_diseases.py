"""Any disease, any series: against curves from the other solver, and against SciPy's own fits."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import stats
from scipy.integrate import cumulative_simpson, odeint
from scipy.optimize import minimize

import sirteach as st
from sirteach.fitting import FitWarning

TOWN = st.Scenario(population=50_000, infected=20, beta=0.4, gamma=0.15, days=140)
SEIR = TOWN.replace(disease=st.SEIR, sigma=0.3)
SIRD = TOWN.replace(disease=st.SIRD, mu=0.02)
SEIQR = TOWN.replace(disease=st.SEIQR, sigma=0.3, kappa=0.1, beta=0.6)
p, sigma = sympy.symbols("p sigma")
HIDDEN = st.Disease(
    st.Infection("S", "E", by={"I": "beta", "A": "beta"}),
    st.Transition("E", "I", rate=p * sigma),
    st.Transition("E", "A", rate=(1 - p) * sigma),
    st.Transition("I", "R", rate="gamma"),
    st.Transition("A", "R", rate="gamma"),
)
FATAL = st.Disease(
    st.Infection("S", "I", by={"I": "beta"}),
    st.Transition("I", "R", rate="gamma"),
    st.Death("I", rate="alpha"),
    st.Birth("S", rate="mu"),
    st.Death(rate="mu"),
)
CROWDED = st.Disease(
    st.Infection("S", "I", by={"I": "beta"}, density=True), st.Transition("I", "R", rate="gamma")
)
BITES = st.Disease(
    st.Infection("S", "I", by={"Im": "b"}),
    st.Transition("I", "R", rate="gamma"),
    st.Infection("Sm", "Im", by={"I": "c"}),
    st.Transition("Im", "Sm", rate="nu"),
)


def table(heading, counts, days=None):
    return pd.DataFrame({"day": np.arange(len(counts)) if days is None else days, heading: counts})


def by_period(total, heading="new cases", every=7):
    return table(heading, np.diff(total[::every]), np.arange(every, len(total), every))


def fit_like(scenario, cases, free, **given):
    held = {name: rate for name, rate in scenario.rates.items() if name not in free}
    fit = st.fit(cases, scenario.population, disease=scenario.disease, **held, **given)
    assert fit.rates == pytest.approx(dict(scenario.rates), rel=2e-3)
    assert fit.r0 == pytest.approx(scenario.r0, rel=2e-3)
    return fit


@pytest.mark.parametrize(
    ("scenario", "free"),
    [
        (SEIR, ["beta", "gamma"]),
        (SIRD, ["beta", "mu"]),
        (SEIQR, ["beta", "kappa"]),
        (TOWN.replace(disease=st.SIS), ["beta", "gamma"]),
        (TOWN.replace(disease=st.SIRS, xi=0.01), ["beta", "gamma", "xi"]),
        (TOWN.replace(disease=st.SI, beta=0.1), ["beta"]),
        (TOWN.replace(disease=FATAL, alpha=0.05, mu=1e-3), ["beta", "alpha"]),
        (TOWN.replace(disease=CROWDED, beta=8e-6), ["beta", "gamma"]),
    ],
    ids=lambda each: getattr(getattr(each, "disease", None), "name", None),
)
@pytest.mark.parametrize("series", ["active", "confirmed", "new"])
def test_an_exact_curve_of_any_disease_gives_its_rates_back(scenario, free, series):
    ode = st.solve(scenario)
    total = ode.ever_infected - ode.to_frame().get("E", pd.Series([0])).to_numpy()
    cases = {"active": table("active", ode.I), "confirmed": table("total cases", total)}
    fit = fit_like(scenario, cases.get(series, by_period(total, every=4)), free, series=series)
    assert fit.infected == pytest.approx(20, rel=0.01)
    np.testing.assert_allclose(st.solve(fit.scenario).I, ode.I, rtol=0.02, atol=0.1)
    json.dumps(fit.to_dict(), allow_nan=False)


def test_a_named_flow_is_counted_and_the_default_is_becoming_infectious():
    ode = st.solve(SEIR)
    for counted, flow, total in [(None, "E to I", ode.I + ode.R), ("E", "S to E", 50_000 - ode.S)]:
        fit = fit_like(SEIR, table("total cases", total), ["beta"], counted=counted, infected=20)
        assert f"A case is counted in the flow from {flow}" in repr(fit)
    wrong = st.fit(
        table("total cases", total), 50_000, disease=st.SEIR, sigma=0.3, gamma=0.15, infected=20
    )
    assert wrong.r0 > 1.03 * SEIR.r0


def test_the_ill_may_be_those_in_several_compartments():
    people = st.solve(SEIQR).to_frame()
    cases = table("active", (people["I"] + people["Q"]).to_numpy())
    assert fit_like(SEIQR, cases, ["beta"], counted=["I", "Q"]).counted == "I and Q"


def test_a_share_within_a_formula_is_fitted():
    town = st.Scenario(
        disease=HIDDEN,
        population=50_000,
        start={"E": 1},
        beta=0.5,
        gamma=0.15,
        sigma=0.3,
        p=0.3,
        days=140,
    )
    seen = 0.3 * (st.solve(town).ever_infected - st.solve(town).E)
    start = {"E": 1, "I": 0}
    fit = fit_like(
        town, by_period(seen), ["beta", "p"], series="new", counted=("E", "I"), start=start
    )
    assert fit.intervals["p"].low < fit.p < fit.intervals["p"].high <= 1


def test_a_second_species_is_placed_by_start():
    town = st.Scenario(
        disease=BITES,
        start={"S": 9_990, "I": 10, "Sm": 20_000},
        b=0.6,
        c=0.3,
        gamma=0.2,
        nu=0.1,
        days=150,
    )
    fit_like(town, table("active", st.solve(town).I), ["b"], start={"Sm": 20_000})


@pytest.mark.parametrize(
    "rate", [st.Seasonal(0.15, 0.4, period=50), st.Stepwise({0: 0.1, 30: 0.3})]
)
def test_a_rate_that_changes_can_be_held(rate):
    town = TOWN.replace(gamma=rate)
    fit = st.fit(table("active", st.solve(town).I), 50_000, gamma=rate)
    assert (fit.beta, fit.r0) == pytest.approx((0.4, town.r0), rel=1e-4)
    assert fit.scenario.gamma == rate


def test_the_waves_of_an_endemic_disease_are_fitted_in_step():
    town = st.gallery.scenario("births").replace(days=3_000)
    fit_like(town, table("active", st.solve(town).I).iloc[::20], ["beta"], removed=town.removed)


def test_counts_that_begin_in_mid_outbreak_get_their_latent_cases():
    ode = st.solve(SEIR)
    late = pd.DataFrame({"day": ode.t, "active": ode.I, "recovered": ode.R}).iloc[40:]
    fit = fit_like(SEIR, late, ["beta", "gamma"])
    assert fit.scenario.start["E"] == pytest.approx(ode.E[40], rel=0.01)


@pytest.mark.parametrize("held", [{"r0": SEIR.r0}, {"r0": SEIR.r0, "beta": 0.4}])
def test_r0_can_be_held_for_any_disease(held):
    fit = st.fit(table("active", st.solve(SEIR).I), 50_000, disease=st.SEIR, sigma=0.3, **held)
    assert (fit.beta, fit.gamma) == pytest.approx((0.4, 0.15), rel=1e-4)
    assert fit.intervals["r0"].low == fit.intervals["r0"].high


def test_deaths_are_a_flow_of_the_disease_or_else_a_share_of_the_removals():
    dead = by_period(st.solve(SIRD).D, "new deaths")
    named = fit_like(SIRD, dead, ["beta"])
    assert (named.series, named.reported) == ("deaths", 1)
    assert "Deaths are the flow from I to D." in repr(named)
    share = st.fit(dead, 50_000, gamma=0.17)
    assert (share.r0, share.reported) == pytest.approx((SIRD.r0, 0.02 / 0.17), rel=1e-3)
    assert "Deaths are a share (11.8%) of the removals" in repr(share)


def test_a_small_death_rate_is_found_and_not_the_valley_where_everyone_dies():
    town = SIRD.replace(mu=0.002)
    fit_like(town, by_period(st.solve(town).D, "new deaths"), ["beta", "mu"])


def test_deaths_of_old_age_are_not_deaths_from_the_disease():
    town = TOWN.replace(disease=FATAL, alpha=0.05, mu=1e-3)
    ode = st.solve(town)
    dying = cumulative_simpson(0.05 * ode.I, initial=0)
    held = {"disease": FATAL, "gamma": 0.15, "alpha": 0.05, "mu": 1e-3}
    fit = st.fit(by_period(dying, "new deaths"), 50_000, **held)
    assert fit.beta == pytest.approx(0.4, rel=2e-3)
    assert fit.to_frame()["fitted"].sum() == pytest.approx(dying[-1], rel=2e-3)


@pytest.mark.filterwarnings("ignore:These counts cannot settle")
@pytest.mark.parametrize("noise", ["poisson", "negative_binomial"])
def test_the_estimates_are_those_of_scipys_maximum_likelihood(noise):
    def weekly(beta, gamma, first):
        def slope(y, _time):
            return [-beta * y[0] * y[1] / 50_000, beta * y[0] * y[1] / 50_000 - gamma * y[1]]

        left = odeint(slope, [50_000 - first, first], 7 * np.arange(15), rtol=1e-11, atol=1e-9)
        return -np.diff(left[:, 0])

    def unlikeliness(logs):
        mean, k = weekly(*np.exp(logs[:2]), 20), np.exp(logs[2])
        if noise == "poisson":
            return -stats.poisson.logpmf(counts, mean).sum()
        return -stats.nbinom.logpmf(counts, k, k / (k + mean)).sum()

    rng = np.random.default_rng(4)
    counts = rng.poisson(weekly(0.4, 0.15, 20) * rng.gamma(20, 1 / 20, 14))
    counts[0] = 100  # below the curve, so that the first cases are not taken to be among them
    close = {"xatol": 1e-7, "fatol": 1e-9, "maxiter": 2_000}
    best = np.exp(
        minimize(unlikeliness, np.log([0.4, 0.15, 20]), method="Nelder-Mead", options=close).x
    )
    cases = table("new cases", counts, 7 * np.arange(1, 15))
    fit = st.fit(cases, 50_000, noise=noise, infected=20)
    assert (fit.series, fit.noise) == ("new", noise)
    assert [fit.beta, fit.gamma] == pytest.approx(best[:2], rel=2e-4)
    assert fit.dispersion == (None if noise == "poisson" else pytest.approx(best[2], rel=0.01))


@pytest.mark.parametrize("has_first_cases", [True, False])
def test_the_first_count_may_or_may_not_include_the_first_cases(has_first_cases):
    new = np.diff(st.solve(TOWN).ever_infected, prepend=0)
    cases = table("new cases", new).iloc[0 if has_first_cases else 1 :]
    fit_like(TOWN, cases, ["beta", "gamma"], series="new")


def test_counts_at_any_spacing_and_a_missing_week():
    total, days = st.solve(TOWN).ever_infected, [0, 3, 4, 11, 20, 22, 29, 43, 44, 60, 90]
    with pytest.warns(UserWarning, match="no row"):
        uneven = st.read_cases(table("total cases", total[days], days))
        weeks = st.read_cases(by_period(total).drop(index=4))
    fit_like(TOWN, uneven, ["beta", "gamma"], series="new")
    assert len(fit_like(TOWN, weeks, ["beta", "gamma"], series="new").to_frame()) == 19


@pytest.mark.parametrize("series", ["confirmed", "new", "active"])
def test_the_start_date_is_fitted_from_one_case(series):
    ode = st.solve(SEIR.replace(infected=1))
    counts = {"active": ode.I} if series == "active" else {"total cases": ode.I + ode.R}
    cases = pd.DataFrame(counts, index=pd.date_range("2031-03-01", periods=141))[35::3]
    fit = fit_like(SEIR, cases, ["beta"], series=series, day_zero="fit")
    assert abs(fit.day_zero - pd.Timestamp("2031-03-01")) < pd.Timedelta(hours=1)
    assert (fit.infected, fit.removed) == (1, 0)


def test_a_start_that_would_come_after_the_first_case_is_given_up_with_a_warning():
    total = np.append([1] * 12, st.solve(TOWN.replace(infected=1)).ever_infected)
    with pytest.warns(FitWarning, match="slow to take off"):
        fit = st.fit(table("total cases", total), 50_000, gamma=0.15, day_zero="fit")
    assert fit.r0 == pytest.approx(TOWN.r0, rel=1e-3)


@pytest.mark.parametrize(
    "given",
    [
        {"series": "active"},
        {"series": "confirmed", "removed": 900, "reported": "fit"},
        {"series": "confirmed", "r0": 2, "reported": 0.5},
        {"series": "new", "day_zero": "fit", "reported": "fit"},
        {"series": "deaths", "disease": FATAL, "sigma": None},
    ],
)
def test_the_slopes_that_steer_the_search_are_the_curves_own(given):
    from sirteach.fitting.arguments import CaseTable, make_problem

    ode, given = st.solve(SEIR), {"disease": st.SEIR, "population": 90_000} | given
    frame = pd.DataFrame(
        {"day": ode.t, "active": ode.I, "total cases": ode.I + ode.R, "total deaths": ode.R / 9}
    )
    columns = (
        ["day", "active"] if given["series"] == "active" else ["day", "total cases", "total deaths"]
    )
    cases = CaseTable(frame[columns][20::5])
    problem = make_problem(cases, given.pop("disease"), {}, change_points=[40.5, 70], **given)
    point = np.log([25, 1.5, 3, 0.6, *np.linspace(0.1, 0.4, len(problem.rates))])
    point = np.where(np.isin(np.arange(len(point)), problem.followed), point, problem.held)
    for place in problem.followed:
        step, slope = 1e-3 * np.eye(len(point))[place], problem.predict(point).jacobian[:, place]
        rise = problem.predict(point + step).counts - problem.predict(point - step).counts
        assert rise / 2e-3 == pytest.approx(slope, abs=2e-3 * abs(slope).max() + 1e-3)


def test_counts_for_a_period_are_plotted_and_forecast_by_the_period():
    total = st.solve(TOWN).ever_infected
    fit = st.fit(by_period(total[:50]), 50_000, series="new", gamma=0.15)
    forecast = fit.forecast(20)
    assert list(forecast.index) == [56, 63, 70]
    assert forecast["forecast"].to_numpy() == pytest.approx(np.diff(total[49:71:7]), rel=1e-3)
    ax = fit.plot(forecast=20)
    assert ax.get_ylabel() == "New cases a week"
    assert ax.lines[0].get_ydata() == pytest.approx(np.diff(total[:50:7]))
    assert 'series="new"' in repr(st.fit(by_period(total), 50_000))
    assert pickle.loads(pickle.dumps(fit)).forecast(20).equals(forecast)


def test_months_have_their_own_lengths():
    town = TOWN.replace(beta=0.08, gamma=0.04, days=460)
    firsts = pd.date_range("2031-01-01", periods=16, freq="MS")
    new = np.diff(st.solve(town).ever_infected[(firsts - firsts[0]).days])
    cases = pd.DataFrame({"date": firsts[:13], "new cases": new[:13]})
    forecast = fit_like(town, cases, ["beta", "gamma"], series="new").forecast(60)
    assert list(forecast.index) == list(firsts[13:15])
    assert forecast["forecast"].to_numpy() == pytest.approx(new[13:], rel=2e-3)
