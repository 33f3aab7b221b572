"""The numbers, against the ODE solver, against 60-digit arithmetic, and against the algebra."""

import math
import subprocess
import sys

import mpmath
import pytest
import sympy as sp
from example_diseases import LEAKY_VACCINE, SHIPPED_RATES, SILENT_SPREAD
from hypothesis import given
from hypothesis import strategies as some

import sirteach as st
from sirteach import theory

INDIA = 1_380_000_000
STARTS = [(100_000, 700, 0), (1_000, 600, 0), (10_000, 50, 4_000), (INDIA, 1, 0)]
OUTBREAK_NUMBERS = [theory.peak_infected, theory.peak_day, theory.final_size]


def town(population=10_000, infected=10, removed=0, **more):
    rates = {} if {"r0", "disease"} & more.keys() else {"beta": 0.6}
    given = {"gamma": 0.2, **rates, **more}
    return st.Scenario(population=population, infected=infected, removed=removed, **given)


def shipped(name, **more):
    given = {"population": 10_000, "infected": 10, **SHIPPED_RATES[name], **more}
    return st.Scenario(disease=getattr(st, name), **given)


def derived(topic, scenario):
    """The derived formula at this scenario, in exact numbers until the very end."""
    start = {"N": scenario.population, "S_0": scenario.susceptible, "I_0": scenario.infected}
    values = {sp.Symbol(name): sp.Rational(x) for name, x in {**start, **scenario.rates}.items()}
    return float(theory.derive(topic, scenario.disease).result.xreplace(values).evalf(40))


@some.composite
def towns(draw):
    population = draw(some.sampled_from([10, 763, 100_000, INDIA]))
    infected = draw(some.integers(1, population - 1))
    removed = draw(some.integers(0, population - infected - 1))
    r0 = draw(some.floats(0.05, 50) | some.floats(0.999999, 1.000001))
    return town(population, infected, removed, r0=r0, gamma=draw(some.floats(0.01, 2)))


def test_the_reference_town(reference):
    assert round(theory.peak_infected(reference)) == 74_057
    assert round(theory.peak_day(reference), 3) == 11.837


@pytest.mark.parametrize("r0", [0.5, 1, 1.05, 2.5, 50])
@pytest.mark.parametrize("start", STARTS)
def test_the_ode_agrees(start, r0):
    scenario = town(*start, r0=r0, gamma=1, days=1_500)
    ode = st.solve(scenario, step=100)
    assert theory.peak_infected(scenario) == pytest.approx(ode.peak.infected, rel=1e-6)
    assert theory.peak_day(scenario) == pytest.approx(ode.peak.day, rel=1e-6)
    if ode.I[-1] < 1e-6:
        assert theory.final_size(scenario) == pytest.approx(ode.final_size, rel=1e-6)
    else:  # one case at R0 = 1 smoulders for longer than any scenario lasts
        assert (start, r0) == (STARTS[-1], 1)


@pytest.mark.parametrize("r0", [1 - 1e-9, 1, 1 + 1e-8, 1 + 1e-6, 1.001, 50])
def test_rounding_does_not_spoil_one_case_in_india(r0):
    scenario = town(INDIA, 1, r0=r0, gamma=1)
    with mpmath.workdps(60):
        start, threshold = mpmath.mpf(INDIA - 1), INDIA / mpmath.mpf(scenario.beta)

        def ill(s):
            return INDIA - s + threshold * mpmath.log(s / start)

        ends = (start * mpmath.exp(-100), min(start, threshold))
        log_left = mpmath.findroot(
            lambda x: ill(mpmath.exp(x)), list(map(mpmath.log, ends)), solver="bisect", tol=1e-30
        )
        size, top = INDIA - mpmath.exp(log_left), ill(ends[1])
    with mpmath.workdps(25):
        cuts = [start - (start - ends[1]) * mpmath.mpf(10) ** -k for k in range(11)]
        day = mpmath.quad(lambda s: threshold / s / ill(s), [*cuts, start], maxdegree=4)
    assert theory.final_size(scenario) == pytest.approx(float(size), rel=1e-9)
    assert theory.peak_infected(scenario) == pytest.approx(float(top), rel=1e-9)
    assert theory.peak_day(scenario) == pytest.approx(float(day), rel=1e-6)


@given(towns())
def test_the_numbers_are_the_derived_formulas(scenario):
    for topic, number in [("peak", theory.peak_infected), ("final_size", theory.final_size)]:
        assert number(scenario) == pytest.approx(derived(topic, scenario), rel=1e-9)
    assert theory.growth_rate(scenario) == pytest.approx(derived("growth", scenario), abs=1e-12)
    herd = max(0, derived("herd_immunity", scenario))
    assert theory.herd_immunity(scenario) == pytest.approx(herd, abs=1e-12)
    assert (theory.peak_day(scenario) > 0) == (
        scenario.susceptible > derived("threshold", scenario)
    )


@pytest.mark.parametrize(
    "scenario",
    [
        *(shipped(name, removed=1_000, infected=300) for name in ["SEIR", "SIRD", "SEIQR"]),
        town(disease=SILENT_SPREAD, beta=0.5, quiet=0.2, ill=0.3, silent=0.2, late=0.1),
    ],
)
def test_the_final_size_of_other_diseases(scenario):
    size = st.solve(scenario.replace(days=800), step=100).final_size
    assert theory.final_size(scenario) == pytest.approx(size, rel=1e-6)
    assert derived("final_size", scenario) == pytest.approx(size, rel=1e-6)


def test_the_dead_leave_the_peak_too():
    scenario = shipped("SIRD")
    peak = st.solve(scenario).peak
    assert (theory.peak_day(scenario), theory.peak_infected(scenario)) == pytest.approx(peak)
    assert derived("peak", scenario) == pytest.approx(peak.infected)


@pytest.mark.parametrize(
    ("changes", "peak", "day", "size", "dying_out"),
    [
        ({"infected": 0}, 0, 0, 0, 1),
        ({"beta": 0}, 10, 0, 10, 1),
        ({"gamma": 0, "removed": 500}, 9_500, math.inf, 9_500, 0),
        ({"beta": 0, "gamma": 0}, 10, 0, 10, 1),
        ({"infected": 10_000}, 10_000, 0, 10_000, 1),
        ({"removed": 9_990}, 10, 0, 10, 1),
    ],
)
def test_the_edges(changes, peak, day, size, dying_out):
    scenario = town(**changes)
    assert [number(scenario) for number in OUTBREAK_NUMBERS] == [peak, day, size]
    assert theory.extinction_probability(scenario) == dying_out


@given(towns().filter(lambda scenario: scenario.r0 < 10))
def test_r0_comes_back_from_the_final_size(scenario):
    people = scenario.population
    found = theory.r0_from_final_size(
        theory.final_size(scenario) / people,
        infected_share=scenario.infected / people,
        removed_share=scenario.removed / people,
    )
    assert found == pytest.approx(scenario.r0, rel=1e-3 if people == INDIA else 1e-7)


def test_r0_of_the_plague_in_eyam():
    assert round(theory.r0_from_final_size(178 / 261, infected_share=7 / 261), 3) == 1.640
    assert theory.r0_from_final_size(1) == math.inf


@pytest.mark.parametrize(
    ("share", "start", "words"),
    [
        (80, {}, "share"),
        (math.nan, {}, "share"),
        (0, {}, "no cases"),
        (0.1, {"infected_share": 0.2}, "less than infected_share"),
        (0.8, {"removed_share": 0.3}, "more than the whole town"),
    ],
)
def test_an_impossible_final_size_is_refused(share, start, words):
    with pytest.raises(ValueError, match=words):
        theory.r0_from_final_size(share, **start)


@pytest.mark.parametrize("name", SHIPPED_RATES)
def test_the_growth_rate_is_the_slope_of_the_early_ode(name):
    scenario = shipped(name, population=100 * 10**9, infected=1, days=25)
    ill = st.solve(scenario).I
    assert theory.growth_rate(scenario) == pytest.approx(math.log(ill[-1] / ill[-2]), rel=1e-4)
    assert theory.growth_rate(scenario) == pytest.approx(derived("growth", scenario))


@pytest.mark.parametrize("beta", [0.1, 0.6])
def test_the_growth_rate_with_other_periods(beta):
    """Wallinga and Lipsitch's relation: r = beta (1 - the mean of e^(-r period))."""
    r = theory.growth_rate(town(beta=beta, infected=0, period=st.FixedPeriod()))
    assert beta * -math.expm1(-5 * r) / r == pytest.approx(1)
    r = theory.growth_rate(town(beta=beta, infected=0, period=st.GammaPeriod(4)))
    assert beta * (1 - (1 + 5 * r / 4) ** -4) / r == pytest.approx(1)


@pytest.mark.parametrize("name", ["SIR", "SEIQR"])
def test_herd_immunity_is_where_growth_stops(name):
    immune = round(10_000 * theory.herd_immunity(shipped(name)))
    fewer, more = (shipped(name, infected=1, removed=immune + k) for k in (-3, 3))
    assert theory.growth_rate(fewer) > 0 > theory.growth_rate(more)


@pytest.mark.parametrize("number", [*OUTBREAK_NUMBERS, theory.extinction_probability])
@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"interventions": [st.Lockdown(5, 40, 0.7)]}, "lockdown cuts contacts on day 5"),
        ({"interventions": [st.Vaccination(20, 0.5)]}, "vaccination .* on day 20"),
        ({"households": st.Households()}, "household"),
        ({"population": 100, "network": st.networks.lattice(100)}, "network"),
        ({"disease": LEAKY_VACCINE, "beta": 1, "nu": 0.1, "leak": 0.1}, "V"),
    ],
)
def test_a_formula_that_does_not_apply_says_so(number, changes, words):
    with pytest.raises(theory.NotApplicable, match=f"{words}.* instead"):
        number(town(**changes))


@pytest.mark.parametrize(
    ("number", "scenario", "words"),
    [
        (theory.peak_infected, shipped("SEIR"), "one stage"),
        (theory.peak_day, town(period=st.FixedPeriod()), "exponential"),
        (theory.final_size, shipped("SIRS"), "come back"),
        (theory.final_size, shipped("SIS"), "come back"),
        (theory.extinction_probability, shipped("SIRS", removed=5_000), "from R to S"),
        (theory.growth_rate, town(households=st.Households()), "household"),
        (theory.herd_immunity, town(disease=LEAKY_VACCINE, beta=1, nu=1, leak=1), "infected too"),
    ],
)
def test_each_formula_has_limits_of_its_own(number, scenario, words):
    with pytest.raises(theory.NotApplicable, match=words):
        number(scenario)


def test_what_only_changes_the_start_is_let_through():
    scenario = town(interventions=[st.Vaccination(0, 0.3), st.Lockdown(5, 9, 0)], days=600)
    ode = st.solve(scenario)
    found = [number(scenario) for number in OUTBREAK_NUMBERS]
    assert found == pytest.approx([ode.peak.infected, ode.peak.day, ode.final_size])
    assert theory.final_size(shipped("SIRS", xi=0)) == theory.final_size(shipped("SIR"))


def test_only_a_scenario_will_do():
    with pytest.raises(TypeError, match="scenario"):
        theory.final_size(2.5)


def test_the_numbers_do_not_wait_for_sympy():
    code = (
        "import sys, sirteach as st\n"
        "st.theory.final_size(st.Scenario(population=10, beta=1, gamma=1))\n"
        "assert 'sympy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
